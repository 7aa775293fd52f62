"""Ctrl+C and SIGTERM.

Python runs a handler wherever it happens to be: inside an import, a paint or a VTK render. So the handler
only sets a flag, and the program reads it where stopping is safe.
"""

from __future__ import annotations

import contextlib
import os
import signal
import threading
from collections.abc import Iterator

_NUMBERS = (signal.SIGINT, signal.SIGTERM)
_POLL_SECONDS = 0.02


class Signals:
    def __init__(self) -> None:
        self.exit_status = 0
        """128 plus the number of the first signal, once one has come."""

    def __enter__(self) -> Signals:
        for number in _NUMBERS:
            signal.signal(number, self._note)
        return self

    def __exit__(self, *_: object) -> None:
        # The process is ending. Python drops its handlers on the way, and a late signal would kill it.
        for number in _NUMBERS:
            signal.signal(number, signal.SIG_IGN)

    @contextlib.contextmanager
    def exit_immediately(self) -> Iterator[None]:
        """Within this a signal ends the process at once, however slow an import or a read is."""
        over = threading.Event()

        def watch() -> None:
            while not over.wait(_POLL_SECONDS):
                if self.exit_status:
                    os._exit(self.exit_status)

        watcher = threading.Thread(target=watch)
        watcher.start()
        try:
            yield
        finally:
            over.set()
            watcher.join()

    def _note(self, number: int, _: object) -> None:
        if not self.exit_status:
            self.exit_status = 128 + number
