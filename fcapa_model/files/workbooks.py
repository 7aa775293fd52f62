"""The sheets of an .xlsx workbook as rows of text, so that they are read like any other table."""

import io
import re
import warnings
import zipfile
from typing import Any

from ..errors import InputError
from .cells import Row, clean, is_number, unit_symbol

_MOST_UNPACKED_BYTES = 50_000_000
_MOST_CELLS = 1_000_000


def is_workbook(data: bytes) -> bool:
    return data.startswith(b"PK\x03\x04")


def visible_sheets(data: bytes) -> dict[str, list[Row]]:
    """The rows that are not blank, by the sheet's name. A formula gives its saved value."""
    try:
        values, formulas, is_stale = _open(data)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its ZIP and XML parsers raise
        raise InputError(
            "is damaged, or an archive other than an .xlsx workbook; save it as CSV or .xlsx again"
        ) from error
    return {
        sheet.title: _rows(sheet, formulas[sheet.title], is_stale)
        for sheet in values.worksheets
        if sheet.sheet_state == "visible"
    }


def _open(data: bytes) -> tuple[Any, Any, bool]:
    """The workbook with values and with formulas, and whether it asks to be calculated when opened."""
    from openpyxl import load_workbook

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
            raise InputError(
                f"unpacks to over {_MOST_UNPACKED_BYTES // 10**6} MB; copy the table to a new workbook"
            )
        # openpyxl reports this flag as set wherever the file leaves it out.
        is_stale = b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
    with warnings.catch_warnings():
        # About styles and extensions that it would drop on saving.
        warnings.filterwarnings("ignore", module="openpyxl")
        return load_workbook(io.BytesIO(data), data_only=True), load_workbook(io.BytesIO(data)), is_stale


def _rows(sheet: Any, formulas: Any, is_stale: bool) -> list[Row]:
    if sheet.max_row * sheet.max_column > _MOST_CELLS:
        raise InputError(
            f"sheet {sheet.title!r}: spans over {_MOST_CELLS:,} cells; copy the table to a new workbook"
        )
    grid = []
    for cells in sheet.iter_rows():
        for cell in cells:
            # Libraries write a formula without a value, or with 0 in its place.
            lacks_value = cell.data_type == "n" and (cell.value is None or (is_stale and cell.value == 0))
            if lacks_value and formulas[cell.coordinate].data_type == "f":
                raise InputError(
                    f"sheet {sheet.title!r}, cell {cell.coordinate}: the formula has not been calculated; "
                    "recalculate and save the workbook in a spreadsheet program"
                )
        grid.append([_text(cell) for cell in cells])
    # A value merged down a column holds for each of its rows.
    for merged in sheet.merged_cells.ranges:
        first, column = merged.min_row - 1, merged.min_col - 1
        if is_number(grid[first][column]):
            for texts in grid[first : merged.max_row]:
                texts[column] = grid[first][column]
    return [Row(line, texts, "\t".join(texts)) for line, texts in enumerate(grid, 1) if any(texts)]


def _text(cell: Any) -> str:
    if cell.value is None:
        return ""
    # A number format such as 0.0 "mm" shows a unit that the value lacks.
    shown = re.search(r'"([^"]+)"', cell.number_format) if cell.data_type == "n" else None
    if shown and unit_symbol(shown[1]):
        return f"{cell.value} {shown[1].strip()}"
    return clean(str(cell.value))
