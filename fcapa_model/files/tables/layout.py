"""Which lines of a sheet are its header, its rows and its notes, and which cell is in which column."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from ...errors import InputError
from .cells import Row, Worksheet, counts_up, has_decimals, is_digits, is_number, trimmed, unmarked
from .units import is_unit, length_unit, words_of

_MOST_TITLES, _LINES_SAMPLED = 200, 400
_XYZ = [["x"], ["y"], ["z"]]
# Quotes and brackets hold a name together across spaces.
_WORD = re.compile(r"""<[^>]*>|"[^"]*"|(?:\([^)]*\)|\[[^\]]*\]|\S)+""")
_PROSE = {"across", "along", "and", "at", "by", "for", "from", "in", "map", "of", "on", "over", "the", "vs"}


class Table(NamedTuple):
    delimiter: str
    header: Row
    """With a name, perhaps empty, for every column. Its line is 0 if the table has no header."""
    rows: list[Row]
    notes: list[Row]
    """Titles and comments."""
    units: Row = Row(0, [])
    """A row of units next to the header."""

    def cells(self, place: int) -> list[str]:
        return [row.cell(place) for row in self.rows]

    def where(self, place: int) -> str:
        return f"row {self.header.line}, column {self.header.cells[place] or place + 1!r:.60}"


def find_table(sheet: Worksheet, is_header: Callable[[list[str]], bool]) -> Table:
    """The table under names that `is_header` accepts, or else under other words, or without a header."""
    top = sheet._replace(rows=sheet.rows[:_LINES_SAMPLED])
    headers = list(_known_headers(top, is_header)) or list(_other_headers(top))
    if headers:  # a title or a comment can mention x, y and z too
        return _under(sheet, *min(headers, key=lambda header: _misfit(_under(top, *header))))
    first = next((row.line for row in sheet.rows if row.numbers and not row.is_comment), 0)
    notes = [row for row in sheet.rows if row.is_comment or row.line < first]
    rows = [row for row in sheet.rows if not row.is_comment and row.line >= first]
    width = max((len(row.cells) for row in rows), default=0)
    return Table(sheet.delimiter, Row(0, [""] * width), rows, notes)


def is_prose(names: Sequence[str]) -> bool:
    return any(words[0] in _PROSE for words in map(words_of, names) if words)


def _known_headers(
    sheet: Worksheet, is_header: Callable[[list[str]], bool]
) -> Iterator[tuple[int, list[str]]]:
    """From the first line that can be read as the header, down to the first row of numbers."""
    found = False
    for index, line in enumerate(sheet.rows[:_MOST_TITLES]):
        has_words = line.numbers < len(line.cells)
        readings = list(filter(is_header, _readings(line, sheet.delimiter))) if has_words else []
        if found and not readings and not line.is_comment and line.numbers:
            return
        found = found or bool(readings)
        yield from ((index, names) for names in readings)


def _other_headers(sheet: Worksheet) -> Iterator[tuple[int, list[str]]]:
    """The lines of words, just above the numbers, that have a word for each column."""
    first = next((n for n, row in enumerate(sheet.rows) if not row.is_comment and row.numbers > 2), 0)
    for index in range(max(first - 3, 0), first):
        line, width = sheet.rows[index], len(sheet.rows[first].cells)
        is_split = sheet.delimiter != " " and not line.is_comment and len(line.cells) > 2
        for names in [line.cells] if is_split else _readings(line, sheet.delimiter):
            fits = is_split or (max(width - 1, 3) <= len(names) <= width and not is_prose(names))
            if fits and not any(map(is_number, names)) and not _is_units(line, []):
                yield index, names


def _readings(line: Row, delimiter: str) -> Iterator[list[str]]:
    """The names in a line, split in every usual way: a comment is often split unlike the rows below it."""
    if delimiter != " " and len(line.cells) > 1:
        first, *rest = line.cells
        yield [unmarked(first).rpartition(": ")[2] if line.is_comment else first, *rest]
    # The rarer marks count only before a header: in a row they can stand for a missing value.
    text = re.sub(r"^(--|;|\*)\s+|^\D+?[:=]\s+", "", unmarked(line.text.strip()))
    text = re.sub(r"^[(\[]([^(\[]*)[)\]]$", r"\1", text)
    yield from (trimmed([name.strip(' "') for name in text.split(one)]) for one in "\t;,|" if one in text)
    for plain_words in ((), ("m", "in")):  # these are units, or else names
        names: list[str] = []
        for word in (word.strip('",;') for word in _WORD.findall(text)):
            joins = length_unit(word) or (word.startswith(("(", "[", "/")) and not plain_words)
            if names and ((joins and word.casefold() not in plain_words) or names[-1].endswith("/")):
                names[-1] += f" {word}"
            else:
                names.append(word)
        yield names
    yield re.split(r"\s{2,}", text)


