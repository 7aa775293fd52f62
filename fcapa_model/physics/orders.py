"""How many quadrature points a channel needs in the paper's model, and how many fit in memory."""

import math

import numpy as np

from ..arrays import Real
from ..geometry.base_shape import base_shape, detail, grid_axes
from ..geometry.quadrature import Order, order_for_phase
from ..geometry.surface import span_count
from ..records import Aperture
from .channel import Channel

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
