"""Users from CSV or TSV tables."""

import contextlib
import difflib
import re
import unicodedata
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..errors import InputError
from ..scenario import MAX_USERS, User
from .cells import Numbers, Row, in_metres, is_number, length_unit, splittings
from .decoding import tidy
from .disk import FORMULA_STARTS, PathLike, naming, read_text, require_small

_AXES = ("x", "y", "z")
_COMPONENTS = tuple(f"polarization {axis}" for axis in _AXES)
_POLARIZATION = ("polarization", "polarisation", "pol")
_HEADERS = {
    **dict.fromkeys(("name", "user", "user name", "username", "label"), "name"),
    **dict.fromkeys(("weight", "weights", "user weight", "alpha", "α"), "weight"),
    **dict.fromkeys(_POLARIZATION, "polarization"),
    **dict.fromkeys(("noise", "noise v2 m2"), "noise"),
    **{
        spelling: field
        for axis in _AXES
        for words, field in (
            (("", "pos", "position", "coordinate", "r"), axis),
            ((*_POLARIZATION, "p"), f"polarization {axis}"),
        )
        for word in words
        for spelling in (f"{word} {axis}".strip(), f"{axis} {word}".strip(), word + axis)
    },
}
_TOTALS = ("total", "totals", "grand total", "sum", "mean", "average", "summe", "gesamt", "mittelwert")
_DIRECTIONS = {
    **dict.fromkeys(("x", "h", "horizontal"), (1.0, 0.0, 0.0)),
    "y": (0.0, 1.0, 0.0),
    **dict.fromkeys(("z", "v", "vertical"), (0.0, 0.0, 1.0)),
}


class Column(NamedTuple):
    place: int
    unit: str


def load_users(path: PathLike) -> tuple[User, ...]:
    """Read a table with the columns x, y and z, and optionally name, weight, polarization and noise."""
    text = read_text(path)
    with naming(path):
        return parse_users(text)


def parse_users(text: str) -> tuple[User, ...]:
    """`load_users` for text, such as cells pasted from a spreadsheet."""
    require_small(len(text))
    delimiter, header, rows = _find_table(tidy(text))
    columns = columns_of(header)
    rows = [row for row in rows if row.cells != header.cells and not _is_comment(row, columns)]
    if rows and (units := _units_in(rows[0], columns)):
        columns |= {axis: columns[axis]._replace(unit=unit) for axis, unit in units.items() if unit}
        rows = rows[1:]
    if not rows:
        raise InputError(f"row {header.line}: there are no users below the header; add at least one")
    if len(rows) > MAX_USERS:
        raise InputError(f"{len(rows)} users is over the limit of {MAX_USERS}; remove some")
    numeric = [column for field, column in columns.items() if field not in ("name", "polarization")]
    numbers = Numbers((_split_unit(_cell(row, column))[0] for row in rows for column in numeric), delimiter)
    width = max(place for place, cell in enumerate(header.cells) if cell) + 1
    users = []
    for row in rows:
        with at_row(row):
            if any(row.cells[width:]):
                raise InputError(
                    f"has more cells than the header's {width}; put quotes around a cell that "
                    f"holds {delimiter!r}, and give every column a header"
                )
            if total := next((cell for cell in row.cells if cell.casefold().rstrip(":") in _TOTALS), None):
                raise InputError(f"{total!r} could be a user or a summary; remove the row or rename it")
            users.append(_user(row, columns, numbers))
    return tuple(users)


@contextlib.contextmanager
def at_row(row: Row, column: str = "") -> Iterator[None]:
    with naming(f"row {row.line}, {column}" if column else f"row {row.line}"):
        yield


def _find_table(text: str) -> tuple[str, Row, list[Row]]:
    tables = list(splittings(text))
    nearest: tuple[int, set[str]] = (0, set())
    for delimiter, rows in tables:
        for index, row in enumerate(rows[:200]):
            found = {field_of(cell)[0] for cell in row.cells} & set(_AXES)
            # Split at spaces, a title such as "Positions in x y z" would pass for the header.
            plausible = delimiter != " " or any(map(is_number, rows[min(index + 1, len(rows) - 1)].cells))
            if len(found) == 3 and plausible:
                return delimiter, row, rows[index + 1 :]
            if len(nearest[1]) < len(found) < 3:
                nearest = row.line, found
    for delimiter, rows in tables:
        if rows and all(len(row.cells) == 3 and all(map(is_number, row.cells)) for row in rows):
            return delimiter, Row(0, list(_AXES)), rows
    if nearest[1]:
        missing = " or ".join(axis for axis in _AXES if axis not in nearest[1])
        raise InputError(f"row {nearest[0]}: the header has no column {missing}; add it")
    raise InputError("row 1: found no header with the columns x, y and z; add one above the users")


