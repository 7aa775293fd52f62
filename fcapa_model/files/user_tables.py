"""Users from tables: delimited text, pasted cells or a workbook."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

from ..errors import InputError
from ..records import User
from ..scenario import MAX_USERS
from .alignment import aligned
from .cells import (
    METRES_PER_UNIT,
    Numbers,
    Row,
    Splitting,
    at_row,
    cell_at,
    counts_up,
    has_decimals,
    in_metres,
    is_number,
)
from .decoding import tidy
from .disk import FORMULA_STARTS, PathLike, naming, require_small
from .tables import read_table, split_text
from .user_columns import AXES, COMPONENTS, Column, columns_of, field_of
from .user_layout import Layout, find_layout
from .user_units import PositionUnits, position_units, split_unit, without_units_row

_TOTALS = ("total", "totals", "grand total", "sum", "mean", "average", "summe", "gesamt", "mittelwert")
_TEXT_FIELDS = ("name", "polarization", "line of sight")
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_DIRECTIONS = {
    **dict.fromkeys(("x", "h", "horizontal"), (1.0, 0.0, 0.0)),
    "y": (0.0, 1.0, 0.0),
    **dict.fromkeys(("z", "v", "vertical"), (0.0, 0.0, 1.0)),
}


class UserTable(NamedTuple):
    users: tuple[User, ...]
    understood: str
    """One line that says how many users, which columns and which unit."""


def load_users(path: PathLike) -> tuple[User, ...]:
    """Read a table with the columns x, y and z, and optionally a user's other keys but paths."""
    return read_user_table(path).users


def parse_users(text: str) -> tuple[User, ...]:
    """`load_users` for text, such as cells pasted from a spreadsheet."""
    return parse_user_table(text).users


def read_user_table(path: PathLike) -> UserTable:
    table, remarks = read_table(path, _table)
    return table._replace(understood="; ".join([table.understood, *remarks]))


def parse_user_table(text: str) -> UserTable:
    require_small(len(text))
    return _table(split_text(tidy(text)))


def _table(splittings: Sequence[Splitting]) -> UserTable:
    layout = find_layout(splittings)
    header = layout.header
    columns, rows = without_units_row(columns_of(header), layout.rows)
    if not rows:
        raise InputError(f"row {header.line}: there are no users below the header; add at least one")
    if len(rows) > MAX_USERS:
        raise InputError(f"{len(rows)} users is over the limit of {MAX_USERS}; remove some")
    name = columns["name"].place if "name" in columns else None
    rows = aligned(header, rows, layout.delimiter, [columns[axis].place for axis in AXES], name)
    layout = layout._replace(rows=rows)
    _require_x_is_no_count(layout)
    units = position_units(layout, columns)
    numbers = numbers_of(layout, columns)
    users = []
    for row, row_units in zip(rows, units.rows, strict=True):
        with at_row(row):
            if total := next((cell for cell in row.cells if cell.casefold().rstrip(":") in _TOTALS), None):
                raise InputError(f"{total!r} could be a user or a summary; remove the row or rename it")
            users.append(_user(row, columns, row_units, numbers))
    return UserTable(tuple(users), _understood(layout, columns, units))


def numbers_of(layout: Layout, columns: dict[str, Column]) -> Numbers:
    """The columns that are read settle the decimal mark. Where they cannot, the ignored ones may."""
    places = [column.place for field, column in columns.items() if field not in _TEXT_FIELDS]
    cells = [split_unit(cell_at(row, place))[0] for row in layout.rows for place in places]
    numbers = Numbers(cells, layout.delimiter)
    if numbers.is_settled:
        return numbers
    used = {column.place for column in columns.values()}
    ignored = [cell for row in layout.rows for place, cell in enumerate(row.cells) if place not in used]
    return Numbers([cell for cell in ignored if "." not in cell], layout.delimiter)


