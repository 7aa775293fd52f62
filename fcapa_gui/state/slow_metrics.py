"""The metrics that cost too much for every frame: they are computed once the result on screen settles."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QTimer, Signal

from fcapa_model import Baseline, RadiatedPower, Result, radiated_power
from fcapa_model.analysis.baselines import baseline, compared_schemes
from fcapa_model.analysis.power import PowerBudget, power_budget
from fcapa_model.analysis.schemes import SCHEMES, SolveCache
from fcapa_model.solvers.parts import model_of

from .playback import Playback, State
from .worker import JobHandle, Worker

_SETTLE_MS = 150
_STOPPED = "Stopped before it had finished."


class SlowMetrics(QObject):
    """Each metric is None until it is known for the result on screen, and a message if it cannot be."""

    changed = Signal()

    def __init__(self, parent: QObject, playback: Playback, new_worker: Callable[[], Worker]) -> None:
        super().__init__(parent)
        self._playback = playback
        self._radiated_worker, self._rows_worker = new_worker(), new_worker()
        self.subject: Result | None = None
        """The settled result that the metrics are of."""
        self.budget: PowerBudget | None = None
        """In the coupled model; it arrives with `radiated`."""
        self._wants_rows = False
        self.radiated: RadiatedPower | str | None = None
        self.rows: tuple[Baseline, ...] | str | None = None
        self.rows_so_far: dict[str, Baseline] = {}
        """By scheme. They become `rows` once all are there."""
        self._timer = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._timer.timeout.connect(self._compute)
        playback.changed.connect(self._follow)

    @property
    def awaited(self) -> str:
        """What to say in place of a metric that is not known yet."""
        return "Waiting for the result to settle…" if self.subject is None else "Computing…"

    def want_rows(self, wanted: bool) -> None:
        """The baselines are computed only while they are shown."""
        self._wants_rows = wanted
        if wanted:
            self.rows = None if self.rows == _STOPPED else self.rows
            self._timer.start()

    def _follow(self) -> None:
        playback = self._playback
        settled = playback.is_current and playback.state in (State.SOLVED, State.PAUSED, State.STOPPED)
        subject = playback.shown if settled else None
        if subject is not self.subject:
            self.subject, self.radiated, self.budget, self.rows = subject, None, None, None
            self.rows_so_far = {}
            self._radiated_worker.cancel()
            self._rows_worker.cancel()
            self._timer.start()

    def _compute(self) -> None:
        result = self.subject
        if result is None:
            return

        def radiate(handle: JobHandle) -> None:
            result.bend_radius_m  # noqa: B018 - the result keeps it, and it can take too long for a frame
            is_input = model_of(result.scenario).budget_is_input_power
            budget = power_budget(result, cancelled=handle.cancelled) if is_input else None
            handle.post(self._set_radiated, radiated_power(result, cancelled=handle.cancelled), budget)

        def rank(handle: JobHandle) -> None:
            solves = SolveCache(result.scenario, result, handle.cancelled)
            names = compared_schemes(result.scenario)
            for name in sorted(names, key=lambda name: SCHEMES[name].is_slow):
                if name not in rows:
                    handle.doing = f"Comparing with {SCHEMES[name].title}"
                    rows[name] = baseline(name, solves)
                    handle.post(self._add_row, rows[name])
            handle.post(self._set_rows, tuple(rows[name] for name in names))

        rows = dict(self.rows_so_far)
        if self.radiated is None and not self._radiated_worker.live_job:
            stop = partial(self._set_radiated, _STOPPED)
            self._radiated_worker.submit(
                radiate, self._set_radiated, doing="Computing the radiated power", on_stop=stop
            )
        if self.rows is None and self._wants_rows and not self._rows_worker.live_job:
            stop = partial(self._set_rows, _STOPPED)
            self._rows_worker.submit(rank, self._set_rows, doing="Comparing", on_stop=stop)

    def _add_row(self, row: Baseline) -> None:
        self.rows_so_far[row.scheme] = row
        self.changed.emit()

    def _set_radiated(self, value: RadiatedPower | str, budget: PowerBudget | None = None) -> None:
        self.radiated, self.budget = value, budget
        self.changed.emit()

    def _set_rows(self, value: tuple[Baseline, ...] | str) -> None:
        self.rows = value
        self.changed.emit()
