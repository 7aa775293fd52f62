"""Feed a study's tasks to a pool, and find out which of them kill their workers."""

import math
from collections import deque
from collections.abc import Callable, Collection, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import islice
from time import sleep

from ...errors import CancelCheck, stop_if
from ...interrupts import uninterrupted
from ...solvers.blas import one_blas_thread
from ...version import __version__
from ..outcomes import Outcome
from ..own.printing import ignore_print_errors
from ..settings import Study
from .tasks import run_task
from .workers import Pool

Task = tuple[float, int]
"""A value and a drop."""
_QUEUED_PER_WORKER = 4
_POLL_SECONDS = 0.05
_KILLED = "the worker died on this drop, also when it ran alone; it crashed or ran out of memory"


def work(study: Study, value: float, drop: int, version: str) -> list[Outcome]:
    one_blas_thread()  # for good: a worker has no other use for more
    if study.own_schemes:
        ignore_print_errors()
    return run_task(study, value, drop, version)


class Dispatcher:
    """A dying worker takes other tasks with it, and may not have died of a task at all.

    So each lost task is only a suspect. It runs again with the pool to itself, and fails if it is lost again.
    """

    def __init__(
        self, study: Study, finished: Collection[Task], pool: Pool, notify: Callable[[str], None]
    ) -> None:
        self._study, self._pool, self._notify = study, pool, notify
        # Drop by drop, so that every point of a curve fills in at the same pace.
        self._waiting = (
            (value, drop)
            for drop in range(study.drops)
            for value in study.values
            if (value, drop) not in finished
        )
        self._left = study.task_count - len(finished)
        self._running: dict[Future[list[Outcome]], Task] = {}
        self._suspects: deque[Task] = deque()
        self._isolated: Task | None = None

    def run(self, cancelled: CancelCheck) -> Iterator[list[Outcome]]:
        """Each task's outcomes, as it ends."""
        while self._left:
            stop_if(cancelled)
            with uninterrupted():  # an exception in here could leave the pool's locks held
                self._submit()
                done = self._wait()
            # Results first, so that they are kept if a failure among the rest ends the run.
            for future in sorted(done, key=_has_failed):
                if outcomes := self._outcomes(future):
                    self._left -= 1
                    yield outcomes

    def _submit(self) -> None:
        room = self._pool.available() * _QUEUED_PER_WORKER - len(self._running)
        if room <= 0 or self._isolated:
            return
        if not self._suspects:
            tasks = list(islice(self._waiting, room))
        elif self._running:
            return
        else:
            self._isolated = self._suspects.popleft()
            tasks = [self._isolated]
        for task in tasks:
            self._running[self._pool.submit(work, self._study, *task, __version__)] = task

    def _wait(self) -> set[Future[list[Outcome]]]:
        if not self._running:
            sleep(_POLL_SECONDS)
        return wait(self._running, _POLL_SECONDS, FIRST_COMPLETED).done

    def _outcomes(self, future: Future[list[Outcome]]) -> list[Outcome] | None:
        value, drop = task = self._running.pop(future)
        ran_alone = task == self._isolated
        self._isolated = None
        if not self._pool.worker_died(future):
            return future.result()
        if ran_alone:
            self._notify(f"drop {drop} at {value:g} kills its worker, and counts as failed")
            return [
                Outcome(value, drop, scheme, math.nan, math.nan, _KILLED) for scheme in self._study.schemes
            ]
        if not self._suspects:
            self._notify(
                "a worker died, perhaps for lack of memory; the drops lost with it run again, one at a time"
            )
        self._suspects.append(task)
        return None


def _has_failed(future: Future[list[Outcome]]) -> bool:
    return future.cancelled() or future.exception() is not None
