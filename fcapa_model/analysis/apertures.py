"""The apertures that FCAPA is compared with: discrete arrays and the truncated Fourier series."""

import math

import numpy as np

from ..arrays import Complex
from ..errors import CancelCheck, InputError, stop_if
from ..geometry.quadrature import Rule, gauss_legendre, gauss_rule, order_for_phase, row_blocks
from ..geometry.surface import span_count
from ..physics.channel import channel_on_grid
from ..physics.coupled.rules import MOST_SEARCH_NODES, order_for_arc
from ..physics.coupled.sheet import CoupledSheet
from ..physics.orders import MAX_SOLVER_NODES, MAX_SOLVER_SAMPLES
from ..scenario import Scenario, channel_of
from ..solvers.parts import model_of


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
    channel, wavelength = channel_of(scenario), scenario.radio.wavelength_m
    sizes = scenario.aperture.size_x_m, scenario.aperture.size_z_m
    highest = [math.ceil(size / wavelength) for size in sizes]
    _require_room(math.prod(2 * n + 1 for n in highest), len(channel), "harmonics")
    if model_of(scenario).in_watts:
        return _coupled_fourier_gram(scenario, highest, cancelled)
    axes, transforms = [], []
    for size, n in zip(sizes, highest, strict=True):
        # The harmonic and the channel each turn at most n times; a near user adds a peak.
        nodes, weights = gauss_legendre(order_for_phase(5 * np.pi * n) + 8)
        axes.append(nodes * size)
        transforms.append(np.exp(2j * np.pi * np.outer(np.arange(-n, n + 1), nodes)) * weights * size**0.5)
    u, v = axes
    spectra = np.empty((len(channel), len(transforms[0]) * len(transforms[1])), complex)
    across = np.empty((len(u), len(transforms[1])), complex)
    for k in range(len(channel)):
        for rows in row_blocks(len(u), len(v), 1):
            stop_if(cancelled)
            heights = np.zeros((len(u[rows]), len(v)))
            across[rows] = channel_on_grid(channel[k : k + 1], u[rows], v, heights)[0] @ transforms[1].T
        spectra[k] = (transforms[0] @ across).ravel()
    return spectra @ spectra.conj().T


def _coupled_fourier_gram(scenario: Scenario, highest: list[int], cancelled: CancelCheck) -> Complex:
    """The harmonics couple, so the budget is a full matrix over them."""
    aperture, channel = scenario.aperture, channel_of(scenario)
    sizes, spans = (aperture.size_x_m, aperture.size_z_m), span_count(aperture)
    # A harmonic turns a little faster than κ.
    along_u, along_v = (int(order_for_arc(np.array(2 * np.pi * n / spans))) + 1 for n in highest)
    rule = gauss_rule(aperture, (along_u, along_v))
    if rule.weights.size > MOST_SEARCH_NODES / 2:
        raise InputError("the harmonics' coupling does not fit in memory; lower the frequency or the size")
    waves: list[Complex] = [
        np.exp(2j * np.pi * np.outer(axis / size, np.arange(-n, n + 1)))
        for axis, size, n in zip((rule.u, rule.v), sizes, highest, strict=True)
    ]
    unmorphed = np.zeros((aperture.control_points,) * 2)
    return CoupledSheet(channel, rule, cancelled).projected_gram(unmorphed, np.kron(waves[0], waves[1]))


def _require_room(count: int, users: int, what: str) -> None:
    if count > min(MAX_SOLVER_NODES, MAX_SOLVER_SAMPLES // users):
        raise InputError(f"{count:,} {what} do not fit in memory; lower the frequency or the aperture's size")
