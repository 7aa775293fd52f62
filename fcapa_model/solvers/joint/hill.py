"""The rate as a function of the shape alone, which is what the interior climb goes up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Real
from ..problem import Problem

_LEAST_FACTOR = 0.1
"""One update keeps at least this much of a user's share."""


class Survey(NamedTuple):
    """The objective's mean on one surface, and its derivatives by the N = n² control points."""

    value: float
    gradient: Real
    """(N,), exact."""
    curvature: Real
    """(N, N): the part of the Hessian that comes from the area, which is most of it."""
    unit: float
    """The mean of the objective's unit."""


class Hill:
    """The mean rate of some problems, each with a fixed set of served users."""

    def __init__(self, problems: Sequence[Problem], shares: Sequence[Real]) -> None:
        self._problems = problems
        self.shares = [one.copy() for one in shares]
        """Each problem's uplink shares q. Every survey takes them a step toward their optimum."""

    def survey(self, control: Real) -> Survey:
        value = unit = 0.0
        gradient, curvature = np.zeros(control.shape), np.zeros((control.size, control.size))
        for problem, shares in zip(self._problems, self.shares, strict=True):
            served, rates = np.flatnonzero(shares), np.zeros(len(shares))
            amplitudes, sample = np.sqrt(shares[served]), problem.sample(control, served)
            slope = problem.objective.slope(sample.gram, served, amplitudes)
            pull, rates[served] = sample.pull(slope.by_gram), slope.rates
            value += slope.value
            unit += problem.objective.unit(rates)
            gradient += pull.gradient
            curvature += pull.rule.area_curvature(control, pull.by_area)
            # At the optimum ∂R/∂q is the same for all, so q ∝ q ∂R/∂q = d ∂R/∂d / 2 is a fixed point.
            worth = amplitudes * slope.by_amplitude
            if worth.sum() > 0:
                updated = np.maximum(worth / worth.sum(), _LEAST_FACTOR * shares[served])
                shares[served] = updated / updated.sum()
            else:
                shares[served] = slope.shares
        count = len(self._problems)
        return Survey(value / count, gradient.ravel() / count, curvature / count, unit / count)
