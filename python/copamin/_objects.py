"""Gives the images of other libraries to ours with their headers, so that they answer as their files do.

Those libraries are never imported here: whoever has one of their objects has imported them.
"""

import io
import os
import sys
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _native
from ._arrays import plain, unmasked
from ._errors import Diagnostic, Error

_PNG_MODES = ("1", "L", "LA", "P", "RGB", "RGBA", "I;16")
_TIFF_MODES = ("I", "F", "CMYK", "I;16B", "I;16L")


@dataclass(frozen=True)
class Prepared:
    """A model that the library has, with the axes that its user knows it by."""

    model: _native.Model
    # That of an answer. None for a graph.
    shape: tuple[int, ...] | None
    has_x_first: bool = False
    nodes: list[Hashable] | None = None
    warnings: Sequence[Diagnostic | str] = ()


def is_nibabel(source: object) -> bool:
    return hasattr(source, "dataobj") and hasattr(source, "header")


def is_pillow(source: object) -> bool:
    return hasattr(source, "getbands") and hasattr(source, "convert")


def _is_simpleitk(source: object) -> bool:
    return hasattr(source, "GetSpacing") and hasattr(source, "GetPixelID") and "SimpleITK" in sys.modules


def convert(name: str, source: Any) -> Prepared | None:
    """`None` if it is of none of the libraries."""
    if is_nibabel(source):
        return _from_nibabel(source.get_filename() or name, source)
    if _is_simpleitk(source):
        return _from_simpleitk(name, source)
    return _from_pillow(name, source) if is_pillow(source) else None


def _from_nibabel(name: str, image: Any) -> Prepared:
    data = image.dataobj
    # Scaling is left to the library, whose precision is that of a file.
    is_scaled_later = type(data) is sys.modules["nibabel"].arrayproxy.ArrayProxy
    voxels = unmasked(data.get_unscaled() if is_scaled_later else data)
    scaling = (data.slope, data.inter) if is_scaled_later else (1, 0)
    shape = voxels.shape if np.prod(voxels.shape[3:]) == 1 else voxels.shape[:3]
    is_set = voxels.dtype.kind == "b"
    if not voxels.dtype.names:
        voxels = plain(name, voxels.T).T
    # No header has a type for truth values.
    voxels = voxels.view(np.uint8) if is_set else voxels
    header = _nifti_header(image, voxels)
    header["scl_slope"], header["scl_inter"] = scaling
    in_order = voxels.astype(voxels.dtype.newbyteorder(header.endianness), copy=False)
    return Prepared(_native.Model.from_nifti(name, header.binaryblock, in_order.tobytes("F"), is_set), shape, True)


def _nifti_header(image: Any, voxels: Any) -> Any:
    """The one that nibabel would save it with: a new image brings its header into line with the affine."""
    nibabel = sys.modules["nibabel"]
    is_nifti = isinstance(image.header, nibabel.Nifti1Header)
    kind = (
        nibabel.Nifti1Image if is_nifti and not isinstance(image.header, nibabel.Nifti2Header) else nibabel.Nifti2Image
    )
    header = kind(voxels, image.affine, image.header if is_nifti else None, dtype=voxels.dtype).header
    if not is_nifti:
        header["pixdim"][1:4] = [*image.header.get_zooms(), 1, 1][:3]
    return header


def _from_simpleitk(name: str, image: Any) -> Prepared:
    voxels = plain(name, sys.modules["SimpleITK"].GetArrayViewFromImage(image))
    axes = image.GetDimension()
    steps = (np.reshape(image.GetDirection(), (axes, axes)) * image.GetSpacing()).T[:3, :3]
    header = (
        image.GetSize(),
        image.GetNumberOfComponentsPerPixel(),
        (voxels.dtype.kind, voxels.itemsize),
        steps.tolist(),
        image.GetOrigin()[:3],
        _own_note(image),
    )
    return Prepared(_native.Model.from_itk(name, header, voxels.tobytes()), tuple(image.GetSize()[:3][::-1]))


def _own_note(image: Any) -> str:
    """ITK ignores the note on lengths in our own results, but hands it on."""
    metadata = {key: image.GetMetaData(key) for key in ("copamin", "descrip") if image.HasMetaDataKey(key)}
    first, _, rest = metadata.get("descrip", "").partition(" ")
    return " ".join(metadata.get("copamin", rest if first == "copamin" else "").split())


def _from_pillow(name: str, picture: Any) -> Prepared:
    # A picture does not hold all that its file says of its spacing.
    file = _file_of(picture)
    name = os.fsdecode(picture.filename) if file else name
    model = _native.Model.from_bytes(name, _encoded(picture))
    warnings: Sequence[Diagnostic | str] = (file or model).diagnostics()
    if getattr(picture, "n_frames", 1) > 1:
        warnings = [f"{name}: only page {picture.tell()} of this Pillow image is used; its path gives them all"]
    if file:
        model = model.with_place_of(file)
    elif _states_density(picture):
        model = model.with_density(picture.format, [float(dots) for dots in picture.info["dpi"]])
    return Prepared(model, (picture.height, picture.width), warnings=warnings)


def _file_of(picture: Any) -> _native.Model | None:
    """`None` if the picture has none, or one that is gone or in a format that only Pillow reads."""
    path = getattr(picture, "filename", None)
    if not path or not os.path.isfile(path):
        return None
    try:
        return _native.Model.open(os.fsdecode(path))
    except Error:
        return None


def _encoded(picture: Any) -> bytes:
    """Its pixels as Pillow saves them, so that each mode has the atoms that its file would have."""
    if picture.mode not in _PNG_MODES + _TIFF_MODES:
        picture = picture.convert("RGBA" if picture.mode in ("PA", "La", "RGBa") else "RGB")
    file = io.BytesIO()
    if picture.mode in _PNG_MODES:
        picture.save(file, "PNG", compress_level=0)
    else:
        # A copy has none of the tags or the compression of the file that it came from.
        picture.copy().save(file, "TIFF", compression="raw")
    return file.getvalue()


def _states_density(picture: Any) -> bool:
    if picture.format not in ("JPEG", "TIFF", "PNG") or "dpi" not in picture.info:
        return False
    return picture.format != "JPEG" or bool(picture.info.get("jfif_unit"))
