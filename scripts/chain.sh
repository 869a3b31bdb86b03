#!/bin/sh
# The paper's chain, with a file between each two steps. The commands must be on PATH.
#
#   scripts/chain.sh IMAGE SPEC FOLDER [native|mcrl2]
#
# Each `save "NAME.png"` of SPEC becomes FOLDER/NAME.png.
set -eu

if [ $# -lt 3 ] || [ $# -gt 4 ]; then
    echo "usage: $0 IMAGE SPEC FOLDER [native|mcrl2]" >&2
    exit 2
fi
image=$1 spec=$2 folder=$3 engine=${4:-native}
name=$(basename -- "$image")
model=$folder/${name%.*}

# Exact colours serve any specification, unless img2aut says that they hide 16-bit channels.
status=0
notes=$(img2aut "$image" "$model.aut" --framefile "$model.mcrl" 2>&1) || status=$?
case $status:$notes in
0:) ;;
0:*"have 8-bit names"*) img2aut "$image" "$model.aut" --framefile "$model.mcrl" --spec "$spec" ;;
*) printf '%s\n' "$notes" >&2 ;;
esac
[ "$status" -eq 0 ] || exit "$status"
autmin "$model.aut" "$model.min.aut" --info "$model.min.info" --engine "$engine" --framefile "$model.mcrl"
aut2json "$model.min.aut" "$model.min.json"

# glcheck ends with a line `NAME: N points -> FILE` for each result graph.
summary=$(glcheck "$spec" --model "$model.min.json" --minimal --out "$folder")
printf '%s\n' "$summary" | sed -n 's/^.* -> \(.*\)\.json$/\1/p' | while IFS= read -r result; do
    json2aut "$result.json" "$result.aut"
    resultaut2rts "$result.aut" "$result.rts"
    glresults "$image" "$model.min.info" "$result.rts" "$result.png"
    echo "$result.png"
done
