"""One climb under material limits: Newton's method on the primal–dual interior-point equations.

It minimizes φ(c) = −R(c) / unit + pull(c) subject to g(c) + s = 0, with slacks s > 0 and multipliers z > 0:

    (W + Jᵀ diag(z/s) J + δ M) Δc = −∇φ − Jᵀ (μ ω / s + (z/s) (g + s))
    Δs = −(g + s) − J Δc            Δz = μ ω / s − z − (z/s) Δs

W is the Hessian of φ + zᵀg, ω weighs each constraint's barrier, and the damping δ keeps the matrix positive
definite and the step short in the metric M. See Nocedal and Wright, Numerical Optimization, chapter 19.

A large barrier μ leaves one maximum, and shrinking it follows that one. So the shape that comes out changes
continuously with the users, where a search would hop between maxima of nearly equal rate.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...arrays import Real
from .feasible import Constraints, FeasibleSet
from .reduced import LocalModel, ReducedObjective

WIDE, NARROW = 0.1, 0.02
"""First barriers: to forget the start, and to stay near it."""
LAST_BARRIER, _SHRINK = 1.5e-3, 0.65
_TO_BOUNDARY = 0.99
"""The most of a slack or a multiplier that one step may use up."""
_FIRST_DAMPING, _LEAST_DAMPING, _DAMPING_FACTOR = 0.3, 4e-3, 3.0
_DAMPINGS_TRIED, _FURTHEST_STEPS = 40, 20
_PULL = 0.06
"""The tie-break's strength, in units of ln SNR. It costs about 0.002 bit."""
_SETTLED = 2e-4
"""A step that promises less than this, in units of ln SNR, is the last."""


@dataclass(frozen=True, eq=False)
class InteriorPoint:
    """All that a climb needs to go on, also for users that have since moved a little."""

    control: Real
    slacks: Real
    multipliers: Real
    barrier: float
    damping: float
    remainder: Real
    """(N, N): the secant estimate of what `LocalModel.curvature` leaves out of φ's Hessian."""
    promise: float = 0.0
    """What the whole of the step that led here would have gained, in units of ln SNR."""
    trust_weight: float = 0.7
    value: float = -np.inf
    """These two are the sequential climb's: its τ, and R at this surface."""


class InteriorClimb:
    """Climbs within one aperture's band and limits. Near-ties go to the shape that is most like `anchor`."""

    def __init__(self, feasible: FeasibleSet, anchor: Real) -> None:
        self._feasible, self._anchor = feasible, anchor.ravel()
        self._weights = Constraints(feasible, anchor).barrier_weights()
        rule, side = feasible.rule, feasible.aperture.footprint_m2**0.5
        mass, mean = rule.pull_height_curvature(rule.weights), rule.pull_heights(rule.weights).ravel()
        # Δcᵀ M Δc is the mean squared change of slope, and a little for the change of height.
        self._metric = rule.pull_curvature(rule.weights, 0 * rule.weights, rule.weights) + mass / side**2
        # pull(c) is in proportion to the variance of the height above the anchor: a shift along y is free.
        scale = max(feasible.half_range_m, side / 4)
        self._pull = 2 * _PULL * (mass - np.outer(mean, mean)) / scale**2
        self._longest_step = 0.5 * min([2.0, *(limit.typical_slope for limit in feasible.limits.values())])

    def start(self, control: Real, barrier: float) -> InteriorPoint:
        slacks = np.maximum(-Constraints(self._feasible, control).values, 3 * barrier)
        multipliers = barrier * self._weights / slacks
        return InteriorPoint(
            control, slacks, multipliers, barrier, _FIRST_DAMPING, np.zeros_like(self._metric)
        )

    def steps(self, reduced: ReducedObjective, at: InteriorPoint, most: int) -> Iterator[InteriorPoint]:
        """A step's surface can lie a little outside the limits, until `FeasibleSet.restore` sees it."""
        before: tuple[Real, LocalModel] | None = None
        for _ in range(most):
            local = reduced.local_model(at.control)
            if before is None:
                unit = local.unit
            else:
                at = replace(at, remainder=self._updated(at.remainder, before, (at.control, local), unit))
            before = at.control, local
            pull = self._pull @ (at.control.ravel() - self._anchor)
            hessian = self._pull - local.curvature / unit + at.remainder
            stepped = self._step(at, pull - local.gradient / unit, hessian)
            if stepped is None:
                return
            at, settled = stepped
            yield at
            if settled:
                return

    def furthest(self, direction: Real) -> Real:
        """Nearly the (n, n) control points c within the limits that maximize direction · c."""
        at, no_curvature = (
            self.start(self._anchor.reshape(direction.shape), WIDE),
            np.zeros_like(self._metric),
        )
        for _ in range(_FURTHEST_STEPS):
            if (stepped := self._step(at, -direction.ravel(), no_curvature)) is None:
                break
            at = stepped[0]
        return self._feasible.restore(at.control)

    def _updated(
        self, remainder: Real, before: tuple[Real, LocalModel], after: tuple[Real, LocalModel], unit: float
    ) -> Real:
        """Powell's symmetric Broyden update: the least change, in the metric, that explains the last step."""
        step, old, new = (after[0] - before[0]).ravel(), before[1], after[1]
        explained = (old.curvature @ step + new.curvature @ step) / 2
        miss = (old.gradient - new.gradient + explained) / unit - remainder @ step
        direction = self._metric @ step
        length2 = direction @ step
        if length2 < 1e-14:
            return remainder
        half = np.outer(miss - direction * (miss @ step) / (2 * length2), direction / length2)
        return remainder + half + half.T

    def _step(self, at: InteriorPoint, gradient: Real, hessian: Real) -> tuple[InteriorPoint, bool] | None:
        """The next iterate and whether it is the last, or None where no damping gives a step."""
        from scipy.linalg.lapack import dposv  # slow to import: the window opens without it

        constraints = Constraints(self._feasible, at.control)
        stiffness, gap = at.multipliers / at.slacks, constraints.values + at.slacks
        central = at.barrier * self._weights / at.slacks
        matrix = hessian + constraints.curvature(at.multipliers, stiffness)
        force = -gradient - constraints.pull(central + stiffness * gap)
        damping = max(at.damping / _DAMPING_FACTOR, _LEAST_DAMPING)
        for _ in range(_DAMPINGS_TRIED):
            _, step, failed = dposv(matrix + damping * self._metric, force)
            if not failed and step @ self._metric @ step < self._longest_step**2:
                break
            damping *= _DAMPING_FACTOR
        else:
            return None
        slack_step = -gap - constraints.change(step)
        multiplier_step = central - at.multipliers - stiffness * slack_step
        primal, dual = _fraction(at.slacks, slack_step), _fraction(at.multipliers, multiplier_step)
        after = InteriorPoint(
            control=at.control + primal * step.reshape(at.control.shape),
            slacks=at.slacks + primal * slack_step,
            multipliers=at.multipliers + dual * multiplier_step,
            barrier=max(at.barrier * _SHRINK**primal, LAST_BARRIER),
            damping=damping,
            remainder=at.remainder,
            promise=float(force @ step),
        )
        return after, at.barrier == LAST_BARRIER and after.promise < _SETTLED


def _fraction(values: Real, step: Real) -> float:
    """How much of a step keeps positive values positive."""
    return _TO_BOUNDARY / max(float((-step / values).max()), _TO_BOUNDARY)
