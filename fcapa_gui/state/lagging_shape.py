"""For a model too slow to reshape in every frame of a drag: a shape that catches up on its own thread."""

from PySide6.QtCore import QObject, Signal

from fcapa_model import Result, Scenario, solve

from .worker import JobHandle, Worker


class LaggingShape(QObject):
    moved = Signal()

    def __init__(self, parent: QObject, worker: Worker) -> None:
        super().__init__(parent)
        self._worker = worker
        self._latest: Result | None = None
        self._solving = False

    def follow(self, scenario: Scenario, first: Result) -> Result:
        """The result with the newest shape, which is `first` as a drag begins. Starts on the next if idle."""
        self._latest = start = self._latest or first

        def job(handle: JobHandle) -> None:
            handle.post(self._adopt, solve(scenario, start=start, cancelled=handle.cancelled))

        if not self._solving and start.scenario != scenario:
            self._solving = True
            # After a failure the shape stays, and the fresh solve at the drag's end reports the cause.
            self._worker.submit(job, lambda _: None, doing="Reshaping the sheet")
        return start

    def stop(self) -> None:
        self._worker.cancel()
        self._latest, self._solving = None, False

    def _adopt(self, result: Result) -> None:
        self._latest, self._solving = result, False
        self.moved.emit()
