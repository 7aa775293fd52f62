"""Gauss–Legendre rules on each knot span, and how many points a scene needs."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Real, read_only
from ..errors import InputError
from .base_shape import base_shape, detail, grid_axes
from .surface import Grid, span_count

if TYPE_CHECKING:
    from ..scenario import Aperture, Scenario

Order = tuple[int, int]
"""Points per knot span along u and along v."""

MAX_SOLVER_NODES = 500_000
MAX_SOLVER_SAMPLES = 6_000_000
"""Nodes × users. The solvers keep about 60 bytes for each."""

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


def gauss_rule(aperture: Aperture, order: Order) -> Rule:
    (s, along_u), (t, along_v) = (gauss_legendre(points, span_count(aperture)) for points in order)
    weights = np.outer(along_u * aperture.footprint_m2, along_v)
    return Rule(aperture, s * aperture.size_x_m, t * aperture.size_z_m, weights)


def row_blocks(rows: int, columns: int, users: int) -> Iterator[slice]:
    """Slices of a grid's rows, small enough to stay in cache and to cancel between."""
    step = max(1, max(_BLOCK_SAMPLES // users, _LEAST_BLOCK_NODES) // max(1, columns))
    return (slice(first, first + step) for first in range(0, rows, step))


def order_for_phase(radians: float) -> int:
    """Points that integrate a wave whose phase turns by this much across one span."""
    return max(_LEAST_ORDER, math.ceil(0.3 * radians + 2.4))


def solver_order(scenario: Scenario) -> Order:
    """The order that the solvers start with; the final check refines it by measurement.

    The integrand H_m conj(H_i) turns with the difference between the directions to two users,
    and peaks under a near user.
    """
    aperture, spans = scenario.aperture, span_count(scenario.aperture)
    u, v = grid_axes(aperture, 3)
    heights, *slopes = base_shape(aperture, u, v)
    probes = np.stack([u.repeat(3), heights.ravel(), np.tile(v, 3)], axis=-1)
    rays = scenario.positions_m[:, None] - probes
    distances = np.maximum(np.sqrt((rays**2).sum(axis=-1, keepdims=True)), scenario.radio.wavelength_m)
    spread = np.ptp(rays / distances, axis=0).max(axis=0)
    wavenumber = 2 * np.pi / scenario.radio.wavelength_m

    def along(size: float, axis: int, slope: Real) -> int:
        run = size / spans
        rise = np.abs(slope).max() * run + scenario.morph_range_m
        phase = wavenumber * (spread[axis] * run + spread[1] * rise)
        peak = 8 * math.hypot(run, rise) / distances.min()
        return max(order_for_phase(phase + peak), min(math.ceil(3 * detail(aperture) / spans), 16))

    return along(aperture.size_x_m, 0, slopes[0]), along(aperture.size_z_m, 2, slopes[1])


def node_count(aperture: Aperture, order: Order) -> int:
    return order[0] * order[1] * span_count(aperture) ** 2


def require_room(scenario: Scenario, order: Order) -> None:
    """Refuse a rule that the solvers could not hold in memory."""
    nodes, users = node_count(scenario.aperture, order), len(scenario.users)
    most = min(MAX_SOLVER_NODES, MAX_SOLVER_SAMPLES // users)
    if nodes > most:
        mapped = scenario.aperture.shape == "height_map"
        raise InputError(
            f"aperture: the quadrature would need {nodes:,} points, and {most:,} fit in memory with "
            f"{users} users; lower frequency_hz, the aperture's size, control_points or the number of users"
            + ", and check the unit of the heights"
            * mapped
        )
