"""The real part of the mutual impedance of two short dipoles, up to a constant.

For dipoles along t and t′, with d = k (s − s′), x = ‖d‖ and f_n = j_n(x) / xⁿ:

    κ = (f₀ − f₁) t·t′ + f₂ (t·d)(t′·d)            κ = 2/3 for a dipole with itself

Derivatives follow from ∇f_n = −f_{n+1} d. No current has a component along x.

Dipoles are (5, N) arrays, with the rows k x, k y, k z, t_y and t_z. Numba compiles the loops at their first
use, and loading it is slow, so import this module inside functions.
"""

import math
from collections.abc import Callable
from typing import Any

import numba
import numpy as np

from ...arrays import Real

_SERIES_BELOW = 0.05
"""x², below which the recurrence for f_n cancels and four terms of the series are exact to 10⁻¹⁰."""
_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in reversed(range(9)))
_COSINE = tuple((-1) ** n / math.factorial(2 * n) for n in reversed(range(9)))
"""Taylor coefficients in the squared angle, highest first. They are right to 10⁻¹² up to π/2."""

_OPTIONS: dict[str, Any] = {"nogil": True, "fastmath": True, "error_model": "numpy"}
_inlined = numba.njit(forceinline=True, **_OPTIONS)


def _compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """The machine code is kept beside this file, or else in the user's cache folder."""
    try:
        return numba.njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:  # neither can be written, so each process compiles for itself
        return numba.njit(**_OPTIONS)(function)


@_inlined
def _sine_and_cosine(x: float) -> tuple[float, float]:
    """As polynomials, which the compiler can vectorize, unlike the C library's functions."""
    half_turns = np.rint(x / np.pi)
    sign = 1 - 2 * (half_turns - 2 * np.floor(half_turns / 2))
    angle = x - half_turns * np.pi
    square, sine, cosine = angle * angle, 0.0, 0.0
    for n in range(len(_SINE)):
        sine, cosine = sine * square + _SINE[n], cosine * square + _COSINE[n]
    return sign * angle * sine, sign * cosine


@_inlined
def _bessel_ratios(square: float) -> tuple[float, float, float, float]:
    """f₀ to f₃ at x², by f_{n+1} = ((2n + 1) f_n − f_{n−1}) / x², with cos x in the place of f₋₁."""
    safe = max(square, _SERIES_BELOW)
    x, inverse = math.sqrt(safe), 1 / safe
    sine, cosine = _sine_and_cosine(x)
    f0 = sine * x * inverse
    f1 = (f0 - cosine) * inverse
    f2 = (3 * f1 - f0) * inverse
    f3 = (5 * f2 - f1) * inverse
    if square < _SERIES_BELOW:
        f1 = 1 / 3 - square * (1 / 30 - square * (1 / 840 - square / 45360))
        f2 = 1 / 15 - square * (1 / 210 - square * (1 / 7560 - square / 498960))
        f3 = 1 / 105 - square * (1 / 1890 - square * (1 / 83160 - square / 6486480))
        f0 = 3 * f1 - square * f2
    return f0, f1, f2, f3


@_compiled
def kernel(rows: Real, columns: Real) -> Real:
    """κ of every dipole of `rows` with every one of `columns`."""
    values = np.empty((rows.shape[1], columns.shape[1]))
    for n in range(rows.shape[1]):
        x, y, z, t_y, t_z = rows[0, n], rows[1, n], rows[2, n], rows[3, n], rows[4, n]
        for m in range(columns.shape[1]):
            dx, dy, dz = x - columns[0, m], y - columns[1, m], z - columns[2, m]
            other_y, other_z = columns[3, m], columns[4, m]
            f0, f1, f2, _ = _bessel_ratios(dx * dx + dy * dy + dz * dz)
            ahead, other_ahead = t_y * dy + t_z * dz, other_y * dy + other_z * dz  # t·d and t′·d
            values[n, m] = (f0 - f1) * (t_y * other_y + t_z * other_z) + f2 * ahead * other_ahead
    return values


@_compiled
def kernel_gradient(rows: Real, columns: Real, weights: Real) -> tuple[Real, Real]:
    """The derivatives of Σ weights[n, m] κ_nm by each dipole's k y and θ, for t = (0, sin θ, cos θ).

    Returns (2, rows) and (2, columns). κ is linear in t, so ∂κ/∂θ is κ with τ = (0, t_z, −t_y) in its place.
    """
    by_row, by_column = np.empty((2, rows.shape[1])), np.zeros((2, columns.shape[1]))
    for n in range(rows.shape[1]):
        x, y, z, t_y, t_z = rows[0, n], rows[1, n], rows[2, n], rows[3, n], rows[4, n]
        row_height = row_angle = 0.0
        for m in range(columns.shape[1]):
            dx, dy, dz = x - columns[0, m], y - columns[1, m], z - columns[2, m]
            other_y, other_z, weight = columns[3, m], columns[4, m], weights[n, m]
            f0, f1, f2, f3 = _bessel_ratios(dx * dx + dy * dy + dz * dz)
            ahead, other_ahead = t_y * dy + t_z * dz, other_y * dy + other_z * dz
            normal, other_normal = t_z * dy - t_y * dz, other_z * dy - other_y * dz  # τ·d and τ′·d
            radial = (f2 - f1) * (t_y * other_y + t_z * other_z) - f3 * ahead * other_ahead
            by_height = weight * (radial * dy + f2 * (t_y * other_ahead + other_y * ahead))
            crossed = (f0 - f1) * (t_z * other_y - t_y * other_z)  # τ·t′ = −t·τ′
            row_height += by_height
            row_angle += weight * (f2 * normal * other_ahead + crossed)
            by_column[0, m] -= by_height
            by_column[1, m] += weight * (f2 * ahead * other_normal - crossed)
        by_row[0, n], by_row[1, n] = row_height, row_angle
    return by_row, by_column
