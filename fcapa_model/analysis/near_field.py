"""The field of a grid of dipoles at many points, without summing every dipole at every point.

    E(r) = −j η/(2λ) Σ_s m_s (p·t − (p·d)(t·d)/R²) e^{−jkR} / R        d = r − s,   R = ‖d‖

Toward a cluster of points around r₀, the kernel divided by e^{−jk‖r₀ − s‖} varies slowly over the
sheet, so a polynomial through a few nodes c of each knot span gives it. With L the Lagrange weights,
dipoles at those nodes then make the same field there:

    m_c = e^{+jk‖r₀ − c‖} Σ_s L_c(s) e^{−jk‖r₀ − s‖} m_s

The points are halved again and again, and each smaller cluster needs fewer dipoles than the last.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Complex, Index, Real, slices
from ..errors import CancelCheck, stop_if
from ..geometry.base_shape import grid_axes
from ..geometry.quadrature import gauss_legendre, lagrange_weights
from ..geometry.surface import Surface, span_count
from ..physics.line_of_sight import IMPEDANCE, LineOfSight
from ..physics.sources import DipoleGrid

_LEAST_POINTS = 5
"""Condensing costs as much as the sums at a few points."""
_CLUSTER_PAIRS = 400_000
"""Points × dipoles that are summed rather than divided further."""
_PAIRS_AT_ONCE = 32_768
_PROBES = 5
_WORTH_CONDENSING = 0.5
"""The largest share of the dipoles that may be left."""
_ROUGHNESS_RADIANS = 3e-4
"""The error of phase that a height map may cause by not being a polynomial on each span."""


@dataclass(frozen=True, eq=False)
class _Dipoles:
    u: Real
    v: Real
    heights: Real
    moments: Complex
    """As `DipoleGrid.components` gives them."""


def field_at_many(
    grid: DipoleGrid, receivers: LineOfSight, distances_m: Real, cancelled: CancelCheck
) -> Complex:
    """`grid.field(receivers)` to about 10⁻⁴ of the strongest field nearby: (points, streams).

    `distances_m` are lower bounds of the points' distances from the surface.
    """
    nodes, largest = grid.nodes, float(np.abs(grid.moments).max()) or 1.0  # keeps single precision in range
    clusters = _Clusters(grid.surface, receivers, distances_m, grid.moments.shape[-1], cancelled)
    clusters.fill(
        _Dipoles(nodes.u, nodes.v, nodes.heights, grid.components(largest)), np.arange(len(receivers))
    )
    return clusters.sums * (-1j * IMPEDANCE / (2 * receivers.wavelength_m) * largest)


class _Clusters:
    def __init__(
        self, surface: Surface, receivers: LineOfSight, distances: Real, streams: int, cancelled: CancelCheck
    ) -> None:
        self._surface, self._receivers, self._distances = surface, receivers, distances
        self._cancelled = cancelled
        self.sums = np.zeros((len(receivers), streams), complex)
        aperture = surface.aperture
        self._spans = span_count(aperture)
        self._sizes = np.array([aperture.size_x_m, aperture.size_z_m])
        self._runs = self._sizes / self._spans
        heights = surface.heights(*grid_axes(aperture, 8 * self._spans + 1))
        self._rises = np.array([8 * np.abs(np.diff(heights, axis=axis)).max() for axis in (0, 1)])
        """How far a span would rise at the steepest slope, along u and along v."""
        probes = surface.points(*grid_axes(aperture, _PROBES)).reshape(-1, 3)
        rays = receivers.positions_m[:, :, None] - probes.T
        self._rays = (rays / np.linalg.norm(rays, axis=1, keepdims=True)).astype(np.float32)
        """(points, 3, probes): unit vectors from places on the surface."""
        self._probe_gap = math.hypot(self._sizes.max() / (_PROBES - 1), np.ptp(heights) / 2)
        self._coarse_heights = lru_cache(maxsize=64)(self._heights_on)

    def fill(self, dipoles: _Dipoles, chosen: Index) -> None:
        """Sum the dipoles at the chosen points."""
        rays = self._rays[chosen]
        low, high = rays.min(axis=0), rays.max(axis=0)
        middle = (low + high) / 2
        if len(chosen) > _LEAST_POINTS:
            centre = np.abs(rays - middle).reshape(len(chosen), -1).max(axis=1).argmin()
            spread = np.maximum(high - rays[centre], rays[centre] - low).max(axis=1)
            dipoles = self._condensed(dipoles, chosen[centre], spread, self._distances[chosen].min())
        # Cut where the directions differ most, weighted by the phase that a difference causes.
        widths = (high - low) * np.array([self._runs[0], self._rises.max(), self._runs[1]])[:, None]
        axis, probe = np.unravel_index(widths.argmax(), widths.shape)
        first = rays[:, axis, probe] < middle[axis, probe]
        costly = len(chosen) * dipoles.heights.size > _CLUSTER_PAIRS
        if costly and len(chosen) > 2 * _LEAST_POINTS and first.any():
            self.fill(dipoles, chosen[first])
            self.fill(dipoles, chosen[~first])
        else:
            self._sum(dipoles, chosen)

    def _condensed(self, dipoles: _Dipoles, centre: int, spread: Real, nearest_m: float) -> _Dipoles:
        """Fewer dipoles if they will do, for directions that differ from the centre's by (3,) `spread`."""
        wavelength = self._receivers.wavelength_m
        wavenumber = 2 * np.pi / wavelength
        # Between the probes, the directions to near points differ by more.
        spread = np.minimum(spread + spread.max() * self._probe_gap / nearest_m, 2)
        phases = wavenumber * (spread[[0, 2]] * self._runs + spread[1] * self._rises)
        peaks = 8 * np.hypot(self._runs, self._rises) / nearest_m
        along_u, along_v = map(_nodes_for_phase, phases + peaks)
        if along_u * along_v * self._spans**2 > _WORTH_CONDENSING * dipoles.heights.size:
            return dipoles
        stop_if(self._cancelled)
        u, v, heights = self._coarse_heights(along_u, along_v)
        by_u = lagrange_weights(dipoles.u / self._sizes[0], (along_u,) * self._spans)
        by_v = lagrange_weights(dipoles.v / self._sizes[1], (along_v,) * self._spans)
        if self._surface.aperture.shape == "height_map":
            roughness = np.abs(by_u.T @ heights @ by_v - dipoles.heights).max()
            if wavenumber * spread[1] * roughness > _ROUGHNESS_RADIANS:
                return dipoles

        def waves(u: Real, v: Real, heights: Real) -> Complex:
            x, y, z = self._receivers.positions_m[centre]
            distances = np.sqrt((x - u[:, None]) ** 2 + (y - heights) ** 2 + (z - v) ** 2)
            cosines, sines = _cosines_and_sines(distances / wavelength)
            return (cosines - 1j * sines)[:, :, None, None]

        moments = np.multiply(dipoles.moments, waves(dipoles.u, dipoles.v, dipoles.heights), order="C")
        rows = by_u.astype(np.float32) @ moments.reshape(len(dipoles.u), -1).view(np.float32)
        coarse = (by_v.astype(np.float32) @ rows.reshape(len(u), len(dipoles.v), -1)).view(np.complex64)
        coarse = coarse.reshape(*heights.shape, *moments.shape[2:])
        return _Dipoles(u, v, heights, coarse * waves(u, v, heights).conj())

    def _heights_on(self, along_u: int, along_v: int) -> tuple[Real, Real, Real]:
        u = gauss_legendre(along_u, self._spans)[0] * self._sizes[0]
        v = gauss_legendre(along_v, self._spans)[0] * self._sizes[1]
        return u, v, self._surface.heights(u, v)

    def _sum(self, dipoles: _Dipoles, chosen: Index) -> None:
        """Directly, in blocks that stay in the processor's cache."""
        step = max(8, _PAIRS_AT_ONCE // dipoles.heights.size)
        for part in np.array_split(chosen, math.ceil(len(chosen) / step)):
            row_count = max(1, _PAIRS_AT_ONCE // (len(part) * len(dipoles.v)))
            for rows in slices(len(dipoles.u), row_count):
                block = _Dipoles(dipoles.u[rows], dipoles.v, dipoles.heights[rows], dipoles.moments[rows])
                stop_if(self._cancelled)
                self.sums[part] += _direct_sum(block, self._receivers[part])


def _direct_sum(dipoles: _Dipoles, receivers: LineOfSight) -> Complex:
    """The sum of the equation above, (points, streams). Only R needs double precision."""
    x, y, z = receivers.positions_m.T[:, :, None, None]
    px, py, pz = receivers.polarizations.T[:, :, None, None].astype(np.float32)
    offsets = x - dipoles.u[:, None], y - dipoles.heights, z - dipoles.v
    distances = np.sqrt(offsets[1] ** 2 + offsets[0] ** 2 + offsets[2] ** 2)  # (points, len(u), len(v))
    cosines, sines = _cosines_and_sines(distances / receivers.wavelength_m)
    dx, dy, dz = (offset.astype(np.float32) for offset in offsets)
    inverse = 1 / distances.astype(np.float32)
    radial = (py * dy + px * dx + pz * dz) * inverse * inverse
    sums = np.zeros((len(receivers), dipoles.moments.shape[-1]), np.complex64)
    for component, (p, d) in enumerate([(pz, dz), (py, dy)][: dipoles.moments.shape[2]]):
        amplitudes = (p - radial * d) * inverse
        pairs = np.ascontiguousarray(dipoles.moments[:, :, component]).reshape(dipoles.heights.size, -1)
        for wave, factor in ((cosines, 1), (sines, -1j)):
            kernel = (amplitudes * wave).reshape(len(receivers), -1)
            sums += factor * (kernel @ pairs.view(np.float32)).view(np.complex64)
    return sums


def _cosines_and_sines(turns: Real) -> tuple[Real, Real]:
    """Without their whole turns, phases fit single precision, in which these functions are far faster."""
    phases = (turns - np.rint(turns)).astype(np.float32) * np.float32(2 * np.pi)
    return np.cos(phases), np.sin(phases)


def _nodes_for_phase(radians: float) -> int:
    """Nodes that interpolate a wave whose phase turns by this much across a span. The surface is cubic."""
    return math.ceil(radians / 2 + radians ** (1 / 3) + 2.5)
