"""Ctrl+C and SIGTERM: stop on them, but not in code that cannot be left half-way."""

import contextlib
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from types import FrameType

_Handler = Callable[[int, FrameType | None], object]
_NUMBERS = (signal.SIGINT, signal.SIGTERM)


@contextlib.contextmanager
def _handling(handler: _Handler) -> Iterator[None]:
    """Give both signals to this handler for a while. One that is being ignored stays ignored."""
    earlier = {}
    try:
        if threading.current_thread() is threading.main_thread():  # no other thread runs handlers
            for number in _NUMBERS:
                if signal.getsignal(number) not in (signal.SIG_IGN, None):
                    earlier[number] = signal.signal(number, handler)
        yield
    finally:
        for number, restored in earlier.items():
            signal.signal(number, restored)


@contextlib.contextmanager
def uninterrupted() -> Iterator[None]:
    """A signal that comes within this takes effect at its end."""
    received: list[int] = []
    try:
        with _handling(lambda number, _: received.append(number)):
            yield
    finally:
        if received:
            signal.raise_signal(received[0])


@contextlib.contextmanager
def stopping_on_signals() -> Iterator[list[int]]:
    """For a command: either signal raises `KeyboardInterrupt`. Yields the numbers of those that came."""
    received: list[int] = []

    def stop(number: int, _: object) -> None:
        received.append(number)
        if not isinstance(sys.exception(), KeyboardInterrupt):  # or it would break off the tidying up
            raise KeyboardInterrupt

    with _handling(stop):
        yield received
