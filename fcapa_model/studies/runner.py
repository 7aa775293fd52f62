"""Run a study's tasks, keep what finishes, and write the outputs."""

import contextlib
from collections.abc import Callable, Collection, Generator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from itertools import islice
from pathlib import Path

from ..errors import CancelCheck, InputError, stop_if
from ..files.disk import PathLike
from ..version import __version__
from .outputs import in_order, write_outputs
from .settings import Study
from .store import Journal, claim, save_record
from .tasks import Outcome
from .workers import core_count, dask_workers, local_workers, work

_QUEUED_PER_WORKER = 4
_POLL_SECONDS = 0.05


def run_study(
    study: Study,
    folder: PathLike | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    on_progress: Callable[[list[Outcome]], None] | None = None,
    cancelled: CancelCheck = None,
) -> list[Outcome]:
    """Run a study on `workers` processes (all cores by default), or on the Dask `scheduler`.

    With a folder, work is saved as it finishes, the same call resumes it, and the outputs are written
    at the end. Other settings there raise `InputError` unless `overwrite` is set. `on_progress` gets
    the resumed outcomes first, perhaps none, and then each task's. Processes are spawned, so a script
    needs the ``if __name__ == "__main__":`` guard.
    """
    if workers is not None and not 1 <= workers <= 1024:
        raise InputError(f"workers: must be from 1 to 1024 (got {workers})")
    with contextlib.ExitStack() as stack:
        journal = None
        if folder is not None:
            stack.enter_context(claim(study, Path(folder), overwrite))
            journal = stack.enter_context(contextlib.closing(Journal(study, Path(folder))))
        finished = journal.finished if journal else {}
        outcomes = [outcome for task in finished.values() for outcome in task]
        if folder is not None:
            save_record(study, Path(folder), len(outcomes), 0)
        report = on_progress or (lambda _: None)
        report(list(outcomes))
        with contextlib.closing(_finishing(study, finished, workers, scheduler, cancelled)) as tasks:
            for task in tasks:
                if journal:
                    journal.add(task)
                outcomes += task
                report(task)
        if folder is not None:
            write_outputs(study, outcomes, Path(folder))
    return in_order(study, outcomes)


def _finishing(
    study: Study,
    finished: Collection[tuple[float, int]],
    workers: int | None,
    scheduler: str | None,
    cancelled: CancelCheck,
) -> Generator[list[Outcome], None, None]:
    left = study.task_count - len(finished)
    if not left:
        return
    # Drop by drop, so that every point of a curve fills in at the same pace.
    waiting = (
        (value, drop)
        for drop in range(study.drops)
        for value in study.values
        if (value, drop) not in finished
    )
    pool = dask_workers(scheduler) if scheduler else local_workers(min(workers or core_count(), left))
    with pool as (executor, count):
        running: set[Future[list[Outcome]]] = set()
        try:
            while True:
                stop_if(cancelled)
                for value, drop in islice(waiting, count * _QUEUED_PER_WORKER - len(running)):
                    running.add(executor.submit(work, study, value, drop, __version__))
                if not running:
                    return
                done, running = wait(running, _POLL_SECONDS, FIRST_COMPLETED)
                yield from (future.result() for future in done)
        except BrokenExecutor as error:
            raise RuntimeError(
                "a worker process died, perhaps for lack of memory; run again to resume, with fewer workers"
            ) from error
        finally:
            for future in running:
                future.cancel()
