"""The model's units in watts. Phasors are peak values."""

import math

IMPEDANCE = 120 * math.pi
"""η of free space, in ohms."""


def watts_of(power_a2: float) -> float:
    """(η/4) P: what a current with ∫|J|² = P radiates from a large flat sheet, to both sides."""
    return IMPEDANCE / 4 * power_a2


def dbm_of(watts: float) -> float:
    return 10 * math.log10(watts) + 30 if watts else -math.inf


def noise_watts(noise_v2_m2: float, wavelength_m: float) -> float:
    """What an isotropic antenna, of area λ²/4π, takes from a field of this squared strength."""
    return noise_v2_m2 / (2 * IMPEDANCE) * wavelength_m**2 / (4 * math.pi)
