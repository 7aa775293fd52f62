"""How many quadrature points a channel needs, and whether they fit in memory."""

import math

import numpy as np

from ..arrays import Real
from ..errors import InputError
from ..geometry.base_shape import base_shape, detail, grid_axes
from ..geometry.quadrature import Order, node_count, order_for_phase
from ..geometry.surface import span_count
from ..records import Aperture
from .channel import Channel, wave_count

MAX_SOLVER_NODES = 500_000
MAX_SOLVER_SAMPLES = 6_000_000
"""Nodes × users, or × paths. The solvers keep about 60 bytes for each."""


def solver_order(aperture: Aperture, channel: Channel) -> Order:
    """The order that the solvers start with; the final check refines it by measurement.

    The integrand H_m conj(H_i) turns with the difference between the directions to two users,
    and peaks under a near user.
    """
    spans, wavelength = span_count(aperture), channel.wavelength_m
    u, v = grid_axes(aperture, 3)
    heights, *slopes = base_shape(aperture, u, v)
    probes = np.stack([u.repeat(3), heights.ravel(), np.tile(v, 3)], axis=-1)
    rays = channel.targets_m[:, None] - probes
    distances = np.maximum(np.sqrt((rays**2).sum(axis=-1, keepdims=True)), wavelength)
    spread = np.ptp(rays / distances, axis=0).max(axis=0)
    wavenumber = 2 * np.pi / wavelength

    def along(size: float, axis: int, slope: Real) -> int:
        run = size / spans
        rise = np.abs(slope).max() * run + aperture.morph_range_wavelengths * wavelength
        phase = wavenumber * (spread[axis] * run + spread[1] * rise)
        peak = 8 * math.hypot(run, rise) / distances.min()
        return max(order_for_phase(phase + peak), min(math.ceil(3 * detail(aperture) / spans), 16))

    return along(aperture.size_x_m, 0, slopes[0]), along(aperture.size_z_m, 2, slopes[1])


def require_room(aperture: Aperture, channel: Channel) -> None:
    """Refuse a scene whose rule the solvers could not hold in memory."""
    nodes, users = node_count(aperture, solver_order(aperture, channel)), wave_count(channel)
    most = min(MAX_SOLVER_NODES, MAX_SOLVER_SAMPLES // users)
    if nodes > most:
        counted = "users" if users == len(channel) else "paths"
        remedy = f"lower frequency_hz, the aperture's size, control_points or the number of {counted}"
        if aperture.shape == "height_map":
            remedy += ", and check the unit of the heights"
        raise InputError(
            f"aperture: the quadrature would need {nodes:,} points, and {most:,} fit in memory with "
            f"{users} {counted}; {remedy}"
        )
