"""Find the table in a file, whether that is delimited text or a workbook."""

import re
from collections.abc import Callable
from typing import TypeVar

from ...errors import InputError
from ..decoding import WESTERN, decode, tidy
from ..disk import PathLike, naming, read_bytes, require_small
from .cells import Worksheet, split_text
from .workbooks import is_workbook, visible_sheets

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".p2m", ".xlsx", ".xlsm")

_Table = TypeVar("_Table")


class NoTable(InputError):
    """The sheet holds nothing like the table that is sought, so another sheet may."""


def read_table(path: PathLike, parse: Callable[[Worksheet], _Table]) -> tuple[_Table, str]:
    """What `parse` makes of the file, and a remark to append on where and how its text was found."""
    data = read_bytes(path)
    with naming(path):
        if is_workbook(data):
            return _parse_sheets(visible_sheets(data), parse)
        text, encoding = decode(data)
        return parse(text_sheet(text)), "; text read as Windows-1252" if encoding == WESTERN else ""


def text_sheet(text: str) -> Worksheet:
    require_small(len(text))
    # Octave's own text format has a block of numbers for each variable, with only comments between them.
    variables = re.findall(r"^# name: (\w+)\r?\n# type: ", text, re.MULTILINE)
    if len(variables) > 1:
        raise InputError(f"holds several variables ({', '.join(variables):.80}); save the table alone")
    return split_text(tidy(text))


def _parse_sheets(sheets: dict[str, Worksheet], parse: Callable[[Worksheet], _Table]) -> tuple[_Table, str]:
    tables, faults, misses = {}, {}, {}
    for name, sheet in sheets.items():
        try:
            with naming(f"sheet {name!r}"):
                tables[name] = parse(sheet)
        except NoTable as error:
            misses[name] = error
        except InputError as error:
            faults[name] = error
    if len(tables) + len(faults) > 1:
        names = ", ".join(repr(name) for name in sheets if name not in misses)
        raise InputError(f"each of the sheets {names} could be the table; hide or delete all but one")
    for name, table in tables.items():
        return table, f"; sheet {name!r}"
    if not sheets:
        raise InputError("has only empty or hidden sheets; put the table on a visible one")
    refusals = faults or misses
    raise refusals[max(refusals, key=lambda name: len(sheets[name].rows))]
