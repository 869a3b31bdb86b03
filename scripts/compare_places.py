"""Writes images with seeded random spacings, units, directions and origins, and has copamin save a mask of each.

A mask in each format must lie on its input in SimpleITK, and from NIfTI to NIfTI in nibabel too. Read again, it
must give the input's distances. The input must also answer alike as a path and as an object. Exits with 1 if not.
"""

import argparse
import collections
import random
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import copamin
import nibabel
import numpy as np
import SimpleITK as sitk
import tifffile
from PIL import Image

Array = np.typing.NDArray[Any]
DISTANCES = "pdt((x =. 0) & ((y =. 0) & (z =. 0)))"
QUESTION = f'load m = "none" save "distances" {DISTANCES} save "values" intensity(m)'
MILLIMETRES = {"mm": 1, "um": 1e-3, "microns": 1e-3, "nm": 1e-6, "cm": 10, "m": 1e3}


@dataclass
class Sample:
    path: Path
    how: str
    #: What the file states, from x on.
    millimetres: Array
    open_object: Callable[[Path], Any] | None
    is_sheared: bool = False


def draw_steps(dice: random.Random, axes: int) -> tuple[Array, Array]:
    """The spacing, and the direction of each axis in a column."""
    source = np.random.default_rng(dice.getrandbits(32))
    turned = np.linalg.qr(source.normal(size=(axes, axes)))[0]
    return source.uniform(0.2, 5, axes).round(3), dice.choice([turned, turned, np.eye(axes)])


def draw_affine(dice: random.Random, spacing: Array, shear: float = 0) -> Array:
    affine = np.eye(4)
    affine[:3, :3] = draw_steps(dice, 3)[1] @ (np.eye(3) + shear * np.eye(3, k=1)) * spacing
    affine[:3, 3] = [dice.uniform(-99, 99) for _ in range(3)]
    return affine


def voxels(axes: int) -> Array:
    return np.arange(np.prod((2, 6, 5)[-axes:]), dtype="u1").reshape((2, 6, 5)[-axes:])


def by_simpleitk(dice: random.Random, folder: Path) -> Sample:
    axes = dice.choice([2, 3, 3])
    spacing, direction = draw_steps(dice, axes)
    image = sitk.GetImageFromArray(voxels(axes))
    image.SetSpacing(spacing.tolist())
    image.SetDirection(direction.ravel().tolist())
    image.SetOrigin([dice.uniform(-99, 99) for _ in range(axes)])
    sitk.WriteImage(image, path := folder / ("a." + dice.choice(["nrrd", "nhdr", "mha", "mhd", "nii", "hdr"])))
    return Sample(path, f"SimpleITK {axes}D {path.name}", spacing, sitk.ReadImage)


def by_nibabel(dice: random.Random, folder: Path) -> Sample:
    spacing = draw_steps(dice, 3)[0]
    image = dice.choice([nibabel.Nifti1Image, nibabel.Nifti2Image])(voxels(3).T, None)
    codes = dice.choice([0, 1, 2]), dice.choice([0, 1, 2, 4])
    image.header.set_qform(draw_affine(dice, spacing), codes[0])
    image.header.set_sform(draw_affine(dice, spacing, dice.choice([0, 0, 0.3]) if codes[0] else 0), codes[1])
    unit, size = dice.choice([("mm", 1), ("unknown", 1), ("micron", 1e-3), ("meter", 1e3)])
    image.header.set_xyzt_units(unit)
    image.to_filename(path := folder / "a.nii")
    return Sample(path, f"nibabel {type(image).__name__} {codes} {unit}", spacing * size, nibabel.load)


def by_header(dice: random.Random, folder: Path) -> Sample:
    """NRRD as Teem and 3D Slicer write it. SimpleITK drops its units, so there is no object."""
    spacing, shear = draw_steps(dice, 3)[0], 0.0
    units = [dice.choice(list(MILLIMETRES)) for _ in range(3)]
    if dice.random() < 0.5:
        units, shear = units[:1] * 3, dice.choice([0, 0, 0.3])
        affine = draw_affine(dice, spacing, shear)
        vectors = ["(" + ",".join(map(str, column)) + ")" for column in affine[:3].T]
        spacing = np.linalg.norm(affine[:3, :3], axis=0)
        fields = f"space: {dice.choice(['LPS', 'RAS', 'LAS'])}\nspace directions: {' '.join(vectors[:3])}\n"
        fields += f"space origin: {vectors[3]}\nspace units: "
    else:
        signed = " ".join(str(step * dice.choice([1, 1, -1])) for step in spacing)
        centres = " ".join(dice.choice(["cell", "node", "???"]) for _ in range(3))
        fields = f"spacings: {signed}\naxis mins: 3 -4.5 {dice.randrange(99)}\ncenters: {centres}\nunits: "
    fields += " ".join(f'"{unit}"' for unit in units)
    header = f"NRRD0005\ntype: uchar\ndimension: 3\nsizes: 5 6 2\nencoding: raw\n{fields}\n\n"
    (path := folder / "a.nrrd").write_bytes(header.encode() + voxels(3).tobytes())
    return Sample(path, f"header {fields!r}", spacing * [MILLIMETRES[unit] for unit in units], None, shear > 0)


