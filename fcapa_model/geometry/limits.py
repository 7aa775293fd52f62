"""Material limits. A new one is a class like these, a line in `LIMITS`, and its key's field in `Aperture`.

Each is convex in the N = n² control points c, and is written as a usage u(c) ≤ 1 at M places.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, NamedTuple

import numpy as np

from ..arrays import Real
from ..errors import InputError
from ..records import Aperture
from .quadrature import Rule, simpson_rule
from .surface import Surface, area_factor, hessian_norm

_ROUNDING = 1e-9
_LEAST_EXTRA_AREA = 1e-4
_SMOOTHING = 0.02


class Usage(NamedTuple):
    """u at one surface, with its Jacobian J = ∂u/∂c, (M, N), and its curvature."""

    values: Real
    """(M,)."""
    change: Callable[[Real], Real]
    """J · step, (M,), for an (n, n) step."""
    pull: Callable[[Real], Real]
    """Jᵀ · weights, (n, n), for (M,) weights."""
    curvature: Callable[[Real, Real], Real]
    """Σ weights_i ∇²u_i + Jᵀ diag(stiffness) J, (N, N), for (M,) weights and stiffness."""


@dataclass(frozen=True)
class MaterialLimit(ABC):
    bound: float

    name: ClassVar[str]
    """Of what it limits."""
    meaning: ClassVar[str]
    unit_in_words: ClassVar[str]
    unit: ClassVar[str] = ""
    is_minimum: ClassVar[bool] = False
    """Whether the quantity must stay above the bound."""
    usual: ClassVar[float]
    """The bound that the window offers first."""
    step: ClassVar[float] = 0.05
    """Of its box in the window."""
    study_values: ClassVar[tuple[float, ...]]
    tolerance: ClassVar[float] = 1e-3
    """How far past the bound, relatively, the solvers' own grids can leave a surface."""
    barrier_share: ClassVar[float] = 1.0
    """Its weight in the interior-point barrier."""
    scales_well: ClassVar[bool] = True
    """Whether a wave that is scaled down to meet it is still a good shape to start a search from."""

    @abstractmethod
    def on_rule(self, rule: Rule, control: Real) -> float:
        """The limited quantity of (n, n) control points, as far as the rule's nodes see it."""

    @abstractmethod
    def usage(self, rule: Rule, control: Real) -> Usage: ...

    @property
    @abstractmethod
    def typical_slope(self) -> float:
        """Of a surface that meets it. It bounds a step of the climb."""

    @property
    def constraint_scale(self) -> float:
        """The climb's constraint is g = scale · (u − 1), so that g changes about as slopes do."""
        return 0.5

    def measure(self, surface: Surface) -> float:
        return self.on_rule(fine_rule(surface.aperture), surface.control_points_m)

    def excess(self, value: float) -> float:
        """How far a value of the quantity is past the bound, relatively. It is negative within it."""
        return (self.bound / value if self.is_minimum else value / self.bound) - 1

    def text(self, value: float) -> str:
        return f"{value:.4g} {self.unit}".rstrip()

    def steepest(self, relief_m: float, side_m: float) -> float:
        """The most slope that it allows along a side, if the heights span no more than `relief_m`."""
        return math.inf

    def share_allowed(self, rule: Rule, safe: Real, control: Real, most: float) -> float:
        """The largest t ≤ `most` for which safe + t (control − safe) meets the limit, as `safe` does."""
        from scipy.optimize import brentq  # slow to import: the window opens without it

        def excess(t: float) -> float:
            """Nearly linear in t, by the square root."""
            return math.sqrt(abs(self.usage(rule, safe + t * (control - safe)).values.max())) - (
                1 + _ROUNDING
            )

        return brentq(excess, 0.0, most, xtol=1e-6) if excess(most) > 0 else most


