"""Rules that follow arc length: κ turns with the distance along the sheet, so steep spans get more points."""

import math
from functools import lru_cache

import numpy as np

from ...arrays import Real
from ...geometry.base_shape import detail
from ...geometry.quadrature import Rule, gauss_legendre
from ...geometry.surface import Grid, span_count
from ...records import Aperture
from ..channel import Channel

SpanOrders = tuple[tuple[int, ...], tuple[int, ...]]
"""The points in each knot span along u, and along v."""

MOST_SEARCH_NODES, MOST_CHECK_NODES = 5200, 10_000
"""Both keep an N × N matrix. A search factors hundreds of them."""

_PROBES = 12
_LEAST_ORDER = 2
_SPARE_AT_RIM = 0.3
"""Points. The current peaks at the rim, where a rule that is only just enough costs a search 0.03 bit."""


@lru_cache(maxsize=64)
def span_rule(aperture: Aperture, orders: SpanOrders) -> Rule:
    return Rule(aperture, *_nodes_and_weights(aperture, orders))


def span_node_count(orders: SpanOrders) -> int:
    return sum(orders[0]) * sum(orders[1])


def order_for_arc(radians: Real, spare: Real | float = 0.0) -> Real:
    """Points for a span that is k ℓ radians long. κ times the current turns twice as fast as either."""
    return np.maximum(_LEAST_ORDER, np.ceil(0.5 * radians + 0.75 * np.cbrt(radians) + spare))


class ArcOrders:
    """The orders that any surface of one aperture needs."""

    def __init__(self, aperture: Aperture, channel: Channel, spare_at_rim: float = 0.0) -> None:
        self._spans = span_count(aperture)
        self._spare = np.zeros(self._spans)
        self._spare[[0, -1]] = spare_at_rim
        probes = max(_PROBES, math.ceil(2 * detail(aperture) / self._spans))
        place = (np.arange(self._spans * probes) + 0.5) / probes  # in spans from the edge
        unit = place / self._spans - 0.5
        self._grid = Grid(aperture, unit * aperture.size_x_m, unit * aperture.size_z_m)
        # Gauss points are this much further apart here than in the middle of their span.
        self._spacing = 2 * np.sqrt((place % 1) * (1 - place % 1))
        self._runs = np.array([aperture.size_x_m, aperture.size_z_m]) / self._spans
        self._wavenumber = 2 * np.pi / channel.wavelength_m
        # A near user's channel peaks. For far ones this is 0, so that moving them keeps the rule.
        middle = np.array([0.0, self._grid.base.mean(), 0.0])
        nearest = (
            np.linalg.norm(channel.targets_m - middle, axis=1).min()
            - math.hypot(*self._runs) * self._spans / 2
        )
        self._for_near_users = min(2, int(2 * self._runs.max() / max(nearest, channel.wavelength_m)))

    def of(self, control: Real) -> SpanOrders:
        slope_u, slope_v = self._grid.slopes(control)
        return self.for_slopes(np.abs(slope_u).max(axis=1), np.abs(slope_v).max(axis=0))

    def for_slopes(self, along_u: Real | float, along_v: Real | float) -> SpanOrders:
        """From the steepest slope along each axis: at each probe, or one for all."""
        orders = []
        for run, slopes in zip(self._runs, (along_u, along_v), strict=True):
            stretched = np.sqrt(1 + slopes**2) * self._spacing
            radians = self._wavenumber * run * stretched.reshape(self._spans, -1).max(axis=1)
            orders.append(
                tuple(int(order) + self._for_near_users for order in order_for_arc(radians, self._spare))
            )
        return orders[0], orders[1]


class ArcRule(Rule):
    """The base shape's rule, which gives way to another for each surface."""

    def __init__(self, aperture: Aperture, channel: Channel) -> None:
        self._orders = ArcOrders(aperture, channel, _SPARE_AT_RIM)
        unmorphed = np.zeros((aperture.control_points,) * 2)
        super().__init__(aperture, *_nodes_and_weights(aperture, self._orders.of(unmorphed)))

    def fitted_to(self, control: Real) -> Rule:
        orders = self._orders.of(control)
        share = min(
            1, math.sqrt(MOST_SEARCH_NODES / span_node_count(orders))
        )  # thinned evenly to fit in memory
        along_u, along_v = (tuple(max(1, int(share * order)) for order in axis) for axis in orders)
        return span_rule(self.aperture, (along_u, along_v))


def _nodes_and_weights(aperture: Aperture, orders: SpanOrders) -> tuple[Real, Real, Real]:
    axes, weights = [], []
    for axis, size in zip(orders, (aperture.size_x_m, aperture.size_z_m), strict=True):
        run, pieces = size / len(axis), [gauss_legendre(order) for order in axis]
        axes.append(
            np.concatenate([(span + 0.5 + nodes) * run for span, (nodes, _) in enumerate(pieces)]) - size / 2
        )
        weights.append(np.concatenate([piece * run for _, piece in pieces]))
    return axes[0], axes[1], np.outer(*weights)
