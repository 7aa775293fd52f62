"""A height map given as a list of points, in any order."""

import itertools
import re
from collections.abc import Sequence
from string import ascii_uppercase

import numpy as np

from ...arrays import Index, Real
from ...errors import InputError
from .cells import Row, counts_up, is_number, number_count
from .columns import Columns, Meaning, TableKind, axis
from .height_grids import IF_HEIGHTS, HeightGrid, is_evenly_spaced, read_columns
from .layout import Table, is_prose
from .units import length_unit, name_and_unit

HEIGHT_NAMES = ("height", "h", "elevation", "sag", "displacement", "value")
POINTS = TableKind("--height-columns", [axis("x"), axis("z"), Meaning("height")])
KEYS = ("x", "z", "height")

_AXES = TableKind("", [axis(letter) for letter in "xyzuv"])
_LIKE_A_HEIGHT = re.compile(
    r"^(d?[uvw]|[ud] ?[xyz123])$|disp|defl|deform|height|elev|sag|offset|deviation|^values$"
)
_UNCERTAINTY = re.compile(r"err|std|sigma|uncert|accura")
_SAME_COORDINATE = 5e-4
"""Of the axis's length: well above rounding, and below the finest grid's step."""


def is_point_header(names: list[str]) -> bool:
    axes = _AXES.keys_in(names)
    has_axes = axes >= {"u", "v"} or ("x" in axes and not axes.isdisjoint("yz"))
    return has_axes and not is_prose(names) and not any(map(is_number, names))


def has_point_header(table: Table) -> bool:
    names = table.header.cells
    return is_point_header(names) and any(len(names) in (len(row.cells), row.width) for row in table.rows[:9])


def listed_heights(columns: Columns) -> Real:
    """Rows along z and columns along x. It adds to the chosen `columns` those that are in no doubt."""
    table, width = columns.table, len(columns.table.header.cells)
    if not table.header.line and columns.decided and counts_up(list(filter(None, table.rows[0].cells))):
        table = columns.table = table._replace(rows=table.rows[1:] or table.rows)  # pandas' column numbers
    for row in table.rows:
        if len(row.cells) > width or (table.delimiter == " " and row.width < width):
            raise InputError(
                f"row {row.line}: has {len(row.cells)} cells and the header has {width}; "
                "give every point one cell in each column"
            )
    if left_out := columns.decided - columns.keys():
        raise columns.doubt(f"a list of points needs a column for {' and '.join(sorted(left_out))}", *KEYS)
    letters = {place: _AXES.key_and_unit(name)[0] for place, name in columns.free.items()}
    # Scanners call the height z, where the model calls it y.
    along_x, along_z = ("x", "zy") if "x" in columns or "x" in letters.values() else ("u", "v")
    xs = [place for place, letter in letters.items() if letter == along_x]
    zs = [place for wanted in along_z for place, letter in letters.items() if letter == wanted]
    if ("x" not in columns and len(xs) != 1) or ("z" not in columns and len(zs) not in (1, 2)):
        raise columns.doubt("the header does not tell which columns are x and z", *KEYS)
    if "x" not in columns:
        columns.take("x", xs[0])
    if "z" not in columns:
        columns.take("z", _across(columns, zs))
    if "height" not in columns:
        columns.take("height", _height(columns, next((n for n in zs if n in columns.free), None)))
    return _as_grid(
        read_columns(table.rows, [columns[key].place for key in KEYS], table.delimiter), table.rows
    )


def unnamed_points(table: Table, grid: HeightGrid) -> Columns | None:
    """Three columns of which the first and one other fill a grid, or None for a grid of heights."""
    values, has_names = grid.heights, _has_list_names(table)
    count, width = values.shape
    if width == 2 and count > 5 and _fills_grid(*values.T):
        raise InputError(f"looks like a list of points without heights; add a third column, or {IF_HEIGHTS}")
    if width == 3 and not has_names and any(_fills_grid(values[:, 0], values[:, n]) for n in (1, 2)):
        columns = Columns(Table(table.delimiter, Row(0, [""] * 3), grid.rows, table.notes), POINTS, None)
        columns.take("x", 0)
        columns.take("z", _across(columns, [1, 2]))
        columns.take("height", 3 - columns["z"].place)
        return columns
    if has_names or _may_be_points(values):
        reason = f"could begin a list of points or a grid; put a header on a list, or {IF_HEIGHTS}"
        raise Columns(table, POINTS, None).doubt(f"row {grid.rows[0].line}: {reason}", *KEYS)
    return None


def _has_list_names(table: Table) -> bool:
    """The names over a grid are one series, as in A, B, C or V1, V2, V3. Other names are a list's."""
    names = table.header.cells[1:]
    is_title = table.delimiter == " " and not re.search(r"[_:(\[]", "".join(names))
    is_series = (
        "".join(names).upper() in ascii_uppercase or len({re.sub(r"[-+\d.,]+", "", n) for n in names}) == 1
    )
    return len(table.rows) > len(names) == len(table.rows[0].cells) - 1 and not is_title and not is_series


