"""A height map given as a grid, whose first row and column may be coordinates, numbering or labels."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Real
from ..errors import InputError
from .cells import Numbers, Row, at_row, counts_up, is_marked, is_number, number_count, trimmed, unmarked
from .headers import name_and_unit
from .height_points import is_evenly_spaced

HEIGHTS_ONLY = "# heights only"
"""The comment that declares every number a height."""
IF_HEIGHTS = f"if they are all heights, put the line '{HEIGHTS_ONLY}' above them"

_CORNER = re.compile(r"(\b([xyzuv]|[cmkuµμ]?m|in|ft|nan?)\b|[\W_])*", re.IGNORECASE)
_LABELS = ("", "row", "rows", "index", "id", "no", "nr", "n", "i")


class Grid(NamedTuple):
    heights: Real
    """Rows along z and columns along x."""
    understood: str
    corner: Row | None = None
    """The corner cell, which may hold a unit."""
    has_coordinates: bool = False


def read_numbers(rows: Sequence[Row], delimiter: str, first_column: int = 0) -> Real:
    """The rows from that column on, which must be equally long."""
    width = len(rows[0].cells)
    numbers = Numbers((cell for row in rows for cell in row.cells[first_column:]), delimiter)
    values = np.zeros((len(rows), width))
    for i, row in enumerate(rows):
        if len(row.cells) != width:
            raise InputError(
                f"row {row.line}: has {len(row.cells)} cells and the first has {width}; fill the grid"
            )
        for j in range(first_column, width):
            try:
                values[i, j] = numbers.read(row.cells[j])
            except InputError:
                with at_row(row, f"column {j + 1}"):
                    raise
    if not np.isfinite(values).all():
        i, j = np.argwhere(~np.isfinite(values))[0]
        raise InputError(f"row {rows[i].line}, column {j + 1}: is too large; give a finite number")
    return values[:, first_column:]


def bordered_grid(above: Sequence[Row], rows: Sequence[Row], delimiter: str) -> Grid | None:
    """The grid inside a first row or column that is marked as something other than heights."""
    if top := _coordinate_row(above, rows, delimiter):
        return _with_axes(top, [row for row in rows if row.line > top.line], delimiter)
    if len(rows) > 1 and all(re.match(r"(?!nan?$|inf$)[^\W\d]", row.cells[0], re.IGNORECASE) for row in rows):
        return Grid(read_numbers(rows, delimiter, 1), "ignored the labels in the first column")
    if above and len(rows) > 1:
        return _under_names(above[-1], rows, delimiter)
    return None


def _coordinate_row(above: Sequence[Row], rows: Sequence[Row], delimiter: str) -> Row | None:
    """The row of a corner cell and a coordinate for each column."""
    width, side = len(rows[-1].cells), [row.cells[0] for row in rows[1:]]
    corner, coordinates = _split_corner(rows[0].cells)
    if len(rows) > 2 and len(coordinates) == width - 1 > 1 and _CORNER.fullmatch(corner):
        if len(rows[0].cells) < width:
            # pandas leaves out an empty corner between spaces, but so does a row that lacks a height.
            is_border = all(_are_even(cells, delimiter) for cells in (coordinates, side))
        else:
            is_border = True
        # With two coordinates a side, a missing height in the corner would pass for evenly spaced axes.
        is_certain = _axis_letters(corner) or (counts_up(coordinates) and counts_up(side))
        if is_border and (min(width, len(rows)) > 3 or is_certain):
            return rows[0]._replace(cells=[corner, *coordinates])
    if above and is_marked(above[-1]) and len(rows) > 1:
        corner, coordinates = _split_corner(_comment_cells(above[-1]))
        side = [row.cells[0] for row in rows]
        is_border = all(_are_even(cells, delimiter) for cells in (coordinates, side))
        if len(coordinates) == width - 1 > 2 and _CORNER.fullmatch(corner) and is_border:
            return above[-1]._replace(cells=[corner, *coordinates])
    return None


def _comment_cells(row: Row) -> list[str]:
    first = unmarked(row.cells[0])
    return trimmed([first, *row.cells[1:]] if first else row.cells[1:])


def _split_corner(cells: list[str]) -> tuple[str, list[str]]:
    """Between spaces, a corner such as "z \\ x (m)" has several cells."""
    first = next((place for place, cell in enumerate(cells) if is_number(cell)), len(cells))
    if first > 1 and not any(re.search(r"[\\/(\[]", cell) for cell in cells[:first]):
        first = 1
    return " ".join(cells[:first]), cells[first:]


def _are_even(cells: Sequence[str], delimiter: str) -> bool:
    if number_count(cells) < len(cells):
        return False
    return is_evenly_spaced(read_numbers([Row(0, list(cells))], delimiter)[0])


def _axis_letters(corner: str) -> list[str]:
    return re.findall(r"\b[xyzuv]\b", corner.casefold().replace("_", " "))


def _with_axes(top: Row, rows: list[Row], delimiter: str) -> Grid:
    corner = top.cells[0]
    values = read_numbers([top._replace(cells=["0", *top.cells[1:]]), *rows], delimiter)
    across, down, heights = values[0, 1:], values[1:, 0], values[1:, 1:]
    if not _axis_letters(corner):
        are_ordered = _is_monotonic(across) and _is_monotonic(down)
        are_heights = _continues(across, heights, 1e-3, 0) and _continues(down, heights.T, 1e-3, 0)
        if not are_ordered or (are_heights and not counts_up(top.cells[1:])):
            fault = f"{corner!r} is not a number" if corner else "is empty"
            raise InputError(
                f"row {top.line}, column 1: {fault}; give that height, or write z\\x there if the first row "
                "and column are coordinates"
            )
    for name, axis in (("first row", across), ("first column", down)):
        if not is_evenly_spaced(axis):
            raise InputError(
                f"row {top.line}: the coordinates in the {name} are not evenly spaced; resample, or if they "
                "are heights, fill the corner cell"
            )
    heights = heights[np.ix_(np.argsort(down), np.argsort(across))]
    note = Row(top.line, [], corner)
    if counts_up(top.cells[1:]) and not _axis_letters(corner):
        return Grid(heights, "the first row and column number the others", note)
    if _runs_down(top) == "x":
        return Grid(heights.T, "x from the first column, z from the first row", note, True)
    return Grid(heights, "x from the first row, z from the first column", note, True)


def _runs_down(top: Row) -> str:
    """The axis of the first column, which a corner cell names first."""
    corner = top.cells[0]
    letters = _axis_letters(corner)
    if re.search("→.*↓", corner):
        letters.reverse()
    if letters in (["x"], ["u"]):
        raise InputError(
            f"row {top.line}, column 1: {corner!r} could name the first row or the first column; "
            "write z\\x if x runs across, or x\\z if it runs down"
        )
    return "x" if letters[:1] in (["x"], ["u"]) else "z"


def _under_names(header: Row, rows: Sequence[Row], delimiter: str) -> Grid | None:
    """A grid under a header of words or a comment of coordinates, which may label the first column too."""
    names = _comment_cells(header) if is_marked(header) else trimmed(header.cells)
    width, side = len(rows[0].cells), [row.cells[0] for row in rows]
    if len(names) == width > 2 and _are_even(names, delimiter):
        values = read_numbers([header._replace(cells=names), *rows], delimiter)
        require_only_heights(values[1:], rows)
        return Grid(values[1:, np.argsort(values[0])], f"x from row {header.line}", has_coordinates=True)
    # R writes V1, V2, … without a cell for its row numbers.
    is_numbered = all(re.fullmatch(rf"\D+{n}", name) for n, name in enumerate(names, 1))
    if len(names) == width - 1 and is_numbered and counts_up(side):
        names = ["", *names]
    if len(names) != width or width < 3 or not all(names[1:]):
        return None
    word = name_and_unit(names[0])[0]
    if word in _LABELS and counts_up(side):
        return Grid(read_numbers(rows, delimiter, 1), "ignored the row numbers in the first column")
    is_prose = delimiter == " " and not re.search(r"\d", "".join(names[1:]))
    if is_prose or not (word == "" or _axis_letters(names[0])) or not _are_even(side, delimiter):
        return None
    values = read_numbers(rows, delimiter)
    heights, note = values[np.argsort(values[:, 0]), 1:], Row(header.line, [], names[0])
    if _axis_letters(names[0])[:1] in (["x"], ["u"]):
        return Grid(heights.T, "x from the first column", note, True)
    return Grid(heights, "z from the first column", note, True)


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


def _is_monotonic(edge: Real) -> bool:
    steps = np.diff(edge)
    return bool((steps > 0).all() or (steps < 0).all())


def _stands_apart(values: Real) -> bool:
    """Whether the first row rises or falls like coordinates, and not as the rows below lead one to expect."""
    edge, inner = values[0], values[1:]
    if len(inner) < 2 or len(edge) < 2 or not _is_monotonic(edge):
        return False
    span = np.ptp(edge)
    dwarfs_them = span > 10 * np.ptp(inner)
    if _counts(edge):
        return (len(edge) > 2 or dwarfs_them) and not _continues(edge, inner, 1e-3, np.inf)
    is_straight = np.abs(edge - np.linspace(edge[0], edge[-1], len(edge))).max() <= 0.01 * span
    is_centred = abs(edge[0] + edge[-1]) <= 0.01 * span
    # Any two heights lie on a line, and three often do.
    if len(edge) == 2:
        is_like_coordinates = is_centred and dwarfs_them
    elif len(edge) == 3:
        is_like_coordinates = is_straight and (is_centred or span > 3 * np.ptp(inner))
    else:
        is_like_coordinates = is_straight or dwarfs_them
    return bool(is_like_coordinates) and not _continues(edge, inner, 0.1, np.inf)


def _continues(edge: Real, inner: Real, tolerance: float, offset: float) -> bool:
    """Whether the rows extrapolate to the edge, but for a constant of up to `offset`.

    The tolerance is a fraction of the edge's range.
    """
    allowed = tolerance * np.ptp(edge)
    for weights in ([1], [2, -1], [3, -3, 1]):
        if len(weights) <= len(inner):
            miss = edge - np.array(weights) @ inner[: len(weights)]
            if np.ptp(miss) <= allowed and abs(miss.mean()) <= offset + allowed:
                return True
    return False
