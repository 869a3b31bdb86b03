#!/bin/sh
# Runs the commands for Windows under wine and those for ARM under qemu, and compares every file that
# they write with what the native ones write. `make portable` builds them, and gives their folders.
#
#   scripts/portable.sh NATIVE WINDOWS ARM
set -eu

project=$(cd "$(dirname "$0")/.." && pwd)
native=$1 windows=$2 arm=$3
work=$(mktemp -d)
# After a failure, the logs of the commands give its cause.
trap '[ $? -eq 0 ] || tail "$work"/*.log >&2; rm -rf "$work"' EXIT

# Runs a command of ours on the present $system.
run() {
    name=$1
    shift
    case $system in
    native) "$native/$name" "$@" ;;
    windows) "$project/scripts/wine.sh" "$windows/$name.exe" "$@" ;;
    arm) qemu-aarch64 -L /usr/aarch64-linux-gnu "$arm/$name" "$@" ;;
    esac
}

jobs_of_each_kind() {
    run img2aut maze.png maze.aut --framefile maze.mcrl
    run autmin maze.aut maze.min.aut --info maze.min.info
    run aut2json maze.min.aut maze.min.json
    run glcheck maze.imgql --model maze.min.json --minimal --out chain
    run json2aut chain/paths.json chain/paths.aut
    run resultaut2rts chain/paths.aut chain/paths.rts
    run glresults maze.png maze.min.info chain/paths.rts chain/paths.png
    run copamin check maze.imgql --out one-step --style overlay
    run copamin minimise maze.png -o maze.copa -o maze.svg -o maze.dot
    run copamin check maze.imgql --model maze.copa --out stored
    run copamin explain maze.copa 3,3 27,93 --json
    run copamin generate phantom --size 40 -o scan.nii.gz --truth truth.nii.gz
    run copamin check tumour.imgql
    run copamin generate maze3d --size 2 -o rooms.json
    run copamin minimise rooms.json -o rooms.copa
    cat >numbers.imgql <<'END'
load m = "scan.nii.gz"
let bright = intensity(m) >. t
save "objects.csv" bright
save "distance.nrrd" pdt(bright)
save "undefined.nii" (x - x) / x
print "mean" avg(intensity(m), bright)
END
    run copamin check numbers.imgql --set t=300
    run copamin check numbers.imgql --sweep t=100:500:100 --csv sweep.csv --plot sweep.svg
    run copamin info ome_z --json
    run copamin minimise anim.webp -o anim.copa
}

for system in native windows arm; do
    mkdir "$work/$system"
    cd "$work/$system"
    cp -R "$project"/examples/*.* "$project"/tests/data/planes/* .
    jobs_of_each_kind >../printed 2>"../$system.log" </dev/null
    # Windows prints its paths with backslashes.
    tr '\134' / <../printed >printed.txt
done
cd "$work"
diff -r native windows
diff -r native arm
echo "Windows and ARM wrote the same $(find native -type f | wc -l) files as this machine, inputs included."

# A long write is under way when Ctrl-C comes. wine turns the signal into Ctrl-C only at a terminal.
mkdir interrupted && cd interrupted
"$native/copamin" generate maze --size 4096 -o large.png
python3 - "$project/scripts/wine.sh" "$windows/img2aut.exe" large.png large.aut <<'END'
import glob, os, pty, sys, time

child, terminal = pty.fork()
if child == 0:
    os.execvp(sys.argv[1], sys.argv[1:])
while not glob.glob(".copamin-*"):
    assert os.waitpid(child, os.WNOHANG)[0] == 0, "the command ended before it wrote anything"
    time.sleep(0.01)
os.write(terminal, b"\x03")
os.waitpid(child, 0)
assert os.listdir() == ["large.png"], os.listdir()
END
echo "Ctrl-C left nothing behind under wine."

git clone -q -c core.autocrlf=true "$project" "$work/crlf"
git clone -q -c core.autocrlf=false "$project" "$work/plain"
diff -r -x .git "$work/plain" "$work/crlf"
echo "A checkout for Windows has the same bytes."
