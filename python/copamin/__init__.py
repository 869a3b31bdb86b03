"""Spatial model checking of images, volumes and graphs through minimised models.

`evaluate` answers one expression, `check` a whole specification, `minimise` merges the points that
no formula tells apart, and `reduce` does that for a transition system.
"""

from ._checking import check, evaluate, minimise
from ._errors import CopaminWarning, Error
from ._minimal import Explanation, Minimal
from ._models import Colour
from ._native import VERSION as __version__
from ._systems import Lts, Reduced, reduce

__all__ = [
    "Colour",
    "CopaminWarning",
    "Error",
    "Explanation",
    "Lts",
    "Minimal",
    "Reduced",
    "__version__",
    "check",
    "evaluate",
    "minimise",
    "reduce",
]

# A pickle names the module of its class, and only this one is public.
for _public in (Colour, CopaminWarning, Error, Explanation, Lts, Minimal, Reduced, check, evaluate, minimise, reduce):
    _public.__module__ = __name__
