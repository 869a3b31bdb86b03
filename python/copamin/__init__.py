"""Spatial model checking of images, volumes and graphs through minimised models.

`evaluate` answers one expression, `check` a whole specification, and a `Checker` many of either.
`sweep` tries many settings of its numbers, and `objects` measures the parts of a set.
`minimise` merges the points that no formula tells apart, and `reduce` does that for a
transition system. `compare` says whether two are equivalent.
"""

from ._checker import Checker
from ._checking import check, evaluate, minimise
from ._comparing import Comparison, compare
from ._errors import CopaminWarning, Diagnostic, Error, Span
from ._minimal import Explanation, Minimal
from ._models import Colour
from ._native import VERSION as __version__
from ._systems import Lts, Reduced, reduce
from ._tables import objects, sweep

__all__ = [
    "Checker",
    "Colour",
    "Comparison",
    "CopaminWarning",
    "Diagnostic",
    "Error",
    "Explanation",
    "Lts",
    "Minimal",
    "Reduced",
    "Span",
    "__version__",
    "check",
    "compare",
    "evaluate",
    "minimise",
    "objects",
    "reduce",
    "sweep",
]

# A pickle names the module of its class, and only this one is public.
for _name in set(__all__) - {"__version__"}:
    globals()[_name].__module__ = __name__
