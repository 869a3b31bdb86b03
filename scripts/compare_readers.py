"""Writes seeded random images with other people's libraries, and compares every voxel that copamin reads.

`img2aut` names each voxel's exact colour or value. Exits with 1 if anything is misread.
"""

import argparse
import collections
import random
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import nibabel
import numpy as np
import SimpleITK as sitk
import tifffile
from PIL import Image

Array = np.typing.NDArray[Any]
NUMBERS = ["u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f4", "f8"]


@dataclass
class Sample:
    path: Path
    how: str
    #: A row for each voxel: one measurement, or three channels of 16 bits.
    expected: Array
    #: Lossy decoders may differ by this much.
    tolerance: int = 0


def noise(dice: random.Random, shape: tuple[int, ...], kind: str) -> Array:
    source, dtype = np.random.default_rng(dice.getrandbits(32)), np.dtype(kind)
    if dtype.kind == "f":
        return source.normal(0, 100, shape).astype(dtype)
    low, high = (0, 1) if dtype.kind == "b" else (max(np.iinfo(dtype).min, -(2**52)), min(np.iinfo(dtype).max, 2**52))
    values = source.integers(low, high, shape, endpoint=True)
    # Flat patches give run-length codes something to do.
    return np.where(source.random(shape) < dice.choice([0, 0.9]), values.flat[0], values).astype(dtype)


def sides(dice: random.Random, axes: int) -> tuple[int, ...]:
    return (dice.choice([2, 5, 6]),) * (axes - 2) + (dice.choice([1, 2, 7, 16, 33]), dice.choice([1, 5, 17, 32, 71]))


def colours(pixels: Array, channels: int) -> Array:
    rows = pixels.reshape(-1, channels)[:, [0, 1, 2] if channels > 2 else [0, 0, 0]].astype(float)
    return rows * {"bool": 65535, "uint8": 257}.get(pixels.dtype.name, 1)


def by_tifffile(dice: random.Random, folder: Path) -> Sample:
    channels = dice.choice([1, 1, 1, 3, 3, 4])
    kind = dice.choice([*NUMBERS, "?", "f2", "u1", "u2"] if channels == 1 else ["u1", "u1", "u2", "f4"])
    shape = sides(dice, dice.choice([2, 3]))
    pixels = stored = noise(dice, shape + (channels,) * (channels > 1), kind)
    options: dict[str, Any] = {
        "byteorder": dice.choice("<>"),
        "bigtiff": dice.random() < 0.3,
        "compression": dice.choice([None, "lzw", "lzw", "zlib", "packbits", "lzma", "zstd"]),
        "photometric": "rgb" if channels > 1 else dice.choice(["minisblack", "minisblack", "miniswhite"]),
    }
    if dice.random() < 0.5:
        options["tile"] = (dice.choice([16, 32]), dice.choice([16, 48]))
    else:
        options["rowsperstrip"] = dice.choice([1, 3, 100])
    options["predictor"] = options["compression"] not in (None, "packbits") and kind != "?" and dice.random() < 0.5
    if channels == 4:
        options["extrasamples"] = [dice.choice(["unspecified", "unassalpha"])]
    if channels > 1 and dice.random() < 0.4:
        options["planarconfig"], stored = "separate", np.moveaxis(pixels, -1, -3)
    path, manner = folder / "a.tif", dice.choice(["plain", "plain", "slices", "ome", "imagej", "truncated"])
    axes = "ZYX"[-len(shape) :]
    if manner == "slices" and len(shape) == 3:
        path.unlink(missing_ok=True)
        for page in stored:
            tifffile.imwrite(path, page, append=True, **options)
    elif manner == "ome" and channels == 1:
        tifffile.imwrite(path, stored, ome=True, metadata={"axes": axes}, **options)
    elif manner in ("imagej", "truncated") and channels == 1:
        options = {"photometric": "minisblack", "imagej": dice.random() < 0.7, "truncate": manner == "truncated"}
        tifffile.imwrite(path, stored, metadata={"axes": axes}, **options)
    else:
        tifffile.imwrite(path, stored, **options)
    expected = colours(pixels, channels) if channels > 1 or kind in ("?", "u1", "u2") else pixels.reshape(-1, 1)
    if options["photometric"] == "miniswhite" and expected.shape[1] == 3:
        expected = 65535 - expected
    return Sample(path, f"tifffile {kind} {pixels.shape} {manner} {options}", expected)


