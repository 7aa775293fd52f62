"""The numbers in a table of users or of paths, in SI units. A stated unit is converted or refused."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from ...errors import InputError
from ..disk import naming
from .cells import Numbers, Row, number_and_unit, unmarked
from .columns import AXES, Columns
from .layout import aligned
from .units import UNIT_LIST, doubt_about, in_metres, is_unit, length_unit, mentions, settle, words_of


class Unit(NamedTuple):
    """The one unit that a column other than a length can have."""

    spellings: str
    """A pattern for its words, without spaces."""
    remedy: str

    def fault(self, unit: str) -> str:
        fits = not unit or re.fullmatch(self.spellings, "".join(words_of(unit)) or unit)
        return "" if fits else f"cannot be given in {unit}; {self.remedy}"


class Quantities:
    """Reads the cells of `rows` by their columns' keys. Those in `units` and the axes are numbers."""

    def __init__(self, columns: Columns, units: Mapping[str, Unit]) -> None:
        self._columns, self._units = columns, units
        name = columns.get("name") or columns.get("user")
        self._table = table = aligned(
            columns.table, [columns[axis].place for axis in AXES], name and name.place
        )
        self.rows = table.rows
        for key in columns.keys() & units.keys():
            self._require_column_unit(key)
        # The columns that are read settle the decimal mark. Where they cannot, the ignored ones may.
        self._numbers = Numbers(
            [self.text(row, key) for row in self.rows for key in (*AXES, *units)], table.delimiter
        )
        if not self._numbers.is_settled:
            ignored = [cell for place in columns.free for cell in table.cells(place) if "." not in cell]
            self._numbers = Numbers(ignored, table.delimiter)
        # A column of units is that of the positions, unless its name is another's, as in noise_unit.
        self.unit_columns = {
            columns.kind.key_and_unit(match[1])[0]: place
            for place, name in columns.free.items()
            if (match := re.fullmatch("(.*?)units?", "".join(words_of(name))))
            and (match[1] in ("", "length", "position") or columns.kind.key_and_unit(match[1])[0])
            and any(map(is_unit, table.cells(place)))
        }
        self._header_units = self._units_in_header()
        bare = [axis for axis in AXES if not all(self._own_unit(row, axis) for row in self.rows)]
        found = mentions(table.notes, ("position", "coordinate", "coord", "location"), columns.free.values())
        if (doubt := doubt_about(found)) and not all(columns[axis].chosen_unit for axis in bare):
            raise self._unit_doubt(doubt)
        self._defaults = {axis: settle(found, columns[axis].chosen_unit, "the positions") for axis in bare}

    def text(self, row: Row, key: str) -> str:
        return row.cell(self._columns[key].place) if key in self._columns else ""

    def number(self, row: Row, key: str) -> float:
        digits, unit = number_and_unit(self.text(row, key))
        with naming(key):
            unit = unit or self._unit_in_row(row, key)
            value = self._numbers.read(digits)
            if key in self._units:
                if fault := self._units[key].fault(unit):
                    raise InputError(fault)
                return value / 100 if {"%", "percent"} & {unit, self._columns[key].unit} else value
        return in_metres(value, self._length_unit(row, key))

    def position(self, row: Row) -> tuple[float, float, float]:
        """In metres."""
        return self.number(row, "x"), self.number(row, "y"), self.number(row, "z")

    def position_units(self) -> str:
        """In words, for the line that says what was understood."""
        found = {axis: sorted({self._length_unit(row, axis) for row in self.rows}) for axis in AXES}
        used = {axis: " or ".join(units).replace("in", "inches") for axis, units in found.items()}
        sources = {source for _, source in self._defaults.values()}
        if len(set(used.values())) > 1:
            return ", ".join(f"{axis} in {unit}" for axis, unit in used.items())
        return f"positions in {used['x']}" + (f" ({', '.join(sorted(sources))})" if sources else "")

    def _require_column_unit(self, key: str) -> None:
        """The unit is the header's, or else that of a note such as "# noise in dBm"."""
        place, unit, _ = self._columns[key]
        pattern = rf"\b{key.split('_')[0]}[a-z_ ]{{0,12}}?(?: in |\s*[:=(\[]\s*)([^\s,;)\]]+)"
        stated = {self._table.where(place): unit}
        for note in [] if unit else self._table.notes:
            if (found := re.search(pattern, note.text, re.IGNORECASE)) and is_unit(found[1]):
                stated[f"row {note.line}: {key}"] = found[1]
        for where, unit in stated.items():
            if fault := self._units[key].fault(unit):
                raise self._columns.doubt(f"{where}: {fault}", key, none_too=True)

    def _units_in_header(self) -> dict[str, str]:
        header, columns = self._table.header, self._columns
        units = {axis: columns[axis].unit for axis in AXES}
        for axis, unit in units.items():
            if unit and length_unit(unit) is None:
                where = self._table.where(columns[axis].place)
                raise InputError(f"{where}: has the unknown unit {unit!r}; use {UNIT_LIST}")
        *earlier, last = sorted(AXES, key=lambda axis: columns[axis].place)
        name = header.cells[columns[last].place]
        is_prose = " " in name and (self._table.delimiter == " " or unmarked(header.text) != header.text)
        is_alone = not any(units[axis] or columns[axis].chosen_unit for axis in earlier)
        if not (is_prose and is_alone) or length_unit(units[last]) in (None, "m"):
            return units
        if " in " in name:  # "x, y, z in mm"
            return dict.fromkeys(AXES, units[last])
        raise self._unit_doubt(
            f"row {header.line}: {units[last]} could be the unit of {last} or of all three"
        )

    def _own_unit(self, row: Row, axis: str) -> str:
        """The nearest counts: in the cell, in a column of units, or in the header."""
        in_row = self._unit_in_row(row, axis) or self._unit_in_row(row, None)
        return number_and_unit(self.text(row, axis))[1] or in_row or self._header_units[axis]

    def _unit_in_row(self, row: Row, key: str | None) -> str:
        return row.cell(self.unit_columns[key]) or "(empty)" if key in self.unit_columns else ""

    def _length_unit(self, row: Row, axis: str) -> str:
        own, chosen = self._own_unit(row, axis), self._columns[axis].chosen_unit
        unit = length_unit(own) if own else self._defaults[axis][0]
        if unit is None:
            raise InputError(f"unit: {own!r:.60} is unknown; use {UNIT_LIST}")
        if chosen not in (None, unit):
            raise InputError(f"gives {axis} in {unit}, but {chosen} was asked for; leave it to the file")
        return unit

    def _unit_doubt(self, doubt: str) -> InputError:
        reason = f"{doubt}; write the unit beside each name, as in x (mm), or choose it from {UNIT_LIST}"
        return self._columns.doubt(reason, "x_UNIT", "y_UNIT", "z_UNIT")
