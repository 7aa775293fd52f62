"""Delimited text as spreadsheets save it: its cells, its numbers and its units."""

import contextlib
import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ..errors import InputError
from .disk import naming

METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "mm": 0.001, "um": 1e-6, "km": 1000.0, "in": 0.0254, "ft": 0.3048}
_UNIT_WORDS = {
    "metre": "m", "meter": "m", "centimetre": "cm", "centimeter": "cm", "millimetre": "mm",
    "millimeter": "mm", "kilometre": "km", "kilometer": "km", "inch": "in", "inche": "in",
    "foot": "ft", "feet": "ft", "μm": "um", "micron": "um", "micrometre": "um", "micrometer": "um",
}  # fmt: skip
_DELIMITERS = "\t;,| "
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"), "") | {0xA0: " "}
_DIGITS = re.compile(r"([-+]?)([\d.,' ]*\d[.,]?)([eE][-+]?\d+)?", re.ASCII)
# A spreadsheet's errors, such as #N/A, are no comments.
_COMMENT_MARK = re.compile(r"(?!#[A-Z/0]+[!?]$|#N/A$|#NV$)(#+|%+|//+|!+)\s*")
_RULE = re.compile(r"(?=.*[-=_─━]{2})[-=_─━:+|\s]+")


class Row(NamedTuple):
    line: int
    cells: list[str]
    text: str = ""
    """The line before it was split."""


class Splitting(NamedTuple):
    """One way to divide a text into cells."""

    delimiter: str
    rows: list[Row]


def splittings(text: str) -> Iterator[Splitting]:
    """Each delimiter that the text could have, with the rows that are not blank under it."""
    declared = re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE)
    if declared:
        text = text[declared.end() - 1 :]
    lines = text.translate(_INVISIBLE).split("\n")
    for delimiter in declared[1] if declared else _DELIMITERS:
        if delimiter not in text:
            continue
        source = text.replace("\t", " ") if delimiter == " " else text
        reader = csv.reader(io.StringIO(source), delimiter=delimiter, skipinitialspace=True)
        rows, line = [], 1
        try:
            for raw in reader:
                cells = [clean(cell) for cell in raw]
                if any(cells):
                    rows.append(Row(line, cells, lines[line - 1]))
                line = reader.line_num + 1
        except csv.Error:
            continue
        yield Splitting(delimiter, rows)


def clean(cell: str) -> str:
    return (cell if cell.isascii() else cell.translate(_INVISIBLE)).strip()


def trimmed(cells: list[str]) -> list[str]:
    """Without the empty cells at the end."""
    last = max((place for place, cell in enumerate(cells) if cell), default=-1)
    return cells[: last + 1]


def cell_at(row: Row, place: int) -> str:
    return row.cells[place] if place < len(row.cells) else ""


@contextlib.contextmanager
def at_row(row: Row, column: str = "") -> Iterator[None]:
    with naming(f"row {row.line}, {column}" if column else f"row {row.line}"):
        yield


def is_marked(row: Row) -> bool:
    """Whether the row begins with a comment mark."""
    return _COMMENT_MARK.match(row.cells[0]) is not None


def unmarked(text: str) -> str:
    """Without a leading comment mark."""
    mark = _COMMENT_MARK.match(text)
    return text[mark.end() :] if mark else text


def is_rule(row: Row) -> bool:
    """Whether the row is a line drawn across the table."""
    return _RULE.fullmatch(" ".join(filter(None, row.cells))) is not None


def unit_symbol(text: str) -> str | None:
    """The key in `METRES_PER_UNIT`, for a unit's symbol or name."""
    word = unicodedata.normalize("NFKC", text).strip(" ()[].").lower()
    symbol = _UNIT_WORDS.get(word.removesuffix("s"), word)
    return symbol if symbol in METRES_PER_UNIT else None


def in_metres(value: Any, metres_per_unit: float) -> Any:
    """By division, since 0.001 is inexact and would turn 9 mm into 0.009000000000000001."""
    return value / (1 / metres_per_unit)


def _parts(cell: str) -> re.Match[str] | None:
    if plain := _DIGITS.fullmatch(cell.removeprefix("'")):
        return plain
    text = unicodedata.normalize("NFKC", cell).replace("−", "-").replace("–", "-").replace("’", "'")
    # Spreadsheets keep a number as text with a leading apostrophe or as ="…".
    text = re.sub(r'^="(.*)"$|^\'', r"\1", text)
    # Their accounting format writes −2 as (2) or 2-.
    return _DIGITS.fullmatch(re.sub(r"^\((.+)\)$|^(.+)-$", r"-\1\2", text))


def is_number(cell: str) -> bool:
    return _parts(cell) is not None


def number_count(cells: Iterable[str]) -> int:
    return sum(map(is_number, cells))


def has_decimals(cell: str) -> bool:
    return is_number(cell) and re.search(r"[.,]\d", cell) is not None


def is_digits(cell: str) -> bool:
    return re.fullmatch("[0-9]{1,18}", cell) is not None


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells are written 0, 1, 2, … or 1, 2, 3, …, as programs number rows and columns."""
    return any(list(cells) == [str(start + n) for n in range(len(cells))] for start in (0, 1))


def _is_grouped(digits: str, mark: str) -> bool:
    return re.fullmatch(rf"[1-9]\d{{0,2}}({re.escape(mark)}\d{{3}})+", digits) is not None


class Numbers:
    """Reads the numbers of one table, whose decimal mark is settled by all of its cells together."""

    def __init__(self, cells: Iterable[str], delimiter: str) -> None:
        self._marks: dict[str, str] = {}
        for cell in cells:
            if (parts := _parts(cell)) and (marks := re.findall("[.,]", parts[2])):
                mark = marks[-1]
                if marks.count(mark) == 1 and (parts[3] or not _is_grouped(parts[2], mark)):
                    self._marks.setdefault(mark, cell)
                elif len(marks) == 1 and mark == "," and delimiter == ";":
                    # Spreadsheets use semicolons exactly where the comma is the decimal mark.
                    self._marks.setdefault(mark, cell)

    @property
    def is_settled(self) -> bool:
        return bool(self._marks)

    def read(self, cell: str) -> float:
        """Raises `InputError` with the cause; the caller adds the row."""
        parts = _parts(cell)
        if parts is None:
            raise InputError(f"{cell!r:.60} is not a finite number" if cell else "is empty; give a number")
        sign, digits, exponent = parts.groups("")
        if len(self._marks) == 2 and re.search("[.,]", digits):
            raise InputError(
                f"the table has both decimal points ({self._marks['.']}) and decimal commas "
                f"({self._marks[',']}); use one kind"
            )
        mark = next(iter(self._marks), ".")
        other = "," if mark == "." else "."
        # 1,234 could be either, unless the table's other numbers have decimal points.
        if digits.count(other) == 1 and mark not in digits and "." not in self._marks:
            raise InputError(
                f"{cell!r} could have a decimal mark or a thousands separator; "
                f"write {digits.replace(other, mark)} or {digits.replace(other, '')}"
            )
        whole, _, fraction = digits.partition(mark)
        if any(_is_grouped(whole, separator) for separator in (other, " ", "'")):
            whole = re.sub(r"\D", "", whole)
        if not (whole + fraction).isdigit():
            raise InputError(f"{cell!r:.60} is not a number")
        return float(f"{sign}{whole}.{fraction}{exponent}")
