"""The apertures that FCAPA is compared with: discrete arrays and the truncated Fourier series."""

import math

import numpy as np

from ..arrays import Complex
from ..errors import CancelCheck, InputError
from ..geometry.quadrature import Rule
from ..physics.orders import MAX_SOLVER_NODES, MAX_SOLVER_SAMPLES
from ..scenario import Scenario
from ..solvers.parts import model_of, sheet_of, solver_rule


def element_rule(scenario: Scenario) -> Rule:
    """The paper's array: elements of area λ²/4π, λ/2 apart, from one corner of the aperture.

    In the coupled model they are short dipoles, and that area sets their loss.
    """
    aperture, wavelength = scenario.aperture, scenario.radio.wavelength_m
    spacing, sizes = wavelength / 2, (aperture.size_x_m, aperture.size_z_m)
    # With the exact c the paper's 8 × 8 array has L/d = 8.005, so allow 1 % of a spacing.
    counts = [max(1, math.ceil(size / spacing - 0.01)) for size in sizes]
    _require_room(math.prod(counts), len(scenario.users), "elements")
    u, v = (np.arange(count) * spacing - size / 2 for count, size in zip(counts, sizes, strict=True))
    return Rule(
        aperture, u, v, np.full(counts, wavelength**2 / (4 * np.pi)), model_of(scenario).element_area_power
    )


def fourier_gram(scenario: Scenario, cancelled: CancelCheck = None) -> Complex:
    """Q of a flat aperture's channels, projected on the orthonormal harmonics with |n| ≤ ⌈L/λ⌉."""
    sizes = scenario.aperture.size_x_m, scenario.aperture.size_z_m
    highest = [math.ceil(size / scenario.radio.wavelength_m) for size in sizes]
    _require_room(math.prod(2 * n + 1 for n in highest), len(scenario.users), "harmonics")
    return sheet_of(scenario, solver_rule(scenario), cancelled).fourier_gram(highest)


def _require_room(count: int, users: int, what: str) -> None:
    if count > min(MAX_SOLVER_NODES, MAX_SOLVER_SAMPLES // users):
        raise InputError(f"{count:,} {what} do not fit in memory; lower the frequency or the aperture's size")
