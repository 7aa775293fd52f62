"""The power that really leaves the surface, which the paper's ∫|J|² misses where folds couple.

    P_rad = (1 / 2λ²) Σ_k ∮ (1 − n_z²) |∫ J_k e^{j 2π n·s/λ} ds|² dΩ

This is the double surface integral of docs/method.md with its kernel written as a sum of plane
waves. It needs no nodes × nodes matrix. The coupled model knows its radiated power already.
"""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Complex, Real
from ..beamforming.gram import rates_of
from ..errors import CancelCheck, stop_if
from ..geometry.quadrature import gauss_legendre, node_count
from ..physics.nodes import Nodes
from ..physics.watts import watts_of
from ..solvers.parts import model_of
from ..solvers.result import Result
from .dipoles import stream_dipoles
from .field import order_for_any_direction

_SAMPLES_AT_ONCE = 2_000_000
_ANGLES_AT_ONCE = 64


@dataclass(frozen=True)
class RadiatedPower:
    ratio: float
    """Radiated ÷ nominal power."""
    arpu_at_equal_power: float
    """The ARPU with all currents scaled so that the radiated power is the nominal one."""


def radiated_power(result: Result, *, cancelled: CancelCheck = None) -> RadiatedPower:
    """Takes tens of milliseconds at the defaults, and grows with the fourth power of size ÷ wavelength."""
    scenario = result.scenario
    if model_of(scenario).in_watts:
        # What is not lost as heat: Σ (R_s/2) |m|² / a, over the budget.
        heat = scenario.aperture.sheet_resistance_ohm / 2 * squared_current(result)
        ratio = max(0.0, float(watts_of(result.powers_a2.sum()) - heat) / watts_of(scenario.radio.power_a2))
    else:
        ratio = _radiated_over_nominal(result, cancelled)
    if ratio == 0:
        return RadiatedPower(0.0, 0.0)
    amplitudes = result.amplitudes / np.sqrt(ratio * scenario.noise_v2_m2)[:, None]
    return RadiatedPower(ratio, float(rates_of(amplitudes).mean()))


def squared_current(result: Result) -> float:
    """Σ_k ∫|J_k|² ds in A²."""
    if not model_of(result.scenario).in_watts:
        return float(result.powers_a2.sum())
    nodes, moments = stream_dipoles(result)
    return float((np.abs(moments) ** 2 / nodes.areas[:, :, None]).sum())


def _radiated_over_nominal(result: Result, cancelled: CancelCheck) -> float:
    scenario = result.scenario
    order = order_for_any_direction(result)
    served = np.flatnonzero(result.powers_a2).tolist()
    step = max(1, _SAMPLES_AT_ONCE // node_count(scenario.aperture, order))
    wavelength, ratio = scenario.radio.wavelength_m, 0.0
    for first in range(0, len(served), step):
        nodes, moments = result.sheet_currents.dipoles(order, served[first : first + step], cancelled)
        moments /= math.sqrt(2 * scenario.radio.power_a2) * wavelength
        ratio += _over_the_sphere(nodes, moments.astype(np.complex64), 2 * np.pi / wavelength, cancelled)
    return ratio


def _over_the_sphere(grid: Nodes, currents: Complex, wavenumber: float, cancelled: CancelCheck) -> float:
    """Rings of constant n_y, on which the transform separates into one along u and one along v.

    The four directions (±n_x, ±n_z) share their cosine and sine sums, and their powers add up to four
    times the powers of those sums. Single precision is ample for a sum of squares.
    """
    across = wavenumber * math.hypot(np.ptp(grid.u), np.ptp(grid.v))
    phases = (wavenumber * (grid.heights - grid.heights.mean())).astype(np.float32)
    u, v = (wavenumber * grid.u).astype(np.float32), (wavenumber * grid.v).astype(np.float32)
    nodes, weights = gauss_legendre(_enough(math.hypot(across, np.ptp(phases))) // 2 + 1)
    total = 0.0
    for n_y, weight in zip((2 * nodes).tolist(), (2 * weights).tolist(), strict=True):
        radius = math.sqrt(1 - n_y**2)
        count = _enough(across * radius) // 4 + 1
        angles = ((np.arange(count) + 0.5) * (np.pi / 2 / count)).astype(np.float32)
        turned = currents * (np.cos(n_y * phases) + 1j * np.sin(n_y * phases))[:, :, None]
        rows = turned.reshape(len(u), -1).view(np.float32)
        for part in np.array_split(angles, math.ceil(count / _ANGLES_AT_ONCE)):
            stop_if(cancelled)
            n_x, n_z = radius * np.cos(part), radius * np.sin(part)
            along_u = (_waves(n_x, u).reshape(-1, len(u)) @ rows).reshape(len(part), 2, len(v), -1)
            sums = _waves(n_z, v)[:, None] @ along_u
            total += weight * 2 * np.pi / count * float((1 - n_z**2) @ (sums**2).sum(axis=(1, 2, 3)))
    return total


def _waves(directions: Real, phases: Real) -> Real:
    """(directions, 2, nodes) cosines and sines."""
    product = np.outer(directions, phases)
    return np.stack([np.cos(product), np.sin(product)], axis=1)


def _enough(bandwidth: float) -> int:
    """The harmonics in the pattern of a source that is this many radians across."""
    return math.ceil(bandwidth + 2 * bandwidth ** (1 / 3) + 6)
