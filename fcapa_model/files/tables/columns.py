"""What each column means: what its name says, or what the caller chose. Anything less is asked."""

import difflib
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...errors import InputError
from .cells import is_digits, is_missing
from .layout import Table
from .reading import NoTable
from .units import UNIT_LIST, is_unit, length_unit, name_and_unit, words_of

Choices = Mapping[str, str | int | None]
"""For a meaning, perhaps with a unit as in "x_mm": a column's name, its number from 1, or None for none."""

AXES = ("x", "y", "z")
LENGTHS = (*AXES, "height")
_MOST_LISTED = 30


class Meaning(NamedTuple):
    key: str
    names: Sequence[str] = ()
    """Headers besides the key that say so, in lower case without spaces."""
    lookalike: str = ""
    """A pattern for the words of a header that may or may not mean this, if its cells match `cells`."""
    cells: str = r".*\d.*"


class Column(NamedTuple):
    place: int
    unit: str = ""
    """What the file states for this column."""
    chosen_unit: str | None = None


def axis(letter: str) -> Meaning:
    words = ("pos", "position", "coord", "coordinate", "location", "r")
    return Meaning(letter, [name for word in words for name in (word + letter, letter + word)])


class TableKind(NamedTuple):
    """A kind of table: the option that names its columns, and what they can mean."""

    option: str
    meanings: Sequence[Meaning]

    def key_and_unit(self, header: str) -> tuple[str | None, str]:
        """The meaning that a header names, whatever its case, spaces or underscores."""
        name, unit = name_and_unit(header)
        joined = name.replace(" ", "")
        for key, names, *_ in self.meanings:
            for spelling in (key.replace("_", ""), *names):
                if spelling in (joined, joined + "".join(words_of(unit))):  # "gain (dB)" is gain_db
                    return key, unit
                rest = joined[len(spelling) :]
                if joined.startswith(spelling) and len(rest) > 1 and rest != "in" and is_unit(rest):  # "xmm"
                    return key, rest
        return None, unit

    def keys_in(self, names: Sequence[str]) -> set[str | None]:
        return {self.key_and_unit(name)[0] for name in names}


