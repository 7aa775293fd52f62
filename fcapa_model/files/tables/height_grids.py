"""A height map given as a grid, whose first row and column may be coordinates, numbering or labels."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Real
from ...errors import InputError
from ..disk import naming
from .cells import Numbers, Row, Worksheet, counts_up, is_missing, is_number, number_and_unit, unmarked
from .units import length_unit, name_and_unit

IF_HEIGHTS = "if they are all heights, put the line '# heights only' above them"

_LARGEST = 1e30
"""Instruments write more than this for a missing height."""
_CORNER = re.compile(r"(\b([xyzuv]|[cmkuµμ]?m|in|ft|nan?)\b|[\W_])*", re.IGNORECASE)
_NO_HEIGHT = re.compile(r"[-+]?inf|#\S+|[-?]", re.IGNORECASE)
_PLAIN = re.compile(r"[-+]?\d+\.?\d*([eE][-+]?\d+)?", re.ASCII)
_LABELS = ("", "row", "rows", "index", "id", "no", "nr", "n", "i")


class HeightGrid(NamedTuple):
    heights: Real
    """Rows along z and columns along x."""
    rows: list[Row]
    """With only the heights' cells."""
    understood: str
    corner: Row | None = None
    """The corner cell, which may hold a unit."""
    has_coordinates: bool = False


def read_columns(rows: Sequence[Row], places: Sequence[int], delimiter: str) -> Real:
    """(len(rows), len(places)), as they are written: the caller looks to a unit in the cells."""
    cells = [row.cell(place) for row in rows for place in places]
    if all(map(_PLAIN.fullmatch, cells)) and np.abs(plain := np.array(cells, float)).max() <= _LARGEST:
        return plain.reshape(len(rows), len(places))  # a large scan, several times as fast
    numbers = Numbers(cells, delimiter)
    values = np.zeros((len(rows), len(places)))
    for i, row in enumerate(rows):
        for j, place in enumerate(places):
            try:
                digits, unit = number_and_unit(cell := row.cell(place))
                values[i, j] = value = numbers.read(digits if length_unit(unit) else cell)
                if abs(value) > _LARGEST:
                    raise InputError(f"{row.cells[place]!r:.60} is too large for a length; correct it")
            except InputError:
                with naming(f"row {row.line}, column {place + 1}"):
                    raise
    return values


def _read_grid(rows: Sequence[Row], delimiter: str, first_column: int = 0) -> Real:
    """The rows from that column on, which must be equally long."""
    width = len(rows[0].cells)
    for line, cells, *_ in rows:
        if len(cells) != width:
            raise InputError(f"row {line}: has {len(cells)} cells and the first has {width}; fill the grid")
    return read_columns(rows, range(first_column, width), delimiter)


def _inner(rows: Sequence[Row]) -> list[Row]:
    return [row._replace(cells=row.cells[1:]) for row in rows]


def is_evenly_spaced(axis: Real) -> bool:
    steps = np.diff(axis)
    return bool(steps.size and steps.all() and np.ptp(steps) <= 0.05 * abs(steps.mean()))


def _is_monotonic(axis: Real) -> bool:
    steps = np.diff(axis)
    return bool((steps > 0).all() or (steps < 0).all())


def rows_of_numbers(sheet: Worksheet) -> tuple[list[Row], list[Row]]:
    """The lines above the grid and those in it, without the empty columns at its left."""
    first = next((n for n, line in enumerate(sheet.rows) if _is_data(line)), len(sheet.rows))
    above, rows = sheet.rows[:first], [row for row in sheet.rows[first:] if not row.is_comment]
    # pandas names the first column on a line of its own, below the coordinates. Move that to the corner.
    if len(rows) > 2 and len(rows[1].cells) == 1 and _axis_letters(name := rows[1].cells[0]):
        top, across = rows[0].cells, "z" if _axis_letters(name) == ["x"] else "x"
        coordinates = top if is_number(top[0]) else top[1:]
        rows = [rows[0]._replace(cells=[f"{name}\\{across}", *coordinates]), *rows[2:]]
    indents = {row.line: next(n for n, cell in enumerate(row.cells) if cell) for row in above + rows}
    margin = min((indents[row.line] for row in rows), default=0)
    moved = [row._replace(cells=row.cells[min(margin, indents[row.line]) :]) for row in above + rows]
    return moved[:first], moved[first:]


