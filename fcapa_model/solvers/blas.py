"""One BLAS thread: more slow these small matrices down, and make the last digits depend on the cores."""

from contextlib import AbstractContextManager, ExitStack
from functools import cache
from threading import Lock
from typing import Any


class _SharedLimit:
    """The setting is the whole process's, so the last caller to leave restores what the first one found."""

    def __init__(self) -> None:
        self._lock, self._holders = Lock(), 0
        self._first: Any = None

    def hold(self) -> None:
        with self._lock:
            limit = _thread_pools().limit(limits=1, user_api="blas")
            if self._holders == 0:
                self._first = limit
            self._holders += 1

    def release(self) -> None:
        with self._lock:
            self._holders -= 1
            if self._holders == 0:
                self._first.restore_original_limits()


_LIMIT = _SharedLimit()


def one_blas_thread() -> AbstractContextManager[object]:
    """Takes effect at once, and lasts until the end of its `with` block, or for good without one."""
    held = ExitStack()
    _LIMIT.hold()
    held.callback(_LIMIT.release)
    return held


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  (SciPy has its own BLAS, which must be loaded to be found)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
