"""The real part of the mutual impedance of two short dipoles, up to a constant.

For dipoles along t and t′, with d = k (s − s′), x = ‖d‖ and f_n = j_n(x) / xⁿ:

    κ = (f₀ − f₁) t·t′ + f₂ (t·d)(t′·d)            κ = 2/3 for a dipole with itself

Derivatives follow from ∇f_n = −f_{n+1} d. No current has a component along x.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Real
from ..sources import Nodes

_SERIES_BELOW = 0.05
"""x², below which the recurrence for f_n cancels and four terms of the series are exact to 10⁻¹⁰."""
_SERIES = np.array(
    [
        [1, -1 / 6, 1 / 120, -1 / 5040],
        [1 / 3, -1 / 30, 1 / 840, -1 / 45360],
        [1 / 15, -1 / 210, 1 / 7560, -1 / 498960],
        [1 / 105, -1 / 1890, 1 / 83160, -1 / 6486480],
    ]
)
"""Row n: f_n in powers of x²."""


class Dipoles(NamedTuple):
    """Positions times k, and unit directions (0, t_y, t_z). Each is (N,)."""

    x: Real
    y: Real
    z: Real
    along_y: Real
    along_z: Real

    @classmethod
    def of(cls, nodes: Nodes, wavelength_m: float) -> "Dipoles":
        return cls(*np.vstack([2 * np.pi / wavelength_m * nodes.points.T, nodes.directions.T[1:]]))

    def part(self, chosen: slice) -> "Dipoles":
        return Dipoles(*(values[chosen] for values in self))


class Pairs:
    """Every dipole of `rows` with every one of `columns`. All arrays are (rows, columns)."""

    def __init__(self, rows: Dipoles, columns: Dipoles, with_derivatives: bool = False) -> None:
        self._rows, self._columns = rows, columns
        dx, self._dy, self._dz = (np.subtract.outer(rows[axis], columns[axis]) for axis in range(3))
        squares = dx * dx + self._dy * self._dy + self._dz * self._dz
        self._f = _bessel_ratios(squares, 4 if with_derivatives else 3)
        self._own = np.column_stack([rows.along_y, rows.along_z])
        self._aligned = self._own @ np.array([columns.along_y, columns.along_z])  # t·t′
        self._ahead = rows.along_y[:, None] * self._dy + rows.along_z[:, None] * self._dz  # t·d
        self._other_ahead = columns.along_y * self._dy + columns.along_z * self._dz  # t′·d
        self._both_ahead = self._ahead * self._other_ahead
        self._across = self._f[0] - self._f[1]

    def kernel(self) -> Real:
        return self._across * self._aligned + self._f[2] * self._both_ahead

    def by_height(self) -> Real:
        """∂κ/∂(k y) of the row's dipole. That of the column's is its negative."""
        _, f1, f2, f3 = self._f
        radial = (f2 - f1) * self._aligned - f3 * self._both_ahead
        turning = self._rows.along_y[:, None] * self._other_ahead + self._columns.along_y * self._ahead
        return self._dy * radial + f2 * turning

    def by_angles(self) -> tuple[Real, Real]:
        """∂κ/∂θ of the row's dipole and of the column's, for t = (0, sin θ, cos θ).

        κ is linear in t, so each is κ with τ = ∂t/∂θ = (0, t_z, −t_y) in its place. τ·t′ = −t·τ′.
        """
        rows, columns, f2 = self._rows, self._columns, self._f[2]
        crossed = self._across * (self._own @ np.array([-columns.along_z, columns.along_y]))
        normal = rows.along_z[:, None] * self._dy - rows.along_y[:, None] * self._dz  # τ·d
        other_normal = columns.along_z * self._dy - columns.along_y * self._dz  # τ′·d
        return crossed + f2 * normal * self._other_ahead, f2 * self._ahead * other_normal - crossed


def _bessel_ratios(squares: Real, count: int) -> list[Real]:
    """f₀, f₁, … at x², by f_{n+1} = ((2n + 1) f_n − f_{n−1}) / x², with cos x in the place of f₋₁."""
    near = np.flatnonzero(squares < _SERIES_BELOW)
    series = _SERIES[:count] @ squares.flat[near] ** np.arange(4)[:, None]
    squares.flat[near] = 1.0
    x = np.sqrt(squares)
    # One tangent of the half angle gives both the sine and the cosine.
    tangent = np.tan(0.5 * x)
    one_plus_cosine = 2 / (1 + tangent * tangent)
    inverse = 1 / squares
    ratios = [one_plus_cosine - 1, tangent * one_plus_cosine * x * inverse]
    for n in range(count - 1):
        ratios.append(((2 * n + 1) * ratios[-1] - ratios[-2]) * inverse)
    for ratio, exact in zip(ratios[1:], series, strict=True):
        ratio.flat[near] = exact
    return ratios[1:]
