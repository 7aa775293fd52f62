"""A copy of unsaved work, for the next start after a crash. Each window holds a lock on its own copy."""

import contextlib
import json
import secrets
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, QTimer

from fcapa_model import InputError, Scenario
from fcapa_model.files.disk import write_bytes, writing

from ..state.workspace import Workspace

_DELAY_MS = 700


class Recovery(QObject):
    def __init__(self, workspace: Workspace, folder: Path) -> None:
        super().__init__(workspace)
        self._workspace, self._folder = workspace, folder
        self._path = folder / f"{secrets.token_hex(8)}.json"
        self._lock = _lock_for(self._path)
        self._timer = QTimer(self, singleShot=True, interval=_DELAY_MS)
        self._timer.timeout.connect(self.save)
        workspace.document.file_changed.connect(lambda: self._timer.isActive() or self._timer.start())

    def save(self) -> None:
        document = self._workspace.document
        if not document.modified:
            self._remove(self._path)
            return
        copy = {"path": document.path and str(document.path), "scenario": document.scenario.model_dump()}
        try:
            with writing(self._folder):
                self._folder.mkdir(parents=True, exist_ok=True)
            self._lock.tryLock(0)
            write_bytes(self._path, json.dumps(copy).encode())
        except InputError as error:
            self._workspace.notice.emit(f"No recovery copy is being kept. {error}")

    def close(self, *, keep: bool) -> None:
        self._timer.stop()
        if keep:
            self.save()
        else:
            self._remove(self._path)
        self._lock.unlock()

    @contextlib.contextmanager
    def orphan(self) -> Iterator[tuple[Scenario, Path | None, Callable[[], None]] | None]:
        """The newest copy whose window is gone, with its file's path and a function that deletes the copy."""
        for path in sorted(self._folder.glob("*.json"), key=lambda path: -path.stat().st_mtime):
            lock = _lock_for(path)
            if path == self._path or not lock.tryLock(0):
                continue
            try:
                try:
                    copy = json.loads(path.read_bytes())
                    found = Scenario(**copy["scenario"]), copy["path"] and Path(copy["path"])
                except (OSError, ValueError, LookupError, TypeError):
                    continue  # left in place: a newer release may be able to read it
                yield *found, partial(self._remove, path)
                return
            finally:
                lock.unlock()
        yield None

    @staticmethod
    def _remove(path: Path) -> None:
        with contextlib.suppress(OSError):
            path.unlink()


def _lock_for(path: Path) -> QLockFile:
    lock = QLockFile(str(path.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only once its process is gone, however old
    return lock
