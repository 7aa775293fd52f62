"""What the panels share. Any change marks it dirty, and one timer then lets every panel redraw once."""

import contextlib
import traceback
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from PySide6.QtCore import QObject, QTimer, Signal

from fcapa_model import InputError, Result, Scenario
from fcapa_model.arrays import Real

from ..theme import THEMES, Theme
from .document import Document
from .legend import Legend
from .playback import Playback, State
from .radiation import FieldMap, Lobes
from .setting_names import in_window_terms
from .slow_metrics import SlowMetrics
from .worker import JobHandle, Worker

_HOLD_ENDED = "The held shape does not fit the changed sheet, which morphs again. Undo brings it back."
_FAULT = "Part of the window could not be drawn, and may be out of date. Your scenario is safe. ({})"


@dataclass(frozen=True)
class Choices:
    """What the user has chosen to look at. None of it changes a result."""

    selected: int = 0
    scatterer: int | None = None
    """The one that was picked after any user, and that Remove then acts on."""
    colouring: str = "current"
    colour_limits: tuple[float, float] | None = None
    """The ends of the surface's colour bar as typed, or None to fit them."""
    decibels: bool = False
    """Whether a current's colours are in dB."""
    overlays: frozenset[str] = frozenset({"contours", "band", "directions", "height_map"})
    """What is drawn on and around the surface."""
    enlarged: str | None = None
    """The 3D view that is shown alone: "surface" or "users"."""
    elements: str = ""
    """The scheme whose discrete elements the close-up shows."""
    pinned: Result | None = None
    pinned_is_solved: bool = True
    """False for an early iteration, which its scenario alone does not bring back."""
    field_map: FieldMap | None = None
    lobes: Lobes | None = None
    theme: Theme = THEMES["light"]

    @property
    def scene_legend(self) -> Legend | None:
        """Of what an analysis panel shows among the users."""
        shown = self.field_map or self.lobes
        return shown.legend if shown else None