def _require_x_is_no_count(layout: Layout) -> None:
    """Between spaces, a name of two words can make up for row numbers that have no name."""
    names, rows = layout.header.cells, layout.rows
    unknown = [name for name in names if field_of(name) is None]
    if layout.delimiter != " " or field_of(names[0]) not in AXES or len(unknown) < 2 or len(rows) < 2:
        return
    others = [cell for row in rows for cell in row.cells[1:] if cell]
    if counts_up([row.cells[0] for row in rows]) and all(map(has_decimals, others)):
        raise InputError(
            f"row {layout.header.line}: the first column could be {names[0]} or row numbers; give every "
            "column a name without spaces, and write positions with a decimal point"
        )


def _understood(layout: Layout, columns: dict[str, Column], units: PositionUnits) -> str:
    rows, header = layout.rows, layout.header
    fields = sorted(columns, key=lambda field: columns[field].place)
    used = {column.place for column in columns.values()} | {units.column}
    ignored = [
        f"{name!r:.30}" if name else f"column {place + 1}"
        for place, name in enumerate(header.cells)
        if place not in used and any(cell_at(row, place) for row in rows)
    ]
    if len(rows) == 1:
        parts = [f"1 user in row {rows[0].line}"]
    else:
        parts = [f"{len(rows)} users in rows {rows[0].line} to {rows[-1].line}"]
    parts.append(f"columns {', '.join(fields)}" + ("" if header.line else " (no header)"))
    parts.append(units.understood)
    if ignored:
        parts.append(f"ignored {', '.join(ignored):.120}")
    return "; ".join(parts)


def _user(row: Row, columns: dict[str, Column], units: dict[str, str], numbers: Numbers) -> User:
    cells = {field: cell_at(row, column.place) for field, column in columns.items()}

    def number(field: str) -> float:
        with naming(field):
            text, unit = split_unit(cells[field])
            if unit and (unit == "%") == (field in AXES):
                raise InputError(f"cannot be given in {unit}")
            if field in AXES:
                return in_metres(numbers.read(text), METRES_PER_UNIT[units[field]])
            return numbers.read(text) / (100 if "%" in (unit, columns[field].unit) else 1)

    values: dict[str, Any] = {"position_m": [number(axis) for axis in AXES]}
    if name := cells.get("name"):
        values["name"] = plain_name(name)
    if cells.get("weight"):
        values["weight"] = number("weight")
    if cells.get("noise"):
        values["noise_v2_m2"] = number("noise")
    if cells.get("target rate"):
        values["target_rate"] = number("target rate")
    if sight := cells.get("line of sight"):
        if sight.casefold() not in _TRUTHS:
            raise InputError(f"line of sight: {sight!r:.60} is neither true nor false; write 1 or 0")
        values["line_of_sight"] = _TRUTHS[sight.casefold()]
    if cells.get("polarization"):
        values["polarization"] = parse_polarization(cells["polarization"])
    elif any(cells.get(component) for component in COMPONENTS):
        values["polarization"] = [number(component) for component in COMPONENTS]
    return User(**values)


def plain_name(cell: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    escaped = cell.startswith("'") and cell.lstrip("' ").startswith(FORMULA_STARTS)
    return unicodedata.normalize("NFC", cell[1:] if escaped else cell)


def parse_polarization(text: str) -> tuple[float, ...]:
    """A direction from an axis's name, or from three numbers such as "0 0 1" or "[0, 0, 1]"."""
    text = text.strip(" '()[]{}").casefold()
    if text in _DIRECTIONS:
        return _DIRECTIONS[text]
    for separator in (r"\s*[;|]\s*", r",?\s+", r"\s*,\s*"):
        parts = re.split(separator, text)
        if len(parts) == 3 and all(map(is_number, parts)):
            with naming("polarization"):
                return tuple(map(Numbers(parts, ";").read, parts))
    raise InputError(
        f"polarization: {text!r:.60} is not a direction; write x, y, z or three numbers, as in 0 0 1"
    )
