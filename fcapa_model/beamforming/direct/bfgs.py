"""The BFGS method, to climb from a good guess of the inverse Hessian in a few steps.

SciPy's takes no such guess as an operator, and costs more to set up than a warm climb needs in all. Its line
search also gives up at a kink, such as that of a minimum. The weak Wolfe conditions, by bisection, get past
one (Lewis and Overton, Math. Program. 141, 2013).
"""

from collections.abc import Callable, Iterator
from typing import Protocol, TypeVar

import numpy as np

from ...arrays import Real

_ARMIJO, _WOLFE = 1e-4, 0.9
_TRIALS = 20
_GROWTH, _LEAST_FACTOR = 3.0, 0.05


class Point(Protocol):
    @property
    def x(self) -> Real: ...

    @property
    def value(self) -> float: ...

    @property
    def gradient(self) -> Real:
        """Asked only of a point that has gained, so it can be computed late."""


P = TypeVar("P", bound=Point)


def ascend(
    point: P, at: Callable[[Real], P], guess: Callable[[Real], Real], least_gain: float, most_steps: int
) -> Iterator[P]:
    """Each step's point. It ends early once a step promises less than `least_gain`, or finds nothing.

    `guess` applies H₀ ≈ (−∇²)⁻¹ to a vector. Then H = H₀ + Σ (u sᵀ + s uᵀ), with a pair for each step s.
    """
    steps, partners = np.zeros((2, most_steps, len(point.x)))
    direction = guess(point.gradient)
    for count in range(most_steps):
        slope = float(point.gradient @ direction)
        after = _along(point, at, direction, slope) if slope > least_gain else None
        if after is None:
            return
        yield after
        step, change = after.x - point.x, point.gradient - after.gradient
        earlier, their_partners, point = steps[:count], partners[:count], after
        onward = guess(point.gradient)
        onward += (earlier @ point.gradient) @ their_partners + (their_partners @ point.gradient) @ earlier
        bend, response = step @ change, direction - onward  # sᵀy and H y
        direction = onward
        if bend > 0:
            partner = ((1 + change @ response / bend) / 2 * step - response) / bend
            steps[count], partners[count] = step, partner
            direction = onward + (step @ point.gradient) * partner + (partner @ point.gradient) * step


def _along(point: P, at: Callable[[Real], P], direction: Real, slope: float) -> P | None:
    short, long, length, best = 0.0, np.inf, 1.0, None
    for _ in range(_TRIALS):
        trial = at(point.x + length * direction)
        if not trial.value >= point.value + _ARMIJO * length * slope:
            long = length
        elif trial.gradient @ direction > _WOLFE * slope:
            short, best = length, trial
        else:
            return trial
        if long == np.inf:
            length *= _GROWTH
        elif short:
            length = (short + long) / 2
        else:  # to the top of the parabola through what is known
            length *= max(slope * length / (2 * (slope * length + point.value - trial.value)), _LEAST_FACTOR)
    return best
