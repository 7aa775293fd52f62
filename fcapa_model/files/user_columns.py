"""What the names in a user table's header mean."""

import difflib
from collections.abc import Sequence
from typing import NamedTuple

from ..errors import InputError
from .cells import Row, at_row, unit_symbol
from .headers import name_and_unit
from .stated_units import UNIT_LIST

AXES = ("x", "y", "z")
COMPONENTS = tuple(f"polarization {axis}" for axis in AXES)

_POLARIZATION = ("polarization", "polarisation", "pol")
_HEADERS = {
    **dict.fromkeys(("name", "user", "user name", "username", "label"), "name"),
    **dict.fromkeys(("weight", "weights", "user weight", "alpha", "α"), "weight"),
    **dict.fromkeys(_POLARIZATION, "polarization"),
    **dict.fromkeys(("noise", "noise v2 m2"), "noise"),
    "target rate": "target rate",
    "line of sight": "line of sight",
    **{
        spelling: field
        for axis in AXES
        for words, field in (
            (("", "pos", "position", "coordinate", "r"), axis),
            ((*_POLARIZATION, "p"), f"polarization {axis}"),
        )
        for word in words
        for spelling in (f"{word} {axis}".strip(), f"{axis} {word}".strip(), word + axis)
    },
}


class Column(NamedTuple):
    place: int
    unit: str


def field_of(header: str) -> str | None:
    return _HEADERS.get(name_and_unit(header)[0])


def axes_in(names: Sequence[str]) -> set[str]:
    fields = set(map(field_of, names))
    return {axis for axis in AXES if axis in fields}


def columns_of(header: Row) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    for place, cell in enumerate(header.cells):
        name, unit = name_and_unit(cell)
        field = _HEADERS.get(name)
        with at_row(header, f"column {cell!r:.60}"):
            if field is None:
                _require_no_misspelling(name)
                continue
            if field in columns and field != "name":
                raise InputError(f"is a second column for {field}; remove one")
            if field in AXES and unit and unit_symbol(unit) is None:
                raise InputError(f"has the unknown unit {unit!r}; use {UNIT_LIST}")
            if field not in AXES and unit.startswith(("db", "deg", "°", "rad")):
                raise InputError(f"cannot be given in {unit}; give plain, linear values")
            if field in ("name", "weight", "noise") and unit_symbol(unit) not in (None, "m"):
                raise InputError(f"is not a length; put {unit} beside each of x, y and z instead")
        if field not in columns or cell.casefold() == "name":
            columns[field] = Column(place, unit)
    parts = [component in columns for component in COMPONENTS]
    if any(parts) and (not all(parts) or "polarization" in columns):
        raise InputError(
            f"row {header.line}: give the polarization in one column, or in three for x, y and z"
        )
    return columns


def _require_no_misspelling(name: str) -> None:
    """Other columns are ignored, but a misspelt one must not silently become a default."""
    near = difflib.get_close_matches(name, ["name", "weight", "polarization", "noise"], 1, 0.74)
    starts = {"weight": "weight", "polari": "polarization", "noise": "noise"}
    near += [field for start, field in starts.items() if name.startswith(start)]
    if near and name != "height":
        raise InputError(f"is unknown; did you mean {near[0]!r}? Rename the column or remove it")
