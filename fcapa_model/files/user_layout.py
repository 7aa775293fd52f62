"""Which lines of a user table are its header, its users and its notes."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..errors import InputError
from .alignment import first_column_is_labels
from .cells import (
    Row,
    Splitting,
    cell_at,
    counts_up,
    has_decimals,
    is_digits,
    is_marked,
    is_number,
    is_rule,
    number_count,
    trimmed,
    unmarked,
)
from .headers import Naming, delimited_naming, free_namings, name_and_unit
from .tables import NoTable
from .user_columns import AXES, axes_in, field_of

_MOST_TITLES = 200
_ROWS_SAMPLED = 300
_OTHER_COORDINATES = {
    "lat", "latitude", "lon", "long", "longitude", "alt", "altitude", "east", "easting", "north", "northing",
    "r", "range", "rho", "az", "azimuth", "el", "elevation", "theta", "phi", "θ", "φ", "u", "v",
}  # fmt: skip


class Layout(NamedTuple):
    delimiter: str
    header: Row
    """With a name, perhaps empty, for every column. Its line is 0 if the table has no header."""
    rows: list[Row]
    notes: list[Row]
    """Titles and comments."""


def find_layout(splittings: Sequence[Splitting]) -> Layout:
    delimited = [splitting for splitting in splittings if splitting.delimiter != " "]
    for splitting in delimited:
        if (layout := _headed(splitting, freely=False)) and _rows_are_split(layout):
            return layout
    for splitting in splittings:
        if (layout := _headed(splitting, freely=True)) and _rows_are_numbers(layout):
            return layout
    for splitting in splittings:
        if layout := _without_header(splitting):
            return layout
    # A header above nothing usable: its rows explain the fault best.
    for splitting in delimited:
        if layout := _headed(splitting, freely=False):
            return layout
    raise NoTable(_why_no_header(splittings))


def _rows_are_split(layout: Layout) -> bool:
    return any(len(row.cells) > 2 for row in layout.rows)


def _rows_are_numbers(layout: Layout) -> bool:
    """Whether the delimiter suits the rows. Split at its decimal commas, "1,5 20,5 3,5" does not."""
    rows = layout.rows[:_ROWS_SAMPLED]
    if layout.delimiter == " ":
        return any(re.match(r"\W*\d", cell) for row in rows for cell in row.cells)
    has_spaced_numbers = any(" " in cell and is_number(cell) for row in rows for cell in row.cells)
    return any(number_count(row.cells) > 2 for row in rows) and not has_spaced_numbers


def _headed(splitting: Splitting, *, freely: bool) -> Layout | None:
    """The table under a line that names x, y and z. Unless `freely`, that line is split like the rows."""
    delimiter, rows = splitting
    if delimiter == " ":
        rows = [_without_closing_comment(row) for row in rows]
    layouts = [
        _under(rows[index], naming, Splitting(delimiter, rows[index + 1 :]), rows[:index])
        for index, naming in _headers(Splitting(delimiter, rows), freely)
    ]
    # A title or a comment can mention x, y and z too.
    return min(layouts, key=_misfit, default=None)


def _headers(splitting: Splitting, freely: bool) -> Iterator[tuple[int, Naming]]:
    """Every reading as a header, from the first line that has one down to the first user."""
    found = False
    for index, row in enumerate(splitting.rows[:_MOST_TITLES]):
        namings = free_namings(row) if freely else [delimited_naming(row)]
        headers = [naming for naming in namings if len(axes_in(naming.names)) == 3]
        if found and not headers and not is_marked(row) and number_count(row.cells):
            return
        for naming in headers:
            found = True
            yield index, naming


def _misfit(layout: Layout) -> tuple[int, bool, bool, int]:
    """Best is the header as wide as the rows, then one that is no comment and names all, then the lowest."""
    header = layout.header
    width = max((len(trimmed(row.cells)) for row in layout.rows), default=0)
    is_comment = unmarked(header.text) != header.text
    return abs(len(header.cells) - width), is_comment, not header.cells[0], -header.line


def _without_closing_comment(row: Row) -> Row:
    if is_marked(row) or "#" not in row.cells[3:]:
        return row
    return row._replace(cells=row.cells[: row.cells.index("#", 3)])


def _under(line: Row, naming: Naming, below: Splitting, above: list[Row]) -> Layout:
    names, notes, rows = naming.names, [*above, Row(line.line, [], naming.label)], []
    for row in below.rows:
        if _is_comment(row, names, line):
            notes.append(row)
        elif row.cells != line.cells and not is_rule(row):
            rows.append(row)
    users = [row for row in rows if number_count(row.cells)]
    widths = {len(trimmed(row.cells)) for row in users}
    if widths == {len(names) + 1} and names[0] and _has_row_labels(line, names, users, below.delimiter):
        names = ["", *names]
    elif below.delimiter == "\t" and widths == {len(names) - 1} and is_marked(line) and not names[0]:
        # Before a tab, "#" is a comment mark unless it heads a column of row numbers.
        has_room = all(len(row.cells) >= len(names) for row in users)
        if not (has_room and first_column_is_labels(line, users, below.delimiter)):
            names = names[1:]
    elif is_marked(line) and widths == {3} and len(names) > 3 and len(axes_in(names[-3:])) == 3:
        # "# receiver positions x y z"
        notes.append(Row(line.line, [], " ".join(names[:-3])))
        names = names[-3:]
    is_lone_word = bool(rows) and len(trimmed(rows[0].cells)) == 1 and not is_number(rows[0].cells[0])
    if is_lone_word and not names[0] and below.delimiter == " ":
        rows = rows[1:]  # pandas gives the name of its index a line of its own
    return Layout(below.delimiter, line._replace(cells=names), rows, notes)


def _has_row_labels(line: Row, names: list[str], users: list[Row], delimiter: str) -> bool:
    # Before a column of names, a word is more likely the first half of a name.
    if field_of(names[0]) == "name" and not is_number(users[0].cells[0]):
        return False
    return first_column_is_labels(line, users, delimiter)


def _is_comment(row: Row, names: list[str], header: Row) -> bool:
    """A user may be named "#1" or have the note "% share", so there a mark counts only without a position."""
    if not is_marked(row):
        return False
    first = field_of(names[0])
    is_known_mark = row.cells[0][0] in ("#", header.cells[0][:1])
    stands_alone = not unmarked(row.cells[0]) and len(trimmed(row.cells)) != len(names)
    if first in AXES or stands_alone or (is_known_mark and first != "name"):
        return True
    positions = [cell_at(row, place) for place, name in enumerate(names) if field_of(name) in AXES]
    return not any(map(is_number, positions))


def _without_header(splitting: Splitting) -> Layout | None:
    """Three columns of numbers, perhaps under the column numbers of pandas and beside its row numbers."""
    notes = [row for row in splitting.rows if is_marked(row)]
    rows = [row._replace(cells=trimmed(row.cells)) for row in splitting.rows if not is_marked(row)]
    if not rows or not all(number_count(row.cells) == len(row.cells) for row in rows[1:]):
        return None
    first, others = rows[0], rows[1:]
    if first.cells in (["0", "1", "2"], ["", "0", "1", "2"]) and {len(row.cells) for row in others} == {4}:
        if not all(is_digits(row.cells[0]) for row in others):
            return None
        return Layout(splitting.delimiter, Row(0, ["", *AXES]), others, notes)
    if not all(len(row.cells) == 3 for row in rows) or number_count(first.cells) != 3:
        return None
    for note in notes:
        _require_no_other_columns(note)
    if others and _is_column_numbers(first, others):
        rows = others
    return Layout(splitting.delimiter, Row(0, list(AXES)), rows, notes)


def _require_no_other_columns(note: Row) -> None:
    """A comment that names other columns, or another order, rules out taking them for x, y and z."""
    letters = re.findall(r"\b[xyz]\b", note.text.casefold())
    is_reordered = len(letters) == len(set(letters)) == 3 and letters != list(AXES)
    names = [name for naming in free_namings(note) if len(naming.names) == 3 for name in naming.names]
    has_field = any(field_of(name) not in (None, "name") for name in names)
    has_other_coordinate = any(name_and_unit(name)[0] in _OTHER_COORDINATES for name in names)
    if is_reordered or has_field or has_other_coordinate:
        raise InputError(
            f"row {note.line}: {note.text.strip()!r:.80} seems to name columns other than x, y and z in "
            "this order; give Cartesian positions under the header x y z"
        )


def _is_column_numbers(first: Row, others: list[Row]) -> bool:
    if not counts_up(first.cells):
        return False
    cells = [cell for row in others for cell in row.cells]
    # A program that writes 20 as 20.0 would have written a user at (0, 1, 2) likewise.
    writes_decimals = all(map(has_decimals, cells)) and any(re.search(r"[.,]0+$", cell) for cell in cells)
    from_zero = first.cells[0] == "0"
    if from_zero != writes_decimals:
        raise InputError(
            f"row {first.line}: {', '.join(first.cells)} could be column numbers or a user; "
            "replace the row with the header x, y, z, or put that header above it"
        )
    return writes_decimals


def _why_no_header(splittings: Sequence[Splitting]) -> str:
    rows = [row for splitting in splittings for row in splitting.rows[:_MOST_TITLES]]
    headers = [(axes_in(row.cells), row.line) for row in rows]
    found, line = max(headers, key=lambda header: len(header[0]), default=(set(), 1))
    if len(found) == 3:
        return f"row {line}: there are no users below the header; add at least one"
    if found:
        missing = " or ".join(axis for axis in AXES if axis not in found)
        return f"row {line}: the header has no column {missing}; add it"
    for row in rows:
        if number_count(row.cells) == len(row.cells) > 3:
            return (
                f"row {row.line}: found no header to tell x, y and z from row numbers or weights in these "
                f"{len(row.cells)} columns; add one, such as id, x, y, z or x, y, z, weight"
            )
    return "row 1: found no header with the columns x, y and z; add one above the users"
