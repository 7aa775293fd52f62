"""Standard output and error that survive a full disk, a closed pipe and a legacy console."""

import io
import os
from typing import TextIO


class Stream(io.TextIOBase):
    """Keeps a failure to write in `failure` instead of raising it, so that a long sweep still finishes."""

    def __init__(self, stream: TextIO | None) -> None:
        """Python has None for a stream that the shell closed."""
        self._stream = stream
        self.failure: OSError | None = None
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a legacy console has no ξ

    @property
    def encoding(self) -> str:  # type: ignore[override]
        return getattr(self._stream, "encoding", "utf-8")

    def isatty(self) -> bool:
        return self._stream is not None and self._stream.isatty()

    def fileno(self) -> int:
        return super().fileno() if self._stream is None else self._stream.fileno()

    def write(self, text: str) -> int:
        if self._stream is not None:
            try:
                self._stream.write(text)
                self._stream.flush()
            except OSError as error:
                self.failure = error
                # Python flushes what is left as it exits, and would complain of it then.
                with open(os.devnull, "wb") as nowhere:
                    os.dup2(nowhere.fileno(), self._stream.fileno())
        return len(text)
