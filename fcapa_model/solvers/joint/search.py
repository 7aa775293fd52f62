"""What the joint solver's two searches share: the best point so far, and the choice of users."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from ...arrays import Complex, Real
from ...beamforming.uplink import Uplink, uplink_rates
from .. import endings
from ..problem import Problem, Recorder
from ..result import Jump, Result

_WORTH_A_CLIMB, _WORTH_A_RECORD = 1e-5, 1e-9
"""Relative gains."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """A surface with uplink shares, the rates that they give, and the objective's value."""

    control: Real
    shares: Real
    rates: Real
    value: float


class Search:
    """Records a point only when it beats every earlier one, so the history never loses rate."""

    def __init__(self, problem: Problem, record: Recorder) -> None:
        self.problem, self.objective, self._record = problem, problem.objective, record
        self.best = Candidate(problem.unmorphed, problem.weights, problem.weights, -np.inf)
        self._is_elsewhere = False

    def begin(self, control: Real) -> str | None:
        """Record the start. Where there is no shape to find, return that as the reason to stop."""
        problem = self.problem
        gram = problem.base_gram if control is problem.unmorphed else problem.gram(control)
        self.offer(self.point(control, gram, self.objective.first_guess(gram)))
        if problem.half_range_m > 0 and self.best.rates.any():
            return None
        # With no shape to find, choosing the users is the one iteration, whatever it gains.
        self.accept(self.point(control, gram, self.objective.best(gram)[0]))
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
        shares = problem.weights
        same_users = isinstance(design, Uplink) and len(design.shares) == len(problem.scenario.users)
        if isinstance(design, Uplink) and same_users and design.shares[problem.users].any():
            shares = design.shares[problem.users]
        return self.tuned(control, shares)

    def tuned(self, control: Real, shares: Real) -> Candidate:
        """The surface with the best shares near these."""
        gram = self.problem.gram(control)
        return self.point(control, gram, self.objective.improve(gram, shares)[0])

    def good_sets(self) -> Real:
        """(sets, K) shares that do well on the best surface."""
        return self.objective.shortlist(self.problem.gram(self.best.control), self.best.shares)

    def ranked(self, controls: list[Real], sets: Real) -> list[Candidate]:
        """Rate each surface by one evaluation, with the best of the sets of shares. Best first."""
        among = np.flatnonzero(sets.any(axis=0))
        points = []
        for control in controls:
            shares, rates = self.objective.best_of(self.problem.gram(control, among), among, sets)
            points.append(Candidate(control, shares, rates, self.objective.value(rates, shares)))
        return sorted(points, key=lambda point: -point.value)

    def reselected(self, point: Candidate, widely: bool) -> Candidate | None:
        """The same surface with the served users chosen again, if that gains much."""
        gram = self.problem.gram(point.control)
        choose = self.objective.best if widely else self.objective.improve
        shares, value = choose(gram, point.shares)
        if value <= point.value + _WORTH_A_CLIMB * abs(point.value):
            return None
        return self.point(point.control, gram, shares)

    def offer(self, point: Candidate, resume: object = None) -> None:
        if point.value > self.best.value + _WORTH_A_RECORD * abs(point.value):
            self.accept(point, resume)

    def accept(self, point: Candidate, resume: object = None) -> None:
        jump = self._jump_to(point)
        self.best, self._is_elsewhere = point, False
        design = self.objective.design(self.problem.for_everyone(point.shares), self.problem.users)
        self._record(point.control, design, point.rates, resume, jump)

    def _jump_to(self, point: Candidate) -> Jump:
        if self._is_elsewhere:
            return "start"
        is_first = self.best.value == -np.inf
        return "" if is_first or np.array_equal(point.shares > 0, self.best.shares > 0) else "users"

    def point(self, control: Real, gram: Complex, shares: Real) -> Candidate:
        rates = uplink_rates(gram, shares)
        return Candidate(control, shares, rates, self.objective.value(rates, shares))