def by_hyperstack(dice: random.Random, folder: Path) -> Sample:
    """One channel of one time, which copamin saves as a volume for the comparison."""
    manner = dice.choice(["imagej", "ome", "shaped", "samples"])
    axes = {"imagej": "TZC", "samples": "TZ"}.get(manner) or "".join(dice.sample("TZC", 3))
    axes += "YXC" if manner == "samples" else "YX"
    stack = noise(
        dice,
        tuple(dice.choice([2, 5] if axis in "CYX" else [1, 2, 3]) for axis in axes),
        dice.choice(["u1", "u2", "f4"]),
    )
    options: dict[str, Any] = {"planarconfig": "contig"} if manner == "samples" else {manner: True}
    names = axes.replace("C", "S") if manner == "samples" else axes
    tifffile.imwrite(path := folder / "stack.tif", stack, photometric="minisblack", metadata={"axes": names}, **options)
    frame, channel = (dice.randrange(stack.shape[axes.index(axis)]) for axis in "TC")
    text = f'load m = "{path}" save "{folder / "a.nrrd"}" channel(frame(m, {frame}), {channel})'
    subprocess.run(["copamin", "check", "-"], input=text, text=True, check=True, capture_output=True)
    part = stack[tuple({"T": frame, "C": channel}.get(axis, slice(None)) for axis in axes)]
    return Sample(folder / "a.nrrd", f"hyperstack {manner} {axes} {stack.shape}", part.reshape(-1, 1))


def by_pillow(dice: random.Random, folder: Path) -> Sample:
    mode = dice.choice(["1", "1", "L", "P", "LA", "RGB", "RGBA", "RGBX", "CMYK", "YCbCr", "I;16", "I", "F"])
    shape, options = sides(dice, 2), dict[str, Any]()
    if mode in ("I;16", "I", "F"):
        picture = Image.fromarray(noise(dice, shape, {"I;16": "u2", "I": "i4", "F": "f4"}[mode]))
    else:
        picture = Image.fromarray(noise(dice, (*shape, 3), "u1")).convert(mode)
    path = folder / ("a." + dice.choice(["tif"] * 6 + ["png", "bmp", "ppm"]))
    if path.suffix == ".tif":
        faxes = ["group3", "group4", "tiff_ccitt"] * 2 * (mode == "1")
        lossy = ["jpeg"] * (mode in ("L", "RGB", "YCbCr", "CMYK"))
        options["compression"] = dice.choice(["raw", "tiff_lzw", "tiff_adobe_deflate", "packbits", *faxes, *lossy])
        options["tiffinfo"] = {266: 2} if options["compression"] in faxes and dice.random() < 0.5 else {}
    elif mode in ("I", "F"):
        raise ValueError("only TIFF holds measurements")
    picture.save(path, **options)
    is_lossy = options.get("compression") == "jpeg"
    seen = Image.open(path) if is_lossy else picture
    pixels = np.asarray(seen if mode in ("I;16", "I", "F") else seen.convert("RGB"))
    expected = pixels.reshape(-1, 1) if mode in ("I", "F") else colours(pixels, 1 if mode == "I;16" else 3)
    tolerance = 257 * (4 if is_lossy else 2 * (mode == "YCbCr") + (mode == "CMYK"))
    return Sample(path, f"Pillow {mode} {shape} {path.suffix} {options}", expected, tolerance)


def by_imagemagick(dice: random.Random, folder: Path) -> Sample:
    kind = dice.choice(["Bilevel", "Grayscale", "GrayscaleAlpha", "Palette", "PaletteAlpha", "TrueColor"])
    options = ["-type", kind, "-compress", dice.choice(["Fax", "Group4"] * (kind == "Bilevel") + ["LZW", "Zip", "RLE"])]
    options += ["-depth", dice.choice(["8", "16"] + ["4", "2"] * (kind == "Grayscale"))] * (kind != "Bilevel")
    options += dice.choice([[], ["-define", "tiff:tile-geometry=16x16"], ["-interlace", "plane"], ["-endian", "MSB"]])
    # Its palette with alpha is damaged for fewer than three colours.
    path, size = folder / "a.tif", tuple(side + 4 for side in sides(dice, 2))
    Image.fromarray(noise(dice, (*size, 3), "u1")).save(folder / "source.png")
    subprocess.run(["mogrify", "-format", "tif", *options, folder / "source.png"], check=True, capture_output=True)
    (folder / "source.tif").replace(path)
    subprocess.run(["mogrify", "-format", "rgb", "-depth", "16", "-endian", "LSB", path], check=True)
    raw = (folder / "a.rgb").read_bytes()
    return Sample(path, f"ImageMagick {size} {options}", np.frombuffer(raw, "<u2").reshape(-1, 3).astype(float))


