"""Users from tables: delimited text, pasted cells or a workbook."""

import re
import unicodedata
from typing import Any, NamedTuple

from ...beamforming.roles import EAVESDROPPER, ROLES, SENSING_TARGET, USER
from ...errors import InputError
from ...records import User
from ...scenario import MAX_USERS
from ..disk import FORMULA_STARTS, PathLike, naming
from .cells import Numbers, Row, Worksheet, counts_up, has_decimals, is_missing, is_number, unmarked
from .columns import AXES, Choices, Columns, Meaning, TableKind, axis
from .layout import Table, find_table
from .quantities import Quantities, Unit
from .reading import NoTable, read_table, text_sheet
from .units import is_unit, length_unit, words_of

_TRUE, _FALSE = r"true|yes|wahr|\+?1([.,]0*)?(e\+?0+)?", r"false|no|falsch|0([.,]0*)?(e\+?0+)?"
_POLARIZATION = ("polarization", "polarisation", "pol")
_COMPONENTS = tuple(f"polarization_{letter}" for letter in AXES)
_MEANINGS = [
    *map(axis, AXES),
    Meaning("name", ("names", "user", "username", "label")),
    Meaning("weight", ("weights", "userweight", "alpha", "α"), "weight"),
    Meaning("noise", (), "noise"),
    Meaning("target_rate", ("targetrates",), r"^target$|(target|req\w*|min\w*) ?rate|rate ?(tar|req|min)"),
    Meaning(
        "line_of_sight", ("los", "islos", "haslos"), r"\bn?los\b|sight|block|visib", f"{_TRUE}|{_FALSE}|n?los"
    ),
    Meaning("role", ("roles",), "role|type|kind|class|categ", r"eavesdrop.*|eves?|(sensing.?)?targets?"),
    Meaning("blocked", ("isblocked",)),
    Meaning("polarization", _POLARIZATION, "polari", ".*"),
    *(
        Meaning(key, [name for word in (*_POLARIZATION, "p") for name in (word + key[-1], key[-1] + word)])
        for key in _COMPONENTS
    ),
]
USERS = TableKind("--user-columns", _MEANINGS)
_PLAIN = "-|1|lin|linear|au|unitless|dimensionless|optional"
_UNITS = {
    "weight": Unit(f"{_PLAIN}|%|percent|m|rel.*|norm.*|priority|alpha|α|01", "give plain, linear values"),
    "noise": Unit(
        f"v2m2|vm2|{_PLAIN}",
        "give it in V²/m², which is watts × 8πη/λ² at the scenario's frequency: at 2.4 GHz, 1e-12 W "
        "(−90 dBm) is 6.07e-7 V²/m²",
    ),
    "target_rate": Unit(
        "(bits?s|bps|bs)hz|bits?|bpcu", "give it in bit/s/Hz, which is bit/s ÷ the bandwidth in Hz"
    ),
    **dict.fromkeys(_COMPONENTS, Unit(_PLAIN, "give the components of a direction")),
}
_ROLES = {
    **dict.fromkeys(("user", "ue"), USER),
    **dict.fromkeys(("eavesdropper", "eve"), EAVESDROPPER),
    **dict.fromkeys(("sensingtarget", "target"), SENSING_TARGET),
}
_TOTALS = ("total", "totals", "grand total", "sum", "mean", "average", "summe", "gesamt", "mittelwert")
_DIRECTIONS = {
    **dict.fromkeys(("x", "h", "horizontal"), (1.0, 0.0, 0.0)),
    "y": (0.0, 1.0, 0.0),
    **dict.fromkeys(("z", "v", "vertical"), (0.0, 0.0, 1.0)),
}
_OTHER_COORDINATES = {
    "lat", "latitude", "lon", "long", "longitude", "alt", "altitude", "east", "easting", "north", "northing",
    "r", "range", "rho", "az", "azimuth", "el", "elevation", "theta", "phi", "θ", "φ", "u", "v", "height",
    "distance", "angle", "id", "index",
}  # fmt: skip


class UserTable(NamedTuple):
    users: tuple[User, ...]
    understood: str
    """One line that says how many users, which columns and which unit."""


