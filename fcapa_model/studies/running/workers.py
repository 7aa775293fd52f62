"""What a sweep asks of its workers, and the pool of them on this machine."""

import contextlib
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from typing import Any, Protocol

from ...errors import WorkerError

_MOST_ON_WINDOWS = 60
_FEEDER_WAIT_S = 2.0
_FEWER = "run again to resume, with fewer workers"
_NO_LEAK_CHECK = {"LOKY_MAX_MEMORY_LEAK_SIZE": "1e18"}
"""Loky takes a coupled sheet's kept factorization for a leak. Its restart would lose the frozen shapes."""


class Pool(Protocol):
    """No method waits for long, so that a sweep can be cancelled at any time."""

    def available(self) -> int:
        """How many tasks can run at once; 0 until the pool has started. Raises once it cannot go on."""

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]: ...

    def worker_died(self, future: Future[Any]) -> bool:
        """Whether a task was lost with its worker. Raises if the pool failed it in another way."""

    def close(self) -> None:
        """Abandon the tasks that are left."""


def core_count() -> int:
    """Those that this process may use, within its affinity and a container's CPU quota."""
    from loky import cpu_count

    return int(cpu_count())


class LocalPool:
    """Fresh interpreters, because forking a process that has threads, as the window does, can deadlock.

    Loky's do not import the caller's script, which therefore needs no main guard, and they can be sent
    functions that a script or a notebook defines.
    """

    def __init__(self, count: int) -> None:
        self._count = min(count, _MOST_ON_WINDOWS) if sys.platform == "win32" else count
        # Nothing is ever sent. The workers see this process's end close, however the process dies.
        self._lifeline, self._our_end = multiprocessing.Pipe(duplex=False)
        self._start()

    def available(self) -> int:
        if self._broken:
            self._stop()
            self._start()
        if not self._ping.done():
            return 0
        if error := self._ping.exception():
            raise WorkerError(f"a worker process died as it started; {_FEWER}") from error
        return self._count

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        try:
            with _shielding_new_processes():
                return self._executor.submit(function, *arguments)
        except BrokenExecutor as error:
            lost: Future[Any] = Future()
            lost.set_exception(error)
            return lost

    def worker_died(self, future: Future[Any]) -> bool:
        died = isinstance(future.exception(), BrokenExecutor)
        self._broken |= died  # one death ends all of an executor's processes and tasks
        return died

    def close(self) -> None:
        self._stop()
        self._our_end.close()
        self._lifeline.close()

    def _stop(self) -> None:
        # Loky leaves this end open, and its thread would wait for ever to write a task into a full pipe.
        # That thread frees the queue's semaphores, so Python must not exit in the middle of its last step.
        # The names are private. Without them, only that thread would stay.
        queue = getattr(self._executor, "_call_queue", None)
        self._executor.shutdown(kill_workers=True)
        if reader := getattr(queue, "_reader", None):
            reader.close()
        if feeder := getattr(queue, "_thread", None):
            feeder.join(_FEEDER_WAIT_S)

    def _start(self) -> None:
        from loky import ProcessPoolExecutor

        self._broken = False
        self._executor = ProcessPoolExecutor(
            self._count, initializer=_start_worker, initargs=(self._lifeline,), env=_NO_LEAK_CHECK
        )
        try:
            # The answer tells workers that cannot start from tasks that kill them.
            self._ping = self.submit(os.getpid)
        except OSError as error:
            self.close()
            raise WorkerError(
                f"{self._count} worker processes cannot be started ({error.strerror}); {_FEWER}"
            ) from error


@contextlib.contextmanager
def _shielding_new_processes() -> Iterator[None]:
    """A terminal sends Ctrl+C to the workers too. They inherit this block, and so start undisturbed."""
    if sys.platform == "win32":
        yield
        return
    resource_tracker.ensure_running()  # its own start would lift the block
    earlier = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, earlier)


def _start_worker(lifeline: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(5)  # the desktop and the scene stay responsive
    threading.Thread(target=_end_with_parent, args=(lifeline,), daemon=True).start()


def _end_with_parent(lifeline: Connection) -> None:
    with contextlib.suppress(EOFError, OSError):
        lifeline.recv_bytes()
    os._exit(1)
