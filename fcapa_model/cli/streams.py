"""Standard output and error that survive a full disk, a closed pipe and a legacy console."""

import io
import os
import unicodedata
from typing import TextIO

_SPELLINGS = {
    "λ": "lambda", "Ω": "Ohm", "µ": "u", "²": "^2", "₂": "2", "×": "x", "÷": "/", "·": "*", "−": "-",
    "–": "-", "±": "+/-", "≤": "<=", "≥": ">=", "≈": "~", "°": " deg", "∫": "integral of ", "√": "sqrt ",
    "∇": "grad ", "‖": "|", "→": "->", "…": "...", "‘": "'", "’": "'", "“": '"', "”": '"',
}  # fmt: skip


def printable(text: str, encoding: str) -> str:
    """The text with what the encoding lacks spelled out, such as xi for ξ, or else escaped."""
    if text.isascii():
        return text
    spelled = "".join(sign if sign.encode(encoding, "ignore") else _spelled(sign) for sign in text)
    return spelled.encode(encoding, "backslashreplace").decode(encoding)


def _spelled(sign: str) -> str:
    if sign in _SPELLINGS:
        return _SPELLINGS[sign]
    match unicodedata.name(sign, "").split():
        case ["GREEK", "SMALL", "LETTER", name]:
            return name.lower()
        case ["GREEK", "CAPITAL", "LETTER", name]:
            return name.title()
        case ["LATIN", "SMALL", "LETTER", letter, "WITH", *_]:
            return letter.lower()
        case ["LATIN", "CAPITAL", "LETTER", letter, "WITH", *_]:
            return letter
    return sign


class Stream(io.TextIOBase):
    """Keeps a failure to write in `failure` instead of raising it, so that a long sweep still finishes."""

    def __init__(self, stream: TextIO | None) -> None:
        """Python has None for a stream that the shell closed."""
        self._stream = stream
        self.failure: OSError | None = None

    @property
    def encoding(self) -> str:  # type: ignore[override]
        return getattr(self._stream, "encoding", None) or "utf-8"

    def isatty(self) -> bool:
        return self._stream is not None and self._stream.isatty()

    def fileno(self) -> int:
        return super().fileno() if self._stream is None else self._stream.fileno()

    def write(self, text: str) -> int:
        if self._stream is not None:
            try:
                self._stream.write(printable(text, self.encoding))
                self._stream.flush()
            except OSError as error:
                self.failure = error
                # Python flushes what is left as it exits, and would complain of it then.
                with open(os.devnull, "wb") as nowhere:
                    os.dup2(nowhere.fileno(), self._stream.fileno())
        return len(text)
