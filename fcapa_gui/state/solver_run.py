"""One run of the solver, and the job that fills it in from the worker's thread."""

import contextlib
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fcapa_model import Baseline, InputError, Iteration, Result, Scenario, evaluate, result_at, solve
from fcapa_model.analysis.apertures import free_flat
from fcapa_model.analysis.baselines import baseline, best_rigid_rival
from fcapa_model.analysis.schemes import SolveCache
from fcapa_model.beamforming.catalogue import objective_class
from fcapa_model.scenario import is_held, plane_y_m, released
from fcapa_model.solvers.currents import only_iteration
from fcapa_model.solvers.frozen import frozen_shape, is_trained
from fcapa_model.solvers.parts import metric_of, model_of

from .worker import JobHandle

_FREE_CHECKING_S = 0.15
_GLIDE_FRAMES = 6
_GLIDE_FROM = 0.01
"""A control point must move by this fraction of ξ for a glide to be worth showing."""
_GLIDE_WORK_S = 0.5
_FEW_RECEIVERS = 3


@dataclass(eq=False)
class Run:
    """Changed on the window's thread only."""

    scenario: Scenario
    preview: bool
    """Whether it starts warm, during a gesture."""
    lagging: Result | None = None
    """In a slow model's drag, the result whose surface stands in for a new one."""
    glides_from: Result | None = None
    """The result on screen that this one replaces without a jump."""
    steps: list[Iteration] = field(default_factory=list)
    frames: dict[int, Result] = field(default_factory=dict)
    """Iterations with their figures checked on the fine rule. Only these are ever shown as a surface."""
    glide: list[Result] = field(default_factory=list)
    """Surfaces on the way from `glides_from`, each with its own true figures."""
    flat_score: float = math.nan
    """A score is the figure of the scenario's objective."""
    frozen_score: float | None = None
    """None until it is known, and NaN if it cannot be."""
    rival: Baseline | None = None
    """In the coupled model, the best rigid antenna, once it is known."""
    morphing: Result | None = None
    """Beside a held shape, what the sheet would do without the hold."""
    finished: bool = False
    started: float = field(default_factory=time.monotonic)

    @property
    def is_held(self) -> bool:
        return is_held(self.scenario)

    def rated_steps(self, last: int) -> list[Iteration | Result]:
        """Each iteration up to `last`, checked where it has been."""
        return [self.frames.get(step.index, step) for step in self.steps[: last + 1]]

    def set_flat(self, score: float) -> None:
        self.flat_score = score

    def set_rival(self, rival: Baseline | None) -> None:
        self.rival = rival

    def set_frozen(self, score: float) -> None:
        self.frozen_score = score

    def set_morphing(self, result: Result) -> None:
        self.morphing = result

    def add_frame(self, frame: Result) -> None:
        self.frames[frame.iterations] = frame

    def finish(self, result: Result) -> None:
        self.add_frame(result)
        self.finished = True


def _is_quick(scenario: Scenario) -> bool:
    """Whether each frame of a drag has time for the baselines' currents."""
    return objective_class(scenario.solver.objective).is_quick or len(scenario.users) <= _FEW_RECEIVERS


