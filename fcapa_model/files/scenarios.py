"""Scenarios as TOML files."""

import re
import tomllib
from collections.abc import Sequence
from typing import Any

import tomli_w

from ..errors import InputError
from ..records import User
from ..scenario import Scenario
from .decoding import WESTERN, decode
from .disk import PathLike, naming, read_bytes, write_bytes

# tomli_w gives every number a line of its own. It escapes line ends in strings, so this cannot match one.
_LIST_OF_NUMBERS = re.compile(r"\[\n((?: +[-+.\de]+,\n)+) *\]")


def load_scenario(path: PathLike, *, users: Sequence[User] | None = None) -> Scenario:
    """Read a scenario, with `users` in place of the file's own if they are given.

    Raises `InputError`, naming the file, the field and the remedy.
    """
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
    if re.search("[“”„‘’]", line):
        return '; use straight quotes (")'
    if re.search(r"=\s*-?\d+,\d", line):
        return "; write numbers with a decimal point"
    odd = re.search(r"[^\x20-\x7e\t]", line)
    return f"; replace the character U+{ord(odd[0]):04X} there" if odd else f"; correct {line.strip()!r:.80}"
