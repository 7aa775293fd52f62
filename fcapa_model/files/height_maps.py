"""Base shapes from height maps: a grid of heights or a list of points, and the unit of its heights."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..arrays import Real
from ..errors import InputError
from ..records import MAX_HEIGHT_MAP_SIDE, Aperture
from .cells import (
    METRES_PER_UNIT,
    Row,
    Splitting,
    in_metres,
    is_marked,
    is_number,
    is_rule,
    number_count,
    trimmed,
    unit_symbol,
    unmarked,
)
from .disk import PathLike, naming
from .headers import name_and_unit
from .height_edges import HEIGHTS_ONLY, require_only_heights
from .height_grids import bordered_grid, has_named_corner
from .height_numbers import read_grid
from .height_points import HEIGHT_NAMES, Roles, named_points, point_header, unnamed_points
from .stated_units import UNIT_LIST, Mention, agreed_unit, mentions
from .tables import NoTable, read_table

_MISSING = re.compile(r"|[-+]?(nan|inf)|n/?a|null|none|#\S+|[-?]", re.IGNORECASE)
_DECIMAL_COMMAS = re.compile(r" *[-+\d,]*\d( +[-+]?\d[\d,]*)+ *$")
"""Numbers between spaces, such as 1,5 2,5."""
_REMEDY = "put the line '# height unit: mm', or another unit, above the table, or give --height-unit"


class HeightMap(NamedTuple):
    heights_m: tuple[tuple[float, ...], ...]
    understood: str
    """One line that says what grid, from which rows and columns, and in which unit."""


@dataclass(frozen=True, eq=False)
class HeightTable:
    """A file's heights before their unit is settled."""

    heights: Real
    """Rows along z and columns along x."""
    layout: str
    units: Sequence[Mention]
    remarks: Sequence[str] = ()

    @property
    def stated_unit(self) -> str | None:
        """The unit of the heights, if the file leaves no doubt about it."""
        units = {mention.unit for mention in self.units}
        is_firm = any(mention.about != "unclear" for mention in self.units)
        return units.pop() if is_firm and len(units) == 1 else None

    def in_metres(self, unit: str | None = None) -> HeightMap:
        """`unit` settles what the file leaves open. Without either, the heights are in metres."""
        if unit is None or self.stated_unit is not None:
            stated = agreed_unit(self.units, _REMEDY)
            if stated and unit not in (None, stated.unit):
                raise InputError(
                    f"row {stated.note.line}: gives the heights in {stated.unit}, but {unit} was asked for; "
                    "leave the unit to the file, or correct that row"
                )
            unit, source = (stated.unit, f"row {stated.note.line}") if stated else ("m", "no unit stated")
        else:
            source = "as chosen"
        grid = tuple(map(tuple, in_metres(self.heights, METRES_PER_UNIT[unit]).tolist()))
        Aperture(shape="height_map", height_map_m=grid)
        extent = f"heights from {self.heights.min():g} to {self.heights.max():g} {unit} ({source})"
        size = f"{len(grid[0])} × {len(grid)} grid (x × z)"
        return HeightMap(grid, "; ".join([f"{size} {self.layout}", extent, *self.remarks]))


def load_height_map(path: PathLike, *, unit: str | None = None) -> tuple[tuple[float, ...], ...]:
    """Read a grid or a list of points for `Aperture.height_map_m`: rows along z, columns along x.

    The heights are in the unit that the file states, or else in `unit`, or else in metres.
    Coordinates set the order only: the map always covers the whole aperture.
    """
    if unit is not None and unit not in METRES_PER_UNIT:
        raise InputError(f"unit: {unit!r} is unknown; use {UNIT_LIST}")
    table = read_height_table(path)
    with naming(path):
        return table.in_metres(unit).heights_m


def read_height_table(path: PathLike) -> HeightTable:
    table, remarks = read_table(path, _table)
    return replace(table, remarks=remarks)


def _table(splittings: Sequence[Splitting]) -> HeightTable:
    # The first delimiter to give a row of numbers: a decimal comma must not be taken for one.
    for delimiter, lines in splittings:
        lines = [line._replace(cells=trimmed(line.cells)) for line in lines if not is_rule(line)]
        first = next((n for n, line in enumerate(lines) if _is_data(line)), None)
        if first is None or (delimiter == "," and _DECIMAL_COMMAS.match(lines[first].text)):
            continue
        rows = _with_index_name([line for line in lines[first:] if not is_marked(line)])
        comments = [line for line in lines[first:] if is_marked(line)]
        above, rows = _without_margin(lines[:first], rows)
        if len(rows) * len(rows[0].cells) > 8 * MAX_HEIGHT_MAP_SIDE**2:
            raise _too_large()
        table = _interpret(above, rows, [*above, *comments], delimiter)
        if max(table.heights.shape) > MAX_HEIGHT_MAP_SIDE:
            raise _too_large()
        return table
    raise NoTable("found no grid of numbers; give at least 2 rows of 2 heights")