class SolveJob:
    """`tell(run, change, value)` is called on the window's thread, where it should call `change(value)`."""

    def __init__(self, run: Run, start: Result | None, tell: Callable[..., None]) -> None:
        self._run, self._scenario, self._start, self._tell = run, run.scenario, start, tell
        self._history: list[Iteration] = []
        self._put_off: list[int] = []
        self._began = self._checking_s = 0.0

    def __call__(self, handle: JobHandle) -> None:
        run, self._handle = self._run, handle
        self._solves = SolveCache(self._scenario, None, handle.cancelled)
        handle.doing = "Solving the flat sheet, to compare with"
        has_time = not run.preview or _is_quick(self._scenario)
        # Before a backplane the flat sheet's place must be searched for, which a drag cannot wait for.
        if not run.preview or (has_time and plane_y_m(self._scenario) is None):
            self._post(run.set_flat, self._baseline("capa"))
        if not run.preview:
            handle.doing = "Solving the rigid rivals, to compare with"
            self._post(run.set_rival, best_rigid_rival(self._solves))
        if run.is_held:
            self._hold()
            return
        trained = is_trained(self._scenario)
        if trained and has_time:
            handle.doing = "Rating the frozen shape, to compare with"
            self._post(run.set_frozen, self._baseline("frozen"))
        handle.doing = "Shaping the sheet"
        if run.lagging:
            result = self._on_surface_of(run.lagging)
            self._post(run.steps.extend, result.history)
            self._post(run.finish, result)
        else:
            self._solve()
        if not trained and not run.preview:
            handle.doing = "Training the frozen shape, to split the gain"
            self._post(run.set_frozen, self._baseline("frozen"))

    def _post(self, change: Callable[[Any], None], value: Any) -> None:
        self._handle.post(self._tell, self._run, change, value)

    def _baseline(self, scheme: str) -> float:
        """NaN where there is none: for example, a user stands where the flat aperture would."""
        scenario, metric = self._scenario, metric_of(self._scenario)
        if self._run.preview and not model_of(scenario).has_mutual_coupling:
            # The final check would take half of a frame, and in this model it changes only the third decimal.
            with contextlib.suppress(InputError):
                sheet = free_flat(scenario) if scheme == "capa" else released(scenario)
                control = (
                    np.zeros((8, 8)) if scheme == "capa" else frozen_shape(sheet, self._handle.cancelled)
                )
                return metric.score(only_iteration(sheet, control, None, self._handle.cancelled))
        return metric.score(baseline(scheme, self._solves))

    def _on_surface_of(self, other: Result) -> Result:
        return evaluate(
            released(self._scenario), other.surface.control_points_m, cancelled=self._handle.cancelled
        )

    def _hold(self) -> None:
        run, cancelled = self._run, self._handle.cancelled
        self._handle.doing = "Fitting the currents to the held shape"
        result = solve(self._scenario, cancelled=cancelled)
        self._post(run.steps.extend, result.history)
        # A preview is shown once, whole. Otherwise the held shape need not wait for a fresh solve.
        if not run.preview:
            self._post(run.finish, result)
        self._handle.doing = "Shaping a free sheet, to compare with"
        if run.lagging:
            morphing = self._on_surface_of(run.lagging)
        else:
            morphing = solve(released(self._scenario), start=self._start, cancelled=cancelled)
        self._post(run.set_morphing, morphing)
        if run.preview:
            self._post(run.finish, result)

    def _solve(self) -> None:
        run, self._began = self._run, time.monotonic()
        result = solve(
            self._scenario,
            start=self._start,
            on_iteration=self._on_iteration,
            cancelled=self._handle.cancelled,
        )
        if run.glides_from:
            self._post(run.glide.extend, self._between(run.glides_from, result))
        self._post(run.finish, result)
        self._handle.doing = "Checking the earlier iterations"
        for count in self._put_off:
            if count < len(self._history):
                self._check(count)

    def _on_iteration(self, step: Iteration) -> None:
        self._history.append(step)
        self._post(self._run.steps.append, step)
        if self._run.preview:
            return
        # Checking a large scene's every iteration at once would delay its result many times over.
        now = time.monotonic()
        if self._run.glides_from or self._checking_s > _FREE_CHECKING_S + (now - self._began) / 3:
            self._put_off.append(len(self._history))
        else:
            self._check(len(self._history))
            self._checking_s += time.monotonic() - now

    def _check(self, count: int) -> None:
        frame = result_at(self._scenario, self._history[:count], cancelled=self._handle.cancelled)
        self._post(self._run.add_frame, frame)

    def _between(self, old: Result, new: Result) -> list[Result]:
        """The band and the limits are convex, so the straight way between two surfaces keeps to them."""
        first, last = old.surface.control_points_m, new.surface.control_points_m
        if np.abs(last - first).max() <= _GLIDE_FROM * self._scenario.morph_range_m:
            return []
        frames, began = [], time.monotonic()
        for part in np.linspace(0, 1, _GLIDE_FRAMES + 2)[1:-1]:
            eased = part * part * (3 - 2 * part)
            frames.append(
                evaluate(self._scenario, first + eased * (last - first), cancelled=self._handle.cancelled)
            )
            if time.monotonic() - began > _GLIDE_WORK_S:
                break
        return frames
