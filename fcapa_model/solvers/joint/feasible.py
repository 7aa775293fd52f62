"""The surfaces that lie in the band and meet the material limits, and those as constraints g(c) ≤ 0.

The limits are convex in the N = n² control points c. So the flattest surface in the band settles whether
they can be met, and any surface comes within them somewhere on the straight line toward that one.
"""

from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np

from ...arrays import Real
from ...errors import CancelCheck, InputError, stop_if
from ...geometry.base_shape import base_shape
from ...geometry.limits import MaterialLimit, fine_rule, limits_of
from ...geometry.quadrature import Rule, simpson_rule
from ...geometry.surface import control_abscissae
from ...physics.models import MODELS
from ...records import Aperture

_TOLERANCE = 1e-3
_BAND_SHARE = 0.05
"""Of the barrier. It is small, so that it does not bend the sheet."""


class FeasibleSet:
    """Raises `InputError` where no surface in the band meets the aperture's limits."""

    def __init__(self, aperture: Aperture, half_range_m: float, cancelled: CancelCheck = None) -> None:
        self.aperture, self.half_range_m = aperture, half_range_m
        # What a climb's rule misses is taken from the whole surface afterwards. Ripples make that more.
        per_span = 10 if MODELS[aperture.model].has_mutual_coupling else 6
        self.rule, self._fine = simpson_rule(aperture, per_span, 2), fine_rule(aperture)
        self.limits = asked = limits_of(aperture)
        # The flattest surface depends a little on the limits. Loosening them until they are met finds
        # values for the refusal that will then be accepted.
        while True:
            self._flattest = self._find_flattest(cancelled)
            if not (broken := self._loosened(_TOLERANCE)):
                break
            self.limits = self.limits | {
                key: replace(one, bound=float(f"{one.bound:.4g}")) for key, one in broken.items()
            }
        if self.limits != asked:
            raise self._refusal([key for key in asked if self.limits[key] != asked[key]])
        self.limits = asked | self._loosened(0.0)

    def restore(self, control: Real) -> Real:
        """The surface itself if it is within the limits, or else the first one toward the flattest."""
        if np.abs(control).max() > self.half_range_m:
            control = control.clip(-self.half_range_m, self.half_range_m)
        safe, share = self._flattest, 1.0  # the share of the way from it
        if self.aperture.backplane_gap_wavelengths is not None:  # keep the distance from the plane
            room = -self.half_range_m - safe.min(), self.half_range_m - safe.max()
            safe = safe + np.clip(np.mean(control - safe), *room)
        for limit in self.limits.values():
            share = limit.share_allowed(self._fine, safe, control, share)
        return control if share == 1 else safe + share * (control - safe)

    def _find_flattest(self, cancelled: CancelCheck) -> Real:
        """Minimize the largest usage of any limit, through ever higher p-norms."""
        from scipy.optimize import Bounds, minimize  # slow to import: the window opens without it

        aperture, reach = self.aperture, self.half_range_m
        unit = control_abscissae(aperture.control_points)
        heights = base_shape(aperture, unit * aperture.size_x_m, unit * aperture.size_z_m)[0]
        control = np.clip((heights.max() + heights.min()) / 2 - heights, -reach, reach)
        # The coarse rule can miss a peak, so the last word is on the fine one.
        for rule, power in ((self.rule, 4), (self.rule, 32), (self.rule, 256), (self._fine, 2048)):
            used = max(
                (one.usage(self._fine, control).values.max() for one in self.limits.values()), default=0
            )
            if reach == 0 or used < (0.5 if rule is self.rule else 1.0):
                break
            found = minimize(
                self._log_norm, control.ravel() / reach, args=(rule, power, cancelled), jac=True,
                method="L-BFGS-B", bounds=Bounds(-1, 1), options={"maxiter": 150},
            )  # fmt: skip
            control = found.x.reshape(control.shape) * reach
        return control

    def _log_norm(self, x: Real, rule: Rule, power: int, cancelled: CancelCheck) -> tuple[float, Real]:
        """ln ‖u‖_p over all limits, and its gradient, for control points x in units of ξ/2."""
        stop_if(cancelled)
        control = x.reshape(self.aperture.control_points, -1) * self.half_range_m
        usages = [limit.usage(rule, control) for limit in self.limits.values()]
        top = max(1e-9, *(usage.values.max() for usage in usages))
        total, gradient = 1e-30, np.zeros(control.shape)
        for usage in usages:
            # Powers of the small terms would be subnormal numbers, which are slow and change nothing.
            ratios = np.maximum(usage.values / top, 1e-30 ** (1 / power))
            terms = ratios ** (power - 1)
            total += float(terms @ ratios)
            gradient += usage.pull(terms)
        return float(np.log(top) + np.log(total) / power), gradient.ravel() * (
            self.half_range_m / (top * total)
        )

    def _loosened(self, tolerance: float) -> dict[str, MaterialLimit]:
        """The limits that the flattest surface breaks, each with the bound that it meets."""
        least = {key: limit.on_rule(self._fine, self._flattest) for key, limit in self.limits.items()}
        return {
            key: replace(limit, bound=least[key])
            for key, limit in self.limits.items()
            if limit.excess(least[key]) > tolerance
        }

    def _refusal(self, broken: list[str]) -> InputError:
        keys = " and ".join(f"aperture.{key}" for key in broken)
        limits = [self.limits[key] for key in broken]
        reached = " and ".join(f"a {limit.name} of {limit.text(limit.bound)}" for limit in limits)
        return InputError(
            f"{keys}: no surface within ξ = {self.aperture.morph_range_wavelengths:g} λ of the base shape "
            f"meets the limits; the flattest has {reached}. Loosen the limit, raise the morphing range, "
            "or flatten the base shape"
        )


