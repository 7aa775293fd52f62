"""One run of the solver, and the job that fills it in from the worker's thread."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from fcapa_model import InputError, Iteration, Result, Scenario, result_at, solve
from fcapa_model.solvers.baselines import Comparison

from .worker import Task

_FREE_CHECKING_S = 0.15


@dataclass(eq=False)
class Run:
    """Changed on the window's thread only."""

    scenario: Scenario
    preview: bool
    """Whether it starts warm, during a gesture."""
    steps: list[Iteration] = field(default_factory=list)
    frames: dict[int, Result] = field(default_factory=dict)
    """Iterations with their figures checked on the fine rule. Only these are ever shown as a surface."""
    flat_arpu: float = math.nan
    finished: bool = False
    started: float = field(default_factory=time.monotonic)

    def figures(self, last: int) -> list[Iteration | Result]:
        """Each iteration up to `last`, checked where it has been."""
        return [self.frames.get(step.index, step) for step in self.steps[: last + 1]]

    def set_flat(self, arpu: float) -> None:
        self.flat_arpu = arpu

    def add_frame(self, frame: Result) -> None:
        self.frames[frame.iterations] = frame

    def finish(self, result: Result) -> None:
        self.add_frame(result)
        self.finished = True


def solve_job(run: Run, start: Result | None, tell: Callable[..., None]) -> Callable[[Task], None]:
    """`tell(run, change, value)` is called on the window's thread, where it should call `change(value)`."""
    scenario = run.scenario

    def job(task: Task) -> None:
        try:
            flat = Comparison(scenario, cancelled=task.cancelled).row("capa").arpu
        except InputError:  # a user stands where the flat aperture would
            flat = math.nan
        task.post(tell, run, run.set_flat, flat)
        history: list[Iteration] = []
        put_off: list[int] = []
        began, checking = time.monotonic(), 0.0

        def check(count: int) -> None:
            task.post(
                tell, run, run.add_frame, result_at(scenario, history[:count], cancelled=task.cancelled)
            )

        def on_iteration(step: Iteration) -> None:
            nonlocal checking
            history.append(step)
            task.post(tell, run, run.steps.append, step)
            if run.preview:
                return
            # Checking a large scene's every iteration at once would delay its result many times over.
            now = time.monotonic()
            if checking < _FREE_CHECKING_S + (now - began) / 3:
                check(len(history))
                checking += time.monotonic() - now
            else:
                put_off.append(len(history))

        result = solve(scenario, start=start, on_iteration=on_iteration, cancelled=task.cancelled)
        task.post(tell, run, run.finish, result)
        for count in put_off:
            if count < len(history):
                check(count)

    return job