def _misfit(table: Table) -> tuple[int, bool, bool, int]:
    """Best is the header as wide as the rows, then one that is no comment and names all, then the lowest."""
    header, width = table.header, max((len(row.cells) for row in table.rows), default=0)
    return (
        abs(len(header.cells) - width),
        unmarked(header.text) != header.text,
        not header.cells[0],
        -header.line,
    )


def _under(sheet: Worksheet, index: int, names: list[str]) -> Table:
    delimiter, line = sheet.delimiter, sheet.rows[index]
    notes, below = sheet.rows[:index], [row for row in sheet.rows[index + 1 :] if row.cells != line.cells]
    units = below.pop(0) if below and _is_units(below[0], names) else None
    if notes and _is_units(notes[-1], names):
        units = units or notes.pop()
    elif (
        notes
        and delimiter != " "
        and not notes[-1].is_comment
        and not notes[-1].numbers
        and notes[-1].cells[1:]
    ):
        # In a header of two rows, a column can have its name in the upper one alone.
        names = [low or high for low, high in zip_longest(names, notes[-1].cells, fillvalue="")]
    rows: list[Row] = []
    for row in below:
        if delimiter == " " and "#" in row.cells[3:] and not row.is_comment:
            row = row._replace(cells=row.cells[: row.cells.index("#", 3)], width=row.cells.index("#", 3))
        (notes if _is_remark(row, names, line) else rows).append(row)
    data = [row for row in rows[:_LINES_SAMPLED] if row.numbers]
    widths, before = {len(row.cells) for row in data}, re.findall(r"^\D+?[:=]\s", line.text)
    if widths == {len(names) + 1} and names[0] and _has_row_labels(line, names, data, delimiter):
        names = ["", *names]
    elif widths == {len(names) - 1} and line.cells[0] == "#" and all(row.width < len(names) for row in data):
        names = names if names[0] else names[1:]  # the mark stands before a tab, and heads no column
    elif line.is_comment and widths == {3} and [words_of(name)[:1] for name in names[-3:]] == _XYZ:
        before, names = before + names[:-3], names[-3:]
    # What the line has before and after the names is a note, as in "Positions in mm: x y z".
    notes += [Row(line.line, [], " ".join(part)) for part in (before, names[max(widths, default=0) :])]
    if delimiter == " " and not names[0] and rows and len(rows[0].cells) == 1 and not rows[0].numbers:
        rows = rows[1:]  # pandas gives the name of its index a line of its own
    table = Table(delimiter, line._replace(cells=names), rows, notes)
    return _with_units(table, units) if units else table


def _is_units(row: Row, names: Sequence[str]) -> bool:
    """Whether the row has no numbers, and only dashes or more units than other words."""
    cells = [unmarked(cell) for cell in row.cells if cell not in names and cell.strip("#-–[]()")]
    is_sentence = row.text.split()[-len(cells) :] == cells and not all(map(is_unit, cells))
    are_units = 2 * sum(map(is_unit, cells)) > len(cells) or not cells
    return are_units and not row.numbers and not is_sentence


def _with_units(table: Table, row: Row) -> Table:
    """A row that does not show which unit is whose becomes a note."""
    names, cells = table.header.cells, [unmarked(row.cells[0]), *row.cells[1:]]
    if table.delimiter == " " or len(cells) == 1:
        words = unmarked(row.text.strip()).split()
        owners = [name for name in names if name and (len(words) != 3 or words_of(name) in _XYZ)]
        owners = owners if len(owners) == len(words) else list(filter(None, names))
        if len(words) != len(owners):
            return table._replace(notes=[*table.notes, row])
        cells = [words[owners.index(name)] if name in owners else "" for name in names]
    units = ["" if cell in names else cell.strip("-–[]()").casefold() for cell in cells]
    return table._replace(units=row._replace(cells=units))