class SlopeLimit(MaterialLimit):
    """u = ‖p‖² / L² at each node, where p = ∇g."""

    name, unit_in_words = "slope", "1 is 45°"
    meaning = "The largest ‖∇g‖ allowed anywhere on the sheet."
    usual, study_values = 1.0, (0.25, 0.5, 0.75, 1, 1.5, 2, 3)
    tolerance = 5e-3

    @property
    def typical_slope(self) -> float:
        return self.bound

    def on_rule(self, rule: Rule, control: Real) -> float:
        return float(np.hypot(*rule.slopes(control)).max())

    def measure(self, surface: Surface) -> float:
        return surface.max_slope()

    def steepest(self, relief_m: float, side_m: float) -> float:
        return self.bound

    def usage(self, rule: Rule, control: Real) -> Usage:
        (p_u, p_v), factor = rule.slopes(control), 2 / self.bound**2

        def change(step: Real) -> Real:
            along_u, along_v = rule.slope_changes(step)
            return (factor * (p_u * along_u + p_v * along_v)).ravel()

        def pull(weights: Real) -> Real:
            weights = factor * weights.reshape(p_u.shape)
            return rule.pull_slopes(weights * p_u, weights * p_v)

        def curvature(weights: Real, stiffness: Real) -> Real:
            """By the slopes at a node, the first term is a multiple of I and the second of p pᵀ."""
            of_identity = factor * weights.reshape(p_u.shape)
            of_outer = factor**2 * stiffness.reshape(p_u.shape)
            outer_u = of_outer * p_u
            return rule.pull_curvature(
                of_identity + outer_u * p_u, outer_u * p_v, of_identity + of_outer * p_v**2
            )

        return Usage(((p_u * p_u + p_v * p_v) * (factor / 2)).ravel(), change, pull, curvature)

    def share_allowed(self, rule: Rule, safe: Real, control: Real, most: float) -> float:
        """At each node that is too steep, ‖p₀ + t Δ‖² = L² is a t² + 2 b t + c = 0 with c ≤ 0."""
        p_u, p_v = rule.slopes(control)
        steep = p_u * p_u + p_v * p_v > self.bound**2 * (1 + _ROUNDING)
        if not steep.any():
            return most
        start = np.array([slope[steep] for slope in rule.slopes(safe)])
        change = np.array([p_u[steep], p_v[steep]]) - start
        a, b = (change**2).sum(axis=0), (start * change).sum(axis=0)
        c = np.minimum((start**2).sum(axis=0) - self.bound**2, 0)
        return min(most, float(((np.sqrt(b * b - a * c) - b) / a).min()))


class StretchLimit(MaterialLimit):
    """u = (Σ w ζ − 1) / (S − 1), for weights w that sum to 1: the part of the extra area that is in use."""

    name, unit_in_words = "stretch", "× flat area"
    meaning = "The largest area ÷ footprint allowed."
    usual, study_values = 1.2, (1.02, 1.05, 1.1, 1.2, 1.3, 1.5, 2)
    barrier_share = 0.3

    @property
    def typical_slope(self) -> float:
        return math.sqrt((1 + self._extra_area) ** 2 - 1)

    @property
    def constraint_scale(self) -> float:
        return math.sqrt(self._extra_area / (1 + self._extra_area))

    @property
    def _extra_area(self) -> float:
        return max(self.bound - 1, _LEAST_EXTRA_AREA)

    def on_rule(self, rule: Rule, control: Real) -> float:
        return float(rule.node_weights(control).sum())

    def usage(self, rule: Rule, control: Real) -> Usage:
        (p_u, p_v), extra = rule.slopes(control), self._extra_area
        area = area_factor(p_u, p_v)
        by_slope = rule.weights / (area * extra)
        gradient = rule.pull_slopes(by_slope * p_u, by_slope * p_v)

        def curvature(weights: Real, stiffness: Real) -> Real:
            return rule.area_curvature(control, weights / extra) + np.outer(stiffness * gradient, gradient)

        return Usage(
            np.array([(np.vdot(rule.weights, area) - 1) / extra]),
            lambda step: np.array([np.vdot(gradient, step)]),
            lambda weights: weights * gradient,
            curvature,
        )


