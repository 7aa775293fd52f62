"""Tell whether an unmarked first row or column of a grid could be something other than heights."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Real
from ..errors import InputError
from .cells import Row
from .height_numbers import is_monotonic

HEIGHTS_ONLY = "# heights only"
"""The comment that declares every number a height."""
IF_HEIGHTS = f"if they are all heights, put the line '{HEIGHTS_ONLY}' above them"


def require_only_heights(values: Real, rows: Sequence[Row]) -> None:
    """Refuse a first row or column that could be numbering or coordinates."""
    line = rows[0].line
    if min(values.shape) > 2 and _stands_apart(values[:, 1:]) and _stands_apart(values[1:].T):
        raise InputError(
            f"row {line}: the first row and column could be coordinates or heights; if they are coordinates, "
            f"write z\\x in the corner cell (x\\z if x runs down); {IF_HEIGHTS}"
        )
    is_numbering = values.shape[1] > 2 and _counts(values[0]) and len(values) > 1
    if (is_numbering and (values[1] != values[0]).any()) or _stands_apart(values):
        kind = "column numbers" if _counts(values[0]) else "x coordinates"
        raise InputError(f"row {line}: could be {kind} or heights; remove that row, or {IF_HEIGHTS}")
    if _stands_apart(values.T):
        kind = "row numbers" if _counts(values[:, 0]) else "z coordinates"
        raise InputError(f"column 1: could be {kind} or heights; remove that column, or {IF_HEIGHTS}")


def _counts(edge: Real) -> bool:
    return bool(edge[0] in (0, 1) and (np.diff(edge) == 1).all())


def _stands_apart(values: Real) -> bool:
    """Whether the first row rises or falls like coordinates, and not as the rows below lead one to expect."""
    edge, inner = values[0], values[1:]
    if len(inner) < 2 or len(edge) < 2 or not is_monotonic(edge):
        return False
    span, opposite = np.ptp(edge), inner[-1]
    # A tilted or twisted sheet slopes alike along its far edge.
    if is_monotonic(opposite) and abs(np.ptp(opposite) - span) <= (0 if _counts(edge) else 0.3 * span):
        return False
    if _counts(edge):
        is_long_or_tall = len(edge) > 2 or 0 < 3 * np.ptp(inner) < span
        return bool(is_long_or_tall) and not continues(edge, inner, 1e-3)
    dwarfs_them = span > 10 * np.ptp(inner)
    is_straight = np.abs(edge - np.linspace(edge[0], edge[-1], len(edge))).max() <= 0.01 * span
    is_centred = abs(edge[0] + edge[-1]) <= 0.01 * span
    # Any two heights lie on a line, and three often do.
    if len(edge) == 2:
        is_like_coordinates = is_centred and dwarfs_them
    elif len(edge) == 3:
        is_like_coordinates = is_straight and (is_centred or span > 3 * np.ptp(inner))
    else:
        is_like_coordinates = is_straight or dwarfs_them
    return bool(is_like_coordinates) and not continues(edge, inner, 0.1)


def continues(edge: Real, inner: Real, tolerance: float, *, level: bool = False) -> bool:
    """Whether the rows extrapolate to the edge's shape, and with `level` to its level too.

    The tolerance is a fraction of the edge's range.
    """
    allowed = tolerance * np.ptp(edge)
    for weights in ([1], [2, -1], [3, -3, 1]):  # constant, linear and quadratic
        if len(weights) <= len(inner):
            miss = edge - np.array(weights) @ inner[: len(weights)]
            if np.ptp(miss) <= allowed and (not level or abs(miss.mean()) <= allowed):
                return True
    return False
