"""The rate as a function of the shape alone, which is what the interior climb goes up."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Real
from .beamforming import rate_unit
from .problem import Problem, uplink_rate

_LEAST_FACTOR = 0.1
"""One update keeps at least this much of a user's share."""


class Survey(NamedTuple):
    """The mean weighted rate on one surface, and its derivatives by the N = n² control points."""

    rate: float
    gradient: Real
    """(N,), exact."""
    curvature: Real
    """(N, N): the part of the Hessian that comes from the area, which is most of it."""
    unit: float
    """The mean `rate_unit`."""


class Hill:
    """The mean rate of some problems that share a rule, each with a fixed set of served users."""

    def __init__(self, problems: Sequence[Problem], shares: Sequence[Real]) -> None:
        self._problems, self._rule = problems, problems[0].rule
        self.shares = [one.copy() for one in shares]
        """Each problem's uplink shares q. Every survey takes them a step toward their optimum."""

    def survey(self, control: Real) -> Survey:
        rate = unit = 0.0
        gradient, density = np.zeros(control.shape), np.zeros(self._rule.weights.shape)
        for problem, shares in zip(self._problems, self.shares, strict=True):
            served = np.flatnonzero(shares)
            weights, amplitudes = problem.weights[served], np.sqrt(shares[served])
            sample = problem.sample(control, served)
            own_rate, rates, by_amplitude, by_gram = uplink_rate(sample.gram, weights, amplitudes)
            own_gradient, own_density = sample.gradient_and_density(by_gram)
            rate, gradient, density = rate + own_rate, gradient + own_gradient, density + own_density
            unit += rate_unit(weights, rates)
            # At the optimum ∂R/∂q is the same for all, so q ∝ q ∂R/∂q = d ∂R/∂d / 2 is a fixed point.
            worth = amplitudes * by_amplitude
            if worth.sum() > 0:
                updated = np.maximum(worth / worth.sum(), _LEAST_FACTOR * shares[served])
                shares[served] = updated / updated.sum()

        # A node counts with ζ^p, whose Hessian by the slopes s is p ζ^(p−2) (I + (p − 2) s sᵀ / ζ²).
        power, (slope_u, slope_v), area = self._rule.area_power, sample.slopes, sample.area
        of_identity = self._rule.weights * density * power * area ** (power - 2)
        of_outer = of_identity * (power - 2) / (area * area)
        outer_u = of_outer * slope_u
        curvature = self._rule.pull_curvature(
            of_identity + outer_u * slope_u, outer_u * slope_v, of_identity + of_outer * slope_v * slope_v
        )
        count = len(self._problems)
        return Survey(rate / count, gradient.ravel() / count, curvature / count, unit / count)
