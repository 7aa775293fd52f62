"""The field that a result's currents make anywhere in space, near or far."""

import numpy as np

from ..arrays import Complex, Real, slices
from ..errors import CancelCheck, InputError
from ..geometry.base_shape import grid_axes
from ..physics.line_of_sight import IMPEDANCE, LineOfSight
from ..physics.multipath import scatterer_gains, scatterer_positions
from ..physics.sources import DipoleGrid
from ..solvers.parts import model_of
from ..solvers.result import Result
from ..validation import real_array, whole_number
from ..watts import watts_of
from .near_field import field_at_many
from .sources import order_toward, source_batches, surroundings_of

_FEW_POINTS = 64
"""Up to this many are summed directly, in double precision."""
_POINTS_AT_ONCE = 32_768
_CLOSE_WAVELENGTHS = 4


def sheet_field(
    result: Result, points_m: Real, polarizations: Real, streams: list[int], cancelled: CancelCheck = None
) -> Complex:
    """The field in V/m without the scatterers', at (N, 3) points along (N, 3) unit vectors: (N, streams).

    Within a wavelength of the surface the model does not hold: NaN.
    """
    wavelength = result.scenario.radio.wavelength_m
    distances = result.surface.distances(points_m, wavelength)
    shadowed = points_m[:, 1] < surroundings_of(result.scenario).shadow_y_m
    field = np.full((len(points_m), len(streams)), np.nan, complex)
    field[shadowed] = 0
    valid = ~shadowed & np.isfinite(distances) & (distances >= wavelength)
    close = distances < _CLOSE_WAVELENGTHS * wavelength  # these need a finer rule than the rest
    for group in (valid & close, valid & ~close):
        if group.any() and streams:
            receivers = LineOfSight(points_m[group], polarizations[group], wavelength)
            field[group] = _field_at(result, receivers, distances[group], streams, cancelled)
    return field


def _field_at(
    result: Result, receivers: LineOfSight, distances: Real, streams: list[int], cancelled: CancelCheck
) -> Complex:
    def field_of(grid: DipoleGrid) -> Complex:
        if len(receivers) <= _FEW_POINTS:
            return grid.field(receivers, cancelled)
        return field_at_many(grid, receivers, distances, cancelled)

    order = order_toward(result, receivers.positions_m, distances.min())
    batches = source_batches(result, order, streams, cancelled)
    return np.hstack([sum(map(field_of, sources)) for sources in batches])


def received_power(
    result: Result,
    points_m: Real,
    *,
    stream: int | None = None,
    polarization: Real | tuple[float, float, float] = (0.0, 0.0, 1.0),
    cancelled: CancelCheck = None,
) -> Real:
    """|E|² in V²/m² along a polarization at points (…, 3) in metres, of one stream or summed over all: (…).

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
    for part in slices(len(flat), _POINTS_AT_ONCE):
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
    field[points_m[:, 1] < surroundings_of(result.scenario).shadow_y_m] = 0
    return field


def angles_toward(points_m: Real) -> tuple[Real, Real]:
    """The azimuth and the elevation of (N, 3) points, in radians, as `far_field_gain` takes them."""
    x, y, z = points_m.T
    return np.arctan2(x, y), np.arctan2(z, np.hypot(x, y))


def far_field_gain(
    result: Result, stream: int, azimuth: Real, elevation: Real, *, cancelled: CancelCheck = None
) -> Real:
    """A stream's linear gain toward directions in radians, in the shape that the two arrays broadcast to.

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
    model, squares = model_of(result.scenario), np.zeros(len(points))
    # A current that leans toward y radiates the other polarization too.
    for along in (upward, sideways) if model.current_follows_surface else (upward,):
        for part in slices(len(points), _POINTS_AT_ONCE):
            field = sheet_field(result, points[part], along[part], [stream], cancelled)
            squares[part] += np.abs(field[:, 0]) ** 2
    forward_share = 1.0 if model.budget_is_input_power else 0.5
    intensity = distance**2 * squares.reshape(azimuth.shape) / (2 * IMPEDANCE)
    return 4 * np.pi * intensity / (forward_share * watts_of(result.powers_a2[stream]))
