#!/bin/sh
# Fails unless FOLDER has room for the largest of the experiments that the labels name.
#
#   scripts/check-room.sh PUBLISHED.csv FOLDER native|mcrl2 [LABEL...]
set -eu

published=$1 folder=$2 engine=$3
shift 3

# A repetition writes the .aut beside the last one. mCRL2 gets a copy, and makes an .lts of it.
if [ "$engine" = mcrl2 ]; then copies=3; else copies=2.1; fi
needed=$(awk -F, -v labels=" $* " -v copies="$copies" '
    index(labels, " " $1 " ") { megabytes = $6 * ($6 ~ /GB/ ? 1024 : 1); if (megabytes > most) most = megabytes }
    END { printf "%d", most * copies }' "$published")
free=$(df -Pk "$folder" | awk 'NR == 2 { printf "%d", $4 / 1024 }')

if [ "$free" -lt "$needed" ]; then
    echo "error: $folder has $free MB free, and these sizes need $needed MB; free some, or set RESULTS or SIZES" >&2
    exit 2
fi