def _too_large() -> InputError:
    return InputError(f"is over the limit of {MAX_HEIGHT_MAP_SIDE} rows and columns; resample it")


def _is_data(row: Row) -> bool:
    """A first row with many missing heights is no title."""
    cells = row.cells
    if len(cells) < 2 or is_marked(row):
        return False
    if 2 * number_count(cells) > len(cells) or has_named_corner(row):
        return True
    return all(is_number(cell) or _MISSING.fullmatch(cell) for cell in cells) and any(cells[:-1])


def _with_index_name(rows: list[Row]) -> list[Row]:
    """pandas names the first column on a line of its own, below the coordinates. Move that to the corner."""
    if len(rows) < 3 or len(rows[1].cells) > 1 or name_and_unit(rows[1].cells[0])[0] not in ("x", "y", "z"):
        return rows
    top, name = rows[0].cells, rows[1].cells[0]
    coordinates = top if is_number(top[0]) else top[1:]
    across = "z" if name_and_unit(name)[0] == "x" else "x"
    return [rows[0]._replace(cells=[f"{name}\\{across}", *coordinates]), *rows[2:]]


def _without_margin(above: list[Row], rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """Drop the empty columns left of the table."""
    margin = min(_indent(row) for row in rows)
    above = [row._replace(cells=row.cells[min(margin, _indent(row)) :]) for row in above]
    return above, [row._replace(cells=row.cells[margin:]) for row in rows]


def _indent(row: Row) -> int:
    return next(place for place, cell in enumerate(row.cells) if cell)


def _interpret(above: list[Row], rows: list[Row], notes: list[Row], delimiter: str) -> HeightTable:
    where = f"in rows {rows[0].line} to {rows[-1].line}"
    if any(HEIGHTS_ONLY.lstrip("# ") in note.text.casefold() for note in above):
        return HeightTable(read_grid(rows, delimiter), f"{where}, heights only", _units(notes))
    if header := point_header(above, rows, delimiter):
        heights, roles = named_points(header, rows, delimiter)
        x, z, height = (f"{header.cells[place]!r:.30}" for place in roles)
        layout = f"from the points {where}; x from column {x}, z from {z}, heights from {height}"
        return HeightTable(heights, layout, _point_units(header, roles, notes))
    grid = bordered_grid(above, rows, delimiter)
    if grid and grid.has_coordinates:
        return HeightTable(grid.heights, f"{where}; {grid.understood}", _units(notes, grid.corner))
    values = grid.heights if grid else read_grid(rows, delimiter)
    body = rows[len(rows) - len(values) :]
    if points := unnamed_points(values, body):
        heights, roles = points
        order = ", ".join(sorted(roles._fields, key=lambda field: getattr(roles, field)))
        return HeightTable(heights, f"from the points {where}; columns {order} (no header)", _units(notes))
    require_only_heights(values, body)
    layout = f"{where}; {grid.understood if grid else 'rows along z, columns along x'}"
    return HeightTable(values, layout, _units(notes, grid.corner if grid else None))


def _units(notes: Sequence[Row], coordinates: Row | None = None, subject: str = "height") -> list[Mention]:
    """What the notes say of the heights' unit. The unit of the coordinates may or may not be theirs too."""
    found = mentions(notes, (*HEIGHT_NAMES, subject))
    if own := [mention for mention in found if mention.about == "subject"]:
        return own
    if found or coordinates is None:
        return found
    return [mention._replace(about="unclear") for mention in mentions([coordinates], ())]


def _point_units(header: Row, roles: Roles, notes: Sequence[Row]) -> list[Mention]:
    name, unit = name_and_unit(header.cells[roles.height])
    if unit:
        return [Mention(header, unit_symbol(unit) or unit, "subject")]
    for note in notes:
        below = [unit_symbol(cell) for cell in map(unmarked, note.cells) if cell]
        if (
            note.line == header.line + 1
            and len(below) == 3
            and (own := below[sorted(roles).index(roles.height)])
        ):
            return [Mention(note, own, "subject")]
    # The header may begin with a label, as in "Points in mm: x z height".
    label = header._replace(text=header.text.rpartition(":")[0])
    others = [note for note in notes if note.line != header.line]
    return _units([*others, label], header, name)
