"""A height map given as a grid, whose first row and column may be coordinates, numbering or labels."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Real
from ..errors import InputError
from .cells import Row, counts_up, is_marked, is_number, number_count, trimmed, unmarked
from .headers import name_and_unit
from .height_edges import continues, require_only_heights
from .height_numbers import is_evenly_spaced, is_monotonic, read_grid

_CORNER = re.compile(r"(\b([xyzuv]|[cmkuµμ]?m|in|ft|nan?)\b|[\W_])*", re.IGNORECASE)
_LABELS = ("", "row", "rows", "index", "id", "no", "nr", "n", "i")


class Grid(NamedTuple):
    heights: Real
    """Rows along z and columns along x."""
    understood: str
    corner: Row | None = None
    """The corner cell, which may hold a unit."""
    has_coordinates: bool = False


def bordered_grid(above: Sequence[Row], rows: Sequence[Row], delimiter: str) -> Grid | None:
    """The grid inside a first row or column that is marked as something other than heights."""
    if top := _coordinate_row(above, rows, delimiter):
        return _with_axes(top, [row for row in rows if row.line > top.line], delimiter)
    if len(rows) > 1 and all(re.match(r"(?!nan?$|inf$)[^\W\d]", row.cells[0], re.IGNORECASE) for row in rows):
        return Grid(read_grid(rows, delimiter, 1), "ignored the labels in the first column")
    if above and len(rows) > 1:
        return _under_names(above[-1], rows, delimiter)
    return None


def _coordinate_row(above: Sequence[Row], rows: Sequence[Row], delimiter: str) -> Row | None:
    """The row of a corner cell and a coordinate for each column."""
    width, side = len(rows[-1].cells), [row.cells[0] for row in rows[1:]]
    corner, coordinates = _split_corner(rows[0].cells)
    if len(rows) > 2 and len(coordinates) == width - 1 > 1 and _CORNER.fullmatch(corner):
        # pandas leaves out an empty corner between spaces, but so does a row that lacks a height.
        is_border = len(rows[0].cells) >= width or (
            _are_even(coordinates, delimiter) and _are_even(side, delimiter)
        )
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


def has_named_corner(row: Row) -> bool:
    corner, coordinates = _split_corner(row.cells)
    is_named = len(_axis_letters(corner)) == 2 and _CORNER.fullmatch(corner) is not None
    return is_named and len(coordinates) > 1 and number_count(coordinates) > 0


def _comment_cells(row: Row) -> list[str]:
    first = unmarked(row.cells[0])
    return trimmed([first, *row.cells[1:]] if first else row.cells[1:])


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
        return is_evenly_spaced(read_grid([Row(0, list(cells))], delimiter)[0])
    except InputError:
        return False


def _axis_letters(corner: str) -> list[str]:
    return re.findall(r"\b[xyzuv]\b", corner.casefold().replace("_", " "))


def _with_axes(top: Row, rows: list[Row], delimiter: str) -> Grid:
    corner = top.cells[0]
    values = read_grid([top._replace(cells=["0", *top.cells[1:]]), *rows], delimiter)
    across, down, heights = values[0, 1:], values[1:, 0], values[1:, 1:]
    if not _axis_letters(corner):
        are_ordered = is_monotonic(across) and is_monotonic(down)
        are_heights = continues(across, heights, 1e-3, level=True) and continues(
            down, heights.T, 1e-3, level=True
        )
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
        values = read_grid([header._replace(cells=names), *rows], delimiter)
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
        return Grid(read_grid(rows, delimiter, 1), "ignored the row numbers in the first column")
    is_prose = delimiter == " " and not re.search(r"\d", "".join(names[1:]))
    if is_prose or not (word == "" or _axis_letters(names[0])) or not _are_even(side, delimiter):
        return None
    values = read_grid(rows, delimiter)
    heights, note = values[np.argsort(values[:, 0]), 1:], Row(header.line, [], names[0])
    if _axis_letters(names[0])[:1] in (["x"], ["u"]):
        return Grid(heights.T, "x from the first column", note, True)
    return Grid(heights, "z from the first column", note, True)