class Columns(dict[str, Column]):
    """The columns of a table whose meaning is settled, by key. It begins with the chosen ones."""

    def __init__(self, table: Table, kind: TableKind, choices: Choices | None) -> None:
        self.table, self.kind = table, kind
        self.decided: set[str] = set()
        if not isinstance(choices, Mapping | None):
            raise InputError('columns: must be a dict from meanings to columns, such as {"x": "east"}')
        for label, wanted in (choices or {}).items():
            key, unit = kind.key_and_unit(str(label))
            if key is None or key in self.decided:
                keys = ", ".join(meaning.key for meaning in kind.meanings)
                raise InputError(f"columns: {label!r:.60} is unknown or repeated; the meanings are {keys}")
            if key in LENGTHS and unit and length_unit(unit) is None:
                raise InputError(f"columns: {label!r:.60} has an unknown unit; use {UNIT_LIST}")
            self.decided.add(key)
            if wanted is not None:
                self.take(key, self._place(key, str(wanted).strip()), unit)

    @property
    def free(self) -> dict[int, str]:
        """The other columns' names, by place."""
        taken = {column.place for column in self.values()}
        return {place: name for place, name in enumerate(self.table.header.cells) if place not in taken}

    def by_name(self) -> dict[str, int]:
        """The places of these columns, and of the others that name a meaning, for a preview to begin with."""
        named = {self.kind.key_and_unit(name)[0]: place for place, name in reversed(self.free.items())}
        return {key: n for key, n in named.items() if key} | {key: one.place for key, one in self.items()}

    def take(self, key: str, place: int, chosen_unit: str = "") -> None:
        if place not in self.free:
            raise InputError(f"columns: column {place + 1} is chosen twice; give each column one meaning")
        header, units = self.table.header, self.table.units
        own, beside = self.kind.key_and_unit(header.cells[place])[1], units.cell(place)
        differ = (length_unit(own) or words_of(own)) != (length_unit(beside) or words_of(beside))
        if is_unit(own) and beside and differ and units.line > header.line:
            raise InputError(f"{self.table.where(place)}: has the second unit {beside!r} below it; keep one")
        unit = own if is_unit(own) else beside or own
        if key in LENGTHS:
            self[key] = Column(place, unit, length_unit(chosen_unit))
        else:  # a unit in either place is checked alike
            self[key] = Column(place, unit or chosen_unit)

    def take_by_name(self) -> None:
        """Give the columns that were not chosen the meanings of their own names."""
        headers = {place: self.kind.key_and_unit(name) for place, name in self.free.items()}
        undecided = [meaning for meaning in self.kind.meanings if meaning.key not in self.decided]
        for key, *_ in undecided:
            places = [place for place, (named, _) in headers.items() if named == key]
            if key in AXES:  # x beside x_px
                places = [n for n in places if length_unit(headers[n][1] or "m")] or places
            if key in ("name", "user"):
                places = sorted(places, key=lambda place: self.free[place].casefold() != "name")[:1]
            if places:
                self.take(key, places[0])
            if len(places) > 1:
                raise self.doubt(f"{self.table.where(places[1])}: is a second column for {key}", key)
        if missing := " or ".join(key for key in AXES if key not in self):
            if line := self.table.header.line:
                raise self.doubt(f"row {line}: the header has no column {missing}", *AXES, error=_NoColumn)
            reason = "found no header to tell x, y and z from row numbers or weights; add one"
            raise self.doubt(f"row {self.table.rows[0].line}: {reason}", *AXES, error=_NoColumn)
        for meaning in undecided:
            for place in (place for place, (named, _) in headers.items() if named is None):
                if meaning.key not in self and meaning.lookalike and self._resembles(place, meaning):
                    reason = f"is unknown; did you mean {meaning.key!r}? Choose it, or no column for that"
                    raise self.doubt(f"{self.table.where(place)}: {reason}", meaning.key, none_too=True)

    def doubt(
        self, reason: str, *keys: str, none_too: bool = False, error: "type[ColumnDoubt] | None" = None
    ) -> "ColumnDoubt":
        """A refusal that lists the columns, and shows how to choose those for the `keys`."""
        names, first = self.table.header.cells, self.table.rows[0]
        listed = ", ".join(
            f"{place + 1} {name!r:.40}"
            if name
            else f"{place + 1} (no name, begins {first.cell(place)!r:.20})"
            for place, name in enumerate(names[:_MOST_LISTED])
        )
        example = {key: self._example(key.removesuffix("_UNIT")) for key in keys}
        typed = ",".join(f"{key}={column}" for key, column in example.items())
        doubt = (error or ColumnDoubt)(
            f"{reason}. The columns are {listed}{' and more' if names[_MOST_LISTED:] else ''}. Choose by "
            f'name or number with {self.kind.option} "{typed}", or in Python columns={example}'
            + (f"; {keys[0]}= or None chooses no column" if none_too else "")
        )
        doubt.reason, doubt.columns = reason, self
        return doubt

    def _example(self, key: str) -> str | int:
        """The column that has this meaning or this word: its name if a shell leaves that alone."""
        places = (
            [self[key].place]
            if key in self
            else [n for n, name in self.free.items() if key in words_of(name)]
        )
        if len(places) != 1:
            return "COLUMN"
        name = self.table.header.cells[places[0]]
        is_plain = (
            re.fullmatch(r"[^\W\d][\w ():./\[\]-]{0,40}", name) and self.table.header.cells.count(name) == 1
        )
        return name if is_plain else places[0] + 1

    def _place(self, key: str, wanted: str) -> int:
        names = self.table.header.cells
        if is_digits(wanted) and 1 <= int(wanted) <= len(names):
            return int(wanted) - 1
        joined = "".join(words_of(wanted))
        places = (
            [n for n, name in enumerate(names) if name == wanted]
            or [n for n, name in enumerate(names) if "".join(words_of(name)) == joined]
            or [n for n, name in enumerate(names) if name_and_unit(name)[0].replace(" ", "") == joined]
        )
        if len(places) != 1 or not joined:
            fault = "several columns are called" if places and joined else "there is no column"
            raise self.doubt(f"{key}: {fault} {wanted!r:.60}", key, error=_NoColumn)
        return places[0]

    def _resembles(self, place: int, meaning: Meaning) -> bool:
        """Other columns are ignored, but a misspelt one must not silently become a default."""
        name = name_and_unit(re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", self.table.header.cells[place]))[0]
        is_near = difflib.SequenceMatcher(None, name, meaning.key).ratio() >= 0.74 and name != "height"
        cells = [cell for cell in self.table.cells(place) if not is_missing(cell)]
        fit = any(re.fullmatch(meaning.cells, cell, re.IGNORECASE) for cell in cells)
        return fit and bool(is_near or re.search(meaning.lookalike, name))


class ColumnDoubt(InputError):
    """A refusal that choosing the columns can settle. It carries what a preview shows."""

    reason: str
    columns: Columns


class _NoColumn(ColumnDoubt, NoTable):
    pass


def parse_choices(text: str) -> dict[str, str | None]:
    """`Choices` from a command line's "x=east,y=2,noise="."""
    pairs = [pair.partition("=") for pair in re.split(r",(?=[^,=]*=)", text.strip(" ,"))]
    choices = {key.strip(): column.strip() or None for key, equals, column in pairs if equals}
    if len(choices) != len(pairs):
        raise InputError(f"{text!r:.60}: give each meaning once, with its column, as in x=east,y=2")
    return choices
