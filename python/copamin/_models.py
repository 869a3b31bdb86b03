"""Turns what users have into native models, and flat results into arrays with the users' axes."""

import copy
import json
import os
import zipfile
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import plain, unmasked
from ._errors import Diagnostic, Error, blaming
from ._objects import convert, is_nibabel, is_pillow

_T = TypeVar("_T")
_NIFTI_ENDINGS = (".nii", ".nii.gz", ".hdr", ".hdr.gz", ".img", ".img.gz")
_MANIFEST_BYTES = 1 << 30
_UNITS = ("pixels", "mm", "um")


@dataclass(frozen=True, eq=False)
class Colour:
    """Declares that the last axis of an array holds red, green, blue and perhaps alpha."""

    array: ArrayLike


@dataclass(frozen=True)
class Prepared:
    """A model that the library has already, with the axes that its user knows it by."""

    model: _native.Model
    shape: tuple[int, ...]
    has_x_first: bool
    nodes: list[Hashable] | None


def _prepared(source: Any) -> Prepared | None:
    return source._copamin_prepared() if hasattr(source, "_copamin_prepared") else None


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def _is_graph(source: object) -> bool:
    return hasattr(source, "is_directed") and hasattr(source, "edges")


def has_x_first(source: Any) -> bool:
    """Whether it is NIfTI or was minimised from that, whose arrays have x first in nibabel."""
    if is_path(source):
        return os.fsdecode(source).lower().endswith(_NIFTI_ENDINGS) or _is_stored_with_x_first(os.fsdecode(source))
    prepared = _prepared(source)
    return is_nibabel(source) if prepared is None else prepared.has_x_first


def _is_stored_with_x_first(path: str) -> bool:
    # Only a regular file can be read twice.
    if not os.path.isfile(path):
        return False
    try:
        with zipfile.ZipFile(path) as archive, archive.open("copamin.json") as manifest:
            return bool(json.loads(manifest.read(_MANIFEST_BYTES))["space"]["image"]["x_first"])
    except Exception:
        # It is no stored image. If it is a damaged one, the library says so.
        return False


def snapshot(source: Any) -> Any:
    """The source as it is now, whatever is done to it later. A file is watched instead."""
    if is_pillow(source):
        picture = source.copy()
        picture.format, picture.filename = source.format, getattr(source, "filename", "")
        return picture
    return source if is_path(source) or _prepared(source) else copy.deepcopy(source)


