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

img2aut "$image" "$model.aut" --framefile "$model.mcrl"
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
