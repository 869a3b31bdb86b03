"""Writes seeded hyperstacks in every order of axes, and compares each plane that copamin reads with tifffile's.

Exits with 1 if anything is misread or refused.
"""

import itertools
import random
import struct
import sys
import uuid
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from reading import Array, read, tally

#: Gives the file for tifffile, and the names under which copamin must read the same.
Writer = Callable[[random.Random, Path, str], tuple[Path, list[Path]]]
ORDERS = ["".join(order) for order in itertools.permutations("TCZ")]


def stack_of(dice: random.Random, axes: str, kind: str | None = None, **lengths: int) -> Array:
    usual = {"Y": 6, "X": 7}
    shape = [(usual | lengths).get(axis) or dice.choice([1, 2, 2, 3]) for axis in axes]
    kind = kind or dice.choice(["u1", "u2", "f4"])
    return np.random.default_rng(dice.getrandbits(32)).integers(0, 256 if kind == "u1" else 65536, shape).astype(kind)


def write_pages(path: Path, stack: Array, description: str, **options: Any) -> None:
    options = {"photometric": "minisblack", "metadata": None} | options
    tifffile.imwrite(path, stack.reshape(-1, *stack.shape[-2:]), description=description, **options)


def by_imagej(dice: random.Random, folder: Path, axes: str) -> tuple[Path, list[Path]]:
    has_table = dice.random() < 0.4
    stack = stack_of(dice, axes + "YX", "u1", C=2) if has_table else stack_of(dice, axes + "YX")
    length = dict(zip(axes, stack.shape, strict=False))
    description = (
        f"ImageJ=1.54f\nimages={np.prod(stack.shape[:3])}\nchannels={length['C']}\nslices={length['Z']}\n"
        f"frames={length['T']}\nhyperstack=true\nmode=composite\norder={axes[::-1].lower()}\n"
    )
    red = np.outer([257, 0, 0], np.arange(256)).astype("u2")
    table = dice.choice([{"photometric": "palette", "colormap": red}, {"photometric": "miniswhite"}])
    write_pages(path := folder / "a.tif", stack, description, **(table if has_table else {}))
    return path, [path]


def by_tifffile(manner: str, dice: random.Random, folder: Path, axes: str) -> tuple[Path, list[Path]]:
    options: dict[str, Any] = {"photometric": "minisblack", "ome": manner == "ome", "truncate": manner == "truncated"}
    lengths = {}
    if manner == "as colours":
        # The last axis before y becomes the samples of a pixel, whatever it is.
        options, lengths = {"photometric": "rgb", "planarconfig": "separate"}, {axes[-1]: 3}
    tifffile.imwrite(
        path := folder / "a.tif", stack_of(dice, axes + "YX", **lengths), metadata={"axes": axes + "YX"}, **options
    )
    return path, [path]


def by_ome_set(split: str, dice: random.Random, folder: Path, axes: str) -> tuple[Path, list[Path]]:
    """A file for each place along the axes of `split`, with its pages in a random order."""
    stack = stack_of(dice, axes + "YX", "u2", **dict.fromkeys(split, 2))
    places = list(np.ndindex(stack.shape[:3]))
    dice.shuffle(places)
    files: dict[str, list[tuple[int, ...]]] = {}
    for place in places:
        files.setdefault("".join(f"{axis}{place[axes.index(axis)]}" for axis in split) + ".ome.tif", []).append(place)
    ids = {name: uuid.UUID(int=dice.getrandbits(128)).urn for name in [*files, "set.companion.ome"]}

    def attributes(prefix: str, numbers: tuple[int, ...]) -> str:
        return " ".join(f'{prefix}{axis}="{number}"' for axis, number in zip(axes + "YX", numbers, strict=False))

    runs = "".join(
        f'<TiffData IFD="{page}" {attributes("First", place)}><UUID FileName="{name}">{ids[name]}</UUID></TiffData>'
        for name, own in files.items()
        for page, place in enumerate(own)
    )
    pixels = f'<Pixels DimensionOrder="XY{axes[::-1]}" Type="uint16" {attributes("Size", stack.shape)}>{runs}</Pixels>'

    def description(name: str, content: str = f"<Image>{pixels}</Image>") -> str:
        schema = "http://www.openmicroscopy.org/Schemas/OME/2016-06"
        return f'<?xml version="1.0"?><OME xmlns="{schema}" UUID="{ids[name]}">{content}</OME>'

    # tifffile needs the whole description, so the first file always has it.
    first, companion = next(iter(files)), folder / "set.companion.ome"
    companion.write_text(description(companion.name))
    for name, own in files.items():
        elsewhere = None if name == first else dice.choice([None, first, companion.name])
        text = description(name, f'<BinaryOnly MetadataFile="{elsewhere}"/>') if elsewhere else description(name)
        write_pages(folder / name, np.array([stack[place] for place in own]), text)
    return folder / first, [folder / dice.choice(list(files)), folder, companion]


def by_metamorph(dice: random.Random, folder: Path, axes: str) -> tuple[Path, list[Path]]:
    planes, distance = dice.choice([2, 5]), int(axes[0] != "T")
    records = [number for plane in range(planes) for number in (distance, 2, 2459000, 100 * plane, 2459000, 0)]
    tags = [(33628, "I", 2, (0, 0), True), (33629, "2I", 3 * planes, records, True)]
    stack = stack_of(dice, "ZYX", "u2", Z=planes)
    tifffile.imwrite(path := folder / "a.stk", stack, photometric="minisblack", truncate=True, extratags=tags)
    # MetaMorph counts the records of that tag, and not its fractions. It has no description of tifffile's.
    written, wanted = (struct.pack("<HHI", 33629, 5, count) for count in (3 * planes, planes))
    path.write_bytes(path.read_bytes().replace(written, wanted).replace(b'{"shape"', b"exposure"))
    return path, [path]


def trial(write: Writer, axes: str, dice: random.Random, folder: Path) -> str | None:
    path, names = write(dice, folder, axes)
    with tifffile.TiffFile(path) as file:
        found, array = file.series[0].axes, file.series[0].asarray()
    all_axes = "".join(axis for axis in "TCZ" if axis not in found) + found
    expected = array.reshape((1,) * (5 - array.ndim) + array.shape).transpose(
        [all_axes.index(axis) for axis in "TCZYX"]
    )
    wrong = [name.name for name in names if not np.array_equal(read(name, *expected.shape[:2]), expected)]
    return f"{wrong} of {axes} {array.shape}" if wrong else None


WRITERS: dict[str, Writer] = {
    "ImageJ": by_imagej,
    "MetaMorph": by_metamorph,
    **{f"tifffile, {manner}": partial(by_tifffile, manner) for manner in ["shaped", "truncated", "as colours", "ome"]},
    **{f"OME split by {split}": partial(by_ome_set, split) for split in ["T", "C", "Z", "CZ", "TCZ"]},
}

if __name__ == "__main__":
    sys.exit(
        tally(__doc__, [(kind, partial(trial, write, axes)) for kind, write in WRITERS.items() for axes in ORDERS * 3])
    )
