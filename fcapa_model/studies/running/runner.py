"""Run a study's tasks, keep what finishes, and write the outputs."""

import contextlib
import logging
from collections.abc import Callable, Iterator
from pathlib import Path

from ...errors import CancelCheck, InputError
from ...files.disk import PathLike
from ...interrupts import uninterrupted
from ...own.functions import require_code
from ...validation import whole_number
from ..outcomes import Outcome
from ..saving.outputs import write_outputs
from ..saving.store import Journal, claim, save_record
from ..settings import Study
from ..summary import in_order, require_reference
from .cluster import ClusterPool
from .dispatch import Dispatcher
from .workers import LocalPool, Pool, core_count

_log = logging.getLogger(__name__)


def run_study(
    study: Study,
    folder: PathLike | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    overwrite: bool = False,
    versus: str | None = None,
    on_progress: Callable[[list[Outcome]], None] | None = None,
    on_notice: Callable[[str], None] | None = None,
    cancelled: CancelCheck = None,
) -> list[Outcome]:
    """Run a study on `workers` processes (all cores by default), or on the Dask `scheduler`.

    With a folder, work is saved as it finishes, the same call resumes it, and the outputs are written
    at the end. Other settings there raise `InputError` unless `overwrite` is set. `on_progress` gets
    the resumed outcomes first, perhaps none, and then each task's. `on_notice` gets news that does not
    stop the run, such as a worker's death; without it they are logged as warnings. Workers that cannot
    go on raise a `RuntimeError`. `versus` is as in `save_study`.
    """
    if workers is not None and not 1 <= whole_number("workers", workers) <= 1024:
        raise InputError(f"workers: must be from 1 to 1024 (got {workers})")
    require_code(study.scenario.solver.objective)
    if versus is not None:
        require_reference(study, versus)
    notify = on_notice or _log.warning
    with contextlib.ExitStack() as stack:
        journal = None
        if folder is not None:
            stack.enter_context(claim(study, Path(folder), overwrite, notify=notify))
            journal = stack.enter_context(contextlib.closing(Journal(study, Path(folder))))
        finished = journal.finished if journal else {}
        outcomes = [outcome for task in finished.values() for outcome in task]
        if folder is not None:
            save_record(study, Path(folder), len(outcomes), 0)
        report = on_progress or (lambda _: None)
        report(list(outcomes))
        if left := study.task_count - len(finished):
            with open_pool(min(workers or core_count(), left), scheduler, notify) as pool:
                for task in Dispatcher(study, finished, pool, notify).run(cancelled):
                    if journal:
                        journal.add(task)
                    outcomes += task
                    report(task)
        if folder is not None:
            write_outputs(study, outcomes, Path(folder), versus)
    return in_order(study, outcomes)


@contextlib.contextmanager
def open_pool(
    count: int, scheduler: str | None = None, notify: Callable[[str], None] = _log.warning
) -> Iterator[Pool]:
    pool: Pool | None = None
    try:
        with uninterrupted():
            pool = ClusterPool(scheduler, notify) if scheduler else LocalPool(count)
        yield pool
    finally:
        if pool is not None:
            with uninterrupted():
                pool.close()