def load_users(path: PathLike, *, columns: Choices | None = None) -> tuple[User, ...]:
    """Read a table with the columns x, y and z, and optionally a user's other keys but paths.

    Positions are in the unit that the file states, or else in metres. The noise is in V²/m², and the target
    rate in bit/s/Hz. `columns` says which column has which meaning, by name or by number from 1, as in
    ``{"x": "east", "weight": 5}``. A key such as "x_mm" also gives a unit, and None means no column.
    """
    return read_user_table(path, columns).users


def read_user_table(path: PathLike, columns: Choices | None = None) -> UserTable:
    (users, understood), remark = read_table(path, lambda sheet: _users(sheet, columns))
    return UserTable(users, understood + remark)


def parse_user_table(text: str, columns: Choices | None = None) -> UserTable:
    """`read_user_table` for text, such as cells pasted from a spreadsheet."""
    return _users(text_sheet(text), columns)


def table_of_positions(sheet: Worksheet, kind: TableKind, rows_are: str) -> Table:
    table = find_table(sheet, lambda names: kind.keys_in(names) >= set(AXES))
    if not table.header.line and not any(row.numbers > 2 for row in table.rows):
        table = find_table(sheet, lambda names: not kind.keys_in(names).isdisjoint(AXES))
        if not table.header.line:
            raise NoTable("row 1: found no header with the columns x, y and z, and no rows of three numbers")
    if not table.rows:
        raise NoTable(f"row {table.header.line}: there are no {rows_are} below the header; add at least one")
    return table


def _users(sheet: Worksheet, choices: Choices | None) -> UserTable:
    table = table_of_positions(sheet, USERS, "users")
    table, first = (table, 0) if table.header.line else _without_column_numbers(table)
    if not choices and not USERS.keys_in(table.header.cells) >= set(AXES) and _is_bare(table, first):
        # Its comment is no header, then.
        names, notes = [""] * first + list(AXES), [*table.notes, table.header]
        table = table._replace(header=Row(0, names), notes=notes)
    columns = Columns(table, USERS, choices)
    columns.take_by_name()
    _require_one_reading(columns)
    if len(table.rows) > MAX_USERS:
        raise InputError(f"{len(table.rows)} users is over the limit of {MAX_USERS}; remove some")
    cells, users = Quantities(columns, _UNITS), []
    for row in cells.rows:
        if role_named(role := cells.text(row, "role")) is None and not is_missing(role):
            raise columns.doubt(f"row {row.line}: {unknown_role(role)}", "role", none_too=True)
        with naming(f"row {row.line}"):
            users.append(_user(row, cells))
    return UserTable(tuple(users), _understood(columns, cells))


def _without_column_numbers(table: Table) -> tuple[Table, int]:
    """Without the numbers that pandas puts above a table, and how many columns number its rows."""
    first, *others = table.rows
    numbers = first.cells[1:] if first.cells[0] == "" else first.cells
    if not others or not counts_up(numbers):
        return table, 0
    if numbers[0] == "0" and all(
        len(row.cells) == len(numbers) + 1 and row.cells[0].isdigit() for row in others
    ):
        return table._replace(rows=others), 1
    cells = [cell for row in others for cell in row.cells]
    # A program that writes 20 as 20.0 would have written a user at (0, 1, 2) likewise.
    writes_decimals = all(map(has_decimals, cells)) and any(re.search(r"[.,]0+$", cell) for cell in cells)
    if (numbers[0] == "0") != writes_decimals:
        raise InputError(
            f"row {first.line}: {', '.join(numbers):.60} could be column numbers or a user; "
            "replace the row with a header such as x, y, z, or put that header above it"
        )
    return table._replace(rows=others if writes_decimals else table.rows), 0


def _is_bare(table: Table, first: int) -> bool:
    """Three columns of numbers are x, y and z, unless a comment names other columns or another order."""
    header = table.header
    is_comment = not header.line or (unmarked(header.text) != header.text and not table.units.line)
    if not (len(header.cells) == table.rows[0].numbers == first + 3 and is_comment):
        return False
    names_others = USERS.keys_in(header.cells) - {None, "name"} or _OTHER_COORDINATES & set(
        words_of(header.text)
    )
    for note in [header, *table.notes]:
        letters = [word for word in words_of(note.text) if word in AXES]
        if names_others or sorted(letters) == list(AXES) != letters:
            reason = f"{note.text.strip()!r:.80} seems to name columns other than x, y and z in this order"
            raise Columns(table, USERS, None).doubt(f"row {note.line}: {reason}", *AXES)
    return True


