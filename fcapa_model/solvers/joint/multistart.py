"""The search in the coupled model, whose objective has many maxima of nearly the same height.

Several climbs get a few steps each, and only the highest go on to the end.
"""

from collections.abc import Sequence
from itertools import islice
from typing import Any

from ...arrays import Real
from ..problem import Problem
from .interior import NARROW, WIDE, InteriorPoint
from .limited import LimitedSearch, Maximum
from .reduced import ReducedObjective
from .sheets import Effort, LimitedSheet
from .standoff import heights_before_plane

STARTS = 7
"""How many are climbed."""
_MOST_STEPS, _WARM_STEPS = 40, 3
_BEFORE_A_PLANE = 0.004
"""The first barrier there. A wider one would push the sheet off its distance, at the edge of the band."""
_OTHER_USERS_WITHIN = 0.05
"""How far below the best, in the objective's unit, another set of served users is still climbed."""


class Climb:
    """A climb that can be paused."""

    def __init__(
        self, sheet: LimitedSheet, problems: Sequence[Problem], allocations: Sequence[Any], control: Real
    ) -> None:
        self.reduced, self.count = ReducedObjective(problems, allocations), 0
        barrier = NARROW if sheet.feasible.aperture.backplane_gap_wavelengths is None else _BEFORE_A_PLANE
        self.at: InteriorPoint = sheet.climb.start(control, WIDE if control is sheet.anchor else barrier)
        self._steps = sheet.climb.steps(self.reduced, self.at, _MOST_STEPS)

    def advance(self, count: int) -> None:
        for iterate in islice(self._steps, count):
            self.at, self.count = iterate, self.count + 1


def first_starts(sheet: LimitedSheet, reduced: ReducedObjective) -> list[Real]:
    """The base shape, or before a backplane the two best-placed flat sheets."""
    aperture, reach = sheet.feasible.aperture, sheet.feasible.half_range_m
    if aperture.backplane_gap_wavelengths is None:
        return [sheet.anchor]
    flat_at = sheet.ripples.flat_at
    heights = heights_before_plane(aperture, reach, sheet.wavelength_m, lambda y: reduced.value(flat_at(y)))
    return [flat_at(height) for height in heights]


def further_starts(sheet: LimitedSheet, first: Real) -> list[Real]:
    """To rank, and then to climb from the best."""
    return sheet.ripples.steep if first is sheet.anchor else sheet.ripples.shallow_on(first)


def finalists(effort: Effort, climbs: list[Climb]) -> list[Climb]:
    """Those that lead after the first steps, each taken to its end."""
    for climb in climbs:
        climb.advance(max(0, effort.first_steps - climb.count))
    leaders = sorted(climbs, key=lambda climb: -climb.at.value)[: effort.finalists]
    for climb in leaders:
        climb.advance(_MOST_STEPS)
    return leaders


class MultistartSearch(LimitedSearch):
    _restart_steps = _WARM_STEPS

    def cold(self) -> str:
        problem, sheet = self.problem, self._sheet
        if stop_reason := self.begin(sheet.feasible.restore(problem.unmorphed)):
            return stop_reason
        controls = first_starts(sheet, ReducedObjective([problem], [self.best.allocation]))
        leading, *starts = (self.tuned(control, self.best.allocation) for control in controls)
        if leading.control is not sheet.anchor:
            with self.from_another_start():
                self.offer(leading)
        first = Climb(sheet, [problem], [leading.allocation], leading.control)
        for _ in range(sheet.effort.first_steps // 2):  # the iterations in which the surface visibly morphs
            first.advance(2)
            self.offer(self._within_limits(first.at.control, first.reduced.allocations[0]))

        sets = self.good_sets()
        ranked = self.ranked(further_starts(sheet, leading.control), sets)
        starts += ranked[: STARTS - len(controls)]
        rival = self.with_other_users(sets)
        if rival and rival.value > self.best.value - _OTHER_USERS_WITHIN * self.unit(self.best):
            starts.append(rival)
        climbs = [first, *(Climb(sheet, [problem], [start.allocation], start.control) for start in starts)]

        ends = {climb: self._end_of(climb) for climb in finalists(sheet.effort, climbs)}
        winner = max(ends, key=lambda climb: ends[climb].point.value)
        if first in ends:
            self.offer(ends[first].point, ends[first].iterate)
        if winner is first:
            self._finish(ends[winner], widely=True)
        else:
            with self.from_another_start():
                self._finish(ends[winner], widely=True)
        return self._stop_reason

    def _resumed(self, allocation: Any, iterate: InteriorPoint) -> Maximum:
        return self._climb(allocation, iterate, _WARM_STEPS)

    def _end_of(self, climb: Climb) -> Maximum:
        point = self._within_limits(climb.at.control, climb.reduced.allocations[0])
        return Maximum(point, climb.at, converged=climb.count < _MOST_STEPS)
