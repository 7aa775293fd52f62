"""Base shapes from height maps in CSV."""

import re

import numpy as np

from ..arrays import Real
from ..errors import InputError
from ..scenario import MAX_HEIGHT_MAP_SIDE, Aperture
from .cells import METRES_PER_UNIT, Numbers, Row, in_metres, is_number, splittings
from .disk import PathLike, naming, read_text
from .user_tables import at_row

_CORNER = re.compile(r"(\b([xyzuv]|[cm]?m)\b|[\W_])*", re.IGNORECASE)


def load_height_map(path: PathLike, *, unit: str = "m") -> tuple[tuple[float, ...], ...]:
    """Read a grid of heights for `Aperture.height_map_m`: rows along z, columns along x.

    A first row and column of coordinates are known by a corner cell that is empty or reads like z/x.
    They set the order only: the map always covers the whole aperture.
    """
    if unit not in METRES_PER_UNIT:
        raise InputError(f"unit: {unit!r} is unknown; use {', '.join(METRES_PER_UNIT)}")
    text = read_text(path)
    with naming(path):
        heights = in_metres(_heights(text), METRES_PER_UNIT[unit])
        grid = tuple(map(tuple, heights.tolist()))
        Aperture(shape="height_map", height_map_m=grid)
    return grid


def _heights(text: str) -> Real:
    # The first delimiter to give a row of numbers: a decimal comma must not be taken for one.
    for delimiter, rows in splittings(text):
        rows = [
            Row(row.line, _trimmed(row.cells)) for row in rows if _is_data(row) or row.cells[0][:1] != "#"
        ]
        first = next((n for n, row in enumerate(rows) if _is_data(row)), None)
        if first is not None:
            if first and sorted(cell[:1].lower() for cell in rows[first - 1].cells) == ["x", "y", "z"]:
                raise InputError(f"row {rows[first - 1].line}: is a list of points; give a grid of heights")
            return _grid(rows[first:], delimiter)
    raise InputError("found no grid of numbers; give at least 2 rows of 2 heights")


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max(place for place, cell in enumerate(cells) if cell) + 1]


def _is_data(row: Row) -> bool:
    return len(row.cells) > 1 and 2 * sum(map(is_number, row.cells)) > len(row.cells)


def _grid(rows: list[Row], delimiter: str) -> Real:
    width = len(rows[0].cells)
    # With two coordinates a side, a missing height in the corner would pass for evenly spaced axes.
    has_axes = min(width, len(rows)) > 3 and _CORNER.fullmatch(rows[0].cells[0]) is not None
    if max(width, len(rows)) - has_axes > MAX_HEIGHT_MAP_SIDE:
        raise InputError(f"is over the limit of {MAX_HEIGHT_MAP_SIDE} rows and columns; resample it")
    numbers = Numbers((cell for row in rows for cell in row.cells), delimiter)
    values = np.zeros((len(rows), width))
    for i, row in enumerate(rows):
        if len(row.cells) != width:
            raise InputError(
                f"row {row.line}: has {len(row.cells)} cells and the first has {width}; fill the grid"
            )
        for j, cell in enumerate(row.cells):
            try:
                values[i, j] = numbers.read(cell) if i or j or not has_axes else 0
            except InputError:
                with at_row(row, f"column {j + 1}"):
                    raise
    if not has_axes:
        if (
            width > 2
            and values[0, 0] in (0, 1)
            and (np.diff(values[0]) == 1).all()
            and (values[1] != values[0]).any()
        ):
            raise InputError(f"row {rows[0].line}: could be column numbers or heights; remove a header row")
        return values
    x, z = values[0, 1:], values[1:, 0]
    for name, axis in (("first row", x), ("first column", z)):
        steps = np.diff(axis)
        if steps.size and (not steps.all() or np.ptp(steps) > 0.05 * abs(steps.mean())):
            raise InputError(
                f"row {rows[0].line}: the coordinates in the {name} are not evenly spaced; resample"
            )
    return values[1:, 1:][np.ix_(np.argsort(z), np.argsort(x))]
