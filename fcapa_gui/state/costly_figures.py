"""The figures that cost too much for every frame: they are computed once the result on screen settles."""

from collections.abc import Callable

from PySide6.QtCore import QObject, QTimer, Signal

from fcapa_model import Baseline, RadiatedPower, Result, compare, radiated_power
from fcapa_model.analysis.power import PowerBudget, power_budget
from fcapa_model.solvers.parts import model_of

from .playback import Playback, State
from .worker import Task, Worker

_SETTLE_MS = 150


class CostlyFigures(QObject):
    """Each figure is None until it is known for the result on screen, and a message if it cannot be."""

    changed = Signal()

    def __init__(self, parent: QObject, playback: Playback, new_worker: Callable[[], Worker]) -> None:
        super().__init__(parent)
        self._playback = playback
        self._radiated_worker, self._rows_worker = new_worker(), new_worker()
        self.subject: Result | None = None
        """The settled result that the figures are of."""
        self.budget: PowerBudget | None = None
        """In the coupled model; it arrives with `radiated`."""
        self._wants_rows = False
        self.radiated: RadiatedPower | str | None = None
        self.rows: tuple[Baseline, ...] | str | None = None
        self._timer = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._timer.timeout.connect(self._compute)
        playback.changed.connect(self._follow)

    @property
    def awaited(self) -> str:
        """What to say in place of a figure that is not known yet."""
        return "Waiting for the result to settle…" if self.subject is None else "Computing…"

    def want_rows(self, wanted: bool) -> None:
        """The baselines are computed only while they are shown."""
        self._wants_rows = wanted
        if wanted:
            self._timer.start()

    def _follow(self) -> None:
        playback = self._playback
        settled = playback.is_current and playback.state in (State.SOLVED, State.PAUSED, State.STOPPED)
        subject = playback.shown if settled else None
        if subject is not self.subject:
            self.subject, self.radiated, self.budget, self.rows = subject, None, None, None
            self._radiated_worker.cancel()
            self._rows_worker.cancel()
            self._timer.start()

    def _compute(self) -> None:
        result = self.subject
        if result is None:
            return

        def radiate(task: Task) -> None:
            in_watts = model_of(result.scenario).in_watts
            budget = power_budget(result, cancelled=task.cancelled) if in_watts else None
            task.post(self._set_radiated, radiated_power(result, cancelled=task.cancelled), budget)

        def rank(task: Task) -> None:
            task.post(self._set_rows, compare(result, cancelled=task.cancelled))

        if self.radiated is None:
            self._radiated_worker.submit(radiate, self._set_radiated)
        if self.rows is None and self._wants_rows:
            self._rows_worker.submit(rank, self._set_rows)

    def _set_radiated(self, value: RadiatedPower | str, budget: PowerBudget | None = None) -> None:
        self.radiated, self.budget = value, budget
        self.changed.emit()

    def _set_rows(self, value: tuple[Baseline, ...] | str) -> None:
        self.rows = value
        self.changed.emit()
