"""Material limits: the largest slope and the stretch.

Both are convex in the control points. So the flattest surface in the band settles whether they can
be met, and any surface comes within them somewhere on the straight line toward that one.
"""

import numpy as np

from ...arrays import Real
from ...errors import CancelCheck, InputError, stop_if
from ...geometry.base_shape import base_shape, detail, grid_axes
from ...geometry.quadrature import Rule
from ...geometry.surface import area_factor, control_abscissae, span_count
from ...records import Aperture

_TOLERANCE = 1e-3
_LEAST_EXTRA_AREA = 1e-4
_ROUNDING = 1e-9


def _simpson_rule(aperture: Aperture, per_span: int, per_cell: int) -> Rule:
    """An even grid: slopes peak on the edges and the knots, which Gauss nodes avoid."""
    spans = span_count(aperture)
    intervals = spans * max(per_span, 2 * -(-per_cell * detail(aperture) // (2 * spans)))
    weights = np.where(np.arange(intervals + 1) % 2, 4.0, 2.0)
    weights[[0, -1]] = 1
    return Rule(
        aperture, *grid_axes(aperture, intervals + 1), np.outer(weights, weights) / weights.sum() ** 2
    )


class Limits:
    """Raises `InputError` where no surface in the band meets the aperture's limits."""

    def __init__(self, aperture: Aperture, half_range_m: float, cancelled: CancelCheck = None) -> None:
        self.aperture, self.half_range_m = aperture, half_range_m
        self.slope = aperture.max_slope or np.inf
        self.stretch = max(aperture.max_stretch or np.inf, 1 + _LEAST_EXTRA_AREA)
        self.rule = _simpson_rule(aperture, 6, 2)
        self._fine = _simpson_rule(aperture, 20, 4)
        self._flattest = self._find_flattest(aperture, half_range_m, cancelled)
        self._flattest_slopes = self._fine.slopes(self._flattest)
        slope, stretch = self._measure(*self._flattest_slopes)
        self._refuse_if_beyond(aperture, slope, stretch)
        self.slope, self.stretch = max(self.slope, slope), max(self.stretch, stretch)

    def restore(self, control: Real) -> Real:
        """The surface itself if it is within the limits, or else the first one toward the flattest."""
        from scipy.optimize import brentq  # slow to import: the window opens without it

        (u0, v0), (u1, v1) = self._flattest_slopes, self._fine.slopes(control)
        du, dv = u1 - u0, v1 - v0
        kept = 1.0  # the fraction t of the way from the flattest surface

        steep = u1 * u1 + v1 * v1 > self.slope**2 * (1 + _ROUNDING)
        if steep.any():
            # At each such node, ‖∇g₀ + t Δ‖² = slope² is a t² + 2 b t + c = 0 with c ≤ 0.
            start, change = np.array([u0[steep], v0[steep]]), np.array([du[steep], dv[steep]])
            a, b = (change**2).sum(axis=0), (start * change).sum(axis=0)
            c = np.minimum((start**2).sum(axis=0) - self.slope**2, 0)
            kept = float(((np.sqrt(b * b - a * c) - b) / a).min())

        def excess_stretch(t: float) -> float:
            """Nearly linear in t, by the square root."""
            stretch = np.vdot(self._fine.weights, area_factor(u0 + t * du, v0 + t * dv))
            return float(np.sqrt(abs(stretch - 1) / (self.stretch - 1))) - (1 + _ROUNDING)

        if np.isfinite(self.stretch) and excess_stretch(kept) > 0:
            kept = brentq(excess_stretch, 0.0, kept, xtol=1e-6)
        return control if kept == 1 else self._flattest + kept * (control - self._flattest)

    def _measure(self, slope_u: Real, slope_v: Real) -> tuple[float, float]:
        squares = slope_u * slope_u + slope_v * slope_v
        return float(np.sqrt(squares.max())), float(np.vdot(self._fine.weights, np.sqrt(1 + squares)))

    def _find_flattest(self, aperture: Aperture, reach: float, cancelled: CancelCheck) -> Real:
        """Minimize the largest used fraction of a limit, through ever higher p-norms."""
        from scipy.optimize import Bounds, minimize

        unit = control_abscissae(aperture.control_points)
        heights = base_shape(aperture, unit * aperture.size_x_m, unit * aperture.size_z_m)[0]
        control = np.clip((heights.max() + heights.min()) / 2 - heights, -reach, reach)
        # The coarse rule can miss a peak of the slope, so the last word is on the fine one.
        for rule, power in ((self.rule, 4), (self.rule, 32), (self.rule, 256), (self._fine, 2048)):
            slope, stretch = self._measure(*self._fine.slopes(control))
            used = max((slope / self.slope) ** 2, (stretch - 1) / (self.stretch - 1))
            if reach == 0 or used < (0.5 if rule is self.rule else 1.0):
                break
            found = minimize(
                self._log_norm, control.ravel() / reach, args=(rule, power, reach, cancelled), jac=True,
                method="L-BFGS-B", bounds=Bounds(-1, 1), options={"maxiter": 150},
            )  # fmt: skip
            control = found.x.reshape(control.shape) * reach
        return control

    def _log_norm(
        self, x: Real, rule: Rule, power: int, reach: float, cancelled: CancelCheck
    ) -> tuple[float, Real]:
        stop_if(cancelled)
        slope_u, slope_v = rule.slopes(x.reshape(-1, round(len(x) ** 0.5)) * reach)
        area = area_factor(slope_u, slope_v)
        steep = (area * area - 1) / self.slope**2
        large = max(np.vdot(rule.weights, area) - 1, 0) / (self.stretch - 1)
        top = max(steep.max(), large, 1e-9)
        # Powers of the small terms would be subnormal numbers, which are slow and change nothing.
        steep_term = np.maximum(steep / top, 1e-30 ** (1 / power)) ** (power - 1)
        large_term = (large / top) ** (power - 1)
        total = (np.vdot(steep_term, steep) + large_term * large) / top + 1e-30
        by_slope = 2 * steep_term / self.slope**2 + large_term * rule.weights / area / (self.stretch - 1)
        gradient = rule.pull_slopes(by_slope * slope_u, by_slope * slope_v) * (reach / (top * total))
        return float(np.log(top) + np.log(total) / power), gradient.ravel()

    def _refuse_if_beyond(self, aperture: Aperture, slope: float, stretch: float) -> None:
        broken = [
            (name, limit, least)
            for name, limit, least in (
                ("max_slope", self.slope, slope),
                ("max_stretch", self.stretch, stretch),
            )
            if least > limit * (1 + _TOLERANCE)
        ]
        if broken:
            names = " and ".join(f"aperture.{name}" for name, _, _ in broken)
            reached = " and ".join(f"a {name[4:]} of {least:.4g}" for name, _, least in broken)
            raise InputError(
                f"{names}: no surface within ξ = {aperture.morph_range_wavelengths:g} λ of the base shape "
                f"meets the limits; the flattest has {reached}. Raise the limit or the morphing range, "
                "or flatten the base shape"
            )
