"""The reduced objective: a function of the shape alone, with the currents kept near their optimum."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ...arrays import Real
from ...beamforming.gram import normalized
from ...errors import InputError, ObjectiveError
from ..parts import model_of
from ..problem import Problem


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

    def __init__(self, problems: Sequence[Problem], allocations: Sequence[Any]) -> None:
        self._problems = problems
        self.allocations = list(allocations)
        """One for each problem. Every local model takes them a step toward their optimum."""

    def value(self, control: Real) -> float:
        """With the best allocations near the present ones. It is −∞ where no power meets the targets."""
        pairs = zip(self._problems, self.allocations, strict=True)
        try:
            return float(np.mean([one.objective.improve(one.gram(control), q).value for one, q in pairs]))
        except ObjectiveError:
            raise
        except InputError:
            return -np.inf

    def local_model(self, control: Real) -> LocalModel:
        value = unit = 0.0
        samples, by_grams = [], []
        for n, problem in enumerate(self._problems):
            objective, allocation = problem.objective, self.allocations[n]
            scaled = problem.sample(control, objective.involved(allocation))
            found = objective.derivatives(scaled.gram, allocation, objective.amplitudes(allocation))
            value += found.rating.value
            unit += objective.unit(found.rating.allocation, found.rating.rates)
            samples.append(scaled.sample)
            by_grams.append(normalized(found.by_gram, scaled.scale))
            self.allocations[n] = objective.advanced(found)
        pulls, count = model_of(self._problems[0].scenario).pull_all(samples, by_grams), len(self._problems)
        gradient, by_area = sum(pull.gradient for pull in pulls), sum(pull.by_area for pull in pulls)
        curvature = pulls[0].rule.area_curvature(control, np.divide(by_area, count))
        return LocalModel(value / count, np.ravel(gradient) / count, curvature, unit / count)
