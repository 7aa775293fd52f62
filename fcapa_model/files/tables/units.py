"""Units as tables state them: beside a column's name, or in a line such as "% Length unit: mm"."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ...errors import InputError
from .cells import Row, unmarked

METRES_PER_UNIT = {"m": 1.0, "cm": 0.01, "mm": 0.001, "um": 1e-6, "km": 1000.0, "in": 0.0254, "ft": 0.3048}
UNIT_LIST = ", ".join(METRES_PER_UNIT)

_UNIT_WORDS = {
    "metre": "m", "meter": "m", "centimetre": "cm", "centimeter": "cm", "millimetre": "mm",
    "millimeter": "mm", "kilometre": "km", "kilometer": "km", "inch": "in", "inche": "in",
    "foot": "ft", "feet": "ft", "μm": "um", "micron": "um", "micrometre": "um", "micrometer": "um",
}  # fmt: skip
# Units that we know by sight, so that they are refused and not taken for part of a name.
_OTHER_LENGTH = re.compile(
    r"nm|dm|yd|thou|λ|px|å|(nanomet(re|er)|mil|yard|mile|lambda|wavelength|pixel|angstrom)s?"
)
_OTHER_UNIT = re.compile(
    r"db[a-z]{0,3}( hz)?|[mμunpfk]?w( hz| m ?2)?|(milli)?watts?|v ?2 ?m ?2|v m( 2)?|kg|percent"
    r"|deg(rees?)?|rad(ians?)?|[kmg]?(bps|bits?( ?s)?|b s)( ?hz)?|nats?( s hz)?"
)
_LONGEST_NOTE = 2000
# A statement of the table's unit has one of these words or a subject's, and no others but the fillers.
_GENERAL = {"unit", "einheit", "length", "dimension", "distance", "value", "number", "all", "xyz", "pos"}
_FILLERS = {
    "the", "in", "is", "are", "of", "and", "given", "measured", "expressed", "note", "column", "data", "user",
    "ue", "ues", "rx", "receiver", "terminal", "node", "device", "point", "everything", "cartesian",
    "surface", "sheet", "map", "grid",
}  # fmt: skip
_UNRELATED = {
    "wavelength", "λ", "lambda", "aperture", "antenna", "size", "width", "thickness", "spacing", "pitch",
    "step", "accuracy", "resolution", "tolerance", "error",
}  # fmt: skip
_ENDS_CLAUSE = re.compile(r"""\.?\s*$|\.?\s*[(),;:\]"\t]|\s+([-–—]|and|relative|from)\s""")
_OTHER_USE = re.compile(r"[-\s]*wave|[/^\d]|[)\]]?\s*[:=]\s*[-+]?\d|[)\]]\W*\d[\d.,]*\W*$", re.IGNORECASE)


def words_of(text: str) -> list[str]:
    """In lower case, without the signs between them."""
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold())


def length_unit(text: str) -> str | None:
    """The key in `METRES_PER_UNIT`, for a unit's symbol or name."""
    word = unicodedata.normalize("NFKC", text).strip(" ()[].").lower().removeprefix("in ")
    symbol = _UNIT_WORDS.get(word.removesuffix("s"), word)
    return symbol if symbol in METRES_PER_UNIT else None


def is_unit(text: str) -> bool:
    words = " ".join(words_of(text))
    is_other = _OTHER_LENGTH.fullmatch(words) or _OTHER_UNIT.fullmatch(words)
    return bool(is_other or length_unit(text)) or text.strip(" ()[]") in ("%", "°")


def in_metres(value: Any, unit: str) -> Any:
    """By division, since 0.001 is inexact and would turn 9 mm into 0.009000000000000001."""
    return value / (1 / METRES_PER_UNIT[unit])


def name_and_unit(header: str) -> tuple[str, str]:
    """Lower-case words, and the unit of "X (mm)", "x/mm", "x_mm", "xMm" or "x in mm"."""
    text = header.lstrip("#% ").strip("<>")
    if match := re.fullmatch(r"(.+)[(\[]([^(\[]*)[)\]](.*)", text, re.DOTALL):
        name, unit = name_and_unit(f"{match[1]} {match[3]}")
        return name, unit if is_unit(unit) else match[2].strip().casefold()
    for words in (words_of(text), words_of(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text))):
        for start in range(1, len(words)):
            name, unit = " ".join(words[:start]), " ".join(words[start:])
            # A last w is more often a displacement or a world coordinate.
            if is_unit(unit) and (unit != "w" or re.search(r"noise|power|sigma|^n0?$", name)):
                return name.removesuffix(" in"), unit.removeprefix("in ")
    name, _, unit = text.partition("/")
    return " ".join(words_of(name)), unit.strip().casefold()


class Mention(NamedTuple):
    note: Row
    unit: str
    """A key of `METRES_PER_UNIT`, or the text of a unit that is not one."""
    is_statement: bool = True
    """Otherwise it is a word in prose, which never sets the unit but can put it in doubt."""
    names_subject: bool = False

    def __str__(self) -> str:
        return f"row {self.note.line}: {self.note.text.strip()!r:.80}"


