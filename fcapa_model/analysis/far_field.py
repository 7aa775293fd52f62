"""The far field of a grid of dipoles, in every direction at once.

    F(n) = Σ_s m_s t_s e^{jk n·s}        intensity U = |F − (F·n) n|² / 2λ²        P_rad = ∮ U dΩ

About its own centre, a small patch has a smooth pattern that few directions sample. So patches are
summed directly, and joined four at a time by interpolating them to a finer grid and shifting their
centres, as in the upward pass of the multilevel fast multipole method.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Complex, Real
from ..errors import CancelCheck, InputError, stop_if
from ..geometry.base_shape import grid_axes
from ..geometry.surface import Surface
from ..physics.nodes import Nodes
from .sphere import SphereGrid, SphereSamples, directions_of

FOR_POWER, FOR_NULLS = 2.0, 4.0
"""Margins of harmonics. They leave errors of about 10⁻⁴ and 10⁻⁶ of the strongest field."""
_PATCH_NODES = 300


@dataclass(frozen=True, eq=False)
class FarField:
    """Intensities are summed over the streams. They are in A²/sr, the unit of the budget per steradian."""

    samples: SphereSamples
    """F / (√2 λ · `scale`): each stream's z component, and then each one's y component if `tilted`."""
    tilted: bool
    scale: float
    """Keeps single precision in range, whatever the power."""

    @classmethod
    def of(
        cls, nodes: Nodes, moments: Complex, wavelength_m: float, margin: float, cancelled: CancelCheck
    ) -> "FarField":
        """For the moments (len(u), len(v), streams) in A·m."""
        largest = float(np.abs(moments).max()) or 1.0
        sources = (moments / largest).astype(np.complex64)
        if nodes.tilts is not None:
            along = nodes.directions.reshape(*nodes.heights.shape, 3).astype(np.float32)
            sources = np.concatenate([sources * along[..., 2:], sources * along[..., 1:2]], axis=-1)
        points = (2 * np.pi / wavelength_m * nodes.points).reshape(*nodes.heights.shape, 3)
        samples, _ = _pattern_of(points, sources, margin, cancelled)
        return cls(samples, nodes.tilts is not None, largest / (np.sqrt(2) * wavelength_m))

    def intensity(self, elevations: Real, azimuths: Real) -> Real:
        """U on the grid of these angles in radians, (len(elevations), len(azimuths))."""
        return self._intensity(self.samples.on_grid(elevations, azimuths), elevations, azimuths)

    def radiated(self) -> float:
        """P_rad in A²."""
        grid = self.samples.grid
        intensity = self._intensity(self.samples.values, grid.elevations, grid.azimuths)
        return float(grid.solid_angles @ intensity.sum(axis=1))

    def _intensity(self, values: Complex, elevations: Real, azimuths: Real) -> Real:
        """The parts along rising elevation and along azimuth: F_z cos e − F_y sin e cos φ, and −F_y sin φ."""
        cosine, sine = np.cos(elevations)[:, None], np.sin(elevations)[:, None]
        if not self.tilted:
            return (self.scale * cosine) ** 2 * _squares(values)
        along_z, along_y = np.split(values, 2, axis=-1)
        upward = along_z * cosine[..., None] - along_y * (sine * np.cos(azimuths))[..., None]
        return self.scale**2 * (_squares(upward) + np.sin(azimuths) ** 2 * _squares(along_y))


def require_room(surface: Surface, wavelength_m: float, most_wavelengths: float) -> float:
    """Refuse a sheet that is further across. Returns about how many directions hold one stream's field."""
    x, y, z = np.ptp(surface.points(*grid_axes(surface.aperture, 33)), axis=(0, 1)) / wavelength_m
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