def _may_be_points(values: Real) -> bool:
    """Whether two of the columns run like coordinates: over most of a grid, or scattered."""
    count, width = values.shape
    repeating = [column for column in values.T[:30] if 1 < len(_nodes(column)[0]) <= 0.6 * count]
    for x, z in itertools.combinations(repeating, 2) if width > 2 else ():
        covered, nodes = _coverage(x, z)
        if covered == nodes == count or (count > 5 and 0.75 * count <= covered <= nodes <= 1.5 * covered):
            return True
    if width != 3 or count < 9:
        return False
    # Neighbouring columns of heights are alike. Coordinates are unrelated, and on another scale.
    spans = np.ptp(values, axis=0)
    for z, height in ((1, 2), (2, 1)):
        low, high = sorted(spans[[0, z]])
        stands_out = spans[height] < low / 3 or spans[height] > 3 * high
        if low > 0 and stands_out and abs(np.corrcoef(values[:, 0], values[:, z])[0, 1]) < 0.5:
            return True
    return False


def _across(columns: Columns, places: list[int]) -> int:
    """Which of the places is z: the one that fills an even grid with x."""
    x, *others = read_columns(columns.table.rows, [columns["x"].place, *places], columns.table.delimiter).T
    values = dict(zip(places, others, strict=True))
    even = [n for n, z in values.items() if _fills_grid(x, z) and is_evenly_spaced(_nodes(z)[0])]
    if not even:  # the nearest to a grid, whose fault `_as_grid` then names
        return min(places, key=lambda place: _coverage(x, values[place])[1] or np.inf)
    # A plain tilt fills a grid too. It is told apart only where the other grid is square, and far wider.
    spans = sorted((np.ptp(values[place]) / np.ptp(x), place) for place in even)
    if len(even) > 1 and not (spans[0][0] < 0.5 and abs(spans[1][0] - 1) < 0.01):
        raise columns.doubt(
            f"either column {min(even) + 1} or column {max(even) + 1} could hold the heights", *KEYS
        )
    return spans[-1][1]


def _height(columns: Columns, third_axis: int | None) -> int:
    """The only column that can hold the heights."""
    table = columns.table
    others = [
        n for n, name in columns.free.items() if name and n != third_axis and number_count(table.cells(n)[:9])
    ]
    names = {place: name_and_unit(table.header.cells[place]) for place in others}
    explicit = [n for n in others if names[n][0] in ("height", "heights")]
    alike = [n for n in others if names[n][0] in HEIGHT_NAMES or _LIKE_A_HEIGHT.search(names[n][0])]
    is_named = any(name.removesuffix("s") in HEIGHT_NAMES for name, _ in names.values())
    if explicit or third_axis is None:
        candidates = explicit or (alike if is_named else others)
    elif np.ptp(read_columns(table.rows, [third_axis], table.delimiter)):
        lengths = [
            n for n, (name, unit) in names.items() if length_unit(unit) and not _UNCERTAINTY.search(name)
        ]
        candidates = sorted({third_axis, *alike, *lengths})
    else:  # the plane that a displacement is measured from, or else a flat sheet
        varying = [n for n in others if len(set(table.cells(n))) > 1 and not counts_up(table.cells(n))]
        candidates = alike if is_named else [third_axis, *varying]
    if len(candidates) != 1:
        listed = " or ".join(f"{table.header.cells[n]!r:.30}" for n in candidates[:8])
        fault = f"the heights could be {listed}" if listed else "is a list of points without heights"
        raise columns.doubt(f"row {table.header.line}: {fault}", *KEYS)
    return candidates[0]


def _nodes(column: Real) -> tuple[Real, Index]:
    """The distinct coordinates in rising order, and which of them each point has."""
    ordered = np.sort(column)
    is_new = np.diff(ordered) > _SAME_COORDINATE * np.ptp(column)
    nodes = np.append(ordered[0], ordered[1:][is_new])
    return nodes, np.searchsorted(nodes, column, side="right") - 1


def _coverage(x: Real, z: Real) -> tuple[int, int]:
    """How many nodes have a point, and how many the grid has; no nodes if the points are in a line."""
    (xs, across), (zs, down) = _nodes(x), _nodes(z)
    nodes = len(xs) * len(zs) if min(len(xs), len(zs)) > 1 else 0
    return len(np.unique(down * len(xs) + across)), nodes


def _fills_grid(x: Real, z: Real) -> bool:
    return _coverage(x, z) == (len(x), len(x))


def _as_grid(points: Real, rows: Sequence[Row]) -> Real:
    """From (n, 3): x, z and height."""
    (x, across), (z, down) = _nodes(points[:, 0]), _nodes(points[:, 1])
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
    for name, nodes in (("x", x), ("z", z)):
        if not is_evenly_spaced(nodes):
            raise InputError(f"the list of points is not evenly spaced along {name}; resample it")
    grid = np.zeros((len(z), len(x)))
    grid[down, across] = points[:, 2]
    return grid
