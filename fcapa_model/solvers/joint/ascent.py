"""One climb within the band alone: L-BFGS-B on the objective's amplitudes and the control points together."""

from collections.abc import Callable

import numpy as np

from ...arrays import Real
from ..problem import Problem
from .search import Candidate

_MOST_STEPS = 200
_STRIDES = (0.3, 0.24, 0.17, 0.12, 0.08, 0.05, 0.03, 0.01)
"""Fractions of the way from the middle of the band to its limit."""


class Ascent:
    """Climbs from a point while keeping its set of served users, and reports each step's point."""

    def __init__(self, problem: Problem, start: Candidate, on_step: Callable[[Candidate], None]) -> None:
        self._problem, self._start, self._on_step = problem, start, on_step
        self._reach = problem.half_range_m
        self._involved = problem.objective.involved(start.allocation)
        self._amplitudes = problem.objective.amplitudes(start.allocation)
        self._unit = problem.objective.unit(start.allocation, start.rates)
        # L-BFGS-B's first step assumes unit curvature: these scales make that nearly true.
        self._amplitude_scale = 2.0
        self._control_scale = 1.5 * len(start.control) * self._reach
        self._last = start
        self.x = np.concatenate(
            [self._amplitudes * self._amplitude_scale, start.control.ravel() / self._control_scale]
        )

    def creep(self) -> None:
        """Follow the gradient's sign in shrinking strides.

        L-BFGS-B would reach the band's limits in one leap, which shows a viewer nothing of the way.
        """
        amplitudes, point = self._amplitudes, self._start
        gradient = self._evaluate(amplitudes, point.control)[1]
        for stride in _STRIDES:
            control = (point.control + np.sign(gradient) * self._reach * stride).clip(
                -self._reach, self._reach
            )
            gradient = self._evaluate(amplitudes, control)[1]
            if self._last.value <= point.value:
                break
            point = self._last
            self._on_step(point)

    def run(self, tolerance: float) -> bool:
        """Returns whether it ended before its steps ran out."""
        from scipy.optimize import Bounds, minimize  # slow to import: the window opens without it

        high = np.full(len(self.x), self._reach / self._control_scale)
        high[: len(self._amplitudes)] = np.inf
        first = self.cost(self.x)
        # Many starts are maxima already, and setting SciPy up costs more than an evaluation.
        move = (self.x - first[1]).clip(-high, high) - self.x
        if -(move @ first[1]) < tolerance / 100:
            return True
        found = minimize(
            lambda x: first if np.array_equal(x, self.x) else self.cost(x),
            self.x, jac=True, method="L-BFGS-B", bounds=Bounds(-high, high),
            callback=lambda _: self._on_step(self._last),
            options={"maxiter": _MOST_STEPS, "ftol": tolerance, "gtol": tolerance, "maxls": 8, "maxcor": 6},
        )  # fmt: skip
        self.x = found.x
        return found.nit < _MOST_STEPS

    def cost(self, x: Real) -> tuple[float, Real]:
        """What L-BFGS-B minimizes, and its gradient."""
        free, control = self._split(x)
        norm = np.sqrt(free @ free)
        amplitudes = free / norm
        by_amplitude, by_control = self._evaluate(amplitudes, control)
        by_free = (by_amplitude - amplitudes * (amplitudes @ by_amplitude)) / norm
        value, by_control = (self._start.value - self._last.value) / self._unit, by_control / -self._unit
        return value, np.concatenate([by_free / -self._unit, by_control.ravel() * self._control_scale])

    def _split(self, x: Real) -> tuple[Real, Real]:
        count = len(self._amplitudes)
        control = (x[count:] * self._control_scale).clip(-self._reach, self._reach)
        return x[:count], control.reshape(self._start.control.shape)

    def _evaluate(self, amplitudes: Real, control: Real) -> tuple[Real, Real]:
        sample = self._problem.sample(control, self._involved)
        # The start's allocation says whose amplitudes these are. Without any, the last one is nearer.
        allocation = (self._start if len(amplitudes) else self._last).allocation
        found = self._problem.objective.derivatives(sample.gram, allocation, amplitudes)
        self._last = Candidate(control, *found.rating)
        return found.by_amplitude, sample.pull(found.by_gram).gradient
