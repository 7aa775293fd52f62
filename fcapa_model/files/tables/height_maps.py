"""Base shapes from height maps: a grid of heights or a list of points, and the unit of its heights."""

from collections.abc import Sequence
from typing import NamedTuple

from ...arrays import Real
from ...errors import InputError
from ...records import MAX_HEIGHT_MAP_SIDE, Aperture
from ..disk import PathLike, naming
from . import height_grids as grids
from . import height_points as points
from .cells import Row, Worksheet, number_and_unit
from .columns import Choices, Columns
from .layout import find_table
from .reading import NoTable, read_table
from .units import (
    METRES_PER_UNIT,
    UNIT_LIST,
    Mention,
    doubt_about,
    in_metres,
    length_unit,
    mentions,
    name_and_unit,
    settle,
    stated,
)


class HeightMap(NamedTuple):
    heights_m: tuple[tuple[float, ...], ...]
    understood: str
    """One line that says what grid, from which rows and columns, and in which unit."""


class HeightTable(NamedTuple):
    """A file's heights before their unit is settled."""

    heights: Real
    """Rows along z and columns along x."""
    layout: str
    units: Sequence[Mention]
    chosen_unit: str | None = None
    remark: str = ""

    @property
    def stated_unit(self) -> str | None:
        """The unit of the heights, if the file or the choice of columns leaves no doubt about it."""
        statement = stated(self.units)
        return statement.unit if statement else self.chosen_unit

    def in_metres(self, unit: str | None = None) -> HeightMap:
        """`unit` settles what the file leaves open. Without either, the heights are in metres."""
        if len({unit, self.chosen_unit} - {None}) > 1:
            raise InputError(f"the heights' unit is given as both {unit} and {self.chosen_unit}; keep one")
        chosen = unit or self.chosen_unit
        if chosen is None and (doubt := doubt_about(self.units)):
            raise InputError(
                f"{doubt}; put the line '# height unit: mm', or another unit, above the table, or give "
                "--height-unit, or in Python unit="
            )
        unit, source = settle(self.units, chosen, "the heights")
        grid = tuple(map(tuple, in_metres(self.heights, unit).tolist()))
        Aperture(shape="height_map", height_map_m=grid)
        extent = f"heights from {self.heights.min():g} to {self.heights.max():g} {unit} ({source})"
        return HeightMap(
            grid, f"{len(grid[0])} × {len(grid)} grid (x × z) {self.layout}; {extent}{self.remark}"
        )


def load_height_map(
    path: PathLike, unit: str | None = None, *, columns: Choices | None = None
) -> tuple[tuple[float, ...], ...]:
    """Read a grid or a list of points for `Aperture.height_map_m`: metres, rows along z, columns along x.

    The file's heights are in the unit that it states, or else in `unit`, or else in metres. Coordinates
    set the order only: the map always covers the whole aperture. `columns` names those of a list of
    points, by name or by number from 1, as in ``{"x": "X", "z": "Y", "height": 4}``.
    """
    if unit is not None and unit not in METRES_PER_UNIT:
        raise InputError(f"unit: {unit!r} is unknown; use {UNIT_LIST}")
    table = read_height_table(path, columns)
    with naming(path):
        return table.in_metres(unit).heights_m


def read_height_table(path: PathLike, columns: Choices | None = None) -> HeightTable:
    table, remark = read_table(path, lambda sheet: _heights(sheet, columns))
    if max(table.heights.shape) > MAX_HEIGHT_MAP_SIDE:
        raise InputError(f"{path}: is over the limit of {MAX_HEIGHT_MAP_SIDE} rows and columns; resample it")
    return table._replace(remark=remark)


def _heights(sheet: Worksheet, choices: Choices | None) -> HeightTable:
    table = find_table(sheet, points.is_point_header)
    above, rows = grids.rows_of_numbers(sheet)
    is_plain = any("heights only" in note.text.casefold() for note in above)
    if table.rows and (choices or (points.has_point_header(table) and not is_plain)):
        return _from_points(Columns(table, points.POINTS, choices))
    if not rows:
        raise NoTable("found no grid of numbers; give at least 2 rows of 2 heights")
    notes = [*above, *(row for row in sheet.rows if row.is_comment and row.line > rows[0].line)]
    grid = grids.grid_of(above, rows, sheet.delimiter, is_plain)
    if not is_plain and not grid.has_coordinates:
        if columns := points.unnamed_points(table._replace(notes=notes), grid):
            return _from_points(columns)
        grids.require_only_heights(grid.heights, grid.rows)
    in_corner = mentions([grid.corner] if grid.corner else [], ())
    cells = {cell: row for row in grid.rows for cell in row.cells}
    units = _units_in_cells(cells) or _units_in_notes(notes, "height", in_corner)
    return HeightTable(grid.heights, f"in rows {rows[0].line} to {rows[-1].line}; {grid.understood}", units)


def _from_points(columns: Columns) -> HeightTable:
    heights = points.listed_heights(columns)
    header, rows, (place, unit, chosen_unit) = columns.table.header, columns.table.rows, columns["height"]
    x, z, height = (header.cells[columns[key].place] or columns[key].place + 1 for key in points.KEYS)
    sources = f"x from column {x!r:.30}, z from {z!r:.30}, heights from {height!r:.30}"
    units = _units_in_cells({row.cell(place): row for row in rows})
    if unit and not units:
        units = [Mention(header, length_unit(unit) or unit)]
    of_x = length_unit(columns["x"].unit or columns["z"].unit)
    coordinates = [Mention(header, of_x)] if of_x else []
    units = units or _units_in_notes(columns.table.notes, name_and_unit(str(height))[0], coordinates)
    layout = f"from the points in rows {rows[0].line} to {rows[-1].line}; {sources}"
    return HeightTable(heights, layout, units, chosen_unit)


def _units_in_cells(cells: dict[str, Row]) -> list[Mention]:
    units = {length_unit(number_and_unit(cell)[1]): row for cell, row in cells.items()}
    if len(units) > 1:
        raise InputError("the heights' cells differ in their unit; give them all the same one")
    return [Mention(row, unit) for unit, row in units.items() if unit]


def _units_in_notes(notes: Sequence[Row], name: str, coordinates: list[Mention]) -> list[Mention]:
    """What the notes say of the heights. The unit of the coordinates may or may not be theirs too."""
    found = mentions(notes, (*points.HEIGHT_NAMES, name))
    own = [mention for mention in found if mention.names_subject]
    return own or found or [mention._replace(is_statement=False) for mention in coordinates]
