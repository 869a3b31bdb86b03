"""Arrays as the library takes them."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._errors import Error


def unmasked(source: Any) -> NDArray[Any]:
    """The values of anything like an array. Masked values mean nothing, so they are refused."""
    array = np.ma.array(source) if isinstance(source, list | tuple) else np.asanyarray(source)
    # Some arrays keep a mask beside their values, and drop it when they are converted.
    for mask in [np.ma.getmask(array), getattr(source, "mask", None)]:
        if isinstance(mask, np.ndarray | np.bool_ | bool) and np.frombuffer(np.asarray(mask).tobytes(), np.uint8).any():
            raise Error("the array has masked values, which mean nothing; give them one with `filled`")
    return np.asarray(array)


def plain(name: str, array: NDArray[Any]) -> NDArray[Any]:
    """In C order, aligned, and of a type that Rust has."""
    if array.dtype.kind not in "biuf":
        raise Error(f"{name} holds {array.dtype}; an image holds truth values or real numbers")
    if array.dtype.kind == "b" and array.view(np.uint8).max(initial=0) > 1:
        # Pillow stores True as 255, and Rust's only true is 1.
        array = array.view(np.uint8) != 0
    width = min(max(array.itemsize, 4), 8) if array.dtype.kind == "f" else array.itemsize
    converted: NDArray[Any] = np.require(array, f"={array.dtype.kind}{width}", ["C", "A"])
    if width < array.itemsize and not np.array_equal(converted, array, equal_nan=True):
        raise Error(f"{name} holds {array.dtype} values that float64 would round")
    return converted