class Workspace(QObject):
    refresh = Signal()
    problem = Signal(str)
    """For the banner, which an empty message hides."""
    notice = Signal(str)
    """For the status bar."""
    work_began = Signal()

    def __init__(self, parent: QObject, scenario: Scenario, path: Path | None) -> None:
        super().__init__(parent)
        self._workers: list[Worker] = []
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self.refresh)
        self.choices = Choices()
        self.faults: set[str] = set()
        """What `catching_errors` has caught."""
        self.document = Document(self, scenario, path)
        self.playback = Playback(self, self.document, self.new_worker)
        self.loader = self.new_worker()
        """For the file of an own objective."""
        self.slow = SlowMetrics(self, self.playback, self.new_worker)
        for source in (self.document.refused, self.playback.changed, self.slow.changed):
            source.connect(self.mark_dirty)
        self.document.refused.connect(lambda message: self.problem.emit(in_window_terms(message)))
        self.document.hold_ended.connect(lambda: self.notice.emit(_HOLD_ENDED))
        self.playback.failed.connect(
            lambda message: self.problem.emit(f"Not solved: {in_window_terms(message)}")
        )

    @property
    def is_dirty(self) -> bool:
        return self._timer.isActive()

    @property
    def selected(self) -> int:
        return min(self.choices.selected, len(self.document.scenario.users) - 1)

    @property
    def selected_scatterer(self) -> int | None:
        index = self.choices.scatterer
        return index if index is not None and index < len(self.document.scenario.scatterers) else None

    @property
    def users_result(self) -> Result | None:
        """The result whose rates may stand beside the document's users: current, or about to be replaced."""
        shown = self.playback.shown
        if shown and self.playback.state in (State.PREVIEW, State.GLIDING, State.UPDATING):
            return shown if shown.scenario.user_names == self.document.scenario.user_names else None
        return shown if self.playback.is_current else None

    def selected_in(self, result: Result) -> int:
        return min(self.selected, len(result.rates) - 1)

    def stream_in(self, result: Result) -> int:
        """The stream to show: a selected user's own, and for another receiver the strongest one there."""
        selected = self.selected_in(result)
        return selected if result.scenario.is_user[selected] else int(result.snr[selected].argmax())

    def choose(self, **changes: Any) -> None:
        self.choices = replace(self.choices, **changes)
        self.mark_dirty()

    def colour_by(self, kind: str) -> None:
        """Typed limits are in one quantity's units, so the next does not inherit them."""
        if kind != self.choices.colouring:
            self.choose(colouring=kind, colour_limits=None)

    @contextlib.contextmanager
    def choosing(self, **changes: Any) -> Iterator[None]:
        """Other choices for a moment, to draw a picture with. No panel hears of them."""
        before, self.choices = self.choices, replace(self.choices, **changes)
        try:
            yield
        finally:
            self.choices = before

    @contextlib.contextmanager
    def catching_errors(self) -> Iterator[None]:
        """For drawing that Qt calls: an exception that escaped into an event would end the process."""
        try:
            yield
        except Exception as error:
            message = f"{type(error).__name__}: {error}"
            if message not in self.faults:
                self.faults.add(message)
                traceback.print_exc()
            # Later, since the banner cannot be shown in the middle of a paint.
            QTimer.singleShot(0, self, lambda: self.problem.emit(_FAULT.format(message)))

    @contextlib.contextmanager
    def reporting(self) -> Iterator[None]:
        """Show a refusal in the banner."""
        try:
            yield
        except InputError as error:
            self.problem.emit(str(error))

    def announce(self, notice: str) -> None:
        """Report a command that went well, and take down the banner of an earlier one that did not."""
        self.problem.emit("")
        self.notice.emit(notice)

    def hold(self, on: bool) -> None:
        """Keep the surface on screen while the users and the currents change, or let it morph again."""
        shown = self.playback.shown
        if not on:
            self.document.edit("Let the shape go", aperture={"held_shape_m": None})
        elif shown and self.playback.shows_this_sheet:
            self.document.edit("Hold the shape", aperture={"held_shape_m": shown.surface.control_points_m})

    def pin(self) -> None:
        if self.playback.is_current:
            self.choose(pinned=self.playback.shown, pinned_is_solved=self.playback.is_at_end)
            self.notice.emit(
                "Pinned. The plots mark it, and Analysis ▸ Pinned compares it with what follows."
            )
        else:
            self.problem.emit("There is no result for this scenario yet; pin it once it is solved.")

    def go_back_to_pinned(self) -> None:
        if pinned := self.choices.pinned:
            scenario = pinned.scenario
            if not self.choices.pinned_is_solved:
                scenario = scenario.replace(aperture={"held_shape_m": pinned.surface.control_points_m})
            self.document.edit("Go back to the pinned scenario", **dict(scenario))

    def remove_scatterer(self) -> None:
        """The next one is selected in its place, so that a second Del does not take a user by surprise."""
        index = self.selected_scatterer
        kept = [one for n, one in enumerate(self.document.scenario.scatterers) if n != index]
        if index is not None and self.document.edit("Remove scatterer", scatterers=kept):
            self.choose(scatterer=min(index, len(kept) - 1) if kept else None)

    def pinned_rates(self, result: Result) -> Real:
        """The pinned rate of each user of `result`, and NaN for one who was not there."""
        pinned = self.choices.pinned
        if pinned is None:
            return np.full(len(result.rates), np.nan)
        rows = self.document.identity.rows_in(pinned.scenario.users, result.scenario.users)
        earlier = np.where(pinned.scenario.is_user, pinned.rates, np.nan)
        rates = np.array([np.nan if row is None else earlier[row] for row in rows])
        return np.where(result.scenario.is_user, rates, np.nan)

    def mark_dirty(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def new_worker(self) -> Worker:
        self._workers.append(Worker(self))
        self._workers[-1].submitted.connect(self.work_began)
        return self._workers[-1]

    def named_jobs(self) -> list[JobHandle]:
        """Those under way that say what they do. The solver's comes first."""
        jobs = [worker.live_job for worker in self._workers]
        return [handle for handle in jobs if handle and handle.doing]

    def close(self) -> None:
        """Cancel and join every thread."""
        self.blockSignals(True)
        for worker in self._workers:
            worker.close()
        for worker in self._workers:
            worker.wait()
