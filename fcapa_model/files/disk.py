"""The one place where files are read and written."""

import codecs
import contextlib
import csv
import io
import os
import re
import secrets
import shutil
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ..errors import FileError, InputError

PathLike = str | os.PathLike[str]
MAX_INPUT_BYTES = 10_000_000
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")

# Pieces of UTF-8, or the runs of high bytes that another alphabet's code page makes.
_NOT_WESTERN = re.compile(rb"[\xc2\xc3][\x80-\xbf]|\xe2\x80[\x80-\xbf]|[\xa1-\xff]{3}")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextlib.contextmanager
def naming(source: PathLike) -> Iterator[None]:
    """Put a file's name before each line of any refusal."""
    try:
        yield
    except FileError:
        raise
    except InputError as error:
        raise InputError("\n".join(f"{source}: {line}" for line in str(error).split("\n"))) from None


@contextlib.contextmanager
def writing(path: PathLike) -> Iterator[None]:
    """Explain a failure to write."""
    try:
        yield
    except FileError:
        raise
    except FileNotFoundError as error:
        raise FileError(
            f"{path}: cannot be written, as its folder does not exist; create it first"
        ) from error
    except OSError as error:
        raise FileError(
            f"{path}: cannot be written ({error.strerror or error}); choose another place"
        ) from error


def read_text(path: PathLike) -> str:
    """A text file's content with Unix line ends, however an editor or a spreadsheet saved it."""
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_INPUT_BYTES + 1)
    except OSError as error:
        raise FileError(f"{path}: cannot be read ({error.strerror}); check the path") from error
    with naming(path):
        require_small(len(data))
        return tidy(_decode(data))


def require_small(size: int) -> None:
    if size > MAX_INPUT_BYTES:
        raise InputError(f"is over the limit of {MAX_INPUT_BYTES // 10**6} MB; use a smaller file")


def tidy(text: str) -> str:
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Text copied from a web page can come in a Markdown fence. Its lines stay, for the row numbers.
    fenced = re.fullmatch(r"```\w*(\n.*\n)```\s*", text, re.DOTALL)
    return fenced[1] if fenced else text


def _decode(data: bytes) -> str:
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("is a workbook or an archive, not text; save it as CSV")
    encodings = [name for mark, name in _MARKS if data.startswith(mark)][:1]
    if not encodings and data[:400].count(0) * 4 > len(data[:400]):
        encodings = ["utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"]
    for encoding in encodings or ["utf-8", "cp1252"]:
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" in text.rstrip("\0"):
            break
        if encoding == "cp1252" and (odd := _NOT_WESTERN.search(data)):
            line = tidy(text[: odd.start()]).count("\n") + 1
            raise InputError(f"line {line}: is in an unknown or mixed encoding; save the file as UTF-8")
        return text
    raise InputError("is not text in UTF-8, UTF-16 or Windows-1252; save it as UTF-8")


def write_bytes(path: PathLike, data: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the earlier one whole."""
    target = Path(os.path.realpath(path))
    temporary = target.parent / f".{secrets.token_hex(6)}.tmp"
    with writing(path):
        if target.exists() and not target.is_file():
            raise FileError(f"{path}: is a folder or a device; give the name of a file")
        if target.exists() and not os.access(target, os.W_OK):
            raise FileError(f"{path}: is read-only; choose another name")
        try:
            with open(temporary, "xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            with contextlib.suppress(OSError):  # a new file, or a file system without modes
                shutil.copymode(target, temporary)
            os.replace(temporary, target)
        finally:
            with contextlib.suppress(OSError):
                temporary.unlink()


def write_csv(path: PathLike, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    for row in (header, *rows):
        writer.writerow(
            "'" + cell if isinstance(cell, str) and cell.lstrip("' ").startswith(FORMULA_STARTS) else cell
            for cell in row
        )
    text = buffer.getvalue()
    # Excel needs the mark to read UTF-8, and plain ASCII is better off without it.
    write_bytes(path, text.encode("ascii" if text.isascii() else "utf-8-sig"))


def suffix_of(path: PathLike, allowed: Sequence[str]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in allowed:
        raise InputError(f"{path}: unknown file type; end the name with {', '.join(allowed)}")
    return suffix
