"""The field that a result's currents make anywhere in space, near or far."""

import math

import numpy as np

from ..arrays import Complex, Real
from ..errors import CancelCheck, InputError
from ..geometry.base_shape import grid_axes
from ..geometry.quadrature import Order, node_count, order_for_phase
from ..geometry.surface import span_count
from ..physics.line_of_sight import IMPEDANCE, LineOfSight
from ..physics.multipath import scatterer_gains, scatterer_positions
from ..scenario import channel_of
from ..solvers.parts import model_of
from ..solvers.result import Result
from ..validation import real_array, whole_number
from ..watts import watts_of
from .near_field import field_at_many

_FEW_POINTS = 64
"""Up to this many are summed directly, in double precision."""
_POINTS_AT_ONCE = 32_768
_SAMPLES_AT_ONCE = 7_000_000
_CLOSE_WAVELENGTHS = 4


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


def sheet_field(
    result: Result, points_m: Real, polarizations: Real, streams: list[int], cancelled: CancelCheck = None
) -> Complex:
    """The sheet's own field in V/m at (N, 3) points along (N, 3) unit vectors: (N, len(streams)).

    Within a wavelength of the surface the model does not hold: NaN.
    """
    wavelength = result.scenario.radio.wavelength_m
    distances = result.surface.distances(points_m, wavelength)
    field = np.full((len(points_m), len(streams)), np.nan, complex)
    # Close points need a finer rule than the rest.
    close = distances < _CLOSE_WAVELENGTHS * wavelength
    for group in (close & (distances >= wavelength), ~close & np.isfinite(distances)):
        if group.any() and streams:
            receivers = LineOfSight(points_m[group], polarizations[group], wavelength)
            field[group] = _field_at(result, receivers, distances[group], streams, cancelled)
    return field


def _field_at(
    result: Result, receivers: LineOfSight, distances: Real, streams: list[int], cancelled: CancelCheck
) -> Complex:
    rays, toward_users = _directions_to(result, receivers.positions_m).reshape(-1, 3), user_directions(result)
    spread = np.maximum(
        rays.max(axis=0) - toward_users.min(axis=0), toward_users.max(axis=0) - rays.min(axis=0)
    )
    order, fields = order_toward(result, spread, distances.min()), []
    for batch in stream_batches(result, order, streams):
        nodes, moments = result.sheet_currents.dipoles(order, batch, cancelled)
        if len(receivers) <= _FEW_POINTS:
            fields.append(nodes.field(receivers, moments, cancelled))
        else:
            fields.append(field_at_many(result.surface, nodes, moments, receivers, distances, cancelled))
    return np.hstack(fields)


