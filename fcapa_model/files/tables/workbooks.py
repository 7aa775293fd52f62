"""The sheets of an .xlsx workbook as rows of text, so that they are read like any other table."""

import io
import re
import warnings
import zipfile
from typing import Any

from ...errors import InputError
from ..disk import naming
from .cells import Row, Worksheet, clean, trimmed
from .units import is_unit

_MOST_UNPACKED_BYTES = 50_000_000
_MOST_CELLS = 1_000_000
# The pieces of a number format: quoted text, an escaped letter, a colour or padding, and any other sign.
_FORMAT_PIECE = re.compile(r'"([^"]*)"|\\(.)|\[[^\]]*\]|[_*].|(.)')


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def visible_sheets(data: bytes) -> dict[str, Worksheet]:
    """The sheets that are not empty, by name. A formula gives its saved value."""
    try:
        with warnings.catch_warnings():
            # About styles and extensions that it would drop on saving.
            warnings.filterwarnings("ignore", module="openpyxl")
            return _sheets(data)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its ZIP and XML parsers raise
        raise InputError(
            "is damaged, or an archive other than an .xlsx workbook; save it as CSV or .xlsx again"
        ) from error


def _sheets(data: bytes) -> dict[str, Worksheet]:
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
            raise InputError(
                f"unpacks to over {_MOST_UNPACKED_BYTES // 10**6} MB; copy the table to a new workbook"
            )
        # openpyxl reports this flag as set wherever the file leaves it out.
        is_stale = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    # Only the read-only mode skips the cells that a file lacks, and only the other knows the merged ones.
    values = load_workbook(io.BytesIO(data), data_only=True, read_only=True)
    sheets = {}
    for sheet in load_workbook(io.BytesIO(data)).worksheets:
        if sheet.sheet_state == "visible" and (texts := _texts(values[sheet.title], sheet, is_stale)):
            with naming(f"sheet {sheet.title!r}"):
                sheets[sheet.title] = Worksheet("\t", _rows(texts, sheet.merged_cells.ranges))
    return sheets


def _texts(values: Any, formulas: Any, is_stale: bool) -> dict[tuple[int, int], str]:
    """The cells that are not empty, by row and column from 1."""
    from openpyxl.cell.read_only import EMPTY_CELL

    values.reset_dimensions()
    texts = {}
    for cell in (cell for cells in values.iter_rows() for cell in cells if cell is not EMPTY_CELL):
        # Libraries write a formula without a value, or with 0 in its place.
        lacks_value = cell.data_type == "n" and (cell.value is None or (is_stale and cell.value == 0))
        if lacks_value and formulas[cell.coordinate].data_type == "f":
            raise InputError(
                f"sheet {values.title!r}, cell {cell.coordinate}: the formula has not been calculated; "
                "recalculate and save the workbook in a spreadsheet program"
            )
        if cell.value is not None:
            unit = _unit_shown(cell.number_format) if cell.data_type == "n" else ""
            texts[cell.row, cell.column] = clean(f"{cell.value} {unit}")
    return {place: text for place, text in texts.items() if text}


def _unit_shown(number_format: str) -> str:
    """The unit that a format such as 0.0 "mm" shows beside the value."""
    text, signs = "", ""
    for quoted, escaped, sign in _FORMAT_PIECE.findall(number_format):
        if sign == ";":
            break
        text, signs = text + quoted + escaped, signs + sign.strip()
    if not is_unit(text):
        return ""
    # A comma at the end shows the value in thousands, so the unit is not the value's own.
    return f"thousandths of {text.strip()}" if signs.endswith(",") else text.strip(" ()[]")


def _rows(texts: dict[tuple[int, int], str], merged_ranges: Any) -> list[Row]:
    lines, width = sorted({line for line, _ in texts}), max(column for _, column in texts)
    if lines[-1] * width > _MOST_CELLS:
        raise InputError(f"spans over {_MOST_CELLS:,} cells; copy the table to a new workbook")
    grid = {line: [texts.get((line, column + 1), "") for column in range(width)] for line in lines}
    for merged in merged_ranges:
        if text := texts.get((merged.min_row, merged.min_col)):
            for line in grid.keys() & range(merged.min_row, min(merged.max_row, lines[-1]) + 1):
                grid[line][merged.min_col - 1] = text
    return [Row(line, trimmed(cells), "\t".join(cells), width) for line, cells in grid.items()]
