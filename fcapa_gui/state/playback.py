"""Keeps a result for the document's scenario, and plays its iterations."""

import time
from collections.abc import Callable
from enum import Enum, auto
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from fcapa_model import Result, Scenario, solve
from fcapa_model.scenario import released
from fcapa_model.solvers.parts import model_of

from .document import Document
from .solver_run import Run, SolveJob
from .worker import JobHandle, Worker

DEFAULT_PACE = 4
_DRAG_GRACE_S = 1.0
_QUIET_S = 0.3
"""A solve that ends sooner shows only its result, or every edit would flash the base shape."""
_GLIDE_FRAME_MS = 60


class State(Enum):
    UPDATING = auto()
    """What is shown, if anything, belongs to an earlier scenario."""
    PREVIEW = auto()
    GLIDING = auto()
    """On the way from a preview to the finished result."""
    SOLVING = auto()
    PLAYING = auto()
    PAUSED = auto()
    STOPPED = auto()
    SOLVED = auto()
    FAILED = auto()


class _Mode(Enum):
    FOLLOW = auto()
    PLAY = auto()
    HOLD = auto()
    STOP = auto()


class Playback(QObject):
    changed = Signal()
    failed = Signal(str)

    def __init__(self, parent: QObject, document: Document, new_worker: Callable[[], Worker]) -> None:
        super().__init__(parent)
        self._document, self._worker = document, new_worker()
        self._lagging = LaggingShape(self, new_worker())
        self._lagging.moved.connect(self.solve)
        self._wanted = self.run = Run(document.scenario, preview=False)
        """`run` is the one on screen, and `_wanted` the newest."""
        self.shown: Result | None = None
        self.error = ""
        self._mode, self._cursor = _Mode.FOLLOW, 0
        self._clock = QTimer(self)
        self._clock.timeout.connect(self._advance)
        self.set_pace(DEFAULT_PACE)
        self._glide_clock = QTimer(self, interval=_GLIDE_FRAME_MS)
        self._glide_clock.timeout.connect(self._glide_on)
        document.changed.connect(self.solve)

    @property
    def is_current(self) -> bool:
        """Whether `shown` is an iteration of the solve that `fcapa solve` would make."""
        return self.shown is not None and self.run is self._wanted and not self.run.preview

    @property
    def is_at_end(self) -> bool:
        """Whether `shown` is the last iteration of its run, which may be a preview or out of date."""
        return self.run.finished and self.shown is self.run.frames[len(self.run.steps) - 1]

    @property
    def shows_this_sheet(self) -> bool:
        """Whether the surface on screen is one that the document's sheet can take."""
        return self.shown is not None and _same_sheet(self.shown.scenario, self._document.scenario)

    @property
    def state(self) -> State:
        if self.error:
            return State.FAILED
        if self.is_current and self.is_at_end:
            return State.SOLVED
        if self._mode is _Mode.STOP:
            return State.STOPPED
        if self._glide_clock.isActive():
            return State.GLIDING
        if not self.is_current:
            return State.PREVIEW if self._wanted.preview else State.UPDATING
        return {_Mode.FOLLOW: State.SOLVING, _Mode.PLAY: State.PLAYING, _Mode.HOLD: State.PAUSED}[self._mode]

    def solve(self) -> None:
        """Solve the document's scenario, and show the result as soon as there is one."""
        self._request(_Mode.FOLLOW)

    def play(self) -> None:
        if self.state is State.PAUSED:
            self._set_mode(_Mode.PLAY)
        else:
            self._request(_Mode.PLAY)

    def pause(self) -> None:
        if self.state in (State.PLAYING, State.SOLVING):
            self._set_mode(_Mode.HOLD)

    def step(self) -> None:
        """Show the next iteration, as soon as the solver has it. After the last one, start again."""
        state = self.state
        awaited = state is State.UPDATING and self._mode is _Mode.HOLD
        if awaited or state in (State.PAUSED, State.PLAYING, State.SOLVING):
            self._cursor += 1
            self._set_mode(_Mode.HOLD)
        elif state is State.STOPPED and self.is_current and self._cursor + 1 in self.run.frames:
            self.seek(self._cursor + 1)
        else:
            self._request(_Mode.HOLD)

    def stop(self) -> None:
        """End the solver and the playback, and leave the present iteration on screen."""
        self._worker.cancel()
        if self.state is not State.SOLVED:
            self._set_mode(_Mode.STOP)

    def seek(self, iteration: int) -> None:
        if self.is_current:
            self._cursor = min(max(iteration, 0), len(self.run.steps) - 1)
            self._set_mode(_Mode.STOP if self._mode is _Mode.STOP else _Mode.HOLD)

    def set_pace(self, iterations_per_second: float) -> None:
        self._clock.setInterval(round(1000 / iterations_per_second))

    def _request(self, mode: _Mode) -> None:
        scenario, preview = self._document.scenario, self._document.in_gesture
        self._wanted = run = Run(scenario, preview)
        # The fresh solve after a drag or a hold can find another shape than the one on screen.
        takes_over = (self.run.preview or self.run.is_held) and not (preview or run.is_held)
        if takes_over and mode is _Mode.FOLLOW and self.shows_this_sheet:
            run.glides_from = self.shown
        self.error, self._cursor = "", 0
        start = (self.run.morphing or self.shown) if preview else None
        if start and model_of(scenario).has_mutual_coupling and _same_sheet(start.scenario, scenario):
            run.lagging = self._lagging.follow(released(scenario), start)
        else:
            self._lagging.stop()
        self._worker.submit(
            SolveJob(run, start, self._receive),
            partial(self._fail, run),
            _DRAG_GRACE_S if preview else 0.0,
            doing="Solving",
            on_stop=self.stop,
        )
        self._set_mode(_Mode.FOLLOW if preview else mode)

    def _set_mode(self, mode: _Mode) -> None:
        self._mode = mode
        self._clock.stop()
        self._glide_clock.stop()
        self._show_wanted()

    def _receive(self, run: Run, change: Callable[[Any], None], value: Any) -> None:
        change(value)
        if run.preview and run.finished:
            # Runs arrive in order, so even a superseded preview is newer than what is shown.
            # But a glide has to start from the surface that it was planned from.
            if not self._wanted.glides_from:
                self.run, self.shown = run, value
                self.changed.emit()
        elif run is self._wanted and not run.preview:
            self._show_wanted()

    def _show_wanted(self) -> None:
        run = self._wanted
        if self._mode is _Mode.FOLLOW:
            if run.finished and run.glide and not self._glide_clock.isActive():
                self._glide_clock.start()
            slow = time.monotonic() - run.started > _QUIET_S and not run.glides_from
            ready = (run.finished or slow) and not self._glide_clock.isActive()
            self._cursor = max(run.frames, default=0) if ready else -1
        if run.finished:
            self._cursor = min(self._cursor, len(run.steps) - 1)
        if self._cursor in run.frames:
            self.run, self.shown = run, run.frames[self._cursor]
            if self._mode is _Mode.PLAY and not self._clock.isActive() and not self.is_at_end:
                self._clock.start()
        self.changed.emit()

    def _advance(self) -> None:
        if self.is_at_end:
            self._clock.stop()
        elif self._cursor + 1 in self.run.frames:
            self._cursor += 1
            self._show_wanted()

    def _glide_on(self) -> None:
        """Each surface of the glide is shown as a preview of its own, with its own figures."""
        wanted = self._wanted
        if not wanted.glide:
            self._glide_clock.stop()
            self._show_wanted()
            return
        self.shown = frame = wanted.glide.pop(0)
        self.run = Run(wanted.scenario, preview=True, steps=list(frame.history))
        self.run.flat_score, self.run.frozen_score = wanted.flat_score, wanted.frozen_score
        self.run.rival = wanted.rival
        self.run.finish(frame)
        self.changed.emit()

    def _fail(self, run: Run, message: str) -> None:
        if run is self._wanted:
            self.error = message
            self._set_mode(_Mode.HOLD)
            self.failed.emit(message)


def _same_sheet(one: Scenario, other: Scenario) -> bool:
    """Whether a surface of one is a surface of the other."""
    first, second = (dict(scenario.aperture) | {"held_shape_m": None} for scenario in (one, other))
    return first == second and one.morph_range_m == other.morph_range_m


class LaggingShape(QObject):
    """For a model too slow to reshape in every frame of a drag: a shape that catches up on its thread."""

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
