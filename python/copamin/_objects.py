"""Gives the images of other libraries to ours as the files that they would be, so that they answer alike.

Those libraries are never imported here: whoever has one of their objects has imported them.
"""

import io
import os
import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import plain, unmasked
from ._errors import Error

_NRRD_TYPES = {"f4": "float", "f8": "double"}
_PNG_MODES = ("1", "L", "LA", "P", "RGB", "RGBA", "I;16")
_TIFF_MODES = ("I", "F", "CMYK", "I;16B", "I;16L")


@dataclass(frozen=True)
class Converted:
    model: _native.Model
    # That of an answer, with x first for NIfTI and last for the others.
    shape: tuple[int, ...]
    warnings: list[str]


def is_nibabel(source: object) -> bool:
    return hasattr(source, "dataobj") and hasattr(source, "header")


def is_pillow(source: object) -> bool:
    return hasattr(source, "getbands") and hasattr(source, "convert")


def _is_simpleitk(source: object) -> bool:
    return hasattr(source, "GetSpacing") and hasattr(source, "GetPixelID") and "SimpleITK" in sys.modules


def convert(name: str, source: Any) -> Converted | None:
    """`None` if it is of none of the libraries."""
    if is_nibabel(source):
        return _from_nibabel(source.get_filename() or name, source)
    if _is_simpleitk(source):
        return _from_simpleitk(name, source)
    return _from_pillow(name, source) if is_pillow(source) else None


def _from_nibabel(name: str, image: Any) -> Converted:
    data = image.dataobj
    # Scaling is left to the library, whose precision is that of a file.
    is_scaled_later = type(data) is sys.modules["nibabel"].arrayproxy.ArrayProxy
    voxels = unmasked(data.get_unscaled() if is_scaled_later else data)
    scaling = (data.slope, data.inter) if is_scaled_later else (1, 0)
    shape = voxels.shape if np.prod(voxels.shape[3:]) == 1 else voxels.shape[:3]
    if voxels.dtype.kind == "b":
        # No file holds truth values, and they must stay a set.
        corner = np.zeros((1,) * min(voxels.ndim, 3), np.uint8)
        place = _native.Model.from_bytes(name, _as_nifti(image, corner, scaling))
        size = [*voxels.shape, 1][: 3 if voxels.ndim > 2 else 2]
        model = _native.Model.from_array(plain(name, voxels.T).ravel(), size, None)
        return Converted(model.with_place_of(place).with_x_first(), shape, [])
    model = _native.Model.from_bytes(
        name, _as_nifti(image, voxels if voxels.dtype.names else plain(name, voxels.T).T, scaling)
    )
    return Converted(model, shape, model.warnings())


def _as_nifti(image: Any, voxels: NDArray[Any], scaling: tuple[float, float]) -> bytes:
    nibabel = sys.modules["nibabel"]
    is_nifti = isinstance(image.header, nibabel.Nifti1Header)
    kind = (
        nibabel.Nifti1Image if is_nifti and not isinstance(image.header, nibabel.Nifti2Header) else nibabel.Nifti2Image
    )
    # The new image has a header of its own, which it brings into line with the affine.
    header = kind(voxels, image.affine, image.header if is_nifti else None, dtype=voxels.dtype).header
    if not is_nifti:
        header["pixdim"][1:4] = [*image.header.get_zooms(), 1, 1][:3]
    header["scl_slope"], header["scl_inter"] = scaling
    header["magic"], header["vox_offset"] = header.single_magic, 0
    in_order = voxels.astype(voxels.dtype.newbyteorder(header.endianness), copy=False)
    return b"".join([header.binaryblock, bytes(4), in_order.tobytes("F")])


def _from_simpleitk(name: str, image: Any) -> Converted:
    voxels = plain(name, sys.modules["SimpleITK"].GetArrayViewFromImage(image))
    axes, components = image.GetDimension(), image.GetNumberOfComponentsPerPixel()
    in_space = min(axes, 3)
    steps = (np.reshape(image.GetDirection(), (axes, axes)) * image.GetSpacing()).T[:in_space, :in_space]
    fields = {
        "type": _NRRD_TYPES.get(voxels.dtype.str[1:], voxels.dtype.name),
        "dimension": axes + 1,
        "sizes": " ".join(map(str, [components, *image.GetSize()])),
        "kinds": " ".join(["vector", *["space"] * in_space, *["time"] * (axes - in_space)]),
        "space directions": " ".join(["none", *map(_vector, steps), *["none"] * (axes - in_space)]),
        "space origin": _vector(image.GetOrigin()[:in_space]),
        "endian": sys.byteorder,
        "encoding": "raw",
    }
    if note := _own_note(image):
        fields["copamin"] = note
    header = "NRRD0005\n" + "".join(f"{field}: {value}\n" for field, value in fields.items()) + "\n"
    model = _native.Model.from_bytes(name, header.encode() + voxels.tobytes())
    return Converted(model, tuple(image.GetSize()[:in_space][::-1]), model.warnings())


def _vector(parts: Any) -> str:
    return "(" + ",".join(repr(float(part)) for part in parts) + ")"


def _own_note(image: Any) -> str:
    """ITK ignores the note on lengths in our own results, but hands it on."""
    metadata = {key: image.GetMetaData(key) for key in ("copamin", "descrip") if image.HasMetaDataKey(key)}
    first, _, rest = metadata.get("descrip", "").partition(" ")
    return " ".join(metadata.get("copamin", rest if first == "copamin" else "").split())


def _from_pillow(name: str, picture: Any) -> Converted:
    # A picture does not hold all that its file says of its spacing.
    file = _file_of(picture)
    name = os.fsdecode(picture.filename) if file else name
    model = _native.Model.from_bytes(name, _as_picture_file(picture))
    warnings = (file or model).warnings()
    if getattr(picture, "n_frames", 1) > 1:
        warnings = [f"{name}: only page {picture.tell()} of this Pillow image is used; its path gives them all"]
    place = file or _with_density_of(picture, name)
    return Converted(model.with_place_of(place) if place else model, (picture.height, picture.width), warnings)


def _file_of(picture: Any) -> _native.Model | None:
    """`None` if the picture has none, or one that is gone or in a format that only Pillow reads."""
    path = getattr(picture, "filename", None)
    if not path or not os.path.isfile(path):
        return None
    try:
        return _native.Model.open(os.fsdecode(path))
    except Error:
        return None


def _as_picture_file(picture: Any) -> bytes:
    if picture.mode not in _PNG_MODES + _TIFF_MODES:
        picture = picture.convert("RGBA" if picture.mode in ("PA", "La", "RGBa") else "RGB")
    file = io.BytesIO()
    if picture.mode in _PNG_MODES:
        picture.save(file, "PNG", compress_level=0)
    else:
        # A copy has none of the tags or the compression of the file that it came from.
        picture.copy().save(file, "TIFF", compression="raw")
    return file.getvalue()


def _with_density_of(picture: Any, name: str) -> _native.Model | None:
    """One pixel in the picture's format, with its dpi, if it was opened from bytes that had one."""
    if picture.format not in ("JPEG", "TIFF", "PNG") or "dpi" not in picture.info:
        return None
    if picture.format == "JPEG" and not picture.info.get("jfif_unit"):
        return None
    file = io.BytesIO()
    sys.modules["PIL.Image"].new("L", (1, 1)).save(file, picture.format, dpi=picture.info["dpi"])
    return _native.Model.from_bytes(name, file.getvalue())
