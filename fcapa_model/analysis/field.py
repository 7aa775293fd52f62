"""The field that a result's currents make anywhere in space, near or far."""

import math

import numpy as np

from ..arrays import Real
from ..errors import CancelCheck
from ..geometry.base_shape import grid_axes
from ..geometry.quadrature import Order, order_for_phase
from ..geometry.surface import span_count
from ..physics.line_of_sight import IMPEDANCE, LineOfSight
from ..physics.watts import watts_of
from ..scenario import channel_of
from ..solvers.parts import model_of
from ..solvers.result import Result
from ..validation import real_array, whole_number

_POINTS_AT_ONCE = 16


def order_toward(result: Result, spread: Real, nearest_m: float = math.inf) -> Order:
    """Points per span to integrate the currents against a wave that leaves in another direction.

    `spread` bounds how far that direction's x, y and z components are from those of any user's.
    """
    aperture, spans = result.scenario.aperture, span_count(result.scenario.aperture)
    heights = result.surface.heights(*grid_axes(aperture, 4 * spans + 1))
    wavenumber = 2 * np.pi / result.scenario.radio.wavelength_m

    def along(size: float, axis: int) -> int:
        run = size / spans
        rise = 3 * float(np.abs(np.diff(heights, axis=axis)).max())
        phase = wavenumber * (spread[2 * axis] * run + spread[1] * rise)
        return max(order_for_phase(phase + 8 * math.hypot(run, rise) / nearest_m), result.settled_order[axis])

    return along(aperture.size_x_m, 0), along(aperture.size_z_m, 1)


def order_for_any_direction(result: Result) -> Order:
    return order_toward(result, 1 + np.abs(user_directions(result)).max(axis=0))


def _directions_to(result: Result, points: Real) -> Real:
    """(N, 9, 3) unit vectors from the surface's corners, edges and middle to (N, 3) points."""
    probes = result.surface.points(*grid_axes(result.scenario.aperture, 3)).reshape(-1, 3)
    rays = points[:, None] - probes
    return rays / np.linalg.norm(rays, axis=-1, keepdims=True)


def user_directions(result: Result) -> Real:
    """(K · 9, 3): `_directions_to` the users."""
    return _directions_to(result, channel_of(result.scenario).targets_m).reshape(-1, 3)


def received_power(
    result: Result,
    points_m: Real,
    *,
    stream: int | None = None,
    polarization: Real | tuple[float, float, float] = (0.0, 0.0, 1.0),
    cancelled: CancelCheck = None,
) -> Real:
    """|E|² in V²/m² along a polarization at points (…, 3), of one stream or summed over all.

    Noise is not included. Within a wavelength of the surface the model does not hold: NaN.
    """
    points, polarization = real_array("points_m", points_m), real_array("polarization", polarization)
    if stream is not None:
        stream = whole_number("stream", stream)
    flat = points.reshape(-1, 3)
    directions = np.broadcast_to(polarization, points.shape).reshape(-1, 3)
    directions = directions / np.linalg.norm(directions, axis=1, keepdims=True)
    wavelength = result.scenario.radio.wavelength_m
    distances = result.surface.distances(flat, wavelength)
    valid = np.flatnonzero(distances >= wavelength)
    power = np.full(len(flat), np.nan)
    if not valid.size:
        return power.reshape(points.shape[:-1])

    rays = _directions_to(result, flat[valid])
    toward_users = user_directions(result)
    spreads = np.maximum(
        rays.max(axis=1) - toward_users.min(axis=0), toward_users.max(axis=0) - rays.min(axis=1)
    )
    streams = np.flatnonzero(result.powers_a2).tolist() if stream is None else [stream]
    # Points that lie off to the side, or close, need a finer rule than the rest.
    for group in np.array_split(np.argsort(spreads.sum(axis=1)), 4 if len(valid) > 256 else 1):
        chosen = valid[group]
        order = order_toward(result, spreads[group].max(axis=0), max(distances[chosen].min(), wavelength))
        nodes, moments = result.sheet_currents.dipoles(order, streams, cancelled)
        for part in np.array_split(chosen, math.ceil(len(chosen) / _POINTS_AT_ONCE)):
            receivers = LineOfSight(flat[part], directions[part], wavelength)
            power[part] = (np.abs(nodes.field(receivers, moments, cancelled)) ** 2).sum(axis=1)
    return power.reshape(points.shape[:-1])


def far_field_gain(
    result: Result, stream: int, azimuth: Real, elevation: Real, *, cancelled: CancelCheck = None
) -> Real:
    """A stream's gain toward directions in radians, which broadcast against each other.

    Azimuth turns from +y toward +x and elevation rises toward +z. In the coupled model the gain is
    over the watts that go in. In the paper's it is over the nominal power, taken as if it all went forward,
    so that a flat, uniform sheet has 4πA/λ² at boresight.
    """
    azimuth, elevation = np.broadcast_arrays(
        real_array("azimuth", azimuth), real_array("elevation", elevation)
    )
    stream = whole_number("stream", stream)
    if result.powers_a2[stream] == 0:
        return np.zeros(azimuth.shape)
    level = np.stack([np.sin(azimuth), np.cos(azimuth), 0 * azimuth], axis=-1)
    cosine, sine, up = np.cos(elevation)[..., None], np.sin(elevation)[..., None], np.array([0, 0, 1])
    wavelength = result.scenario.radio.wavelength_m
    extent = np.abs(result.surface.points(*grid_axes(result.scenario.aperture, 9))).max()
    distance = 1e5 * max(extent, extent**2 / wavelength, wavelength)
    points = distance * (cosine * level + sine * up)
    upward, sideways = cosine * up - sine * level, np.cross(level, up)
    power = received_power(result, points, stream=stream, polarization=upward, cancelled=cancelled)
    if not model_of(result.scenario).in_watts:
        return 16 * np.pi * (distance / IMPEDANCE) ** 2 * power / result.powers_a2[stream]
    # A current that leans toward y radiates the other polarization too.
    power += received_power(result, points, stream=stream, polarization=sideways, cancelled=cancelled)
    return 4 * np.pi * distance**2 * power / (2 * IMPEDANCE) / watts_of(result.powers_a2[stream])
