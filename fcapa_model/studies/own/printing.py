"""In a worker, what the user's code prints appears at once if it can, and never fails."""

import contextlib
import sys
from typing import Any, TextIO


def ignore_print_errors() -> None:
    """Never lifted: a Dask worker's threads would restore the streams under each other."""
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if not isinstance(stream, _SafeStream):
            setattr(sys, name, _SafeStream(stream))


class _SafeStream:
    """Survives a closed pipe, a full disk, a legacy console, and having no stream at all."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        if self._stream is not None:
            encoding = getattr(self._stream, "encoding", None) or "utf-8"
            with contextlib.suppress(OSError, ValueError):
                self._stream.write(text.encode(encoding, "backslashreplace").decode(encoding))
        self.flush()  # a worker is killed when the study ends
        return len(text)

    def flush(self) -> None:
        if self._stream is not None:
            with contextlib.suppress(OSError, ValueError):
                self._stream.flush()
