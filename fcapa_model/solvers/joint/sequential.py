"""A climb for a model in which one evaluation of the objective costs as much as many Newton steps.

The interior-point climb evaluates R after every Newton step, and the limits cut most of those steps short.
This one takes several between two evaluations, on the quadratic model of φ around the last surface c₀:

    φ(c₀) + ∇φᵀ Δ + ½ Δᵀ (W + τ M) Δ        Δ = c − c₀

The trust weight τ grows when R falls short of the model, and otherwise halves. This is sequential quadratic
programming that keeps the convex limits exact. In the coupled model it needs a quarter of the evaluations.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...arrays import Real
from .feasible import FeasibleSet
from .interior import LAST_BARRIER, InteriorClimb, InteriorPoint
from .reduced import ReducedObjective

_NEWTON_STEPS = 8
_MODEL_SOLVED, _MODEL_SOLVED_SHARE = 1e-4, 0.15
"""The model is solved once a Newton step promises less than this, or this share of the first's promise."""
_SHRINK = 0.55
_LEAST_TRUST_WEIGHT, _MOST_GROWTH = 0.02, 3.0
_REJECTED_ABOVE = 0.02
"""A step that loses more, in units of ln SNR, and that the model did not foresee, is taken back."""
_SETTLED, _SETTLED_OVER = 7e-4, 3
"""The climb ends when so many steps together gain less than this, in units of ln SNR."""


class SequentialClimb(InteriorClimb):
    def __init__(self, feasible: FeasibleSet, anchor: Real, height_stiffness: float = 0.0) -> None:
        """`height_stiffness` in 1/m² adds the mean squared change of height to the metric."""
        super().__init__(feasible, anchor)
        self._metric = self._metric + height_stiffness * feasible.rule.pull_height_curvature(
            feasible.rule.weights
        )

    def steps(self, reduced: ReducedObjective, at: InteriorPoint, most: int) -> Iterator[InteriorPoint]:
        local = reduced.local_model(at.control)
        unit, values = local.unit, [local.value]
        for _ in range(most):
            hessian = at.remainder - local.curvature / unit
            after = self._on_model(at, -local.gradient / unit, hessian)
            step, new = (after.control - at.control).ravel(), reduced.local_model(after.control)
            predicted = local.gradient @ step / unit - step @ hessian @ step / 2
            shortfall = float(predicted - (new.value - local.value) / unit)
            # The τ that would have foreseen it.
            needed = float(2 * shortfall / max(step @ self._metric @ step, 1e-14))
            weight = at.trust_weight
            weight = min(needed, _MOST_GROWTH * weight) if needed > weight else weight / 2
            remainder = self._updated(at.remainder, (at.control, local), (after.control, new), unit)
            barrier = max(at.barrier * _SHRINK, LAST_BARRIER)
            if min(local.value - new.value, shortfall * unit) < _REJECTED_ABOVE * unit:
                at, local = after, new
                values.append(new.value)
            at = replace(
                at,
                barrier=barrier,
                remainder=remainder,
                trust_weight=max(weight, _LEAST_TRUST_WEIGHT),
                value=local.value,
            )
            yield at
            recent = values[-_SETTLED_OVER - 1 :]
            if (
                at.barrier == LAST_BARRIER
                and len(values) > _SETTLED_OVER
                and np.ptp(recent) < _SETTLED * unit
            ):
                return

    def _on_model(self, start: InteriorPoint, gradient: Real, hessian: Real) -> InteriorPoint:
        """Newton steps at a fixed barrier, from φ's derivatives at the start without the pull."""
        gradient = gradient + self._pull @ (start.control.ravel() - self._anchor)
        hessian = hessian + self._pull + start.trust_weight * self._metric
        at, promises = start, []
        for _ in range(_NEWTON_STEPS):
            stepped = self._step(at, gradient + hessian @ (at.control - start.control).ravel(), hessian)
            if stepped is None:
                break
            at = replace(stepped[0], barrier=start.barrier, damping=min(stepped[0].damping, 1.0))
            promises.append(at.promise)
            if at.promise < max(_MODEL_SOLVED, _MODEL_SOLVED_SHARE * promises[0]):
                break
        return at
