"""A Dask cluster as a sweep's pool, with a message for each way in which it fails."""

import asyncio
import contextlib
import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from importlib.util import find_spec
from typing import Any

from ...errors import InputError, WorkerError

_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.05
_ASK_SECONDS = 0.5
_SILENT_SECONDS = 30
_EMPTY_SECONDS = 3
"""How long a cluster may have no workers before that is news: one may only be restarting."""
_CLOSE_SECONDS = 1
_LEAST_THREADS = 16
"""Tasks are queued for at least so many, since an adaptive cluster grows by what is waiting."""


async def _deliver(task: Any, future: Future[Any]) -> None:
    """End `future` as Dask's `task` ends, however it does.

    Dask's own executor drops an error that comes while a finished result is fetched, as when the worker
    or the scheduler dies just then. It logs a traceback, and its future waits forever.
    """
    try:
        future.set_result(await task)
    except BaseException as error:
        future.set_exception(error)


class ClusterPool:
    """Dask's client lives on a thread of its own, so that a silent scheduler never holds up the sweep."""

    def __init__(self, address: str, notify: Callable[[str], None]) -> None:
        if find_spec("distributed") is None:
            raise InputError('scheduler: Dask is not installed; run pip install ".[cluster]" in the checkout')
        self._address, self._notify = address, notify
        self._client: Any = None
        self._connected = False
        self._failure: Exception | None = None
        self._threads = 0
        self._other_version = ""
        self._answered_at = self._had_workers_at = time.monotonic()
        self._news: str | None = None
        self._closing = threading.Event()
        self._watcher = threading.Thread(target=self._run_client, name="Dask watcher", daemon=True)
        self._watcher.start()

    def available(self) -> int:
        if self._failure is not None:
            raise self._failure
        news = self._reason_to_wait()
        if news is not None and news != self._news:
            self._notify(news)
        self._news = news
        return max(_LEAST_THREADS, self._threads) if self._connected else 0

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Future[Any]:
        try:
            task = self._client.submit(function, *arguments, pure=False)
        except Exception as error:  # a closed client raises a plain one
            raise self._lost() from error
        future: Future[Any] = Future()
        self._client.loop.add_callback(_deliver, task, future)
        return future

    def worker_died(self, future: Future[Any]) -> bool:
        from distributed import KilledWorker

        error = future.exception()
        if error is None or isinstance(error, InputError):
            return False
        if isinstance(error, KilledWorker):
            return True
        if isinstance(error, CancelledError):
            raise self._lost()
        # A task reports its own errors as outcomes, so this one is the cluster's. While the connection
        # is closing, Dask fails tasks with any error at all, so let the watcher have its say first.
        self._watcher.join(3 * _ASK_SECONDS)
        raise self._failure or self._unusable(error) from error

    def close(self) -> None:
        self._closing.set()
        self._watcher.join(_CLOSE_SECONDS)

    def _reason_to_wait(self) -> str | None:
        if time.monotonic() - self._answered_at > _SILENT_SECONDS:
            return f"the scheduler at {self._address} does not answer; waiting for it"
        if self._answered_at - self._had_workers_at > _EMPTY_SECONDS:
            return f"the cluster has no workers; waiting for one. To start one: dask worker {self._address}"
        return None

    def _lost(self) -> WorkerError:
        return WorkerError(
            f"the scheduler at {self._address} has closed, restarted or dropped the connection; "
            f"run again to resume{self._other_version}"
        )

    def _unusable(self, error: BaseException) -> WorkerError:
        cause = error.__cause__ or error
        return WorkerError(
            f"the cluster at {self._address} cannot run the study ({type(cause).__name__}: {cause}); "
            "install the same FCAPA Studio and Dask on its scheduler and workers, "
            f"and run again to resume{self._other_version}"
        )

    def _run_client(self) -> None:
        def from_another_client(record: logging.LogRecord) -> bool:
            return record.thread != self._watcher.ident

        # Dask logs a lost connection with tracebacks, and this class has its own words for it.
        logger = logging.getLogger("distributed.client")
        logger.addFilter(from_another_client)
        try:
            asyncio.run(self._serve())
        except Exception as error:  # such as a broken installation of Dask; the sweep must hear of it
            self._failure = self._failure or error
        finally:
            if self._client is not None:
                # One that was closed while it connected would close again when collected, without its loop.
                self._client.status = "closed"
            logger.removeFilter(from_another_client)

    async def _serve(self) -> None:
        from distributed import Client

        client = Client(self._address, timeout=_CONNECT_SECONDS, set_as_default=False, asynchronous=True)
        self._client = client
        watching = asyncio.create_task(self._watch(client))
        while not watching.done() and not self._closing.is_set():
            await asyncio.sleep(_POLL_SECONDS)
        if watching.done():
            self._failure = watching.result()
        watching.cancel()
        await client.close()

    async def _watch(self, client: Any) -> Exception:
        """Connect, and count the workers for as long as that works. Returns the reason that it does not."""
        try:
            await client
        except (OSError, ValueError) as error:
            return InputError(f"scheduler: cannot reach {self._address} ({error}); check that it is running")
        except Exception as error:  # a scheduler of another version can answer with any error
            await self._compare_versions(client)
            return self._unusable(error)
        await self._compare_versions(client)
        self._had_workers_at = time.monotonic()
        self._connected = True
        with contextlib.suppress(Exception):  # Dask has many ways to say that the connection is gone
            while client.status == "running":
                self._threads = sum((await client.nthreads()).values())
                if self._threads:
                    self._had_workers_at = time.monotonic()
                self._answered_at = time.monotonic()
                await asyncio.sleep(_ASK_SECONDS)
        return self._lost()

    async def _compare_versions(self, client: Any) -> None:
        """Many pairs of versions work together, so a difference is only named once something has failed."""
        from distributed import __version__ as ours

        with contextlib.suppress(Exception):  # the failure to be explained may stop this too
            theirs = (await client.scheduler.versions())["packages"]["distributed"]
            if theirs != ours:
                self._other_version = (
                    f". The likely cause is that the scheduler has Dask {theirs} and this machine {ours}"
                )
