"""The numbers of a height map's rows, for grids and lists of points alike."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Real
from ..errors import InputError
from .cells import Numbers, Row, at_row, cell_at

_LARGEST = 1e30
"""Instruments write more than this for a missing height."""


def read_columns(rows: Sequence[Row], places: Sequence[int], delimiter: str) -> Real:
    """(len(rows), len(places))."""
    numbers = Numbers((cell_at(row, place) for row in rows for place in places), delimiter)
    values = np.zeros((len(rows), len(places)))
    for i, row in enumerate(rows):
        for j, place in enumerate(places):
            try:
                values[i, j] = value = numbers.read(cell_at(row, place))
                if abs(value) > _LARGEST:
                    raise InputError(f"{row.cells[place]!r:.60} is too large for a length; correct it")
            except InputError:
                with at_row(row, f"column {place + 1}"):
                    raise
    return values


def read_grid(rows: Sequence[Row], delimiter: str, first_column: int = 0) -> Real:
    """The rows from that column on, which must be equally long."""
    width = len(rows[0].cells)
    for row in rows:
        if len(row.cells) != width:
            raise InputError(
                f"row {row.line}: has {len(row.cells)} cells and the first has {width}; fill the grid"
            )
    return read_columns(rows, range(first_column, width), delimiter)


def is_evenly_spaced(axis: Real) -> bool:
    steps = np.diff(axis)
    return bool(steps.size and steps.all() and np.ptp(steps) <= 0.05 * abs(steps.mean()))


def is_monotonic(axis: Real) -> bool:
    steps = np.diff(axis)
    return bool((steps > 0).all() or (steps < 0).all())