def _is_data(row: Row) -> bool:
    """A first row with many missing heights is no title."""
    if len(row.cells) < 2 or row.is_comment:
        return False
    corner, coordinates = _split_corner(row.cells)
    has_axes = len(_axis_letters(corner)) == 2 and _CORNER.fullmatch(corner) and len(coordinates) > 1
    lacking = sum(is_missing(cell) or bool(_NO_HEIGHT.fullmatch(cell)) for cell in row.cells)
    is_full = row.numbers + lacking == len(row.cells) and any(row.cells[:-1])
    return 2 * row.numbers > len(row.cells) or is_full or bool(has_axes and row.numbers)


def grid_of(above: list[Row], rows: list[Row], delimiter: str, is_plain: bool) -> HeightGrid:
    """Unless it `is_plain`, without a first row or column that is marked as something other than heights."""
    if not is_plain and len(rows) > 1:
        if top := _coordinate_row(above, rows, delimiter):
            return _with_axes(top, [row for row in rows if row.line > top.line], delimiter)
        if all(re.match(r"(?!nan?$|inf$)[^\W\d]", row.cells[0], re.IGNORECASE) for row in rows):
            return HeightGrid(
                _read_grid(rows, delimiter, 1), _inner(rows), "ignored the first column's labels"
            )
        if above and (grid := _under_names(above[-1], rows, delimiter)):
            return grid
    return HeightGrid(_read_grid(rows, delimiter), rows, "rows along z, columns along x")


def _coordinate_row(above: Sequence[Row], rows: Sequence[Row], delimiter: str) -> Row | None:
    """The row of a corner cell and a coordinate for each column: the first, or a comment above it."""
    comments = [row._replace(cells=_comment_cells(row)) for row in above[-1:] if row.is_comment]
    for top in [rows[0], *comments]:
        corner, across = _split_corner(top.cells)
        down = [row.cells[0] for row in rows if row.line > top.line]
        if not (len(down) > 1 and len(across) == len(rows[-1].cells) - 1 > 1 and _CORNER.fullmatch(corner)):
            continue
        # pandas leaves out an empty corner between spaces, but so does a row that lacks a height.
        has_corner = top is rows[0] and len(top.cells) > len(across)
        is_border = has_corner or (_are_even(across, delimiter) and _are_even(down, delimiter))
        # With two coordinates a side, a missing height in the corner would pass for evenly spaced axes.
        is_certain = _axis_letters(corner) or (counts_up(across) and counts_up(down))
        if is_border and (min(len(across), len(down)) > 2 or is_certain):
            return top._replace(cells=[corner, *across])
    return None


def _comment_cells(row: Row) -> list[str]:
    first = unmarked(row.cells[0])
    return [first, *row.cells[1:]] if first else row.cells[1:]


def _split_corner(cells: list[str]) -> tuple[str, list[str]]:
    """Between spaces, a corner such as "z \\ x (m)" has several cells."""
    first = next((place for place, cell in enumerate(cells) if is_number(cell)), len(cells))
    words = cells[:first]
    is_one_corner = all(
        word.casefold() not in ("", "na", "nan") and _CORNER.fullmatch(word) for word in words
    )
    if first > 1 and not is_one_corner:
        first = 1
    return " ".join(cells[:first]), cells[first:]


def _are_even(cells: Sequence[str], delimiter: str) -> bool:
    try:
        return is_evenly_spaced(_read_grid([Row(0, list(cells))], delimiter)[0])
    except InputError:
        return False


def _axis_letters(corner: str) -> list[str]:
    return re.findall(r"\b[xyzuv]\b", corner.casefold().replace("_", " "))


