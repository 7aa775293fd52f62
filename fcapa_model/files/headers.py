"""The names in a header line, which may stand behind a comment mark and be split unlike the rows below it."""

import re
import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from .cells import Row, is_marked, trimmed, unit_symbol, unmarked

# Quotes and brackets hold a name together across spaces.
_WORD = re.compile(r"""<[^>]*>|"[^"]*"|(?:\([^)]*\)|\[[^\]]*\]|\S)+""")


class Naming(NamedTuple):
    """One way to read a header line."""

    names: list[str]
    label: str = ""
    """What stands before the names, as in "Positions in mm: x y z"."""


def name_and_unit(header: str) -> tuple[str, str]:
    """Plain lower-case words, and the unit of "X (mm)", "x/mm", "x_mm" or "x in mm"."""
    text = " ".join(unicodedata.normalize("NFKC", header).casefold().split()).lstrip("#% ").strip("<>")
    if match := re.fullmatch(r"(.+?)\s*(?:[(\[](.*)[)\]]|/(.*))", text, re.DOTALL):
        text, unit = match[1], (match[2] or match[3] or "").strip()
    else:
        unit = ""
    words = re.findall(r"[^\W_]+", text)
    if len(words) > 1 and unit_symbol(words[-1]):
        unit = words.pop()
        if len(words) > 1 and words[-1] == "in":
            words.pop()
    return " ".join(words), unit


def delimited_naming(row: Row) -> Naming:
    """The header split like its rows, which have a delimiter other than spaces."""
    first, *rest = trimmed(row.cells)
    if not is_marked(row):
        return Naming([first, *rest])
    label, _, name = unmarked(first).rpartition(":")
    return Naming([name.strip(), *rest], label)


def free_namings(row: Row) -> Iterator[Naming]:
    """The header split in every usual way, the likeliest first."""
    # The rarer marks count only before a header: in a row they can stand for a missing value.
    text = re.sub(r"^(--|;|\*)\s+", "", unmarked(row.text.strip()))
    if labelled := re.fullmatch(r"(\D+?)[:=]\s+(.*)", text):
        yield from (Naming(names, labelled[1]) for names in _splits(labelled[2]))
    yield from map(Naming, _splits(text))


def _splits(text: str) -> Iterator[list[str]]:
    if enclosed := re.fullmatch(r"[(\[]([^(\[]*)[)\]]", text):
        text = enclosed[1]
    for delimiter in "\t;,|":
        if delimiter in text:
            yield trimmed([name.strip(' "') for name in text.split(delimiter)])
    words = [word.strip('",;') for word in _WORD.findall(text)]
    yield _with_units(words, bare_words=True)
    yield _with_units(words, bare_words=False)
    yield re.split(r"\s{2,}", text)


def _with_units(words: list[str], *, bare_words: bool) -> list[str]:
    """Join each name with the unit after it. Unless `bare_words`, "m" or "(notes)" is a name itself."""
    names: list[str] = []
    for word in words:
        if bare_words:
            is_unit = unit_symbol(word) is not None or word.startswith(("(", "[", "/"))
        else:
            is_unit = unit_symbol(word) is not None and word.casefold() not in ("m", "in")
        if names and (is_unit or names[-1].endswith("/")):
            names[-1] += f" {word}"
        else:
            names.append(word)
    return names
