"""Scenarios as TOML files."""

import re
import tomllib
from collections.abc import Sequence
from typing import Any

import tomli_w

from ..errors import InputError
from ..own.functions import OwnFunction, require_code
from ..records import User
from ..scenario import Scenario
from .decoding import WESTERN, decode
from .disk import PathLike, naming, read_bytes, write_bytes

# tomli_w gives every number a line of its own. It escapes line ends in strings, so this cannot match one.
_LIST_OF_NUMBERS = re.compile(r"\[\n((?: +[-+.\de]+,\n)+) *\]")
# What Python, NumPy and MATLAB allow, and TOML does not.
_SLIPS = (
    ("[“”„‘’]", 'use straight quotes (")'),
    (r"=\s*-?\d+,\d", "write numbers with a decimal point"),
    (
        r"\d\.(?!\d)|(?<![\w.])\.\d",
        "a decimal point needs a digit on each side: write 1.0 for 1. and 0.5 for .5",
    ),
    (r"[=\[,]\s*[-+]?0\d", "write numbers without a leading zero"),
    (r"\b(True|False|TRUE|FALSE)\b", "write true and false in lower case"),
    (r"=\s*(None|null)\b", "leave out a key that has no value"),
    (r"\[[^\]]*\d(\s+|\s*;\s*)[-+]?\d", "put commas between the numbers of a list"),
    (r"=\s*(\w+\.)?(array)?\(", "write a list in square brackets"),
    (r"\d\s*[*/^]", "write the number itself, as in 2.4e9: TOML does not calculate"),
    (
        r"=\s*[-+]?[\d.]+(e[-+]?\d+)?\s*(?!e[-+\d])[a-zA-Z]",
        "write the number alone, in the unit that the key names",
    ),
    (r"=\s*(?!true|false|inf|nan)[a-zA-Z]", 'put text in quotes (")'),
)


def load_scenario(
    path: PathLike, *, users: Sequence[User] | None = None, own_objective: OwnFunction | None = None
) -> Scenario:
    """Read a scenario, with `users` and `own_objective` in place of the file's own if they are given.

    A file holds only the name of an own objective, so that function must be given again.
    Raises `InputError`, naming the file, the field and the remedy.
    """
    scenario = read_scenario(path, users)
    with naming(path):
        if own_objective is not None:
            scenario = scenario.replace(solver={"objective": own_objective})
        require_code(scenario.solver.objective)
    return scenario


def read_scenario(path: PathLike, users: Sequence[User] | None = None) -> Scenario:
    """An own objective in it is only a name, for which the caller must ask."""
    data = read_bytes(path)
    with naming(path):
        text, encoding = decode(data)
        try:
            values = _parse(text)
        except ValueError as error:
            raise InputError(_explain(str(error), text, encoding)) from None
        except RecursionError:
            raise InputError("is not a scenario: its lists are nested too deeply") from None
        return Scenario(**(values if users is None else values | {"users": users}))


def save_scenario(scenario: Scenario, path: PathLike) -> None:
    """Write TOML for `load_scenario`, in the lowest format that holds the scenario."""
    text = tomli_w.dumps(scenario.model_dump(exclude_none=True))
    text = _LIST_OF_NUMBERS.sub(lambda match: f"[{' '.join(match[1].split()).rstrip(',')}]", text)
    write_bytes(path, text.encode())


def _parse(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        # Text copied from a web page or a PDF has no-break spaces for its ordinary ones.
        return tomllib.loads(text.replace("\xa0", " "))


def _explain(message: str, text: str, encoding: str) -> str:
    place = re.search(r"line (\d+)", message)
    number = int(place[1]) if place else text.rstrip().count("\n") + 1
    line = text.split("\n")[number - 1]
    has_curly_quotes = re.search(r"=\s*[“„‘].*[“”‘’]\s*(#.*)?$", line)
    if encoding == WESTERN and not line.isascii() and not has_curly_quotes:
        # The second byte of a character in an East Asian code page can be a backslash.
        return (
            f"line {number}: is not valid TOML if the file's encoding is Windows-1252; "
            f"save the file as UTF-8, or else correct the line: {message}"
        )
    return f"is not valid TOML: {message}{_hint(line)}"


def _hint(line: str) -> str:
    for pattern, remedy in _SLIPS:
        # Text in quotes and comments cannot be at fault, unless its quotes are.
        if re.search(pattern, re.sub(r'"[^"]*"|#.*', '""', line)):
            return f"; {remedy}"
    odd = re.search(r"[^\x20-\x7e\t]", line)
    return f"; replace the character U+{ord(odd[0]):04X} there" if odd else f"; correct {line.strip()!r:.80}"
