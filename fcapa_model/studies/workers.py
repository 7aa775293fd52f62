"""Where tasks run: processes on this machine, or a Dask cluster."""

import contextlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from typing import Any

from ..errors import CancelCheck, InputError
from ..solvers.run import one_blas_thread
from .settings import Study
from .tasks import Outcome, run_task

_CONNECT_SECONDS = 10
_cancelled: CancelCheck = None


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def work(study: Study, value: float, drop: int, version: str) -> list[Outcome]:
    # Never lifted: a Dask worker's threads would restore the limit under each other.
    one_blas_thread()
    return run_task(study, value, drop, version, _cancelled)


@contextlib.contextmanager
def local_workers(count: int) -> Iterator[tuple[Executor, int]]:
    # Spawned, because forking a process that has threads, as the window does, can deadlock.
    context = multiprocessing.get_context("spawn")
    stop = context.RawValue("b", 0)
    pool = ProcessPoolExecutor(min(count, 61) if os.name == "nt" else count, context, _start_worker, (stop,))
    try:
        yield pool, count
    finally:
        stop.value = 1
        pool.shutdown(cancel_futures=True)


def _start_worker(stop: Any) -> None:
    global _cancelled
    _cancelled = lambda: bool(stop.value)  # noqa: E731
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(5)  # the desktop and the scene stay responsive
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)


@contextlib.contextmanager
def dask_workers(address: str) -> Iterator[tuple[Executor, int]]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            'scheduler: Dask is not installed; run pip install ".[cluster]" in the checkout'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler: cannot reach {address} ({error}); check that it is running") from None
    with client:
        # Room for workers that join later.
        yield client.get_executor(pure=False), max(16, sum(client.nthreads().values()))