def stream_batches(result: Result, order: Order, streams: list[int], samples: float = 0) -> list[list[int]]:
    """The streams in groups of bounded memory, with dipoles of this order and other `samples` for each."""
    nodes = node_count(result.scenario.aperture, order)
    step = max(1, int(_SAMPLES_AT_ONCE // (nodes + max(nodes, samples))))
    return [streams[first : first + step] for first in range(0, len(streams), step)]


def received_power(
    result: Result,
    points_m: Real,
    *,
    stream: int | None = None,
    polarization: Real | tuple[float, float, float] = (0.0, 0.0, 1.0),
    cancelled: CancelCheck = None,
) -> Real:
    """|E|² in V²/m² along a polarization at points (…, 3), of one stream or summed over all.

    It has the scatterers' fields, and no noise. A user's own paths and blocked line of sight belong to that
    user, not to a place, and are left out. Within a wavelength of the surface or of a scatterer the model
    does not hold: NaN.
    """
    points = real_array("points_m", points_m)
    if points.shape[-1:] != (3,):
        raise InputError(f"points_m: must have the shape (…, 3), for x, y and z (got {points.shape})")
    flat, directions = points.reshape(-1, 3), _unit_vectors(polarization, points.shape).reshape(-1, 3)
    if stream is None:
        streams = np.flatnonzero(result.powers_a2).tolist() or [0]
    else:
        streams = [stream_of(result, stream)]
    power, incident = np.empty(len(flat)), _field_at_scatterers(result, streams, cancelled)
    for part in _parts(len(flat)):
        field = sheet_field(result, flat[part], directions[part], streams, cancelled)
        if result.scenario.scatterers:
            field += _scattered_field(result, incident, flat[part], directions[part])
        power[part] = (np.abs(field) ** 2).sum(axis=1)
    return power.reshape(points.shape[:-1])


def stream_of(result: Result, stream: object) -> int:
    """A function's argument `stream`, checked."""
    number, count = whole_number("stream", stream), len(result.rates)
    if not 0 <= number < count:
        raise InputError(f"stream: must be from 0 to {count - 1} (got {number})")
    return number


def _unit_vectors(polarization: object, shape: tuple[int, ...]) -> Real:
    """The argument `polarization`, checked, for points of this shape."""
    vectors = real_array("polarization", polarization)
    fits = all(size in (1, wanted) for size, wanted in zip(vectors.shape[::-1], shape[::-1], strict=False))
    if vectors.shape[-1:] != (3,) or vectors.ndim > len(shape) or not fits:
        raise InputError(
            f"polarization: must be three numbers, or three for each point (got the shape {vectors.shape})"
        )
    lengths = np.hypot.reduce(vectors, axis=-1, keepdims=True)
    if not (np.isfinite(lengths) & (lengths > 0)).all():
        raise InputError("polarization: must be finite and not zero; give a direction such as [0, 0, 1]")
    return np.broadcast_to(vectors / lengths, shape)


def _field_at_scatterers(result: Result, streams: list[int], cancelled: CancelCheck) -> Complex:
    """(S, 3, streams): the sheet's field along x, y and z."""
    positions = scatterer_positions(result.scenario.scatterers)
    if not len(positions):
        return np.zeros((0, 3, len(streams)), complex)
    points, axes = np.repeat(positions, 3, axis=0), np.tile(np.eye(3), (len(positions), 1))
    return sheet_field(result, points, axes, streams, cancelled).reshape(len(positions), 3, -1)


def _scattered_field(result: Result, incident: Complex, points_m: Real, polarizations: Real) -> Complex:
    """Σ_s γ_s(r) û · E(p_s) at (N, 3) points r along (N, 3) unit vectors û: (N, streams)."""
    scatterers, wavelength = result.scenario.scatterers, result.scenario.radio.wavelength_m
    distances = np.linalg.norm(points_m[:, None] - scatterer_positions(scatterers), axis=-1)
    clear = (distances >= wavelength).all(axis=1)
    gains = scatterer_gains(scatterers, points_m[clear], wavelength)  # (N, S)
    field = np.full((len(points_m), incident.shape[-1]), np.nan, complex)
    field[clear] = sum(polarizations[clear, axis, None] * (gains @ incident[:, axis]) for axis in range(3))
    return field


def _parts(count: int) -> list[slice]:
    return [slice(first, first + _POINTS_AT_ONCE) for first in range(0, count, _POINTS_AT_ONCE)]


def angles_toward(points_m: Real) -> tuple[Real, Real]:
    """The azimuth and the elevation of (N, 3) points, in radians, as `far_field_gain` takes them."""
    x, y, z = points_m.T
    return np.arctan2(x, y), np.arctan2(z, np.hypot(x, y))


def far_field_gain(
    result: Result, stream: int, azimuth: Real, elevation: Real, *, cancelled: CancelCheck = None
) -> Real:
    """A stream's gain toward directions in radians, which broadcast against each other.

    Azimuth turns from +y toward +x and elevation rises toward +z. In the coupled model the gain is
    over the watts that go in. In the paper's it is over the nominal power, taken as if it all went forward,
    so that a flat, uniform sheet has 4πA/λ² at boresight. That is not dBi: see `radiation_pattern`.
    """
    azimuth, elevation = real_array("azimuth", azimuth), real_array("elevation", elevation)
    try:
        azimuth, elevation = np.broadcast_arrays(azimuth, elevation)
    except ValueError:
        raise InputError(
            f"azimuth, elevation: the shapes {azimuth.shape} and {elevation.shape} do not broadcast; "
            "for a grid, give azimuth[:, None]"
        ) from None
    stream = stream_of(result, stream)
    if result.powers_a2[stream] == 0:
        return np.zeros(azimuth.shape)
    level = np.stack([np.sin(azimuth), np.cos(azimuth), 0 * azimuth], axis=-1)
    cosine, sine, up = np.cos(elevation)[..., None], np.sin(elevation)[..., None], np.array([0, 0, 1])
    wavelength = result.scenario.radio.wavelength_m
    extent = np.abs(result.surface.points(*grid_axes(result.scenario.aperture, 9))).max()
    distance = 1e5 * max(extent, extent**2 / wavelength, wavelength)
    points = distance * (cosine * level + sine * up).reshape(-1, 3)
    upward, sideways = (cosine * up - sine * level).reshape(-1, 3), np.cross(level, up).reshape(-1, 3)
    in_watts, power = model_of(result.scenario).in_watts, np.zeros(len(points))
    # A current that leans toward y radiates the other polarization too.
    for along in (upward, sideways) if in_watts else (upward,):
        for part in _parts(len(points)):
            power[part] += (
                np.abs(sheet_field(result, points[part], along[part], [stream], cancelled)[:, 0]) ** 2
            )
    squares = power.reshape(azimuth.shape)
    if not in_watts:
        return 16 * np.pi * (distance / IMPEDANCE) ** 2 * squares / result.powers_a2[stream]
    return 4 * np.pi * distance**2 * squares / (2 * IMPEDANCE) / watts_of(result.powers_a2[stream])
