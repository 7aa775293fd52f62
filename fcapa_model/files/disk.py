"""The one place where files are read and written."""

import contextlib
import csv
import errno
import io
import os
import secrets
import shutil
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from ..errors import FileError, InputError, ObjectiveError
from .decoding import decode

PathLike = str | os.PathLike[str]
MAX_INPUT_BYTES = 10_000_000
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_CLOSE_IT = "if it is open in Excel or another program, close it there and try again"


@contextlib.contextmanager
def naming(place: object) -> Iterator[None]:
    """Put a file, a row or a column before each line of any refusal, which keeps its class."""
    try:
        yield
    except FileError:
        raise
    except ObjectiveError as error:  # its other lines are a traceback
        error.args = (f"{place}: {error}",)
        raise
    except InputError as error:
        error.args = ("\n".join(f"{place}: {line}" for line in str(error).split("\n")),)
        raise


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
        remedy = "choose a shorter name" if error.errno == errno.ENAMETOOLONG else "choose another place"
        if _is_in_use(path, error) and os.access(Path(path).resolve().parent, os.W_OK):
            remedy = f"{_CLOSE_IT}, or {remedy}"
        raise FileError(f"{path}: cannot be written ({error.strerror or error}); {remedy}") from error


def _is_in_use(path: PathLike, error: OSError) -> bool:
    """Windows and its shared drives deny access to a file that another program holds, whatever its mode."""
    refused = isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY)
    return refused and os.path.isfile(path)


def read_bytes(path: PathLike) -> bytes:
    _require_valid_name(path)
    try:
        with open(path, "rb") as file:
            data = file.read(MAX_INPUT_BYTES + 1)
    except OSError as error:
        remedy = _CLOSE_IT if _is_in_use(path, error) and os.access(path, os.R_OK) else "check the path"
        raise FileError(f"{path}: cannot be read ({error.strerror}); {remedy}") from error
    with naming(path):
        require_small(len(data))
    return data


def read_text(path: PathLike) -> str:
    """A text file's content with Unix line ends, however an editor or a spreadsheet saved it."""
    data = read_bytes(path)
    with naming(path):
        return decode(data)[0]


def _require_valid_name(path: PathLike) -> None:
    if "\0" in str(path):
        raise FileError(f"{str(path)!r}: a file's name cannot hold a null character; remove it")


def require_small(size: int) -> None:
    if size > MAX_INPUT_BYTES:
        raise InputError(f"is over the limit of {MAX_INPUT_BYTES // 10**6} MB; use a smaller file")


def write_bytes(path: PathLike, data: bytes) -> None:
    """Replace the file in one step, so that a failure leaves the earlier one whole."""
    _require_valid_name(path)
    with writing(path):
        target = Path(os.path.realpath(path))
        temporary = target.parent / f".{secrets.token_hex(6)}.tmp"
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


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]], **dialect: Any) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    buffer = io.StringIO()
    writer = csv.writer(buffer, **dialect)
    for row in (header, *rows):
        writer.writerow(
            "'" + cell if isinstance(cell, str) and cell.lstrip("' ").startswith(FORMULA_STARTS) else cell
            for cell in row
        )
    return buffer.getvalue()


def write_csv(path: PathLike, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    text = csv_text(header, rows)
    # Excel needs the mark to read UTF-8, and plain ASCII is better off without it.
    write_bytes(path, text.encode("ascii" if text.isascii() else "utf-8-sig"))


def suffix_of(path: PathLike, allowed: Sequence[str]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in allowed:
        raise InputError(f"{path}: unknown file type; end the name with {', '.join(allowed)}")
    return suffix
