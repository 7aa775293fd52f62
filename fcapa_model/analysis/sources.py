"""A result's streams as short dipoles, on a rule that is fine enough for where their field is wanted."""

import math
from collections.abc import Iterator

import numpy as np

from ..arrays import Real, slices
from ..errors import CancelCheck
from ..geometry.base_shape import grid_axes
from ..geometry.quadrature import Order, node_count, order_for_phase
from ..geometry.surface import span_count
from ..physics.sources import DipoleGrid, Surroundings
from ..scenario import Scenario, channel_of
from ..solvers.parts import model_of
from ..solvers.result import Result

_SAMPLES_AT_ONCE = 7_000_000


def surroundings_of(scenario: Scenario) -> Surroundings:
    return model_of(scenario).surroundings(scenario.aperture, scenario.radio.wavelength_m)


def sources_of(
    result: Result, order: Order, streams: list[int], cancelled: CancelCheck = None
) -> list[DipoleGrid]:
    """All that radiates these streams: the sheet, and then any images."""
    return surroundings_of(result.scenario).sources(result.sheet_currents.dipoles(order, streams, cancelled))


def source_batches(
    result: Result, order: Order, streams: list[int], cancelled: CancelCheck, samples: float = 0
) -> Iterator[list[DipoleGrid]]:
    """The same for a few streams at a time, in bounded memory where each also needs other `samples`."""
    nodes = node_count(result.scenario.aperture, order)
    for batch in slices(len(streams), max(1, int(_SAMPLES_AT_ONCE // (nodes + max(nodes, samples))))):
        yield sources_of(result, order, streams[batch], cancelled)


def order_toward(result: Result, points_m: Real | None = None, nearest_m: float = math.inf) -> Order:
    """Points per span to integrate the currents against waves toward (N, 3) points, or in any direction."""
    aperture, spans = result.scenario.aperture, span_count(result.scenario.aperture)
    heights = result.surface.heights(*grid_axes(aperture, 4 * spans + 1))
    wavenumber = 2 * np.pi / result.scenario.radio.wavelength_m
    # The integrand turns with the difference between a wave's direction and a user's, along x, y and z.
    users_low, users_high = _direction_bounds(result, channel_of(result.scenario).targets_m)
    low, high = (-1, 1) if points_m is None else _direction_bounds(result, points_m)
    spread = np.maximum(high - users_low, users_high - low)

    def along(size: float, axis: int) -> int:
        run = size / spans
        rise = 3 * float(np.abs(np.diff(heights, axis=axis)).max())
        phase = wavenumber * (spread[2 * axis] * run + spread[1] * rise)
        return max(order_for_phase(phase + 8 * math.hypot(run, rise) / nearest_m), result.settled_order[axis])

    return along(aperture.size_x_m, 0), along(aperture.size_z_m, 1)


def _direction_bounds(result: Result, points_m: Real) -> tuple[Real, Real]:
    """(3,) each: of the unit vectors from the surface's corners, edges and middle to (N, 3) points."""
    rays = points_m[:, None] - result.surface.points(*grid_axes(result.scenario.aperture, 3)).reshape(-1, 3)
    directions = (rays / np.linalg.norm(rays, axis=-1, keepdims=True)).reshape(-1, 3)
    return directions.min(axis=0), directions.max(axis=0)