def _with_axes(top: Row, rows: list[Row], delimiter: str) -> HeightGrid:
    """The corner names the axis that runs down, and then the one that runs across."""
    corner, where = top.cells[0], f"row {top.line}, column 1"
    letters = _axis_letters(corner)[:: -1 if re.search("→.*↓", corner) else 1]
    values = _read_grid([top._replace(cells=["0", *top.cells[1:]]), *rows], delimiter)
    across, down, heights = values[0, 1:], values[1:, 0], values[1:, 1:]
    is_numbering = counts_up(top.cells[1:]) and not letters
    are_heights = _continues(across, heights, 1e-3, True) and _continues(down, heights.T, 1e-3, True)
    if not letters and (
        (are_heights and not is_numbering) or not (_is_monotonic(across) and _is_monotonic(down))
    ):
        raise InputError(
            f"{where}: {f'{corner!r} is not a number' if corner else 'is empty'}; give that height, or write "
            "z\\x there if the first row and column are coordinates"
        )
    if not (is_evenly_spaced(across) and is_evenly_spaced(down)):
        raise InputError(
            f"row {top.line}: the coordinates in the first row or column are not evenly spaced; resample, "
            "or if they are heights, fill the corner cell"
        )
    if letters in (["x"], ["u"]):
        raise InputError(
            f"{where}: {corner!r} could name the first row or the first column; "
            "write z\\x if x runs across, or x\\z if it runs down"
        )
    heights, note = heights[np.ix_(np.argsort(down), np.argsort(across))], Row(top.line, [], corner)
    if is_numbering:
        return HeightGrid(heights, _inner(rows), "the first row and column number the others", note)
    if letters[:1] in (["x"], ["u"]):
        return HeightGrid(
            heights.T, _inner(rows), "x from the first column, z from the first row", note, True
        )
    return HeightGrid(heights, _inner(rows), "x from the first row, z from the first column", note, True)


def _under_names(header: Row, rows: list[Row], delimiter: str) -> HeightGrid | None:
    """A grid under a header of words or a comment of coordinates, which may label the first column too."""
    names = _comment_cells(header) if header.is_comment else header.cells
    width, side = len(rows[0].cells), [row.cells[0] for row in rows]
    if len(names) == width > 2 and _are_even(names, delimiter):
        values = _read_grid([header._replace(cells=names), *rows], delimiter)
        require_only_heights(values[1:], rows)
        return HeightGrid(values[1:, np.argsort(values[0])], rows, f"x from row {header.line}", None, True)
    # R writes V1, V2, … without a cell for its row numbers.
    is_numbered = all(re.fullmatch(rf"\D+{n}", name) for n, name in enumerate(names, 1))
    if len(names) == width - 1 and is_numbered and counts_up(side):
        names = ["", *names]
    if len(names) != width or width < 3 or not all(names[1:]):
        return None
    word = name_and_unit(names[0])[0]
    if word in _LABELS and counts_up(side):
        return HeightGrid(
            _read_grid(rows, delimiter, 1), _inner(rows), "ignored the first column's row numbers"
        )
    is_prose = delimiter == " " and not re.search(r"\d", "".join(names[1:]))
    if is_prose or not (word == "" or _axis_letters(names[0])) or not _are_even(side, delimiter):
        return None
    values = _read_grid(rows, delimiter)
    heights, note = values[np.argsort(values[:, 0]), 1:], Row(header.line, [], names[0])
    if _axis_letters(names[0])[:1] in (["x"], ["u"]):
        return HeightGrid(heights.T, _inner(rows), "x from the first column", note, True)
    return HeightGrid(heights, _inner(rows), "z from the first column", note, True)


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
    if len(inner) < 2 or len(edge) < 2 or not _is_monotonic(edge):
        return False
    span, opposite = np.ptp(edge), inner[-1]
    # A tilted or twisted sheet slopes alike along its far edge.
    if _is_monotonic(opposite) and abs(np.ptp(opposite) - span) <= (0 if _counts(edge) else 0.3 * span):
        return False
    if _counts(edge):
        is_long_or_tall = len(edge) > 2 or 0 < 3 * np.ptp(inner) < span
        return bool(is_long_or_tall) and not _continues(edge, inner, 1e-3)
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
    return bool(is_like_coordinates) and not _continues(edge, inner, 0.1)


def _continues(edge: Real, inner: Real, tolerance: float, level: bool = False) -> bool:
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
