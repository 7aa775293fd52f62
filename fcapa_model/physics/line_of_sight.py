"""The line-of-sight channel of a z-directed current sheet (the paper's eq:green_function).

H_k(s) = û_kᵀ G(r_k, s) ẑ = −j η e^{−j 2π r/λ} / (2 λ r) · (û_z − (û·d) d_z / r²),   d = r_k − s
"""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Complex, Index, Real

IMPEDANCE = 120 * math.pi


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
        self._sideways = (dx * dx + dz * dz).reshape(flat)
        self._tilt = ((px * dx + pz * dz) * dz).reshape(flat)
        self._tilt_per_y = (py * dz + 0 * dx).reshape(flat) if py.any() else None

    def channel(self, heights: Real) -> Complex:
        """H in V/(A·m²)."""
        return self._evaluate(heights, False)[0]

    def channel_and_slope(self, heights: Real) -> tuple[Complex, Complex]:
        """H and ∂H/∂y."""
        return self._evaluate(heights, True)

    def _evaluate(self, heights: Real, with_slope: bool) -> tuple[Complex, Complex]:
        dy = self._y - heights.ravel()
        distance = np.sqrt(self._sideways + dy * dy)
        inverse = 1 / distance
        inverse2 = inverse * inverse
        tilt = (self._tilt if self._tilt_per_y is None else self._tilt + self._tilt_per_y * dy) * inverse2
        amplitude = self._pz - tilt
        # −j e^{−jθ} = (−2t + j(t² − 1)) / (1 + t²) with t = tan(θ/2): one vectorized tangent costs
        # a fraction of a complex exponential, and this line is the solvers' inner loop.
        t = np.tan(distance * (self._wavenumber / 2))
        t2 = t * t
        inverse_norm = inverse / (1 + t2)
        wave = np.empty(t.shape, complex)
        np.multiply(t, -2 * inverse_norm, out=wave.real)
        np.multiply(t2 - 1, inverse_norm, out=wave.imag)
        channel = wave * amplitude
        if not with_slope:
            return channel, channel
        factor = np.empty_like(wave)
        np.multiply((amplitude - 2 * tilt) * dy, inverse2, out=factor.real)
        np.multiply(amplitude * dy, self._wavenumber * inverse, out=factor.imag)
        if self._tilt_per_y is not None:
            factor.real += self._tilt_per_y * inverse2
        factor *= wave
        return channel, factor
