"""Names for the array types that the package passes around, and a few helpers for arrays."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Real = NDArray[np.floating[Any]]
Complex = NDArray[np.complexfloating[Any, Any]]
Mask = NDArray[np.bool_]
Index = NDArray[np.intp]


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    """Lock an array that is cached or shared between threads."""
    array.setflags(write=False)
    return array


def slices(stop: int, step: int, start: int = 0) -> list[slice]:
    """The range from `start` to `stop` in blocks of at most `step`."""
    return [slice(first, min(first + step, stop)) for first in range(start, stop, step)]


def spread(values: NDArray[Any], places: Index, count: int) -> NDArray[Any]:
    """(count,) with the values at these places, and zeros elsewhere."""
    everyone = np.zeros(count, values.dtype)
    everyone[places] = values
    return everyone