def field_of(header: str) -> tuple[str, str]:
    """A header's field and unit. The field of an unknown header is its plain text."""
    text = unicodedata.normalize("NFKC", header).casefold().lstrip("#% ")
    unit = ""
    if match := re.fullmatch(r"(.+?)\s*(?:[(\[](.*)[)\]]|/(.*))", text, re.DOTALL):
        text, unit = match[1], (match[2] or match[3] or "").strip()
    words = re.findall(r"[^\W_]+", text)
    for size in (len(words), len(words) - 1, len(words) - 2):
        known, rest = " ".join(words[: max(size, 0)]), words[max(size, 0) :]
        if known in _HEADERS and (not rest or (length_unit(rest[-1]) and rest[:-1] in ([], ["in"]))):
            return _HEADERS[known], rest[-1] if rest else unit
    return " ".join(words), unit


def columns_of(header: Row) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for place, cell in enumerate(header.cells):
        field, unit = field_of(cell)
        with at_row(header, f"column {cell!r:.60}"):
            if field not in _HEADERS.values():
                # Other columns are ignored, but a misspelt one must not silently become a default.
                near = difflib.get_close_matches(field, ["name", "weight", "polarization", "noise"], 1, 0.74)
                starts = [word for word in ("weight", "polari", "noise") if field.startswith(word)]
                if (near or starts) and field != "height":
                    meant = (near or starts)[0].replace("polari", "polarization", not near)
                    raise InputError(f"is unknown; did you mean {meant!r}? Rename the column or remove it")
                continue
            if field in columns and field != "name":
                raise InputError(f"is a second column for {field}; remove one")
            if field in _AXES and unit and length_unit(unit) is None:
                raise InputError(f"has the unknown unit {unit!r}; use m, cm, mm, km, in or ft")
            if field not in _AXES and unit.startswith(("db", "deg", "°", "rad")):
                raise InputError(f"cannot be given in {unit}; give plain, linear values")
        if field not in columns or cell.casefold() == "name":
            columns[field] = Column(place, unit)
    parts = [component in columns for component in _COMPONENTS]
    if any(parts) and (not all(parts) or "polarization" in columns):
        raise InputError(
            f"row {header.line}: give the polarization in one column, or in three for x, y and z"
        )
    return columns


def _cell(row: Row, column: Column) -> str:
    return row.cells[column.place] if column.place < len(row.cells) else ""


def _units_in(row: Row, columns: dict[str, Column]) -> dict[str, str] | None:
    """The positions' units, if this is a row of units below the header. A dash is no unit."""
    cells = {axis: _cell(row, columns[axis]) for axis in _AXES}
    if any(map(is_number, row.cells)) or not all(cell == "-" or length_unit(cell) for cell in cells.values()):
        return None
    return {axis: cell.strip("-") for axis, cell in cells.items()}


def _is_comment(row: Row, columns: dict[str, Column]) -> bool:
    """A user may be named "#1", so in a name column the mark counts only without a position."""
    named_first = "name" in columns and columns["name"].place == 0
    has_position = any(is_number(_cell(row, columns[axis])) for axis in _AXES)
    return row.cells[0].startswith("#") and not (named_first and has_position)


def _split_unit(cell: str) -> tuple[str, str]:
    match = re.fullmatch(r"(.*\d)\s*([a-zA-Zµμ]+|%)", cell)
    return (match[1], match[2]) if match and (match[2] == "%" or length_unit(match[2])) else (cell, "")


def _user(row: Row, columns: dict[str, Column], numbers: Numbers) -> User:
    cells = {field: _cell(row, column) for field, column in columns.items()}

    def number(field: str) -> float:
        with naming(field):
            text, unit = _split_unit(cells[field])
            if unit and (unit == "%") == (field in _AXES):
                raise InputError(f"cannot be given in {unit}")
            if field in _AXES:
                return in_metres(numbers.read(text), length_unit(unit or columns[field].unit) or 1.0)
            return numbers.read(text) / (100 if "%" in (unit, columns[field].unit) else 1)

    values: dict[str, Any] = {"position_m": [number(axis) for axis in _AXES]}
    if name := cells.get("name"):
        escaped = name.startswith("'") and name.lstrip("' ").startswith(FORMULA_STARTS)
        values["name"] = unicodedata.normalize("NFC", name[1:] if escaped else name)
    if cells.get("weight"):
        values["weight"] = number("weight")
    if cells.get("noise"):
        values["noise_v2_m2"] = number("noise")
    if cells.get("polarization"):
        values["polarization"] = parse_polarization(cells["polarization"])
    elif any(cells.get(component) for component in _COMPONENTS):
        values["polarization"] = [number(component) for component in _COMPONENTS]
    return User(**values)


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
