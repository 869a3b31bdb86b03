"""A minimal model."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._errors import Error


class Explanation(NamedTuple):
    """A formula, and the definitions of its shared parts that go before it in a specification."""

    lets: str
    formula: str


class Minimal:
    """What `minimise` gives. Classes are numbered from 0, and `len` counts them.

    `labels` has the class of each point, in the shape of the input. For a graph it follows `nodes`.
    """

    def __init__(self, native: _native.Minimal, labels: NDArray[np.uint32], nodes: list[Hashable] | None) -> None:
        self._native = native
        self.labels = labels
        self.nodes = nodes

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

    def explain(self, one: int, other: int | None = None) -> Explanation:
        """A formula that holds at class `one` and not at class `other`; without that, at `one` alone."""
        for given in (one, 0 if other is None else other):
            if not isinstance(given, int | np.integer) or not 0 <= given < len(self):
                raise Error(f"{given!r} is not one of the classes 0 to {len(self) - 1}")
        return Explanation(*self._native.explain(one, other))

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
        return {"json": self.to_json(), "labels": self.labels, "nodes": self.nodes}

    def __setstate__(self, state: dict[str, Any]) -> None:
        # A minimal model is its own minimal model, with the same numbers.
        self._native = _native.Model.from_json(state["json"]).minimise(_native.Neighbours("full"))
        self.labels, self.nodes = state["labels"], state["nodes"]
