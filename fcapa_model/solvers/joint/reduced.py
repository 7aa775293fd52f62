"""The reduced objective: a function of the shape alone, with the currents kept near their optimum."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...arrays import Real
from ...beamforming.gram import normalized
from ...errors import InputError
from ..parts import model_of
from ..problem import Problem

_LEAST_FACTOR = 0.1
"""One update keeps at least this much of a user's share."""


class LocalModel(NamedTuple):
    """The objective's mean on one surface, and its derivatives by the N = n² control points."""

    value: float
    gradient: Real
    """(N,), exact."""
    curvature: Real
    """(N, N): the part of the Hessian that comes from the area, which is most of it."""
    unit: float
    """The mean of the objective's unit."""


class ReducedObjective:
    """The mean rate of some problems, each with a fixed set of served users."""

    def __init__(self, problems: Sequence[Problem], shares: Sequence[Real]) -> None:
        self._problems = problems
        self.shares = [one.copy() for one in shares]
        """Each problem's uplink shares q. Every local model takes them a step toward their optimum."""

    def value(self, control: Real) -> float:
        """With the best shares near the present ones. It is −∞ where no power meets the targets."""
        pairs = zip(self._problems, self.shares, strict=True)
        try:
            return float(np.mean([one.objective.improve(one.gram(control), q)[1] for one, q in pairs]))
        except InputError:
            return -np.inf

    def local_model(self, control: Real) -> LocalModel:
        value = unit = 0.0
        samples, by_grams = [], []
        for problem, shares in zip(self._problems, self.shares, strict=True):
            served, rates = np.flatnonzero(shares), np.zeros(len(shares))
            amplitudes, scaled = np.sqrt(shares[served]), problem.sample(control, served)
            found = problem.objective.derivatives(scaled.gram, served, amplitudes)
            rates[served] = found.rates
            value += found.value
            unit += problem.objective.unit(rates)
            samples.append(scaled.sample)
            by_grams.append(normalized(found.by_gram, scaled.scale))
            # At the optimum ∂R/∂q is the same for all, so q ∝ q ∂R/∂q = d ∂R/∂d / 2 is a fixed point.
            worth = amplitudes * found.by_amplitude
            if worth.sum() > 0:
                updated = np.maximum(worth / worth.sum(), _LEAST_FACTOR * shares[served])
                shares[served] = updated / updated.sum()
            else:
                shares[served] = found.shares
        pulls, count = model_of(self._problems[0].scenario).pull_all(samples, by_grams), len(self._problems)
        gradient, by_area = sum(pull.gradient for pull in pulls), sum(pull.by_area for pull in pulls)
        curvature = pulls[0].rule.area_curvature(control, np.divide(by_area, count))
        return LocalModel(value / count, np.ravel(gradient) / count, curvature, unit / count)