def by_tifffile(dice: random.Random, folder: Path) -> Sample:
    manner, axes = dice.choice([("imagej", 3), ("imagej", 2), ("ome", 3), ("tags", 2)])
    spacing, unit = draw_steps(dice, axes)[0], "cm" if manner == "tags" else dice.choice(["mm", "um", "nm"])
    options: dict[str, Any] = {"resolution": tuple(1 / spacing[:2]), "resolutionunit": "CENTIMETER"}
    if manner == "imagej":
        described = {"axes": "ZYX"[-axes:], "unit": unit, "spacing": spacing[-1]}
        options = {"imagej": True, "resolution": tuple(1 / spacing[:2]), "metadata": described}
    elif manner == "ome":
        sizes = {f"PhysicalSize{axis}": step for axis, step in zip("XYZ", spacing, strict=True)}
        named = {f"{key}Unit": unit.replace("u", "µ") for key in sizes}
        options = {"ome": True, "metadata": {"axes": "ZYX", **sizes, **named}}
    tifffile.imwrite(path := folder / "a.tif", voxels(axes), **options)
    return Sample(
        path, f"tifffile {manner} {axes}D {unit}", spacing * MILLIMETRES[unit], Image.open if axes == 2 else None
    )


def by_pillow(dice: random.Random, folder: Path) -> Sample:
    dpi, path = (dice.randrange(50, 999), dice.randrange(50, 999)), folder / dice.choice(["a.jpg", "a.png", "a.tif"])
    # A JPEG of one colour is the same in every decoder.
    picture = Image.new("L", (5, 6), 128) if path.suffix == ".jpg" else Image.fromarray(voxels(2) * 8)
    picture.convert(dice.choice(["L", "RGB", "L" if path.suffix == ".jpg" else "1"])).save(path, dpi=dpi)
    return Sample(path, f"Pillow {path.name} {dpi}", 25.4 / np.array(dpi), Image.open)


def place_in_simpleitk(path: Path, axes: int, has_position: bool) -> Array:
    image = sitk.ReadImage(path)
    if not has_position:
        return np.array(image.GetSpacing()[:2])
    ends = [[0] * image.GetDimension(), *(9 * np.eye(image.GetDimension(), dtype=int)[:axes]).tolist()]
    return np.array([image.TransformIndexToPhysicalPoint(end)[:axes] for end in ends])


def is_close(one: Array, other: Array, tolerance: float = 1e-4) -> bool:
    return one.shape == other.shape and bool(np.abs(one - other).max() <= tolerance * np.abs(other).max())


def reply(model: Any, **options: Any) -> tuple[dict[str, Array], list[str]]:
    """With x last, whatever the format."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        answers = copamin.check(QUESTION, model, **options)
    arrays = {name: array.T if array.shape[0] == 5 else array for name, array in answers.items()}
    return arrays, [str(warning.message).split(": ", 1)[-1] for warning in caught]


def faults_of_mask(sample: Sample, mask: Path, distances: Array) -> Iterator[str]:
    text = f'load m = "{sample.path}" save "{mask}" border'
    subprocess.run(["copamin", "check", "-"], input=text, text=True, check=True, capture_output=True)
    if not is_close(reply(mask)[0]["distances"], distances):
        yield "has other distances"
    if not is_close(*(reply(path, spacing="um")[0]["distances"] for path in [mask, sample.path])):
        yield "has other distances in um"
    if sample.path.suffix == mask.suffix == ".nii":
        if not is_close(nibabel.load(mask).affine, nibabel.load(sample.path).affine):
            yield "lies elsewhere in nibabel"
    # SimpleITK reads no NIfTI-2 and no shear from NIfTI; and in a TIFF we put the true spacing, not its own.
    is_beyond = (
        "Nifti2" in sample.how
        or (sample.is_sheared and mask.suffix == ".nii")
        or (sample.how.startswith("header") and mask.suffix == ".tif")
    )
    if not is_beyond:
        axes, has_position = len(sample.millimetres), mask.suffix != ".tif"
        if not is_close(*(place_in_simpleitk(path, axes, has_position) for path in [mask, sample.path])):
            yield "lies elsewhere in SimpleITK"


def faults(sample: Sample) -> Iterator[str]:
    answers, remarks = reply(sample.path)
    corner = np.array(answers["values"].shape[::-1]) - 1
    farthest = reply(sample.path, spacing="mm")[0]["distances"].max()
    if not is_close(farthest, np.linalg.norm(corner * sample.millimetres), 1e-3):
        yield "has the wrong distances in mm"
    if sample.open_object:
        theirs, their_remarks = reply(sample.open_object(sample.path))
        if their_remarks != remarks or not all(is_close(theirs[name], answers[name], 1e-6) for name in answers):
            yield "answers otherwise as an object"
    for ending in ["nii", "nrrd", "mha", "tif"]:
        for fault in faults_of_mask(sample, sample.path.with_name(f"mask.{ending}"), answers["distances"]):
            yield f"a mask in .{ending} {fault}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--files", type=int, default=60, help="for each writer")
    arguments = parser.parse_args()
    sitk.ProcessObject.SetGlobalWarningDisplay(False)
    dice, counts = random.Random(arguments.seed), collections.Counter[tuple[str, str]]()
    for write in [by_simpleitk, by_nibabel, by_header, by_tifffile, by_pillow] * arguments.files:
        with tempfile.TemporaryDirectory() as folder:
            sample = write(dice, Path(folder))
            found = list(faults(sample))
        counts.update((sample.how.split()[0], outcome) for outcome in found or ["agrees"])
        if found:
            print("; ".join(found) + f"\n  {sample.how}")
    for (writer, outcome), count in sorted(counts.items()):
        print(f"{count:5} from {writer}: {outcome}")
    return int(any(outcome != "agrees" for _, outcome in counts))


if __name__ == "__main__":
    sys.exit(main())
