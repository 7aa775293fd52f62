"""The far field of grids of dipoles, in every direction at once.

    F(n) = Σ_s m_s t_s e^{jk n·s}        intensity U = |F − (F·n) n|² / 2λ²        P_rad = ∮ U dΩ

About its own centre, a small patch has a smooth pattern that few directions sample. So patches are
summed directly, and joined four at a time by interpolating them to a finer grid and shifting their
centres, as in the upward pass of the multilevel fast multipole method.
"""

import math
from functools import lru_cache

import numpy as np

from ..arrays import Complex, Real
from ..errors import CancelCheck, InputError, stop_if
from ..geometry.base_shape import grid_axes
from ..physics.sources import DipoleGrid
from ..scenario import Scenario
from ..solvers.result import Result
from .sources import sources_of, surroundings_of
from .sphere import SphereGrid, SphereSamples, directions_of

POWER_MARGIN, PATTERN_MARGIN = 2.0, 4.0
"""Margins of harmonics. They leave errors of about 10⁻⁴ and 10⁻⁶ of the strongest field."""
_PATCH_NODES = 300


class FarField:
    """Intensities are summed over the streams. They are in A²/sr, the unit of the budget per steradian."""

    def __init__(
        self, scenario: Scenario, sources: list[DipoleGrid], margin: float, cancelled: CancelCheck
    ) -> None:
        wavelength = scenario.radio.wavelength_m
        largest = max(float(np.abs(grid.moments).max()) for grid in sources) or 1.0
        moments = np.concatenate([grid.components(largest) for grid in sources])
        rows, columns, components, _ = moments.shape
        points = 2 * np.pi / wavelength * np.reshape([grid.nodes.points for grid in sources], (rows, -1, 3))
        self.samples, _ = _pattern_of(points, moments.reshape(rows, columns, -1), margin, cancelled)
        """F / `largest`, which keeps single precision in range: each stream's z component, then any y."""
        self._scale, self._tilted = largest / (np.sqrt(2) * wavelength), components == 2
        self.only_forward = surroundings_of(scenario).shadow_y_m > -math.inf
        """Whether nothing goes toward −y."""

    def intensity(self, elevations: Real, azimuths: Real) -> Real:
        """U on the grid of these angles in radians, (len(elevations), len(azimuths))."""
        intensity = self._intensity(self.samples.on_grid(elevations, azimuths), elevations, azimuths)
        if self.only_forward:
            intensity[np.outer(np.cos(elevations), np.cos(azimuths)).round(12) <= 0] = 0
        return intensity

    def radiated(self) -> float:
        """P_rad in A²."""
        grid = self.samples.grid
        intensity = self._intensity(self.samples.values, grid.elevations, grid.azimuths)
        if self.only_forward:  # a sample at ±90° stands for directions on both sides
            intensity *= np.heaviside(np.cos(grid.azimuths).round(12), 0.5)
        return float(grid.solid_angles @ intensity.sum(axis=1))

    def _intensity(self, values: Complex, elevations: Real, azimuths: Real) -> Real:
        """The parts along rising elevation and along azimuth: F_z cos e − F_y sin e cos φ, and −F_y sin φ."""
        cosine, sine = np.cos(elevations)[:, None], np.sin(elevations)[:, None]
        if not self._tilted:
            return (self._scale * cosine) ** 2 * _squares(values)
        along_z, along_y = np.split(values, 2, axis=-1)
        upward = along_z * cosine[..., None] - along_y * (sine * np.cos(azimuths))[..., None]
        return self._scale**2 * (_squares(upward) + np.sin(azimuths) ** 2 * _squares(along_y))


def direction_count(result: Result, most_wavelengths: float) -> float:
    """About how many directions hold one stream's field. Refuses sources that are further across."""
    axes = grid_axes(result.scenario.aperture, 33)
    points = np.array([grid.surface.points(*axes) for grid in sources_of(result, (1, 1), [])])
    x, y, z = np.ptp(points, axis=(0, 1, 2)) / result.scenario.radio.wavelength_m
    across = math.hypot(x, y, z)
    if across > most_wavelengths:
        raise InputError(
            f"this sheet is {across:,.0f} wavelengths across, and the far field of more than "
            f"{most_wavelengths:,.0f} does not fit in memory; lower the frequency or the aperture's size"
        )
    return 2 * (np.pi * across + 4) * (np.pi * math.hypot(x, y) + 4)


def _squares(values: Complex) -> Real:
    return (values.real**2 + values.imag**2).sum(axis=-1)


def _pattern_of(
    points: Real, sources: Complex, margin: float, cancelled: CancelCheck
) -> tuple[SphereSamples, Real]:
    """A patch's pattern about its centre, and that centre. Points are k·s: (rows, columns, 3) radians."""
    stop_if(cancelled)
    flat = points.reshape(-1, 3).T.copy()
    low, high = flat.min(axis=1), flat.max(axis=1)
    centre = (low + high) / 2
    offsets = flat - centre[:, None]
    level = offsets[0] ** 2 + offsets[1] ** 2
    grid = SphereGrid.for_source(np.sqrt((level + offsets[2] ** 2).max()), np.sqrt(level.max()), margin)
    if len(level) <= _PATCH_NODES:
        return _summed(grid, offsets, sources.reshape(len(level), -1)), centre

    width, height = high[0] - low[0], high[2] - low[2]
    values = np.zeros((grid.rings, 2 * grid.half, sources.shape[-1]), np.complex64)
    for rows in _halves(points.shape[0], 2 * width > height):
        for columns in _halves(points.shape[1], 2 * height > width):
            part, part_centre = _pattern_of(points[rows, columns], sources[rows, columns], margin, cancelled)
            shifted = part.resampled(grid)
            shifted *= _waves(grid, part_centre - centre)[..., None]
            values += shifted
    return SphereSamples(grid, values), centre


def _halves(count: int, wanted: bool) -> list[slice]:
    """A long strip is cut only across, so that the patches become square."""
    return [slice(count // 2), slice(count // 2, count)] if wanted else [slice(count)]


def _summed(grid: SphereGrid, offsets: Real, sources: Complex) -> SphereSamples:
    """Opposite directions share their cosines and sines. Offsets are (3, N) and sources (N, functions)."""
    phases = _half_directions(grid) @ offsets.astype(np.float32)
    pairs = np.ascontiguousarray(sources).view(np.float32)
    cosines, sines = (
        (wave(phases) @ pairs).view(np.complex64).reshape(grid.rings, grid.half, -1)
        for wave in (np.cos, np.sin)
    )
    sines *= 1j
    return SphereSamples(grid, np.concatenate([cosines + sines, (cosines - sines)[::-1]], axis=1))


def _waves(grid: SphereGrid, shift: Real) -> Complex:
    """e^{j n·shift}, (rings, 2 · half)."""
    elevations, azimuths = grid.elevations, grid.azimuths
    level = shift[0] * np.sin(azimuths) + shift[1] * np.cos(azimuths)
    phases = (np.outer(np.cos(elevations), level) + shift[2] * np.sin(elevations)[:, None]).astype(np.float32)
    waves = np.empty(phases.shape, np.complex64)
    waves.real, waves.imag = np.cos(phases), np.sin(phases)
    return waves


@lru_cache(maxsize=64)
def _half_directions(grid: SphereGrid) -> Real:
    """(rings · half, 3): those of the first half turn."""
    return directions_of(grid.elevations, grid.azimuths[: grid.half]).reshape(-1, 3).astype(np.float32)