def _is_remark(row: Row, names: list[str], header: Row) -> bool:
    """A user may be named "#1" or have the note "% share", so there a mark counts only without a position."""
    if not row.is_comment:
        return False
    stands_alone = not unmarked(row.cells[0]) and len(row.cells) != len(names)
    is_commented_out = is_number(unmarked(row.cells[0])) or row.cells[0][0] in ("#", header.cells[0][:1])
    return stands_alone or (is_commented_out and not _is_name(names[0])) or not row.numbers


def _is_name(header: str) -> bool:
    return "".join(words_of(header)) in ("name", "user", "username", "label")


def _has_row_labels(header: Row, names: list[str], rows: Sequence[Row], delimiter: str) -> bool:
    """Whether the rows begin with their numbers or with words, which pandas and R leave without a name."""
    labels = [row.cells[0] for row in rows]
    if not any(map(is_number, labels)):
        return all(labels) and not _is_name(names[0])  # there, a word may be half of a name
    if not all(map(is_digits, labels)) or len(set(labels)) < len(labels):
        return False
    if all(row.text.startswith('"') for row in rows):
        return True
    are_only_integers = all(has_decimals(cell) for row in rows for cell in row.cells[1:] if is_number(cell))
    if delimiter == ",":  # the label could be the start of 1,5 or of 1,500.0
        return are_only_integers and not all(re.match(r"\d{3}\.", row.cell(1)) for row in rows)
    if header.is_comment or header.text.startswith(" "):
        return are_only_integers or counts_up(sorted(labels, key=int))
    return len(rows) > 1 and (are_only_integers or (len(rows) > 2 and counts_up(labels)))


def aligned(table: Table, required: Collection[int], name: int | None = None) -> Table:
    """With every cell in its column. `required` and `name` are the places of those columns.

    A short row is taken to lack its last cells, unless it shows where the gap is or could as well
    lack an earlier one.
    """
    width, rows = len(table.header.cells), []
    may_be_left_out = [n for n in range(width) if n == name or (n < max(required) and n not in required)]
    for row in table.rows:
        if len(row.cells) > width:
            holds = "a space" if table.delimiter == " " else repr(table.delimiter)
            raise InputError(
                f"row {row.line}: has more cells than the header's {width}; put quotes around a cell that "
                f"holds {holds}, and give every column a header"
            )
        if row.width < width and table.delimiter == " ":
            row = _with_visible_gaps(row, table)
        for place in may_be_left_out if max(required) < len(row.cells) and row.width < width else ():
            column = table.cells(place)
            are_numbered = len(set(filter(is_digits, column))) == len(column) > 1
            are_numbers = table.delimiter != " " and len(column) > 1 and all(map(is_number, column))
            if is_number(row.cell(place)) and not (are_numbered or are_numbers):
                raise InputError(
                    f"row {row.line}: has {len(row.cells)} cells and the header has {width}, so "
                    f"{row.cells[place]!r:.60} could be in column {place + 1} or the next; "
                    'fill the row, with "" for an empty cell'
                )
        rows.append(row)
    return table._replace(rows=rows)


def _with_visible_gaps(row: Row, table: Table) -> Row:
    """Between single spaces an empty cell leaves its space, and between padded columns its room."""
    width, cells = len(table.header.cells), row.text.split(" ")
    is_padded = any("  " in other.text for other in table.rows if other.width >= width)
    if len(cells) != width or is_padded or list(filter(None, cells)) != row.cells:
        cells, columns = [""] * width, _spans(table.header)
        for cell, (start, end) in zip(row.cells, _spans(row), strict=True):
            flush = [place for place, span in enumerate(columns) if start == span[0] or end == span[1]]
            if len(flush) != 1 or any(cells[flush[0] :]) or "  " not in row.text.expandtabs().rstrip():
                return row
            cells[flush[0]] = cell
    return row._replace(cells=cells, width=width)


def _spans(row: Row) -> list[tuple[int, int]]:
    """Where each cell begins and ends in the line."""
    text, spans, end = row.text.expandtabs(), [], 0
    for cell in row.cells:
        start = text.find(cell, end)
        spans.append((start, end := start + len(cell)))
    return spans