def by_nibabel(dice: random.Random, folder: Path) -> Sample:
    classes: list[Any] = [nibabel.Nifti1Image, nibabel.Nifti2Image, nibabel.Nifti1Pair, nibabel.Nifti2Pair]
    kind, maker = dice.choice(NUMBERS), dice.choice([*classes, nibabel.AnalyzeImage])
    is_scaled = kind in ("u1", "i2") and maker in classes and dice.random() < 0.5
    voxels = noise(dice, sides(dice, dice.choice([2, 3])), "f8" if is_scaled else kind).T
    image = maker(voxels, np.diag([0.5, 2, 3, 1]), maker.header_class(endianness=dice.choice("<>")))
    image.set_data_dtype(kind)
    path = folder / (
        "a" + (".nii" if maker in classes[:2] else dice.choice([".hdr", ".img"])) + dice.choice(["", ".gz"])
    )
    image.to_filename(path)
    expected = maker.from_filename(path).get_fdata() if is_scaled else voxels
    return Sample(path, f"nibabel {maker.__name__} {kind} {voxels.shape} {path.name}", expected.T.reshape(-1, 1))


def by_simpleitk(dice: random.Random, folder: Path) -> Sample:
    channels, axes = dice.choice([1, 1, 1, 3, 4]), dice.choice([2, 3])
    kind = dice.choice(NUMBERS if channels == 1 else ["u1", "u2", "f4"])
    voxels = noise(dice, sides(dice, axes) + (channels,) * (channels > 1), kind)
    image = sitk.GetImageFromArray(voxels, isVector=channels > 1)
    image.SetSpacing([dice.choice([0.5, 1.0, 2.25]) for _ in range(axes)])
    image.SetOrigin([dice.uniform(-99, 99) for _ in range(axes)])
    image.SetDirection(np.linalg.qr(noise(dice, (axes, axes), "f8"))[0].ravel().tolist())
    path = folder / ("a." + dice.choice(["nrrd", "nhdr", "mha", "mhd", "nii", "nii.gz", "hdr"]))
    sitk.WriteImage(image, path, useCompression=dice.random() < 0.5)
    expected = colours(voxels, channels) if channels > 1 else voxels.reshape(-1, 1)
    return Sample(path, f"SimpleITK {kind} {voxels.shape} {path.name}", expected)


def value_of(atom: str) -> list[float]:
    if atom.startswith("c"):
        width = len(atom) // 3
        return [int(atom[1 + at * width :][:width], 16) * (257 if width == 2 else 1) for at in range(3)]
    numbers = [float(part.replace("m", "-").replace("p", ".")) for part in atom.lstrip("vrgb_").split("_")]
    return [float(np.float32(number)) for number in numbers] if len(numbers) == 3 else numbers


def verdict(sample: Sample) -> str:
    run = subprocess.run(["img2aut", sample.path, "-"], text=True, capture_output=True, check=False)
    if run.returncode != 0:
        return "refused: " + run.stderr.strip().split(": ", 2)[-1]
    found = np.array([value_of(atom) for atom in re.findall(r"^\(\d+, (\w+),", run.stdout, re.MULTILINE)])
    if found.shape != sample.expected.shape or not np.allclose(found, sample.expected, 1e-14, sample.tolerance):
        return "MISREAD"
    return "read"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--files", type=int, default=150, help="for each writer")
    arguments = parser.parse_args()
    warnings.simplefilter("ignore")
    writers: list[Callable[[random.Random, Path], Sample]] = [
        by_tifffile,
        by_tifffile,
        by_hyperstack,
        by_pillow,
        by_nibabel,
        by_simpleitk,
    ]
    if shutil.which("mogrify"):
        writers.append(by_imagemagick)
    else:
        print("Left out: ImageMagick, which is not on PATH.")
    dice, counts = random.Random(arguments.seed), collections.Counter[tuple[str, str]]()
    for write in writers * arguments.files:
        with tempfile.TemporaryDirectory() as folder:
            try:
                sample = write(dice, Path(folder))
            except (ValueError, OSError, KeyError, tifffile.OmeXmlError, nibabel.spatialimages.HeaderDataError):
                continue  # The library cannot write this combination.
            outcome = verdict(sample)
        counts[sample.how.split()[0], outcome] += 1
        if outcome != "read":
            print(f"{outcome}\n  {sample.how}")
    for (writer, outcome), count in sorted(counts.items()):
        print(f"{count:5} from {writer}: {outcome}")
    return int(any(outcome.startswith("MISREAD") or "internal fault" in outcome for _, outcome in counts))


if __name__ == "__main__":
    sys.exit(main())