class Frame:
    """The axes that the models of one question share."""

    def __init__(self, has_x_first: bool) -> None:
        self.has_x_first = has_x_first
        # Those of the arrays so far, if there are any.
        self.shape: tuple[int, ...] | None = None
        self.nodes: list[Hashable] | None = None
        self.warnings: list[Diagnostic | str] = []

    def copy(self) -> "Frame":
        frame = copy.copy(self)
        frame.warnings = list(self.warnings)
        return frame

    def model(self, name: str, source: Any) -> _native.Model:
        if is_path(source):
            model = _native.Model.open(os.fsdecode(source))
            self.warnings += model.warnings()
            return model
        if prepared := _prepared(source):
            return self._adopt(name, prepared)
        with blaming(f"{name} cannot be read as an image"):
            converted = convert(name, source)
        if converted:
            # Beside NIfTI any other image is turned, as its file would be.
            is_turned = self.has_x_first and not is_nibabel(source)
            self._take_shape(name, converted.shape[::-1] if is_turned else converted.shape)
            self.warnings += converted.warnings
            return converted.model
        return self._graph(source) if _is_graph(source) else self._image(name, source)

    def array(self, flat: NDArray[Any], size: Sequence[int]) -> NDArray[Any]:
        """A result with the axes of the models, and then one for its colours if it has any."""
        array = flat.reshape(*reversed(size), -1)
        if self.has_x_first:
            array = array.transpose(*reversed(range(len(size))), len(size))
        colours = array.shape[-1:] if array.shape[-1] > 1 else ()
        return array.reshape((array.shape[:-1] if self.shape is None else self.shape) + colours)

    def spacing(self, given: Sequence[float] | float | str | None) -> list[float] | str | None:
        """A spacing that follows the user's axes, from x on; or the name of a unit."""
        if given is None or (isinstance(given, str) and given in _UNITS):
            return given
        with blaming('`spacing` is "pixels", "mm", "um", a number, or one for each axis'):
            steps = np.asarray(given, dtype=float)
            if steps.ndim == 0:
                return [float(steps)]
            listed = [float(step) for step in steps.tolist()]
        if self.shape is None:
            return listed if self.has_x_first else listed[::-1]
        if len(listed) != len(self.shape):
            raise Error(f"`spacing` needs a number for each of {len(self.shape)} axes, but it is {listed}")
        return self._from_x_on(listed, self.shape, 1.0)

    def _axes(self, shape: Sequence[int]) -> list[int]:
        """The axes of an array that count, from x on."""
        axes = sorted(range(len(shape)), reverse=not self.has_x_first)
        # An axis of length 1 would put every point on the border. NIfTI keeps those within its first three.
        for axis in axes[::-1]:
            if len(axes) > 2 and shape[axis] == 1 and (axis == axes[-1] or not self.has_x_first):
                axes.remove(axis)
        return axes

    def _from_x_on(self, values: Sequence[_T], shape: Sequence[int], filler: _T) -> list[_T]:
        """Of a value for each axis, those of the axes that count. A row gets a second axis."""
        axes = self._axes(shape)
        return [values[axis] for axis in axes] + [filler] * (2 - len(axes))

    def _adopt(self, name: str, prepared: Prepared) -> _native.Model:
        self.nodes = prepared.nodes
        if prepared.has_x_first != self.has_x_first:
            raise Error(f"{name} was minimised with x as its last axis, and beside NIfTI x is the first")
        if prepared.nodes is None:
            self._take_shape(name, prepared.shape)
        return prepared.model

    def _take_shape(self, name: str, shape: tuple[int, ...]) -> None:
        if self.shape not in (None, shape):
            raise Error(f"{name} has the shape {shape}, but the arrays before it have {self.shape}")
        self.shape = shape

    def _graph(self, graph: Any) -> _native.Model:
        self.nodes = list(graph.nodes)
        number = {node: place for place, node in enumerate(self.nodes)}
        arcs = [(number[source], number[target]) for source, target in graph.edges()]
        if not graph.is_directed():
            arcs += [(target, source) for source, target in arcs]
        atoms = [own for _, own in graph.nodes(data="atoms")]
        if all(own is None for own in atoms):
            self.warnings.append("no node of the graph has the attribute `atoms`, a list of names")
        return _native.Model.from_arcs([_atom_names(own) for own in atoms], arcs)

    def _image(self, name: str, source: Any) -> _native.Model:
        with blaming(f"{name} is no array, path, nibabel image or networkx graph"):
            array, is_colour = _pixels(source)
        shape = array.shape[:-1] if is_colour else array.shape
        axes = len(self._axes(shape))
        if array.dtype.kind not in "biuf":
            raise Error(f"{name} holds {array.dtype}; an image holds truth values or real numbers")
        if not 1 <= axes <= 3:
            hint = "; declare colours with `copamin.Colour(array)`" if axes == 4 and not is_colour else ""
            raise Error(f"{name} has the shape {array.shape}, but an image has 1 to 3 axes{hint}")
        self._take_shape(name, shape)

        if self.has_x_first:
            array = array.transpose(*reversed(range(len(shape))), *range(len(shape), array.ndim))
        size = self._from_x_on(shape, shape, 1)
        model = _native.Model.from_array(plain(name, array).ravel(), size, array.shape[-1] if is_colour else None)
        if self.has_x_first:
            model = model.with_x_first()
        return model


def _atom_names(atoms: Any) -> list[str]:
    if isinstance(atoms, str) or not isinstance(atoms, Iterable):
        return [] if atoms is None else [str(atoms)]
    names = [str(atom) for atom in atoms]
    return sorted(names) if isinstance(atoms, set | frozenset) else names


def _pixels(source: Any) -> tuple[NDArray[Any], bool]:
    """The values, and whether their last axis is declared to hold colours."""
    if isinstance(source, Colour):
        return _pixels(source.array)[0], True
    array = unmasked(source)
    if array.dtype.names in [("R", "G", "B"), ("R", "G", "B", "A")]:
        return np.stack([array[channel] for channel in array.dtype.names], axis=-1), True
    return array, False