class Constraints:
    """The values g, the Jacobian J and the curvature at one surface.

    Vectors over the constraints list ±c / (ξ/2) − 1 for the band, and then scale · (u − 1) for each limit.
    """

    def __init__(self, feasible: FeasibleSet, control: Real) -> None:
        self._reach, self._shape, self._limits = (
            feasible.half_range_m,
            control.shape,
            feasible.limits.values(),
        )
        self._usages = [(one.constraint_scale, one.usage(feasible.rule, control)) for one in self._limits]
        used = control.ravel() / self._reach
        parts = [used - 1, -used - 1, *(scale * (usage.values - 1) for scale, usage in self._usages)]
        self._sizes = [len(part) for part in parts]
        self.values: Real = np.concatenate(parts)

    def barrier_weights(self) -> Real:
        shares = [_BAND_SHARE, _BAND_SHARE, *(limit.barrier_share for limit in self._limits)]
        return np.repeat(np.divide(shares, self._sizes), self._sizes)

    def change(self, step: Real) -> Real:
        """J · step, for a step (N,)."""
        used, grid = step / self._reach, step.reshape(self._shape)
        return np.concatenate([used, -used, *(scale * usage.change(grid) for scale, usage in self._usages)])

    def pull(self, multipliers: Real) -> Real:
        """Jᵀ · multipliers, (N,)."""
        high, low, *others = self._split(multipliers)
        total = (high - low) / self._reach
        for (scale, usage), part in zip(self._usages, others, strict=True):
            total += scale * usage.pull(part).ravel()
        return total

    def curvature(self, multipliers: Real, stiffness: Real) -> Real:
        """Σ multipliers_i ∇²g_i + Jᵀ diag(stiffness) J, (N, N)."""
        high, low, *stiffnesses = self._split(stiffness)
        hessian = np.diag((high + low) / self._reach**2)
        for (scale, usage), weights, stiff in zip(
            self._usages, self._split(multipliers)[2:], stiffnesses, strict=True
        ):
            hessian += usage.curvature(scale * weights, scale**2 * stiff)
        return hessian

    def _split(self, vector: Real) -> list[Real]:
        return [vector[start:end] for start, end in pairwise(accumulate(self._sizes, initial=0))]
