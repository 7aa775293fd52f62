"""Names for the array types that the package passes around."""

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
