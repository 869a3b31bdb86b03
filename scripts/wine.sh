#!/bin/sh
# Runs a Windows program under wine, with its settings in out/wine.
set -eu

WINEPREFIX=$(cd "$(dirname "$0")/.." && pwd)/out/wine
export WINEPREFIX WINEDEBUG=-all
library=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
if [ ! -e "$library" ]; then
    mkdir -p "$WINEPREFIX"
    wine wineboot --init >&2
fi
# Rust takes its random numbers from this library, which wine has only from version 9.
if [ ! -e "$library" ]; then
    x86_64-w64-mingw32-gcc -shared -x c -o "$library" - -ladvapi32 <<'END'
#include <windows.h>
#include <ntsecapi.h>
BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T length) { return RtlGenRandom(bytes, length); }
END
fi
exec wine "$@"
