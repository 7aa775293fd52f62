"""A function on the sphere with a bounded number of harmonics, which a few samples give everywhere.

With the azimuth φ and the angle θ = π/2 − elevation, it is the sum of two parts:

    F = Σ_{m even} Σ_l a_lm cos(l θ) e^{jmφ}  +  Σ_{m odd} Σ_l b_lm sin(l θ) e^{jmφ}

Half a turn of φ keeps the first part and negates the second, so each is interpolated from half the
samples. Values are in single precision, and the last axis holds any number of such functions.
"""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import NamedTuple

import numpy as np

from ..arrays import Complex, Real
from ..cache import LruCache
from ..geometry.quadrature import gauss_legendre

_EVEN, _ODD = 0, 1
_MATRICES: LruCache[Hashable, Real] = LruCache(64e6, lambda matrix: matrix.nbytes)


class SphereGrid(NamedTuple):
    """Gauss–Legendre rings, each with 2 · `half` even steps of azimuth from 0."""

    rings: int
    half: int

    @classmethod
    def for_source(cls, radius: float, level_radius: float, margin: float) -> "SphereGrid":
        """For the pattern of a source within these radii of the origin and of the z axis, in radians."""
        return cls(_harmonics(radius, margin), _harmonics(level_radius, margin))

    @property
    def elevations(self) -> Real:
        return np.arcsin(2 * gauss_legendre(self.rings)[0])

    @property
    def azimuths(self) -> Real:
        return np.arange(2 * self.half) * (np.pi / self.half)

    @property
    def solid_angles(self) -> Real:
        """(rings,): what one sample of each ring stands for. The rule is exact for |F|²."""
        return gauss_legendre(self.rings)[1] * (2 * np.pi / self.half)


@dataclass(frozen=True, eq=False)
class SphereSamples:
    grid: SphereGrid
    values: Complex
    """(rings, 2 · half, functions)."""

    def resampled(self, grid: SphereGrid) -> Complex:
        """The values on another grid."""
        even, odd = (
            _transform(
                _ring_weights(self.grid.rings, grid.rings, parity),
                _azimuth_weights(self.grid.half, grid.half, parity),
                self._part(parity),
            )
            for parity in (_EVEN, _ODD)
        )
        values = np.empty((grid.rings, 2 * grid.half, even.shape[-1]), np.complex64)
        np.add(even, odd, out=values[:, : grid.half])
        np.subtract(even, odd, out=values[:, grid.half :])
        return values

    def on_grid(self, elevations: Real, azimuths: Real) -> Complex:
        """(len(elevations), len(azimuths), functions). An elevation beyond ±π/2 goes over the pole."""
        even, odd = (
            _transform(
                _ring_basis(self.grid.rings, elevations, parity).astype(np.float32),
                _azimuth_basis(self.grid.half, azimuths, parity).astype(np.float32),
                self._coefficients[parity],
            )
            for parity in (_EVEN, _ODD)
        )
        return even + odd

    @cached_property
    def _coefficients(self) -> list[Complex]:
        return [
            _transform(
                _ring_fit(self.grid.rings, parity), _azimuth_fit(self.grid.half, parity), self._part(parity)
            )
            for parity in (_EVEN, _ODD)
        ]

    def _part(self, parity: int) -> Complex:
        """Twice the even or the odd part, on the first half turn."""
        first, second = self.values[:, : self.grid.half], self.values[:, self.grid.half :]
        return first - second if parity == _ODD else first + second


def directions_of(elevations: Real, azimuths: Real) -> Real:
    """(len(elevations), len(azimuths), 3) unit vectors. Azimuth turns from +y toward +x."""
    level, up = np.cos(elevations)[:, None], np.sin(elevations)[:, None]
    return np.stack(np.broadcast_arrays(level * np.sin(azimuths), level * np.cos(azimuths), up), axis=-1)


def _harmonics(radius: float, margin: float) -> int:
    """They fade over a width of ∛radius beyond the radius. Rounded up, so that patches share grids."""
    needed = radius + margin * (radius ** (1 / 3) + 0.6)
    step = 2 ** max(1, math.floor(math.log2(needed)) - (3 if needed < 256 else 4))
    return step * math.ceil(needed / step)


def _transform(along_rings: Real, along_azimuth: Real, values: Complex) -> Complex:
    """Real matrices applied to the first two axes, in the cheaper order."""
    if 2 * len(along_rings) < len(along_azimuth) and len(along_rings) < len(values):
        return _times(along_azimuth, _times(along_rings, values).swapaxes(0, 1)).swapaxes(0, 1)
    return _times(along_rings, _times(along_azimuth, values.swapaxes(0, 1)).swapaxes(0, 1))


def _times(matrix: Real, values: Complex) -> Complex:
    """Along the first axis. Seen as pairs of floats, the product takes half the work."""
    rows = np.ascontiguousarray(values).reshape(len(values), -1).view(np.float32)
    return (matrix @ rows).view(np.complex64).reshape(len(matrix), *values.shape[1:])


def _ring_basis(rings: int, elevations: Real, parity: int) -> Real:
    """(len(elevations), rings): cos(l θ) from l = 0, or sin(l θ) from l = 1."""
    phases = np.outer(np.pi / 2 - elevations, np.arange(rings) + parity)
    return np.sin(phases) if parity == _ODD else np.cos(phases)


def _azimuth_basis(half: int, azimuths: Real, parity: int) -> Real:
    """(len(azimuths), about `half`): cos(m φ) and sin(m φ) for the m below `half` of this parity."""
    phases = np.outer(azimuths, np.arange(parity, half, 2))
    return np.hstack([np.cos(phases), np.sin(phases[:, 1 - parity :])])


def _cached(make: Callable[..., Real]) -> Callable[..., Real]:
    """Most of these matrices are tiny and many. The few that take megabytes are bounded in bytes."""
    small = lru_cache(maxsize=512)(make)

    def cached(*sizes: int) -> Real:
        return small(*sizes) if max(sizes) <= 128 else _MATRICES.get((make, sizes), partial(make, *sizes))

    return cached


@_cached
def _ring_fit(rings: int, parity: int) -> Real:
    """From the samples on the rings to the coefficients of `_ring_basis`."""
    return np.linalg.inv(_ring_basis(rings, SphereGrid(rings, 1).elevations, parity)).astype(np.float32)


@_cached
def _azimuth_fit(half: int, parity: int) -> Real:
    """From twice the samples of a half turn to the coefficients of `_azimuth_basis`, which is orthogonal."""
    basis = _azimuth_basis(half, SphereGrid(1, half).azimuths[:half], parity)
    return (basis / (2 * (basis * basis).sum(axis=0))).T.astype(np.float32)


@_cached
def _ring_weights(rings: int, new_rings: int, parity: int) -> Real:
    basis = _ring_basis(rings, SphereGrid(new_rings, 1).elevations, parity)
    return basis.astype(np.float32) @ _ring_fit(rings, parity)


@_cached
def _azimuth_weights(half: int, new_half: int, parity: int) -> Real:
    basis = _azimuth_basis(half, SphereGrid(1, new_half).azimuths[:new_half], parity)
    return basis.astype(np.float32) @ _azimuth_fit(half, parity)
