"""Put each cell under its name where the rows have more or fewer cells than the header."""

import re
from collections.abc import Collection, Sequence

from ..errors import InputError
from .cells import Row, at_row, cell_at, counts_up, has_decimals, is_digits, is_marked, is_number, trimmed


def first_column_is_labels(header: Row, rows: Sequence[Row], delimiter: str) -> bool:
    """Whether the rows begin with their numbers or with words, which pandas and R leave without a name."""
    labels = [row.cells[0] for row in rows]
    if not any(map(is_number, labels)):
        return all(labels)
    if not all(map(is_digits, labels)) or len(set(labels)) < len(labels):
        return False
    if all(row.text.startswith('"') for row in rows):
        return True
    are_only_integers = all(has_decimals(cell) for row in rows for cell in row.cells[1:] if is_number(cell))
    if delimiter == ",":
        # The label could be the start of 1,5 or of 1,500.0.
        return are_only_integers and not all(re.match(r"\d{3}\.", cell_at(row, 1)) for row in rows)
    numbers = sorted(map(int, labels))
    consecutive = numbers[-1] - numbers[0] == len(numbers) - 1
    leaves_room = is_marked(header) or header.text.startswith(" ")
    if leaves_room:
        return are_only_integers or (consecutive and (numbers[0] <= 1 or len(numbers) > 2))
    return len(rows) > 1 and (are_only_integers or (len(rows) > 2 and counts_up(labels)))


def aligned(
    header: Row, rows: Sequence[Row], delimiter: str, required: Collection[int], name: int | None
) -> list[Row]:
    """The rows with every cell in its column. `required` and `name` are the places of those columns.

    A short row is taken to lack its last cells, unless it shows where the gap is or could as well
    lack an earlier one.
    """
    width = len(header.cells)

    def is_short(row: Row) -> bool:
        has_loose_end = delimiter == " " and not row.text.rstrip().endswith('""')
        return len(trimmed(row.cells) if has_loose_end else row.cells) < width

    full = [row for row in rows if not is_short(row)]
    placed = []
    for row in rows:
        with at_row(row):
            if any(row.cells[width:]):
                holds = "a space" if delimiter == " " else repr(delimiter)
                raise InputError(
                    f"has more cells than the header's {width}; put quotes around a cell that "
                    f"holds {holds}, and give every column a header"
                )
            cells = row.cells
            if is_short(row):
                shown = _with_visible_gaps(row, header, full, required) if delimiter == " " else None
                if shown is None:
                    _require_no_shift(row, header, rows, full, delimiter, required, name)
                cells = shown or cells
        placed.append(row._replace(cells=cells))
    return placed


def _with_visible_gaps(
    row: Row, header: Row, full: Sequence[Row], required: Collection[int]
) -> list[str] | None:
    """Between single spaces an empty cell leaves its space, and between padded columns its room."""
    cells = row.text.split(" ")
    if (
        len(cells) == len(header.cells)
        and list(filter(None, cells)) == trimmed(row.cells)
        and all(is_number(cells[place]) for place in required)
        and not any("  " in other.text for other in full)
    ):
        return cells
    if "  " not in row.text.expandtabs().rstrip():
        return None
    cells, columns = [""] * len(header.cells), _spans(header)
    for cell, (start, end) in zip(row.cells, _spans(row), strict=True):
        if not cell:
            continue
        flush = [place for place, span in enumerate(columns) if start == span[0] or end == span[1]]
        if len(flush) != 1 or any(cells[flush[0] :]):
            return None
        cells[flush[0]] = cell
    return cells


def _spans(row: Row) -> list[tuple[int, int]]:
    """Where each cell begins and ends in the line."""
    text, spans, end = row.text.expandtabs(), [], 0
    for cell in row.cells:
        start = text.find(cell, end)
        end = start + len(cell)
        spans.append((start, end))
    return spans


def _require_no_shift(
    row: Row,
    header: Row,
    rows: Sequence[Row],
    full: Sequence[Row],
    delimiter: str,
    required: Collection[int],
    name: int | None,
) -> None:
    """Refuse a number where a label is due: it may belong to the next column."""
    cells = trimmed(row.cells)
    if len(cells) <= max(required):
        return  # the missing value is reported by its name
    for place, cell in enumerate(cells):
        may_be_left_out = place == name or (place < max(required) and place not in required)
        if not may_be_left_out or not is_number(cell):
            continue
        column = [cell_at(other, place) for other in rows]
        are_numbered = len(rows) > 1 and all(map(is_digits, column)) and len(set(column)) == len(column)
        holds_numbers = bool(full) and all(is_number(other.cells[place]) for other in full)
        if not (are_numbered or (holds_numbers and delimiter != " ")):
            raise InputError(
                f"has {len(cells)} cells and the header has {len(header.cells)}, so {cell!r:.60} could be "
                f'in column {place + 1} or the next; fill the row, with "" for an empty cell'
            )
