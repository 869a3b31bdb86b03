"""Turns what users have into native models, and flat results into arrays with the users' axes."""

import copy
import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._arrays import plain, unmasked
from ._errors import Diagnostic, Error, blaming
from ._objects import Prepared, convert, is_nibabel, is_pillow

_T = TypeVar("_T")
_UNITS = ("pixels", "mm", "um")


@dataclass(frozen=True, eq=False)
class Colour:
    """Declares that the last axis of an array holds red, green, blue and perhaps alpha."""

    array: ArrayLike


def _prepared(source: Any) -> Prepared | None:
    return source._copamin_prepared() if hasattr(source, "_copamin_prepared") else None


def is_path(source: object) -> bool:
    return isinstance(source, str | os.PathLike)


def _is_graph(source: object) -> bool:
    return hasattr(source, "is_directed") and hasattr(source, "edges")


def has_x_first(source: Any) -> bool:
    """Whether an object is of nibabel, or was minimised from NIfTI. Of a file, only the library knows."""
    prepared = _prepared(source)
    return is_nibabel(source) if prepared is None else prepared.has_x_first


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

    def prepare(self, name: str, source: Any) -> Prepared:
        """The native model of an object. It depends on the frame only by which way the axes run."""
        if prepared := _prepared(source):
            if prepared.has_x_first != self.has_x_first:
                raise Error(f"{name} was minimised with x as its last axis, and beside NIfTI x is the first")
            return prepared
        with blaming(f"{name} cannot be read as an image"):
            prepared = convert(name, source)
        if prepared is None:
            return _graph(source) if _is_graph(source) else self._image(name, source)
        if self.has_x_first and not prepared.has_x_first and prepared.shape is not None:
            # Beside NIfTI any other image is turned, as its file would be.
            return replace(prepared, shape=prepared.shape[::-1], has_x_first=True)
        return prepared

    def adopt(self, name: str, prepared: Prepared) -> _native.Model:
        """Takes over the axes and the warnings of a model that a question uses."""
        if prepared.shape is None:
            self.nodes = prepared.nodes
        elif self.shape not in (None, prepared.shape):
            raise Error(f"{name} has the shape {prepared.shape}, but the arrays before it have {self.shape}")
        else:
            self.shape = prepared.shape
        self.warnings += prepared.warnings
        return prepared.model

    def point(self, number: int, size: Sequence[int]) -> tuple[int, ...]:
        """The index of a point of an image."""
        shape = self.shape or (size if self.has_x_first else size[::-1])
        index = np.unravel_index(number, shape, order="F" if self.has_x_first else "C")
        return tuple(int(place) for place in index)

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

    def _image(self, name: str, source: Any) -> Prepared:
        with blaming(f"{name} is no array, path, nibabel image or networkx graph"):
            array, is_colour = _pixels(source)
        shape = array.shape[:-1] if is_colour else array.shape
        axes = len(self._axes(shape))
        if array.dtype.kind not in "biuf":
            raise Error(f"{name} holds {array.dtype}; an image holds truth values or real numbers")
        if not 1 <= axes <= 3:
            hint = "; declare colours with `copamin.Colour(array)`" if axes == 4 and not is_colour else ""
            raise Error(f"{name} has the shape {array.shape}, but an image has 1 to 3 axes{hint}")

        if self.has_x_first:
            array = array.transpose(*reversed(range(len(shape))), *range(len(shape), array.ndim))
        size = self._from_x_on(shape, shape, 1)
        model = _native.Model.from_array(plain(name, array).ravel(), size, array.shape[-1] if is_colour else None)
        return Prepared(model.with_x_first() if self.has_x_first else model, shape, self.has_x_first)


def _graph(graph: Any) -> Prepared:
    nodes = list(graph.nodes)
    number = {node: place for place, node in enumerate(nodes)}
    arcs = [(number[source], number[target]) for source, target in graph.edges()]
    if not graph.is_directed():
        arcs += [(target, source) for source, target in arcs]
    atoms = [own for _, own in graph.nodes(data="atoms")]
    warnings = []
    if all(own is None for own in atoms):
        warnings.append("no node of the graph has the attribute `atoms`, a list of names")
    model = _native.Model.from_arcs([_atom_names(own) for own in atoms], arcs)
    return Prepared(model, None, nodes=nodes, warnings=warnings)


def alone(name: str, source: Any) -> tuple[_native.Model, Frame]:
    """A model that is not laid over others, with its own axes."""
    if is_path(source):
        model = _native.Model.open(os.fsdecode(source))
        frame = Frame(model.has_x_first())
        frame.warnings += model.diagnostics()
        return model, frame
    frame = Frame(has_x_first(source))
    return frame.adopt(name, frame.prepare(name, source)), frame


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
