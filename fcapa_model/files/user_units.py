"""The unit of each position in a user table. The statement nearest to the number counts."""

import re
from typing import NamedTuple

from ..errors import InputError
from .cells import Row, cell_at, is_number, unit_symbol, unmarked
from .headers import name_and_unit
from .stated_units import UNIT_LIST, agreed_unit, mentions
from .user_columns import AXES, Column
from .user_layout import Layout

_SUBJECTS = ("position", "coordinate", "location")
_REMEDY = "write the unit beside each name in the header, as in x (mm), y (mm), z (mm)"


class PositionUnits(NamedTuple):
    rows: list[dict[str, str]]
    """For each row, the unit of each axis."""
    column: int | None
    """The place of a column of units."""
    understood: str


def split_unit(cell: str) -> tuple[str, str]:
    """The number and the unit of a cell such as "50 cm" or "20 %"."""
    match = re.fullmatch(r"(.*\d)\s*([a-zA-Zµμ]+|%)", cell)
    return (match[1], match[2]) if match and (match[2] == "%" or unit_symbol(match[2])) else (cell, "")


def without_units_row(columns: dict[str, Column], rows: list[Row]) -> tuple[dict[str, Column], list[Row]]:
    """Move a row of units below the header into the columns. A dash is no unit."""
    if not rows or any(map(is_number, rows[0].cells)):
        return columns, rows
    axes = sorted(AXES, key=lambda axis: columns[axis].place)
    units = [cell_at(rows[0], columns[axis].place) for axis in axes]
    if not all(unit == "-" or unit_symbol(unit) for unit in units):
        # Between spaces, the columns without a unit leave no cell.
        units = [cell for cell in rows[0].cells if unit_symbol(cell)]
    if len(units) != len(axes):
        return columns, rows
    given = {
        axis: columns[axis]._replace(unit=unit) for axis, unit in zip(axes, units, strict=True) if unit != "-"
    }
    return columns | given, rows[1:]


def position_units(layout: Layout, columns: dict[str, Column]) -> PositionUnits:
    """From the cell, or else from a column of units, the header, or the titles and comments."""
    header_units, column = _header_units(layout.header, columns, layout.delimiter), _column_of_units(layout)
    given = []
    for row in layout.rows:
        row_unit = None if column is None else unit_symbol(cell_at(row, column))
        cells = {axis: split_unit(cell_at(row, columns[axis].place))[1] for axis in AXES}
        given.append({axis: unit_symbol(cells[axis]) or row_unit or header_units[axis] for axis in AXES})
    default, source = "m", ""
    if not all(all(units.values()) for units in given):
        notes = [*layout.notes, _idle_names(layout)]
        if stated := agreed_unit(mentions(notes, _SUBJECTS), _REMEDY):
            default, source = stated.unit, f" (row {stated.note.line})"
        elif not any(any(units.values()) for units in given):
            source = " (no unit stated)"
    rows = [{axis: unit or default for axis, unit in units.items()} for units in given]
    return PositionUnits(rows, column, _in_words(rows) + source)


def _header_units(header: Row, columns: dict[str, Column], delimiter: str) -> dict[str, str | None]:
    units = {axis: unit_symbol(columns[axis].unit) for axis in AXES}
    *earlier, last = sorted(AXES, key=lambda axis: columns[axis].place)
    name = header.cells[columns[last].place]
    is_prose = delimiter == " " or unmarked(header.text) != header.text
    if not is_prose or units[last] in (None, "m") or any(units[axis] for axis in earlier) or " " not in name:
        return units
    if " in " in name:  # "x, y, z in mm"
        return dict.fromkeys(AXES, units[last])
    raise InputError(
        f"row {header.line}: {units[last]} could be the unit of {last} or of all three; {_REMEDY}"
    )


def _column_of_units(layout: Layout) -> int | None:
    for place, name in enumerate(layout.header.cells):
        if name_and_unit(name)[0] not in ("unit", "units", "length unit"):
            continue
        if not any(unit_symbol(cell_at(row, place)) for row in layout.rows):
            continue  # units of another kind, such as flats
        for row in layout.rows:
            if unit_symbol(cell := cell_at(row, place)) is None:
                raise InputError(f"row {row.line}: unit: {cell!r:.60} is unknown; use {UNIT_LIST}")
        return place
    return None


def _idle_names(layout: Layout) -> Row:
    """The end of the header that has no cells below it is a note, as in "x y z, all in mm"."""
    width = max(place for row in layout.rows for place, cell in enumerate(row.cells) if cell) + 1
    return Row(layout.header.line, [], " ".join(layout.header.cells[width:]))


def _in_words(rows: list[dict[str, str]]) -> str:
    used = {}
    for axis in AXES:
        names = {"inches" if units[axis] == "in" else units[axis] for units in rows}
        used[axis] = " or ".join(sorted(names))
    if len(set(used.values())) == 1:
        return f"positions in {used['x']}"
    return ", ".join(f"{axis} in {unit}" for axis, unit in used.items())
