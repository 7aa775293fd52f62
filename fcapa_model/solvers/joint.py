"""The default solver: exact gradients by uplink–downlink duality, and a search over users and folds."""

from collections.abc import Callable

import numpy as np

from ..arrays import Complex, Real
from ..result import Result
from .ascent import Ascent, Point
from .beamforming import LN2, Design, Uplink, uplink_error
from .limits import Limits
from .problem import Problem
from .served import ServedSearch
from .starts import folds, gentle_shapes

_FINE, _ROUGH = 1e-5, 3e-4
_PENALTY_ROUNDS, _ROUGH_PENALTY_ROUNDS = 6, 3
_STARTS_CLIMBED = 3
_ALTERNATIONS = 6
_WORTH_A_CLIMB = 1e-5


def run_joint(problem: Problem, record: Callable[[Real, Design, Real], None], start: Result | None) -> None:
    search = _Search(problem, record)
    if start is None:
        search.cold()
    else:
        search.warm(start)


class _Search:
    """Records a point only when it beats every earlier one, so the history never loses rate."""

    def __init__(self, problem: Problem, record: Callable[[Real, Design, Real], None]) -> None:
        self._problem, self._record = problem, record
        aperture = problem.scenario.aperture
        self._limits = (
            Limits(aperture, problem.half_range_m, problem.cancelled) if aperture.has_limits else None
        )
        self._best = Point(problem.unmorphed, problem.weights, problem.weights, -np.inf)

    def cold(self) -> None:
        control = self._allowed(self._problem.unmorphed)
        gram = self._problem.base_gram if control is self._problem.unmorphed else self._problem.gram(control)
        users = self._users(gram)
        self._offer(self._point(control, gram, users.first_guess()))
        if self._problem.half_range_m == 0 or self._best.rate <= 0:
            # With no shape to find, choosing the users is the one iteration, whatever it gains.
            self._accept(self._point(control, gram, users.best()[0]))
            return
        if self._limits is None:
            Ascent(self._problem, self._best, None, self._offer).creep()
        self._climb(self._best, _ROUGH, _ROUGH_PENALTY_ROUNDS)
        for start in self._promising_starts():
            self._climb(start, _ROUGH, _ROUGH_PENALTY_ROUNDS)
        for turn in range(_ALTERNATIONS):
            if not self._reselect(widely=turn == 0) and turn:
                break
            self._climb(self._best, _FINE, _PENALTY_ROUNDS)

    def warm(self, earlier: Result) -> None:
        problem = self._problem
        control, shares = self._allowed(problem.warm_control(earlier)), problem.weights
        design = earlier.history[-1]._design
        same_users = isinstance(design, Uplink) and len(design.shares) == len(problem.scenario.users)
        if isinstance(design, Uplink) and same_users and design.shares[problem.users].any():
            shares = design.shares[problem.users]
        gram = problem.gram(control)
        self._offer(self._point(control, gram, self._users(gram).improve(shares[None])[0]))
        if problem.half_range_m > 0:
            self._climb(self._best, _ROUGH, _ROUGH_PENALTY_ROUNDS)

    def _promising_starts(self) -> list[Point]:
        """Rank every fold by one evaluation, each with the best of a few sets of served users."""
        problem, count = self._problem, len(self._problem.unmorphed)
        patterns = np.concatenate([folds(count), gentle_shapes(count)]) if self._limits else folds(count)
        sets = self._users(problem.gram(self._best.control)).shortlist(self._best.shares)
        among = np.flatnonzero(sets.any(axis=0))
        amplitudes, weights = np.sqrt(sets[:, among]), problem.weights[among]
        ranked = []
        for pattern in patterns:
            control = self._allowed(pattern * problem.half_range_m)
            own = uplink_error(problem.gram(control, among), amplitudes).diagonal(0, 1, 2).real
            costs = np.log(np.maximum(own, 1e-300)) @ weights
            ranked.append((costs.min(), control, sets[costs.argmin()]))
        ranked.sort(key=lambda entry: entry[0])
        starts = []
        for _, control, shares in ranked[:_STARTS_CLIMBED]:
            gram = problem.gram(control)
            starts.append(self._point(control, gram, self._users(gram).improve(shares[None])[0]))
        return starts

    def _reselect(self, widely: bool) -> bool:
        """Choose the served users again on the best surface, and say whether that gained much."""
        before, gram = self._best, self._problem.gram(self._best.control)
        users = self._users(gram)
        shares, rate = users.best(before.shares) if widely else users.improve(before.shares[None])
        if rate <= before.rate * (1 + _WORTH_A_CLIMB):
            return False
        self._offer(self._point(before.control, gram, shares))
        return True

    def _climb(self, start: Point, tolerance: float, rounds: int) -> None:
        self._offer(start)
        Ascent(self._problem, start, self._limits, self._offer).run(tolerance, rounds)

    def _offer(self, point: Point) -> None:
        if point.rate > self._best.rate + 1e-9 * point.rate:
            self._accept(point)

    def _accept(self, point: Point) -> None:
        self._best = point
        self._record(point.control, Uplink(self._problem.for_everyone(point.shares)), point.rates)

    def _allowed(self, control: Real) -> Real:
        return self._limits.restore(control) if self._limits else control

    def _users(self, gram: Complex) -> ServedSearch:
        return ServedSearch(gram, self._problem.weights, self._problem.cancelled)

    def _point(self, control: Real, gram: Complex, shares: Real) -> Point:
        own = uplink_error(gram, np.sqrt(shares)).diagonal().real
        rates = np.log(1 / own.clip(1e-300, 1)) / LN2
        return Point(control, shares, rates, float(self._problem.weights @ rates))
