"""What the joint solver's two searches share: the best point so far, and the choice of users."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Real
from .. import endings
from ..problem import Problem, Recorder
from ..result import Jump, Result

_WORTH_A_CLIMB, _WORTH_A_RECORD = 1e-5, 1e-9
"""Relative gains."""


class Candidate(NamedTuple):
    """A surface with the objective's `Rating` of it."""

    control: Real
    allocation: Any
    rates: Real
    value: float

    @property
    def is_void(self) -> bool:
        """Whether it delivers nothing, as where no path reaches a user."""
        return not (self.rates.any() or self.value)


class Search:
    """Records a point only when it beats every earlier one, so the history never loses rate."""

    def __init__(self, problem: Problem, record: Recorder) -> None:
        self.problem, self.objective, self._record = problem, problem.objective, record
        self.best = Candidate(problem.unmorphed, None, problem.weights, -np.inf)
        self._is_elsewhere = False

    def begin(self, control: Real) -> str | None:
        """Record the start. Where there is no shape to find, return that as the reason to stop."""
        problem = self.problem
        gram = problem.base_gram if control is problem.unmorphed else problem.gram(control)
        self.offer(Candidate(control, *self.objective.first_guess(gram)))
        if problem.half_range_m > 0 and not self.best.is_void:
            return None
        # With no shape to find, choosing the users is the one iteration, whatever it gains.
        self.accept(Candidate(control, *self.objective.best(gram)))
        return endings.UNREACHED if problem.half_range_m > 0 else endings.RIGID

    @contextmanager
    def from_another_start(self) -> Iterator[None]:
        """The first point that is recorded in this block does not continue the one before it."""
        self._is_elsewhere = True
        yield
        self._is_elsewhere = False

    def carried_over(self, earlier: Result, control: Real) -> Candidate:
        """On this surface, the users that an earlier result served, and any better set nearby."""
        problem, design = self.problem, earlier.history[-1].design
        return self.tuned(control, self.objective.resumed(design, problem.receivers, problem.count))

    def tuned(self, control: Real, allocation: Any) -> Candidate:
        """The surface with the best allocation near this one."""
        return Candidate(control, *self.objective.improve(self.problem.gram(control), allocation))

    def settled(self, control: Real, allocation: Any) -> Candidate:
        return Candidate(control, *self.objective.settled(self.problem.gram(control), allocation))

    def unit(self, point: Candidate) -> float:
        return self.objective.unit(point.allocation, point.rates)

    def good_sets(self) -> list[Any]:
        """Allocations that do well on the best surface."""
        return self.objective.shortlist(self.problem.gram(self.best.control), self.best.allocation)

    def with_other_users(self, sets: list[Any]) -> Candidate | None:
        """The best surface, with the best of the allocations that serve other users than it does."""
        others = [one for one in sets if not self.serve_alike(one, self.best.allocation)]
        return self.ranked([self.best.control], others)[0] if others else None

    def serve_alike(self, one: Any, other: Any) -> bool:
        return np.array_equal(self.objective.served(one), self.objective.served(other))

    def ranked(self, controls: list[Real], sets: list[Any]) -> list[Candidate]:
        """Rate each surface by one evaluation, with the best of the allocations. Best first."""
        among = np.unique(np.concatenate([self.objective.involved(one) for one in sets]))
        points = [
            Candidate(control, *self.objective.best_of(self.problem.gram(control, among), among, sets))
            for control in controls
        ]
        return sorted(points, key=lambda point: -point.value)

    def reselected(self, point: Candidate, widely: bool) -> Candidate | None:
        """The same surface with the served users chosen again, if that gains much."""
        choose = self.objective.best if widely else self.objective.improve
        rating = choose(self.problem.gram(point.control), point.allocation)
        if rating.value <= point.value + _WORTH_A_CLIMB * abs(point.value):
            return None
        return Candidate(point.control, *rating)

    def offer(self, point: Candidate, resume: object = None) -> None:
        if point.value > self.best.value + _WORTH_A_RECORD * abs(point.value):
            self.accept(point, resume)

    def accept(self, point: Candidate, resume: object = None) -> None:
        jump = self._jump_to(point)
        self.best, self._is_elsewhere = point, False
        if self.objective.refusal(point.allocation):
            return  # still on the way to a surface that meets the objective's conditions
        design = self.objective.design(point.allocation, self.problem.receivers, self.problem.count)
        self._record(point.control, design, point.rates, point.value, resume, jump)

    def _jump_to(self, point: Candidate) -> Jump:
        if self._is_elsewhere:
            return "start"
        is_first = self.best.allocation is None
        return "" if is_first or self.serve_alike(point.allocation, self.best.allocation) else "users"
