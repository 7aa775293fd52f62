"""Bytes to text. Windows-1252 decodes nearly anything, so it is taken only if the result looks Western."""

import codecs
import re

from ..errors import InputError

WESTERN = "cp1252"

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY_FILES = {
    (b"MATLAB 5.0 MAT", b"MATLAB 7.3 MAT", b"Octave-1-"): (
        "a binary MATLAB or Octave file",
        "write the table as CSV with writematrix, writetable or csvwrite",
    ),
    (b"\x93NUMPY",): ("a binary NumPy file", "write the table with numpy.savetxt"),
    (b"\x89HDF", b"PAR1\x15", b"ARROW1"): ("an HDF5, Parquet or Arrow file", "write the table as CSV"),
    (b"\x1f\x8b", b"\xfd7zXZ"): ("compressed", "unpack it first"),
    (b"%PDF-", b"\x89PNG", b"\xff\xd8\xff", b"II*\0"): ("a PDF or a picture", "give the numbers as CSV"),
}
# Pieces of UTF-8, or the runs of high bytes that another alphabet's code page makes.
_NOT_WESTERN = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]|[\xa1-\xff]{3}")
# Shift JIS and the DOS code pages keep letters where Windows-1252 has punctuation. Decoded as that, they
# leave signs in places where no Western writer puts them.
_MISPLACED_SIGN = re.compile(
    r"""
    [ƒˆ˜][^\s\d(=,;"] | ‚[^\x00-\x7f] | [‰†‡][^\W\d]     # a rare sign that begins a word
    | [^\W\d][‰‹„‚•“”][^\W\d] | [a-z][ŠŒŽŸ]              # a sign or a capital inside a word
    | [ŠŒŽšœžŸ‰‹•‘’“”–—˜™][\\@^_`{}~]                    # a second byte that is a rare ASCII sign
    | [ŠŒŽ‘’“][‰‹›•†‡¢-¾] | [‰‹•][ŠŒŽšœžŸ‰‹›•‘’“”–—†‡¡-ÿ]  # two signs in a row
    | (?<![\w.,!?])“[^\x00-\x7f]+(?<![”“’])(?=["\n,;\t])  # a quotation that never closes
    """,
    re.VERBOSE,
)
_ISO_2022_SHIFT = re.compile(r"\x1b\$")


def decode(data: bytes) -> tuple[str, str]:
    """The text with Unix line ends, and the name of its encoding."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("is a workbook or an archive, not text; if it is a table, save it as CSV or .xlsx")
    for start, (kind, remedy) in _BINARY_FILES.items():
        if data.startswith(start):
            raise InputError(f"is {kind}, not text; {remedy}")
    for encoding in _likely_encodings(data):
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" in text.rstrip("\0"):
            break
        odd: re.Match[str] | re.Match[bytes] | None = _ISO_2022_SHIFT.search(text)
        if encoding == WESTERN:
            odd = _NOT_WESTERN.search(data) or _MISPLACED_SIGN.search(text)
        if odd:
            line = tidy(text[: odd.start()]).count("\n") + 1
            raise InputError(f"line {line}: is in an unknown or mixed encoding; save the file as UTF-8")
        return tidy(text), encoding
    raise InputError("is not text in the encoding UTF-8, UTF-16 or Windows-1252; save it as UTF-8")


def _likely_encodings(data: bytes) -> list[str]:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return [name]
    start = data[:400]
    if start.count(0) * 4 > len(start):
        return ["utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"]
    return ["utf-8", WESTERN]


def tidy(text: str) -> str:
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Text copied from a web page can come in a Markdown fence. Its lines stay, for the row numbers.
    fenced = re.fullmatch(r"```\w*(\n.*\n)```\s*", text, re.DOTALL)
    return fenced[1] if fenced else text
