"""Delimited text as spreadsheets save it: its rows, its cells and its numbers."""

import contextlib
import csv
import io
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...errors import InputError

_DELIMITERS = "\t;,| "
_LINES_SAMPLED = 300
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"), "") | {0xA0: " "}
_DIGITS = re.compile(r"([-+]?)([\d.,']*\d(?: \d{3}[\d.,]*)*[.,]?)([eE][-+]?\d+)?", re.ASCII)
_WITH_UNIT = re.compile(r"(.{0,40}?\d\.?)\s*((?![eE][-+\d])[^\W\d_][\w/^]*|[%°])")
# A spreadsheet's errors, such as #N/A, are no comments.
_COMMENT_MARK = re.compile(r"(?!#[A-Z/0]+[!?]|#N/A|#NV\b)(#+|%+|//+|!+)\s*")
_RULE = re.compile(r"(?=.*[-=_─━]{2})[-=_─━:+|\s]+")
_MISSING = re.compile(r"|[-+]?nan|n/?a|<na>|null|none", re.IGNORECASE)


class Row(NamedTuple):
    line: int
    cells: list[str]
    """Without the empty ones at the end."""
    text: str = ""
    """The line before it was split."""
    width: int = 0
    """How many cells it has with the empty ones."""

    def cell(self, place: int) -> str:
        return self.cells[place] if place < len(self.cells) else ""

    @property
    def is_comment(self) -> bool:
        return _COMMENT_MARK.match(self.cells[0]) is not None

    @property
    def numbers(self) -> int:
        return number_count(self.cells)


class Worksheet(NamedTuple):
    """The rows of a text or of a workbook's sheet, without the blank ones and the rules."""

    delimiter: str
    rows: list[Row]


def split_text(text: str) -> Worksheet:
    """Split at the first of tab, semicolon, comma, bar and space that sets the numbers apart."""
    if declared := re.match(r'"?sep=(.)"?[^\w\n]*\n', text, re.IGNORECASE):
        return _split(text[declared.end() - 1 :], declared[1])
    sample = "\n".join([line for line in text.split("\n") if unmarked(line) == line][:_LINES_SAMPLED])
    present = [delimiter for delimiter in _DELIMITERS if delimiter in text] or [","]
    counts = {one: sum(_has_numbers(row, one) for row in _split(sample, one).rows) for one in present}
    return _split(text, next(one for one in present if 2 * counts[one] >= max(counts.values())))


def _has_numbers(row: Row, delimiter: str) -> bool:
    words = row.text.split()
    has_decimal_commas = all(re.fullmatch(r"[^,]+|[-+]?\d+,\d[^,]*", word) for word in words)
    if delimiter == "," and has_decimal_commas and number_count(words[:9]) > 1:  # 1,5 2,5
        return False
    return number_count(row.cells[:40]) > 1


def _split(text: str, delimiter: str) -> Worksheet:
    lines = text.translate(_INVISIBLE).split("\n")
    source = text.replace("\t", " ") if delimiter == " " else text
    reader = csv.reader(io.StringIO(source), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    with contextlib.suppress(csv.Error):
        for raw in reader:
            cells = [clean(cell) for cell in raw]
            if any(cells) and not _RULE.fullmatch(" ".join(filter(None, cells))):
                width = len(cells) - (delimiter == " " and lines[line - 1].endswith((" ", "\t")))
                rows.append(Row(line, trimmed(cells), lines[line - 1], width))
            line = reader.line_num + 1
        return Worksheet(delimiter, rows)
    return Worksheet(delimiter, [])


def clean(cell: str) -> str:
    return (cell if cell.isascii() else cell.translate(_INVISIBLE)).strip()


def trimmed(cells: list[str]) -> list[str]:
    """Without the empty cells at the end."""
    last = max((place for place, cell in enumerate(cells) if cell), default=-1)
    return cells[: last + 1]


def unmarked(text: str) -> str:
    """Without a leading comment mark."""
    mark = _COMMENT_MARK.match(text)
    return text[mark.end() :] if mark else text


def is_missing(cell: str) -> bool:
    """Whether the cell is empty, or has a program's word for that."""
    return _MISSING.fullmatch(cell) is not None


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


def number_and_unit(cell: str) -> tuple[str, str]:
    """The parts of a cell such as "50 cm" or "20 %". Any other cell comes back whole."""
    match = None if _DIGITS.fullmatch(cell) else _WITH_UNIT.fullmatch(cell)
    return (match[1], match[2]) if match and is_number(match[1]) else (cell, "")


def number_count(cells: Iterable[str]) -> int:
    """How many cells are numbers, with or without a unit."""
    return sum(is_number(cell) or bool(number_and_unit(cell)[1]) for cell in cells)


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
            if (parts := _parts(number_and_unit(cell)[0])) and (marks := re.findall("[.,]", parts[2])):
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
