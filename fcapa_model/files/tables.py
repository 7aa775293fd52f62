"""Find the table in a file, whether that is delimited text or a workbook."""

import re
from collections.abc import Callable, Sequence
from typing import TypeVar

from ..errors import InputError
from .cells import Row, Splitting, splittings
from .decoding import WESTERN, decode
from .disk import PathLike, naming, read_bytes
from .workbooks import is_workbook, visible_sheets

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".p2m", ".xlsx", ".xlsm")

_Table = TypeVar("_Table")


class NoTable(InputError):
    """The text holds nothing like the table that is sought, not even a faulty one."""


def read_table(path: PathLike, parse: Callable[[Sequence[Splitting]], _Table]) -> tuple[_Table, list[str]]:
    """What `parse` makes of the file, and remarks on where and how its text was found."""
    data = read_bytes(path)
    with naming(path):
        if is_workbook(data):
            return _parse_sheets(visible_sheets(data), parse)
        text, encoding = decode(data)
        return parse(split_text(text)), ["text read as Windows-1252"] if encoding == WESTERN else []


def split_text(text: str) -> list[Splitting]:
    # Octave's own text format has a block of numbers for each variable, with only comments between them.
    variables = re.findall(r"^# name: (\w+)\n# type: ", text, re.MULTILINE)
    if len(variables) > 1:
        raise InputError(f"holds several variables ({', '.join(variables):.80}); save the table alone")
    return list(splittings(text))


def _parse_sheets(
    sheets: dict[str, list[Row]], parse: Callable[[Sequence[Splitting]], _Table]
) -> tuple[_Table, list[str]]:
    tables, faults, misses = {}, {}, {}
    for name, rows in sheets.items():
        try:
            tables[name] = parse([Splitting("\t", rows)])
        except NoTable as error:
            if rows:
                misses[name] = error
        except InputError as error:
            faults[name] = error
    if len(tables) + len(faults) > 1:
        names = ", ".join(repr(name) for name in sheets if name in tables or name in faults)
        raise InputError(f"each of the sheets {names} could be the table; hide or delete all but one")
    for name, table in tables.items():
        return table, [f"sheet {name!r}"]
    for name, refusal in (faults or misses).items():
        with naming(f"sheet {name!r}"):
            raise refusal
    raise InputError("has only empty or hidden sheets; put the table on a visible one")
