"""What the joint solver's two searches share: the best point so far, and the choice of users."""

import numpy as np

from ..arrays import Complex, Real
from ..result import Result
from .ascent import Point
from .beamforming import LN2, Uplink, uplink_error
from .problem import Problem, Record
from .served import ServedSearch

_WORTH_A_CLIMB = 1e-5


class Search:
    """Records a point only when it beats every earlier one, so the history never loses rate."""

    def __init__(self, problem: Problem, record: Record) -> None:
        self.problem, self._record = problem, record
        self.best = Point(problem.unmorphed, problem.weights, problem.weights, -np.inf)

    def begin(self, control: Real) -> bool:
        """Record the start, and say whether there is a shape to find."""
        problem = self.problem
        gram = problem.base_gram if control is problem.unmorphed else problem.gram(control)
        users = self.users(gram)
        self.offer(self.point(control, gram, users.first_guess()))
        if problem.half_range_m > 0 and self.best.rate > 0:
            return True
        # With no shape to find, choosing the users is the one iteration, whatever it gains.
        self.accept(self.point(control, gram, users.best()[0]))
        return False

    def carried_over(self, earlier: Result, control: Real) -> Point:
        """On this surface, the users that an earlier result served, and any better set nearby."""
        problem, design = self.problem, earlier.history[-1]._design
        shares = problem.weights
        same_users = isinstance(design, Uplink) and len(design.shares) == len(problem.scenario.users)
        if isinstance(design, Uplink) and same_users and design.shares[problem.users].any():
            shares = design.shares[problem.users]
        return self.tuned(control, shares)

    def tuned(self, control: Real, shares: Real) -> Point:
        """The surface with the best shares near these."""
        gram = self.problem.gram(control)
        return self.point(control, gram, self.users(gram).improve(shares[None])[0])

    def ranked(self, controls: list[Real], sets: Real) -> list[Point]:
        """Rate each surface by one evaluation, with the best of some sets of shares (sets, K). Best first."""
        among = np.flatnonzero(sets.any(axis=0))
        amplitudes, weights = np.sqrt(sets[:, among]), self.problem.weights[among]
        points = []
        for control in controls:
            own = uplink_error(self.problem.gram(control, among), amplitudes).diagonal(0, 1, 2).real
            served_rates = np.log(np.maximum(own, 1e-300)) / -LN2
            totals = served_rates @ weights
            rates = np.zeros(sets.shape[1])
            rates[among] = served_rates[totals.argmax()]
            points.append(Point(control, sets[totals.argmax()], rates, float(totals.max())))
        return sorted(points, key=lambda point: -point.rate)

    def reselected(self, point: Point, widely: bool) -> Point | None:
        """The same surface with the served users chosen again, if that gains much."""
        gram = self.problem.gram(point.control)
        users = self.users(gram)
        shares, rate = users.best(point.shares) if widely else users.improve(point.shares[None])
        if rate <= point.rate * (1 + _WORTH_A_CLIMB):
            return None
        return self.point(point.control, gram, shares)

    def offer(self, point: Point, resume: object = None) -> None:
        if point.rate > self.best.rate + 1e-9 * point.rate:
            self.accept(point, resume)

    def accept(self, point: Point, resume: object = None) -> None:
        self.best = point
        self._record(point.control, Uplink(self.problem.for_everyone(point.shares)), point.rates, resume)

    def users(self, gram: Complex) -> ServedSearch:
        return ServedSearch(gram, self.problem.weights, self.problem.cancelled)

    def point(self, control: Real, gram: Complex, shares: Real) -> Point:
        own = uplink_error(gram, np.sqrt(shares)).diagonal().real
        rates = np.log(1 / own.clip(1e-300, 1)) / LN2
        return Point(control, shares, rates, float(self.problem.weights @ rates))
