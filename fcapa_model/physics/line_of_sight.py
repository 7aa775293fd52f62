"""The line-of-sight channel of a current sheet (the paper's eq:green_function).

H_k(s) = û_kᵀ G(r_k, s) ẑ = −j η e^{−j 2π r/λ} / (2 λ r) · (û_z − (û·d) d_z / r²),   d = r_k − s

A current along t has t in the place of ẑ, so û·t − (û·d)(t·d) / r² in the brackets.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complex, Index, Real
from ..watts import IMPEDANCE


def peak_gain(wavelength_m: float, distances_m: Real) -> Real:
    """The largest |H|² at a distance."""
    return (IMPEDANCE / (2 * wavelength_m * distances_m)) ** 2


@dataclass(frozen=True, eq=False)
class LineOfSight:
    positions_m: Real
    """(K, 3)."""
    polarizations: Real
    """(K, 3) unit vectors."""
    wavelength_m: float

    def __len__(self) -> int:
        return len(self.positions_m)

    def __getitem__(self, chosen: Index | slice) -> "LineOfSight":
        return LineOfSight(self.positions_m[chosen], self.polarizations[chosen], self.wavelength_m)

    @property
    def targets_m(self) -> Real:
        return self.positions_m

    def rays(self, u: Real, v: Real) -> "_Rays":
        return _Rays(self, u[:, None], v)


class _Rays:
    """Keeps what does not depend on the heights, each (K, points), with d = r_k − s and û scaled by η/2λ:

    r² = sideways + d_y²        (û·d) d_z = tilt + tilt_per_y · d_y
    """

    def __init__(self, receivers: LineOfSight, u: Real, v: Real) -> None:
        x, y, z = receivers.positions_m.T[:, :, None, None]
        px, py, pz = receivers.polarizations.T[:, :, None, None] * (IMPEDANCE / (2 * receivers.wavelength_m))
        dx, dz = x - u, z - v
        flat = (len(receivers), -1)
        self._wavenumber = 2 * np.pi / receivers.wavelength_m
        self._y, self._pz = y[:, 0], pz[:, 0]
        self._dx, self._dz, self._polarizations = dx, dz, (px, py, pz)
        self._sideways = (dx * dx + dz * dz).reshape(flat)
        self._tilt = ((px * dx + pz * dz) * dz).reshape(flat)
        self._tilt_per_y = (py * dz + 0 * dx).reshape(flat) if py.any() else None

    def channel(self, heights: Real, tilts: Real | None = None) -> Complex:
        return (self._along_z(heights, False) if tilts is None else self._tilted(heights, tilts, False))[0]

    def with_derivatives(self, heights: Real, tilts: Real | None = None) -> list[Complex]:
        return self._along_z(heights, True) if tilts is None else self._tilted(heights, tilts, True)

    def _tilted(self, heights: Real, tilts: Real, derivatives: bool) -> list[Complex]:
        px, py, pz = self._polarizations
        dx, dy, dz = self._dx, self._y[:, None] - heights, self._dz  # together (K, len(u), len(v))
        distance = np.sqrt(dx * dx + dy * dy + dz * dz)
        wave, along_z = _wave(distance, 1 / distance, self._wavenumber), 1 / np.sqrt(1 + tilts * tilts)
        along_y = tilts * along_z
        radial = (px * dx + py * dy + pz * dz) / distance**2  # (û·d) / r²
        of_y, of_z = py - radial * dy, pz - radial * dz  # the bracket for t = ŷ and for t = ẑ
        bracket, flat = of_y * along_y + of_z * along_z, self._sideways.shape
        channel = (wave * bracket).reshape(flat)
        if not derivatives:
            return [channel]
        # Raising the point lowers d_y, and shortens r by d_y / r.
        ahead = along_y * dy + along_z * dz
        bracket_by_height = (py - 2 * radial * dy) * ahead / distance**2 + radial * along_y
        by_height = wave * (
            bracket * (1 / distance + 1j * self._wavenumber) * dy / distance + bracket_by_height
        )
        return [channel, by_height.reshape(flat), (wave * (of_y * along_z - of_z * along_y)).reshape(flat)]

    def _along_z(self, heights: Real, derivatives: bool) -> list[Complex]:
        dy = self._y - heights.ravel()
        distance = np.sqrt(self._sideways + dy * dy)
        inverse = 1 / distance
        inverse2 = inverse * inverse
        tilt = (self._tilt if self._tilt_per_y is None else self._tilt + self._tilt_per_y * dy) * inverse2
        amplitude = self._pz - tilt
        wave = _wave(distance, inverse, self._wavenumber)
        channel = wave * amplitude
        if not derivatives:
            return [channel]
        factor = np.empty_like(wave)
        np.multiply((amplitude - 2 * tilt) * dy, inverse2, out=factor.real)
        np.multiply(amplitude * dy, self._wavenumber * inverse, out=factor.imag)
        if self._tilt_per_y is not None:
            factor.real += self._tilt_per_y * inverse2
        factor *= wave
        return [channel, factor]


def _wave(distance: Real, inverse: Real, wavenumber: float) -> Complex:
    """−j e^{−jkr} / r."""
    # −j e^{−jθ} = (−2t + j(t² − 1)) / (1 + t²) with t = tan(θ/2): one vectorized tangent costs
    # a fraction of a complex exponential, and this line is the solvers' inner loop.
    t = np.tan(distance * (wavenumber / 2))
    t2 = t * t
    inverse_norm = inverse / (1 + t2)
    wave = np.empty(t.shape, complex)
    np.multiply(t, -2 * inverse_norm, out=wave.real)
    np.multiply(t2 - 1, inverse_norm, out=wave.imag)
    return wave
