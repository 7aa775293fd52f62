"""A height map given as a list of points, in any order."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Index, Real
from ..errors import InputError
from .alignment import first_column_is_labels
from .cells import Row
from .headers import free_namings, name_and_unit
from .height_edges import IF_HEIGHTS
from .height_numbers import is_evenly_spaced, read_columns

HEIGHT_NAMES = ("height", "h", "elevation", "sag", "displacement", "value", "g")

_AXES = {"x": "x", "u": "x", "y": "y", "z": "z", "v": "z"}
_PROSE = {
    "across",
    "along",
    "and",
    "at",
    "by",
    "down",
    "grid",
    "map",
    "of",
    "on",
    "over",
    "plane",
    "the",
    "vs",
}
"""Words by which a title that mentions x and z is told from a header."""
_SAME_COORDINATE = 5e-4
"""Of the axis's length: well above rounding, and below the finest grid's step."""
_REMEDY = "put a header such as x, z, height above the list"


class Roles(NamedTuple):
    """The places of the columns."""

    x: int
    z: int
    height: int


def point_header(above: Sequence[Row], rows: Sequence[Row], delimiter: str) -> Row | None:
    """The lowest line that names the columns of a list of points."""
    width = len(rows[0].cells)
    for line in reversed(above):
        for names, _ in free_namings(line):
            if len(names) == width - 1 and first_column_is_labels(line, rows, delimiter):
                names = ["", *names]
            # The first point may lack its last cell.
            fits = len(names) == width or (delimiter != " " and len(names) == len(line.cells) > width)
            if fits and _named_roles(names):
                return line._replace(cells=names)
    return None


def _named_roles(names: Sequence[str]) -> list[Roles]:
    """What the names allow. Scanners call the height z, where the model calls it y."""
    words = [name_and_unit(name)[0] for name in names]
    axes = {_AXES[word]: place for place, word in enumerate(words) if word in _AXES}
    others = [place for place, word in enumerate(words) if word and word not in _AXES]
    if "x" not in axes or len(axes) < 2 or _PROSE.intersection(words):
        return []
    heights = [place for place in others if words[place].removesuffix("s") in HEIGHT_NAMES]
    if heights or len(axes) == 2:
        heights = heights or others
        across = [axes[axis] for axis in "zy" if axis in axes]
        return [Roles(axes["x"], z, heights[0]) for z in across] if len(heights) == 1 else []
    return [Roles(axes["x"], axes["z"], axes["y"]), Roles(axes["x"], axes["y"], axes["z"])]


def named_points(header: Row, rows: Sequence[Row], delimiter: str) -> tuple[Real, Roles]:
    """The heights as a grid with rows along z, and the columns that they came from."""
    options = _named_roles(header.cells)
    places = sorted({place for roles in options for place in roles})
    for row in rows:
        if len(row.cells) > len(header.cells) or (delimiter == " " and len(row.cells) < len(header.cells)):
            raise InputError(
                f"row {row.line}: has {len(row.cells)} cells and the header has {len(header.cells)}; "
                "give every point one cell in each column"
            )
    values = np.zeros((len(rows), len(header.cells)))
    values[:, places] = read_columns(rows, places, delimiter)
    roles = _choose(values, options)
    return _as_grid(values, roles, rows), roles


def unnamed_points(values: Real, rows: Sequence[Row]) -> tuple[Real, Roles] | None:
    """Like `named_points`, or None for numbers that are a grid of heights already."""
    count, width = values.shape
    if width == 2 and count > 5 and _is_whole_grid(values, Roles(0, 1, 0)):
        raise InputError(
            f"looks like a list of points without heights; add them as a third column, or {IF_HEIGHTS}"
        )
    if not 3 <= width <= 7 or count < 4:
        return None
    options = [Roles(0, 1, 2), Roles(0, 2, 1)]
    if width == 3 and any(_is_whole_grid(values, roles) for roles in options):
        roles = _choose(values, options)
        return _as_grid(values, roles, rows), roles
    pairs = [Roles(x, z, 0) for x, z in ((0, 1), (0, 2), (1, 2), (1, 3)) if z < width]
    if any(_is_most_of_a_grid(values, roles) for roles in pairs) or _is_scattered(values):
        raise InputError(
            f"row {rows[0].line}: could begin a list of points or a grid {width} heights wide; "
            f"{_REMEDY}, with a point at every node of a grid, or {IF_HEIGHTS}"
        )
    return None


def _nodes(column: Real) -> tuple[Real, Index]:
    """The distinct coordinates in rising order, and which of them each point has."""
    ordered = np.sort(column)
    is_new = np.diff(ordered) > _SAME_COORDINATE * np.ptp(column)
    axis = np.append(ordered[0], ordered[1:][is_new])
    return axis, np.searchsorted(axis, column, side="right") - 1


def _coverage(values: Real, roles: Roles) -> tuple[int, int]:
    """How many nodes have a point, and how many the grid has; no nodes if the points are in a line."""
    (x, across), (z, down) = _nodes(values[:, roles.x]), _nodes(values[:, roles.z])
    nodes = len(x) * len(z) if min(len(x), len(z)) > 1 else 0
    return len(np.unique(down * len(x) + across)), nodes


def _is_whole_grid(values: Real, roles: Roles) -> bool:
    return _coverage(values, roles) == (len(values), len(values))


def _is_most_of_a_grid(values: Real, roles: Roles) -> bool:
    covered, nodes = _coverage(values, roles)
    return len(values) > 5 and 0.75 * len(values) <= covered <= nodes <= 1.5 * covered


def _is_scattered(values: Real) -> bool:
    """Neighbouring columns of heights are alike. Coordinates are unrelated, and on another scale."""
    if values.shape[1] != 3 or len(values) < 9:
        return False
    spans = np.ptp(values, axis=0)
    for x, z, height in (Roles(0, 1, 2), Roles(0, 2, 1)):
        low, high = sorted(spans[[x, z]])
        stands_out = spans[height] < low / 3 or spans[height] > 3 * high
        if low > 0 and stands_out and abs(np.corrcoef(values[:, x], values[:, z])[0, 1]) < 0.5:
            return True
    return False


def _choose(values: Real, options: list[Roles]) -> Roles:
    whole = [roles for roles in options if _is_whole_grid(values, roles)]
    if not whole:
        # The nearest to a grid, whose gap `_as_grid` then names.
        return min(options, key=lambda roles: _coverage(values, roles)[1] or np.inf)
    if len(whole) == 1:
        return whole[0]
    # Heights that depend on z alone make a grid with x too, but seldom an even and nearly square one.
    spans = np.ptp(values, axis=0)
    even = [roles for roles in whole if is_evenly_spaced(_nodes(values[:, roles.z])[0])]
    square = [roles for roles in even if 0.5 <= spans[roles.z] / spans[roles.x] <= 2]
    for likely in (even, square):
        if len(likely) == 1:
            return likely[0]
    raise InputError(
        f"either column {whole[0].z + 1} or column {whole[1].z + 1} could hold the heights of this list of "
        "points; name that column height in a header, as in x, z, height"
    )


def _as_grid(values: Real, roles: Roles, rows: Sequence[Row]) -> Real:
    (x, across), (z, down) = _nodes(values[:, roles.x]), _nodes(values[:, roles.z])
    if min(len(x), len(z)) < 2:
        raise InputError("the list of points lies on one line; give a grid of at least 2 × 2 points")
    lines: dict[tuple[int, int], int] = {}
    for row, i, j in zip(rows, down.tolist(), across.tolist(), strict=True):
        if lines.setdefault((i, j), row.line) != row.line:
            raise InputError(
                f"row {row.line}: repeats the point of row {lines[i, j]} in the list of points; remove one"
            )
    if len(lines) < len(x) * len(z):
        i, j = next(node for node in np.ndindex(len(z), len(x)) if node not in lines)
        raise InputError(
            f"the list of points does not fill its {len(x)} × {len(z)} grid: none is at x = {x[j]:g}, "
            f"z = {z[i]:g}; add the missing points, or resample on an even grid"
        )
    for name, axis in (("x", x), ("z", z)):
        if not is_evenly_spaced(axis):
            raise InputError(f"the list of points is not evenly spaced along {name}; resample it")
    grid = np.zeros((len(z), len(x)))
    grid[down, across] = values[:, roles.height]
    return grid
