"""A thread on which the newest job replaces the waiting one and cancels the running one."""

import threading
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from PySide6.QtCore import QObject, Qt, QThread, Signal

from fcapa_model import Cancelled, InputError
from fcapa_model.errors import WorkerError
from fcapa_model.solvers.blas import one_blas_thread

_STACK_BYTES = 8 * 1024 * 1024  # OpenBLAS overflows the default stack of a thread on macOS


@dataclass(eq=False)
class JobHandle:
    """A job's link to the window. The job itself must not touch a widget."""

    worker: "Worker"
    job: Callable[["JobHandle"], None]
    on_error: Callable[[str], None]
    grace_s: float
    doing: str
    """What the window says while this takes long, or nothing. The job may change it as it goes."""
    on_stop: Callable[[], None] | None
    """With it the user may cancel the job, and this is then called."""
    submitted: float = field(default_factory=time.monotonic)
    superseded: bool = False
    safe_until: float = 0.0

    def begin(self) -> None:
        self.safe_until = time.monotonic() + self.grace_s if self.grace_s else 0.0

    def cancelled(self) -> bool:
        return self.superseded and time.monotonic() > self.safe_until

    def post(self, callback: Callable[..., None], *values: Any) -> None:
        """Call this on the window's thread, unless the job is cancelled by then."""
        self.worker.posted.emit(self, callback, values)


class Worker(QThread):
    posted = Signal(object, object, object)
    submitted = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.setStackSize(_STACK_BYTES)
        self._wake = threading.Condition()
        self._waiting: JobHandle | None = None
        self._unfinished: list[JobHandle] = []
        self._closing = self._must_finish = False
        self.posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    @property
    def busy(self) -> bool:
        """Whether a job, or something that it posted, is still to come."""
        return bool(self._unfinished)

    @property
    def live_job(self) -> JobHandle | None:
        """The oldest whose results are still awaited."""
        return next((handle for handle in self._unfinished if not handle.cancelled()), None)

    def submit(
        self,
        job: Callable[[JobHandle], None],
        on_error: Callable[[str], None],
        grace_s: float = 0.0,
        must_finish: bool = False,
        doing: str = "",
        on_stop: Callable[[], None] | None = None,
    ) -> None:
        """With `grace_s`, a newer job lets this one run for that long, so that a drag shows results.

        A job that `must_finish`, such as an export, runs even if the worker is closed before it starts.
        """
        with self._wake:
            if self._closing:
                return
            self._supersede()
            self._waiting = JobHandle(self, job, on_error, grace_s, doing, on_stop)
            self._must_finish = must_finish
            self._unfinished.append(self._waiting)
            self._wake.notify()
        self.start()
        self.submitted.emit()

    def cancel(self) -> None:
        with self._wake:
            self._supersede()
            for handle in self._unfinished:
                handle.safe_until = 0.0

    def close(self) -> None:
        """Cancel, and let the thread end. Join it with `wait`."""
        if not self._must_finish:
            self.cancel()
        with self._wake:
            self._closing = True
            self._wake.notify()

    def run(self) -> None:
        # Never lifted: the workers would restore the limit under each other.
        one_blas_thread()
        while handle := self._next():
            try:
                handle.job(handle)
            except Cancelled:
                pass
            except (InputError, WorkerError) as error:
                handle.post(handle.on_error, str(error))
            except Exception as error:  # whatever went wrong, the scene must survive it
                traceback.print_exc()
                handle.post(handle.on_error, f"{type(error).__name__}: {error}")
            self.posted.emit(handle, None, ())

    def _next(self) -> JobHandle | None:
        with self._wake:
            self._wake.wait_for(lambda: self._waiting or self._closing)
            handle, self._waiting = self._waiting, None
            if handle:
                handle.begin()
            return handle

    def _supersede(self) -> None:
        if self._waiting:
            self._unfinished.remove(self._waiting)
            self._waiting = None
        for handle in self._unfinished:
            handle.superseded = True

    def _deliver(
        self, handle: JobHandle, callback: Callable[..., None] | None, values: tuple[Any, ...]
    ) -> None:
        if callback is None:
            self._unfinished.remove(handle)
        elif not handle.cancelled():
            callback(*values)