class BendLimit(MaterialLimit):
    """‖∇²g‖₂ ≤ 1/R, which is exact where the sheet is level, and cautious where it is steep.

    With (g_uu, g_uv, g_vv) in units of 1/R, the Hessian's eigenvalues are m ± ρ, where m = (g_uu + g_vv)/2,
    d = (g_uu − g_vv)/2 and ρ = √(d² + g_uv²). So each node has the two usages u = ρ ± m. A small ε under
    the root keeps them smooth where the sheet bends alike in all directions.
    """

    name, unit, unit_in_words, is_minimum = "bend radius", "m", "at least", True
    meaning = "The smallest radius to which the material may be bent, anywhere and in any direction."
    usual, step, study_values = 0.12, 0.01, (0.01, 0.02, 0.04, 0.08, 0.12, 0.25, 0.5)
    tolerance = 5e-3
    typical_slope, constraint_scale, scales_well = 1.0, 1.0, False

    def on_rule(self, rule: Rule, control: Real) -> float:
        return 1 / max(float(hessian_norm(rule.hessian.of(control)).max()), 1e-300)

    def measure(self, surface: Surface) -> float:
        return surface.bend_radius_m()

    def steepest(self, relief_m: float, side_m: float) -> float:
        """From a slope s, the sheet rises s² R / 2 before it is level, unless the side ends sooner."""
        if 2 * relief_m * self.bound <= side_m**2:
            return math.sqrt(2 * relief_m / self.bound)
        return relief_m / side_m + side_m / (2 * self.bound)

    def usage(self, rule: Rule, control: Real) -> Usage:
        hessian, radius = rule.hessian, self.bound
        g_uu, g_uv, g_vv = radius * hessian.of(control)
        mean, half_difference = (g_uu + g_vv) / 2, (g_uu - g_vv) / 2
        rho = np.sqrt(half_difference * half_difference + g_uv * g_uv + _SMOOTHING**2)
        of_rho = np.array([half_difference / 2, g_uv, -half_difference / 2]) / rho  # ∂ρ/∂h, (3, …)
        of_mean = np.array([0.5, 0, 0.5])[:, None, None]
        gradients = radius * np.array([of_rho + of_mean, of_rho - of_mean])  # ∂u/∂h, (2, 3, …)

        def change(step: Real) -> Real:
            return (gradients * hessian.change(step)).sum(axis=1).ravel()

        def pull(weights: Real) -> Real:
            return hessian.pull((weights.reshape(2, 1, *rho.shape) * gradients).sum(axis=0))

        def curvature(weights: Real, stiffness: Real) -> Real:
            """∇²ρ = (∇²ρ²/2 − ∇ρ ∇ρᵀ) / ρ, and m is linear."""
            of_square = np.array([[0.25, 0, -0.25], [0, 1, 0], [-0.25, 0, 0.25]])[:, :, None, None]
            total = radius**2 * weights.reshape(2, *rho.shape).sum(axis=0) / rho
            by_entries = total * (of_square - of_rho[:, None] * of_rho)
            for stiff, gradient in zip(stiffness.reshape(2, *rho.shape), gradients, strict=True):
                by_entries += (stiff * gradient)[:, None] * gradient
            return hessian.pull_curvature(by_entries)

        return Usage(np.array([rho + mean, rho - mean]).ravel(), change, pull, curvature)

    def share_allowed(self, rule: Rule, safe: Real, control: Real, most: float) -> float:
        """Without ε, and only at the nodes that bend too sharply, since the norm is convex in t."""
        from scipy.optimize import brentq  # slow to import: the window opens without it

        end = rule.hessian.of(control)
        sharp = hessian_norm(end) * self.bound > 1 + _ROUNDING
        if not sharp.any():
            return most
        start, end = rule.hessian.of(safe)[:, sharp], end[:, sharp]

        def excess(t: float) -> float:
            return hessian_norm(start + t * (end - start)).max() * self.bound - (1 + _ROUNDING)

        return brentq(excess, 0.0, most, xtol=1e-6) if excess(most) > 0 else most


LIMITS: dict[str, type[MaterialLimit]] = {
    "max_slope": SlopeLimit,
    "max_stretch": StretchLimit,
    "min_bend_radius_m": BendLimit,
}


def limits_of(aperture: Aperture) -> dict[str, MaterialLimit]:
    """Those that are set, by key."""
    bounds = {key: getattr(aperture, key) for key in LIMITS}
    return {key: LIMITS[key](bound) for key, bound in bounds.items() if bound is not None}


@lru_cache(maxsize=8)
def fine_rule(aperture: Aperture) -> Rule:
    """The grid on which every iteration meets the limits."""
    return simpson_rule(aperture, 20, 4)


def require_within_limits(subject: str, aperture: Aperture, control: Real) -> None:
    """Refuse (n, n) control points that break a limit. `subject` is what the message calls them."""
    if breach := _first_breach(aperture, control.tobytes()):
        raise InputError(f"{subject}: the surface's {breach}; flatten it or loosen the limit")


@lru_cache(maxsize=8)  # a drag checks the same surface in every frame
def _first_breach(aperture: Aperture, control: bytes) -> str | None:
    surface = Surface(aperture, np.frombuffer(control).reshape(aperture.control_points, -1))
    for key, limit in limits_of(aperture).items():
        if limit.excess(value := limit.measure(surface)) > limit.tolerance:
            side = "under" if limit.is_minimum else "over"
            return f"{limit.name} is {limit.text(value)}, {side} aperture.{key} = {limit.bound:g}"
    return None


def point_outside_band(control: Real, morph_range_m: float) -> tuple[int, int] | None:
    """The indices of the farthest of (n, n) control points, if it lies beyond ±ξ/2."""
    if np.abs(control).max() <= morph_range_m / 2 * (1 + _ROUNDING):
        return None
    i, j = np.unravel_index(np.abs(control).argmax(), control.shape)
    return int(i), int(j)
