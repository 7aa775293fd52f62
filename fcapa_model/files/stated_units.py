"""The length unit that a table's titles and comments state, as in "% Length unit: mm"."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from ..errors import InputError
from .cells import METRES_PER_UNIT, Row, unit_symbol, unmarked

UNIT_LIST = ", ".join(METRES_PER_UNIT)

_LONGEST_NOTE = 2000
_OTHER_LENGTHS = {
    "nm", "nanometre", "nanometer", "dm", "mil", "thou", "yd", "yard", "mile", "λ", "lambda", "wavelength",
    "px", "pixel", "å", "angstrom",
}  # fmt: skip
_GENERAL = {
    "unit", "length", "dimension", "distance", "value", "number", "data", "all", "everything", "the", "in",
    "is", "are", "of", "given", "measured", "note", "columns", "user", "receiver", "point", "einheit",
}  # fmt: skip
_UNRELATED = {
    "wavelength", "λ", "lambda", "aperture", "antenna", "size", "width", "thickness", "spacing", "pitch",
    "step", "accuracy", "resolution", "tolerance", "error",
}  # fmt: skip
# What may stand before and after a word that is meant as the unit.
_ANNOUNCED = re.compile(r"\b(units?|einheit)(\W+(is|are|of( \w+)?))?\W+$", re.IGNORECASE)
_AFTER_IN = re.compile(r"\bin\W+$", re.IGNORECASE)
_OPENS = re.compile(r"(^|[(\[:=,;/\t])\W*$")
_CLOSES = re.compile(r"""\s*($|[)\],;:."'\t])""")
_SCALED = re.compile(r"\bunits?\s*(:|=|of)\s*(?!1\s*$)[\d.][\d.,e^-]*\s*$", re.IGNORECASE)
_OTHER_USE = re.compile(r"[-\s]*wave|[/^\d]|[)\]]?\s*[:=]\s*[-+]?\d|[)\]]\W*\d[\d.,]*\W*$", re.IGNORECASE)


class Mention(NamedTuple):
    note: Row
    unit: str
    """A key of `METRES_PER_UNIT`, or the text of a unit that is not one."""
    about: Literal["subject", "everything", "unclear"]


def mentions(notes: Iterable[Row], subjects: Collection[str]) -> list[Mention]:
    """Every unit in the notes that may be that of the `subjects`, which are words in the singular."""
    return [mention for note in notes for mention in _mentions_in(note, subjects)]


def agreed_unit(found: Sequence[Mention], remedy: str) -> Mention | None:
    """The mention that settles the unit, if any. Raises `InputError` where they leave it in doubt."""
    for mention in found:
        quoted = f"row {mention.note.line}: {mention.note.text.strip()!r:.80}"
        if mention.unit not in METRES_PER_UNIT:
            raise InputError(f"{quoted} gives the unknown unit {mention.unit!r}; convert to {UNIT_LIST}")
        if mention.unit != found[0].unit:
            raise InputError(f"{quoted} brings a second unit, {mention.unit} after {found[0].unit}; {remedy}")
    firm = [mention for mention in found if mention.about != "unclear"]
    if firm:
        return firm[0]
    if found and found[0].unit != "m":
        note = found[0].note
        raise InputError(
            f"row {note.line}: {note.text.strip()!r:.80} may or may not mean that the table is in "
            f"{found[0].unit}; {remedy}"
        )
    return None


def _mentions_in(note: Row, subjects: Collection[str]) -> Iterator[Mention]:
    text = unmarked(unicodedata.normalize("NFKC", note.text[:_LONGEST_NOTE]).strip(' "')).replace("_", " ")
    words = list(re.finditer(r"[^\W\d]+", text))
    is_units_row = (
        len(words) > 2 and all(unit_symbol(word[0]) for word in words) and not re.search(r"\d", text)
    )
    start = 0
    for word in words:
        before, after = text[start : word.start()], text[word.end() :]
        unit = unit_symbol(word[0]) if is_units_row else _unit_meant(word[0], before, after)
        if unit is None:
            continue
        start = word.end()
        subject = _subject(before)
        if subject & set(subjects) or subject >= {"x", "y", "z"}:
            yield Mention(note, unit, "subject")
        elif subject <= _GENERAL and (subject or is_units_row or _CLOSES.match(after)):
            yield Mention(note, unit, "everything")
        elif word[0].islower() and not subject & _UNRELATED and unit in METRES_PER_UNIT:
            yield Mention(note, unit, "unclear")


def _unit_meant(word: str, before: str, after: str) -> str | None:
    """The unit, if the word is used as one: not in "a 30 m mast", "in mm-wave" or "Size (mm): 500"."""
    symbol, closes = unit_symbol(word), _CLOSES.match(after)
    if symbol and _SCALED.search(before):
        return f"{before.split()[-1]} {word}"
    if _OTHER_USE.match(after) or (word.casefold() == "in" and not closes):
        return None
    if word == "m" and before.endswith("/"):  # V/m
        return None
    if symbol is None:
        is_length = word.casefold().removesuffix("s") in _OTHER_LENGTHS
        if is_length and closes and (_ANNOUNCED.search(before) or re.search(r"(\bin |[(\[])$", before)):
            return word
        return word if closes and re.search(r"length units?\W+$", before, re.IGNORECASE) else None
    if _ANNOUNCED.search(before) or _AFTER_IN.search(before) or (closes and _OPENS.search(before)):
        return symbol
    # "positions mm", but neither "30 m" nor "Building M".
    is_unmistakable = word in ("mm", "cm", "μm", "km", "ft")
    return symbol if is_unmistakable and not re.search(r"\d\W*$", before) else None


def _subject(before: str) -> set[str]:
    """The words of the last clause, in the singular. A list such as "x, y, z" is one clause."""
    text = re.sub(r"\b([xyz])\s*,", r"\1 ", before.casefold().replace("xyz", "x y z"))
    clauses = [re.findall(r"[^\W\d]+", clause) for clause in re.split(r"[,;.\t]", text)]
    last: list[str] = next((words for words in reversed(clauses) if words), [])
    return {word if word in _GENERAL else word.removesuffix("s") for word in last}
