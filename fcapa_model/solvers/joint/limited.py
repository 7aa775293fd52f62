"""The joint solver's search under material limits, where many shapes have nearly the same rate.

One rule breaks the ties: the climb from the base shape stands unless another beats it by a clear margin.
"""

from typing import Any, NamedTuple

import numpy as np

from ...arrays import Real
from .. import endings
from ..problem import Problem, Recorder
from ..result import Result
from .interior import NARROW, WIDE, InteriorPoint
from .reduced import ReducedObjective
from .search import Candidate, Search
from .sheets import limited_sheet

# Gains below are in the objective's unit, which for the sum rate is 1.44 bit at a high SNR.
_MARGIN = 0.007
"""What a later climb must gain to replace an earlier one."""
_OTHER_USERS_WITHIN, _OTHER_SHAPE_WITHIN = 0.05, 0.08
"""How far below the best a start may lie and still be worth a climb."""
_SHAPES_CLIMBED = 3
_COLD_STEPS, _WARM_STEPS, _FREED_STEPS = 45, 2, 5
_JAMMED_ABOVE = 0.001
"""What a warm climb may still promise when its steps are used up."""
_STEP_BUDGET = 45
"""No new climb begins after this many steps in all."""
_SHOWN_EVERY, _SHOWN_ABOVE_BARRIER = 2, 0.007
"""Later steps hardly move, and the pull toward the anchor can leave the last one slightly below them."""
_ALTERNATIONS = 3


class Maximum(NamedTuple):
    point: Candidate
    iterate: InteriorPoint
    converged: bool
    """Whether its climb ended before the steps ran out."""


class LimitedSearch(Search):
    _restart_steps = _WARM_STEPS + _FREED_STEPS
    """Of a warm solve that has no climb to resume."""

    def __init__(self, problem: Problem, record: Recorder) -> None:
        super().__init__(problem, record)
        self._sheet = limited_sheet(problem.scenario.aperture, problem.half_range_m, problem.cancelled)
        self._steps = 0
        self._stop_reason = endings.CONVERGED

    def cold(self) -> str:
        """Returns why it stopped."""
        problem, sheet = self.problem, self._sheet
        if stop_reason := self.begin(sheet.feasible.restore(problem.unmorphed)):
            return stop_reason
        first = self.tuned(sheet.anchor, self.best.allocation)
        maximum = self._climb(
            first.allocation, sheet.climb.start(sheet.anchor, WIDE), _COLD_STEPS, shown=True
        )
        self._finish(maximum, widely=True)

        sets = self.good_sets()
        if rival := self.with_other_users(sets):
            self._challenge(rival, _OTHER_USERS_WITHIN, sheet.anchor, WIDE)
        shapes = [self._toward_users(control) for control in sheet.starts]
        for rival in self.ranked(shapes, sets)[:_SHAPES_CLIMBED]:
            with self.from_another_start():
                self._challenge(rival, _OTHER_SHAPE_WITHIN, rival.control, NARROW)
        return self._stop_reason

    def warm(self, earlier: Result) -> None:
        problem, sheet = self.problem, self._sheet
        iterate, before = earlier.history[-1].resume, earlier.scenario
        if (before.aperture, before.morph_range_m) != (problem.scenario.aperture, 2 * problem.half_range_m):
            iterate = None
        control = problem.warm_control(earlier)
        start = self.carried_over(earlier, control if iterate else sheet.feasible.restore(control))
        if problem.half_range_m == 0 or start.is_void:
            self.accept(start)
            return
        if isinstance(iterate, InteriorPoint):
            maximum = self._resumed(start.allocation, iterate)
        else:
            maximum = self._climb(
                start.allocation, sheet.climb.start(start.control, NARROW), self._restart_steps
            )
        # The climb's own noise is within the margin. Refusing such a step would make a drag stutter.
        if maximum.point.value < start.value - _MARGIN * self.unit(start):
            self.accept(start, maximum.iterate)
            return
        if start.value <= maximum.point.value:
            self.accept(start)
        self.accept(maximum.point, maximum.iterate)

    def _resumed(self, allocation: Any, iterate: InteriorPoint) -> Maximum:
        maximum = self._climb(allocation, iterate, _WARM_STEPS)
        if maximum.iterate.promise <= _JAMMED_ABOVE:
            return maximum
        # After a long move the old slacks allow only tiny steps. A wider barrier frees the climb.
        return self._climb(allocation, self._sheet.climb.start(maximum.iterate.control, NARROW), _FREED_STEPS)

    def _challenge(self, rival: Candidate, within: float, control: Real, barrier: float) -> None:
        """Climb from `control` with the rival's users, if its rate makes that worth the work."""
        unit = self.unit(self.best)
        if rival.value > self.best.value + _MARGIN * unit:
            self.offer(rival)
        elif rival.value < self.best.value - within * unit or self._steps > _STEP_BUDGET:
            return
        to_beat = self.best.value if self.best is rival else self.best.value + _MARGIN * unit
        maximum = self._climb(rival.allocation, self._sheet.climb.start(control, barrier), _COLD_STEPS)
        if maximum.point.value > to_beat:
            self._finish(maximum, widely=False)

    def _toward_users(self, control: Real) -> Real:
        """The same shape, shifted along y to the side of the band where the users are."""
        problem = self.problem
        if problem.weights @ np.sign(problem.scenario.positions_m[problem.receivers, 1]) >= 0:
            return np.minimum(control + (problem.half_range_m - control.max()), problem.half_range_m)
        return np.maximum(control - (problem.half_range_m + control.min()), -problem.half_range_m)

    def _climb(self, allocation: Any, start: InteriorPoint, steps: int, shown: bool = False) -> Maximum:
        reduced, iterate, before = ReducedObjective([self.problem], [allocation]), start, self._steps
        for iterate in self._sheet.climb.steps(reduced, start, steps):
            self._steps += 1
            if shown and self._steps % _SHOWN_EVERY == 0 and iterate.barrier > _SHOWN_ABOVE_BARRIER:
                self.offer(self._within_limits(iterate.control, reduced.allocations[0]))
        point = self._within_limits(iterate.control, reduced.allocations[0])
        return Maximum(point, iterate, converged=self._steps - before < steps)

    def _finish(self, maximum: Maximum, widely: bool) -> None:
        maximum = self._with_best_users(maximum, widely)
        self.offer(maximum.point, maximum.iterate)
        self._stop_reason = endings.CONVERGED if maximum.converged else endings.OUT_OF_STEPS

    def _with_best_users(self, maximum: Maximum, widely: bool) -> Maximum:
        """Choose the served users again and climb on, until the set stays."""
        for turn in range(_ALTERNATIONS):
            point = maximum.point
            better = self.reselected(point, widely and turn == 0)
            if better is None:
                break
            maximum = maximum._replace(point=better)
            if self.serve_alike(better.allocation, point.allocation):
                break
            further = self._climb(better.allocation, maximum.iterate, _COLD_STEPS)
            if further.point.value > better.value:
                maximum = further
        return maximum

    def _within_limits(self, control: Real, allocation: Any) -> Candidate:
        return self.settled(self._sheet.feasible.restore(control), allocation)