def mentions(notes: Iterable[Row], subjects: Collection[str], ignored: Iterable[str] = ()) -> list[Mention]:
    """Every length unit in the notes that may be that of the `subjects`, which are words in the singular.

    A note that names an `ignored` column, as "# distance in km" may, states nothing.
    """
    taken = {name_and_unit(name)[0] for name in ignored} & {"distance", "length", "value"}
    words = (_GENERAL | _FILLERS | set(subjects)) - taken
    return [mention for note in notes for mention in _mentions_in(note, set(subjects), words)]


def stated(found: Sequence[Mention]) -> Mention | None:
    """The statement that settles the unit, if there is one and nothing contradicts it."""
    agree = len({mention.unit for mention in found}) == 1
    return next((mention for mention in found if mention.is_statement and agree), None)


def settle(found: Sequence[Mention], chosen: str | None, what: str) -> tuple[str, str]:
    """The unit of `what`, and where it is from. A stated unit must be known, and agree with a chosen one."""
    if (statement := stated(found)) is None:
        return (chosen, "as chosen") if chosen else ("m", "no unit stated")
    unit, where = statement.unit, f"row {statement.note.line}"
    if unit not in METRES_PER_UNIT:
        raise InputError(f"{statement} gives the unknown unit {unit!r}; convert to {UNIT_LIST}")
    if chosen not in (None, unit):
        raise InputError(f"{where}: gives {what} in {unit}, but {chosen} was asked for; leave it to the file")
    return unit, where


def doubt_about(found: Sequence[Mention]) -> str | None:
    """Why the unit has to be asked for, if it has."""
    for mention in found:
        if mention.unit != found[0].unit:
            return f"{mention} brings a second unit, {mention.unit} after {found[0].unit}"
    if found and found[0].unit != "m" and not stated(found):
        return f"{found[0]} may or may not mean that the table is in {found[0].unit}"
    return None


def _mentions_in(note: Row, subjects: set[str], plain_words: set[str]) -> Iterator[Mention]:
    text = unmarked(unicodedata.normalize("NFKC", note.text[:_LONGEST_NOTE]).strip(' "')).replace("_", " ")
    if words_of(text) and all(map(length_unit, words_of(text))):  # "[cm]", or "mm mm mm"
        yield from (Mention(note, length_unit(word) or word) for word in words_of(text))
        return
    start = 0
    for match in re.finditer(r"[^\W\d]+", text):
        word, before, after = match[0], text[start : match.start()], text[match.end() :]
        unit = length_unit(word) or word
        ends = bool(_ENDS_CLAUSE.match(after)) or (after.startswith(". ") and unit not in ("ft", "in"))
        is_length = length_unit(word) or (ends and _OTHER_LENGTH.fullmatch(word.casefold()))
        announced = "length units?" + ("|^units" if word.islower() and word not in ("si", "metric") else "")
        if not is_length and not (ends and re.search(rf"({announced})\s*[:=]\s*$", before, re.IGNORECASE)):
            continue
        if _OTHER_USE.match(after) or (word.casefold() == "in" and not ends) or before.endswith("/"):
            continue
        if scale := re.search(r"\bunits?\s*(?::|=|of)\s*([\d.][\d.,e^-]*)\s*$", before, re.IGNORECASE):
            yield Mention(note, unit if scale[1] == "1" else f"{scale[1]} {word}")
            continue
        clause = _last_clause(before)
        has_subject = bool(clause & (subjects | _GENERAL))
        lead = r"\bin\s+|\bunits?\W+(\w+ )?|[(\[]" + (r"|[:=,;\t]\s*" if has_subject else "")
        is_led = re.search(f"({lead})$", before, re.IGNORECASE)
        # "30 cm" is a quantity, "Ft. Worth" a name, and "User: KM" someone's initials.
        is_symbol = word.islower() and len(word) > 1 and length_unit(word) and word != "foot"
        if re.search(r"\d\s*$", before) or not (is_symbol or (is_led and (ends or word.islower()))):
            continue
        start = match.end()
        may_be_initials = len(word) < 3 and not word.islower() and not clause & {"unit", "in"}
        is_plain = ends and clause <= plain_words and not may_be_initials
        if is_plain and (has_subject or (is_led and word.islower())):
            yield Mention(note, unit, names_subject=bool(clause & subjects))
        elif not clause & _UNRELATED:
            yield Mention(note, unit, is_statement=False)


def _last_clause(before: str) -> set[str]:
    """Its words, in the singular. A list such as "x, y, z" is one clause."""
    clauses = re.split(r"[,;.\t]", re.sub(r"\bx\W+y\W+(and )?z\b", "xyz", before.casefold()))
    last: list[str] = next(filter(None, map(words_of, reversed(clauses))), [])
    return {word if word in _FILLERS | _GENERAL else word.removesuffix("s") for word in last}