def _require_one_reading(columns: Columns) -> None:
    table, parts = columns.table, [key for key in _COMPONENTS if key in columns]
    where = f"row {table.header.line}"
    if parts and (len(parts) < 3 or "polarization" in columns):
        raise columns.doubt(
            f"{where}: give the polarization in one column, or in three", *parts, none_too=True
        )
    if "blocked" in columns and "line_of_sight" in columns:
        raise columns.doubt(
            f"{where}: has both line_of_sight and blocked; keep one", "blocked", none_too=True
        )
    for key, (place, unit, _) in columns.items():
        if key == "polarization" and is_unit(unit):
            raise InputError(
                f"{table.where(place)}: cannot be given in {unit}; give a direction, as in 0 0 1"
            )
        if key in ("name", "weight") and length_unit(unit) not in (None, "m"):
            raise InputError(
                f"{table.where(place)}: is no length; put {unit} beside each of x, y and z instead"
            )
    # Between spaces, a name of two words can make up for row numbers that have no name.
    first = next((key for key in AXES if columns[key].place == 0 and key not in columns.decided), None)
    is_count = table.delimiter == " " and len(table.rows) > 1 and counts_up(table.cells(0))
    others = [cell for row in table.rows for cell in row.cells[1:]]
    if first and is_count and len(columns.free) > 1 and all(map(has_decimals, others)):
        raise columns.doubt(f"{where}: the first column could be {first} or row numbers", *AXES)


def _understood(columns: Columns, cells: Quantities) -> str:
    rows, keys = cells.rows, sorted(columns, key=lambda key: columns[key].place)
    ignored = ", ".join(
        f"{name!r:.30}" if name else f"column {place + 1}"
        for place, name in columns.free.items()
        if place not in cells.unit_columns.values() and any(row.cell(place) for row in rows)
    )
    count = f"{len(rows)} users in rows {rows[0].line} to " if rows[1:] else "1 user in row "
    names = ", ".join(keys).replace("_", " ") + ("" if columns.table.header.line else " (no header)")
    understood = f"{count}{rows[-1].line}; columns {names}; {cells.position_units()}"
    return f"{understood}; ignored {ignored:.120}" if ignored else understood


def _user(row: Row, cells: Quantities) -> User:
    if total := next((cell for cell in row.cells if cell.casefold().rstrip(":") in _TOTALS), None):
        raise InputError(f"{total!r} could be a user or a summary; remove the row or rename it")
    given = {key: text for key, *_ in _MEANINGS if not is_missing(text := cells.text(row, key))}
    values: dict[str, Any] = {
        "position_m": cells.position(row),
        "name": plain_name(cells.text(row, "name")) or None,
    }
    for key, field in (("weight", "weight"), ("noise", "noise_v2_m2"), ("target_rate", "target_rate")):
        if key in given:
            values[field] = cells.number(row, key)
    if cell := given.get("line_of_sight"):
        values["line_of_sight"] = _truth("line of sight", {"los": "1", "nlos": "0"}.get(cell.lower(), cell))
    if cell := given.get("role"):
        values["role"] = role_named(cell)
    if cell := given.get("blocked"):
        values["line_of_sight"] = not _truth("blocked", cell)
    if cell := given.get("polarization"):
        values["polarization"] = parse_polarization(cell)
    elif given.keys() & _COMPONENTS:
        values["polarization"] = [cells.number(row, key) for key in _COMPONENTS]
    return User(**values)


def role_named(text: str) -> str | None:
    return _ROLES.get("".join(words_of(text)))


def unknown_role(text: str) -> str:
    return f"role: {text!r:.60} is unknown; write {', '.join(ROLES)}"


def _truth(column: str, cell: str) -> bool:
    if not re.fullmatch(f"{_TRUE}|{_FALSE}", cell, re.IGNORECASE):
        raise InputError(f"{column}: {cell!r:.60} is neither true nor false; write 1 or 0, or remove the row")
    return re.fullmatch(_TRUE, cell, re.IGNORECASE) is not None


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
