"""Gauss–Legendre rules on each knot span."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import legvander

from ..arrays import Real, read_only
from ..records import Aperture
from .base_shape import detail, grid_axes
from .surface import Grid, area_factor, span_count

Order = tuple[int, int]
"""Points per knot span along u and along v."""

_BLOCK_SAMPLES, _LEAST_BLOCK_NODES = 4096, 200
_LEAST_ORDER = 4


@lru_cache(maxsize=256)
def gauss_legendre(order: int, spans: int = 1) -> tuple[Real, Real]:
    """Nodes and weights of the composite rule on [−½, ½]."""
    from scipy.special import roots_legendre  # slow to import: the window opens without it

    nodes, weights = roots_legendre(order)
    nodes = (np.arange(spans)[:, None] + (nodes + 1) / 2).ravel() / spans - 0.5
    return read_only(nodes), read_only(np.tile(weights / (2 * spans), spans))


class Rule(Grid):
    """A grid with weights: a quadrature over the footprint, or the elements of a discrete array."""

    def __init__(self, aperture: Aperture, u: Real, v: Real, weights: Real, area_power: int = 1) -> None:
        super().__init__(aperture, u, v)
        self.weights = weights
        self.area_power = area_power
        """A node counts with weight · ζ^area_power."""

    @property
    def mean_order(self) -> Order:
        spans = span_count(self.aperture)
        return math.ceil(len(self.u) / spans), math.ceil(len(self.v) / spans)

    @property
    def control_shape(self) -> tuple[int, int]:
        return self.aperture.control_points, self.aperture.control_points

    def fitted_to(self, control: Real) -> "Rule":
        """The rule to use on this surface. Most rules serve every surface alike."""
        return self

    def area_curvature(self, control: Real, worth: Real) -> Real:
        """The (n², n²) Hessian of Σ worth · `node_weights` by the control points.

        That of ζ^p by the slopes s is p ζ^(p−2) (I + (p − 2) s sᵀ / ζ²).
        """
        power, (slope_u, slope_v) = self.area_power, self.slopes(control)
        square = 1 + slope_u * slope_u + slope_v * slope_v  # ζ²
        of_identity = self.weights * (worth * power) * np.sqrt(square) ** (power - 2)
        of_outer = of_identity * (power - 2) / square
        outer_u = of_outer * slope_u
        return self.pull_curvature(
            of_identity + outer_u * slope_u, outer_u * slope_v, of_identity + of_outer * slope_v * slope_v
        )

    def node_weights(self, control: Real) -> Real:
        """What each node counts for in an integral over the morphed surface."""
        return self.weights * area_factor(*self.slopes(control)) ** self.area_power


class FreeElements(Rule):
    """Upright elements that each move along y alone. The control points are their displacements."""

    @property
    def control_shape(self) -> tuple[int, int]:
        return len(self.u), len(self.v)

    def heights(self, control: Real) -> Real:
        return self.base + control

    def slopes(self, control: Real) -> tuple[Real, Real]:
        return np.zeros(control.shape), np.zeros(control.shape)

    def pull_heights(self, by_height: Real) -> Real:
        return by_height

    def pull_slopes(self, by_u: Real, by_v: Real) -> Real:
        return np.zeros(by_u.shape)


def gauss_rule(aperture: Aperture, order: Order) -> Rule:
    (s, along_u), (t, along_v) = (gauss_legendre(points, span_count(aperture)) for points in order)
    weights = np.outer(along_u * aperture.footprint_m2, along_v)
    return Rule(aperture, s * aperture.size_x_m, t * aperture.size_z_m, weights)


def simpson_rule(aperture: Aperture, per_span: int, per_cell: int) -> Rule:
    """An even grid with weights that sum to 1, and at least so many intervals a span and a height map's cell.

    Slopes peak on the edges and the knots, which Gauss nodes avoid.
    """
    spans = span_count(aperture)
    intervals = spans * max(per_span, 2 * math.ceil(per_cell * detail(aperture) / (2 * spans)))
    weights = np.where(np.arange(intervals + 1) % 2, 4.0, 2.0)
    weights[[0, -1]] = 1
    return Rule(
        aperture, *grid_axes(aperture, intervals + 1), np.outer(weights, weights) / weights.sum() ** 2
    )


def lagrange_weights(points: Real, orders: tuple[int, ...]) -> Real:
    """(nodes, points): each node's polynomial on its span, for Gauss rules of these orders on [−½, ½]."""
    places = (points + 0.5) * len(orders)
    own = np.clip(places.astype(int), 0, len(orders) - 1)
    at_points = legvander(2 * (places - own) - 1, max(orders) - 1).T
    return np.vstack([_legendre_series(n) @ at_points[:n] * (own == span) for span, n in enumerate(orders)])


@lru_cache(maxsize=64)
def _legendre_series(order: int) -> Real:
    """L_c(x) = w_c Σ_l (2l + 1) P_l(x_c) P_l(x), because the rule makes the P_l orthogonal. (c, l)."""
    nodes, weights = gauss_legendre(order)
    return legvander(2 * nodes, order - 1) * weights[:, None] * (2 * np.arange(order) + 1)


def row_blocks(rows: int, columns: int, users: int) -> Iterator[slice]:
    """Slices of a grid's rows, small enough to stay in cache and to cancel between."""
    step = max(1, max(_BLOCK_SAMPLES // users, _LEAST_BLOCK_NODES) // max(1, columns))
    return (slice(first, first + step) for first in range(0, rows, step))


def node_count(aperture: Aperture, order: Order) -> int:
    return order[0] * order[1] * span_count(aperture) ** 2


def order_for_phase(radians: float) -> int:
    """Points that integrate a wave whose phase turns by this much across one span."""
    return max(_LEAST_ORDER, math.ceil(0.3 * radians + 2.4))
