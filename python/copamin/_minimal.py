"""A minimal model."""

import os
from collections.abc import Hashable
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native, _questions
from ._errors import Error, blaming, warn
from ._models import Frame
from ._objects import Prepared
from ._questions import Arguments, pose


class Explanation(NamedTuple):
    """A formula, and the definitions of its shared parts that go before it in a specification."""

    lets: str
    formula: str


class Minimal:
    """What `minimise` gives. Classes are numbered from 0, and `len` counts them.

    `labels` has the class of each point, in the shape of the input. For a graph it follows `nodes`.
    It can be saved, opened and checked without its original, and serves wherever a model does.
    """

    def __init__(self, native: _native.Minimal, frame: Frame) -> None:
        self._native = native
        self._has_x_first = frame.has_x_first
        self._has_points = True
        self.labels: NDArray[np.uint32] = frame.array(native.labels(), native.size())
        self.nodes: list[Hashable] | None = frame.nodes or native.node_ids()

    @classmethod
    def open(cls, path: str | os.PathLike[str]) -> "Minimal":
        """Reads a stored model, as `save` and `copamin minimise -o FILE.copa` write it."""
        with blaming("expected a path"):
            native = _native.Minimal.open(os.fsdecode(path))
        return cls(native, Frame(native.has_x_first()))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a stored model, whole or not at all."""
        with blaming("expected a path"):
            self._with_points().save(os.fsdecode(path))

    def evaluate(self, expression: str, /, **named: Any) -> Any:
        """The value of one expression on the original's points, as `copamin.evaluate` gives it."""
        value, warnings = pose(_questions.expression(expression), self._arguments(named)).value()
        warn(warnings)
        return value

    def check(self, specification: str | os.PathLike[str], /, **loads: Any) -> dict[str, Any]:
        """Each `save` and `print` as the original would give it. What the atoms do not settle is an error."""
        values, warnings = pose(_questions.specification(specification), self._arguments(loads)).values_by_name()
        warn(warnings)
        return values

    def _arguments(self, named: dict[str, Any]) -> Arguments:
        spacing, adjacency = named.pop("spacing", None), named.pop("adjacency", None)
        return Arguments(self, named, spacing, adjacency)

    def _with_points(self) -> _native.Minimal:
        if not self._has_points:
            raise Error("this minimal model was pickled without its geometry; minimise its original again")
        return self._native

    def _copamin_prepared(self) -> Prepared:
        shape = self.labels.shape if self.nodes is None else None
        return Prepared(self._with_points().to_model(), shape, self._has_x_first, self.nodes)

    def _point(self, number: int) -> Hashable:
        """The node or the index of a point that the library knows by its number."""
        order: Literal["F", "C"] = "F" if self._has_x_first else "C"
        if not self._has_points:
            # It was pickled as its graph alone, whose points are the classes.
            number = int(np.argmax(self.labels.ravel(order=order) == number))
        if self.nodes is not None:
            return self.nodes[number]
        return tuple(int(place) for place in np.unravel_index(number, self.labels.shape, order=order))

    def __len__(self) -> int:
        return self._native.classes()

    @property
    def sizes(self) -> NDArray[np.intp]:
        """The number of points in each class."""
        return np.bincount(self.labels.ravel(order="K"))

    @property
    def atoms(self) -> list[list[str]]:
        """The atoms of each class."""
        return self._native.atoms()

    @property
    def arcs(self) -> list[tuple[int, int]]:
        """The arcs between different classes."""
        return self._native.arcs()

    def explain(self, one: int, other: int | None = None, *, names: bool = False) -> Explanation:
        """A formula that holds at class `one` and not at class `other`; without that, at `one` alone.

        With `names` it has the specification's own names for the tests, in place of their atoms.
        """
        for given in (one, 0 if other is None else other):
            if not isinstance(given, int | np.integer) or not 0 <= given < len(self):
                raise Error(f"{given!r} is not one of the classes 0 to {len(self) - 1}")
        return Explanation(*self._native.explain(one, other, bool(names)))

    def to_networkx(self) -> Any:
        """The classes with their `atoms` and `size`: a Graph if the model is symmetric, else a DiGraph."""
        import networkx

        graph = networkx.Graph() if self._native.is_symmetric() else networkx.DiGraph()
        for number, (atoms, size) in enumerate(zip(self.atoms, self.sizes.tolist(), strict=True)):
            graph.add_node(number, atoms=atoms, size=size)
        graph.add_edges_from(self.arcs)
        return graph

    def to_json(self) -> str:
        """The graph in GraphLogicA's JSON."""
        return self._native.to_json()

    def to_svg(self) -> str:
        """A drawing of the graph."""
        return self._native.to_svg()

    def _repr_svg_(self) -> str | None:
        try:
            return self.to_svg()
        except Error:
            # Too large to draw, so the notebook shows the text.
            return None

    def __repr__(self) -> str:
        return f"<copamin.Minimal: {len(self)} classes of {self.labels.size} points>"

    def __getstate__(self) -> dict[str, Any]:
        content = {"stored": self._native.to_bytes()} if self._has_points else {"json": self.to_json()}
        return {**content, "labels": self.labels, "nodes": self.nodes, "has_x_first": self._has_x_first}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self._has_points = "stored" in state
        if self._has_points:
            self._native = _native.Minimal.from_bytes(state["stored"])
        else:
            # Earlier releases pickled only the graph. It is its own minimal model, with the same numbers.
            self._native = _native.Model.from_bytes("the pickle", state["json"].encode()).minimise(None)
        self._has_x_first = state.get("has_x_first", False)
        self.labels, self.nodes = state["labels"], state["nodes"]
