"""The band and the material limits as smooth constraints g(c) ≤ 0 on the N = n² control points c.

    band      ±c / (ξ/2) − 1                              2N of them
    stretch   (Σ w ζ − S) / √(S (S − 1))                  1
    slope     (‖∇g‖² / L² − 1) / 2                        one at each node of the limits' rule

Vectors over the constraints list them in that order. A limit that is absent stays as a negative constant.
"""

import numpy as np

from ...arrays import Real
from ...geometry.surface import area_factor
from .limits import Limits

_BAND_WEIGHT, _STRETCH_WEIGHT, _SLOPE_WEIGHT = 0.05, 0.3, 1.0
"""Each kind's share of the barrier. The band's is small, so that it does not bend the sheet."""


def barrier_weights(limits: Limits) -> Real:
    points, nodes = limits.aperture.control_points**2, limits.rule.weights.size
    return np.concatenate(
        [np.full(2 * points, _BAND_WEIGHT / points), [_STRETCH_WEIGHT], np.full(nodes, _SLOPE_WEIGHT / nodes)]
    )


class Constraints:
    """The values g, the Jacobian J and the curvature at one surface."""

    def __init__(self, limits: Limits, control: Real) -> None:
        self._rule, self._reach, self._shape = limits.rule, limits.half_range_m, control.shape
        self._per_slope2 = 1 / limits.slope**2
        self._slopes = slope_u, slope_v = limits.rule.slopes(control)
        area = area_factor(slope_u, slope_v)
        per_stretch = 1 / np.sqrt(limits.stretch * (limits.stretch - 1))
        large = -1.0
        if np.isfinite(limits.stretch):
            large = (np.vdot(limits.rule.weights, area) - limits.stretch) * per_stretch
        self._area2 = area * area
        self._by_area = per_stretch * limits.rule.weights / area
        self._stretch_gradient = self._rule.pull_slopes(
            self._by_area * slope_u, self._by_area * slope_v
        ).ravel()
        used = control.ravel() / self._reach
        steep = ((self._area2 - 1) * self._per_slope2 - 1) / 2
        self.values: Real = np.concatenate([used - 1, -used - 1, [large], steep.ravel()])

    def change(self, step: Real) -> Real:
        """J · step, for a step (N,)."""
        (slope_u, slope_v), (du, dv) = self._slopes, self._rule.slope_changes(step.reshape(self._shape))
        used, steep = step / self._reach, (slope_u * du + slope_v * dv) * self._per_slope2
        return np.concatenate([used, -used, [self._stretch_gradient @ step], steep.ravel()])

    def pull(self, prices: Real) -> Real:
        """Jᵀ · prices, (N,)."""
        high, low, stretch, slope = self._split(prices)
        slope = slope * self._per_slope2
        by_slope = self._rule.pull_slopes(slope * self._slopes[0], slope * self._slopes[1])
        return (high - low) / self._reach + stretch * self._stretch_gradient + by_slope.ravel()

    def curvature(self, prices: Real, stiffness: Real) -> Real:
        """Σ prices_i ∇²g_i + Jᵀ diag(stiffness) J, (N, N)."""
        _, _, stretch_price, slope_price = self._split(prices)
        high, low, stretch, slope = self._split(stiffness)
        # By the slopes p at a node, each term is a multiple of I or of p pᵀ: ∇²ζ = (I − p pᵀ/ζ²) / ζ.
        of_identity = slope_price * self._per_slope2 + stretch_price * self._by_area
        of_outer = slope * self._per_slope2**2 - stretch_price * self._by_area / self._area2
        slope_u, slope_v = self._slopes
        outer_u = of_outer * slope_u
        hessian = self._rule.pull_curvature(
            of_identity + outer_u * slope_u, outer_u * slope_v, of_identity + of_outer * slope_v * slope_v
        )
        hessian += np.outer(stretch * self._stretch_gradient, self._stretch_gradient)
        np.fill_diagonal(hessian, hessian.diagonal() + (high + low) / self._reach**2)
        return hessian

    def _split(self, vector: Real) -> tuple[Real, Real, float, Real]:
        count = len(self._stretch_gradient)
        slope = vector[2 * count + 1 :].reshape(self._area2.shape)
        return vector[:count], vector[count : 2 * count], float(vector[2 * count]), slope
