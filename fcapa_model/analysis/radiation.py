"""The power that really leaves the surface, which the paper's ∫|J|² misses where folds couple.

    P_rad = (1 / 2λ²) Σ_k ∮ (1 − n_z²) |∫ J_k e^{j 2π n·s/λ} ds|² dΩ

This is the double surface integral of docs/method.md with its kernel written as a sum of plane
waves. It needs no nodes × nodes matrix. The coupled model knows its radiated power already.
"""

from dataclasses import dataclass

import numpy as np

from ..beamforming.gram import rates_of
from ..errors import CancelCheck
from ..solvers.parts import model_of
from ..solvers.result import Result
from ..watts import watts_of
from .far_field import POWER_MARGIN, FarField, direction_count
from .goals import nominal_power_a2
from .sources import order_toward, source_batches

_MOST_WAVELENGTHS = 1300


@dataclass(frozen=True)
class RadiatedPower:
    ratio: float
    """Radiated ÷ nominal power, which is the budget, or the least power where that is the objective."""
    arpu_at_equal_power: float
    """The ARPU with all currents scaled so that the radiated power is the nominal one."""


def radiated_power(result: Result, *, cancelled: CancelCheck = None) -> RadiatedPower:
    """Takes tens of milliseconds at the defaults, and grows with the streams and the area in wavelengths."""
    scenario, nominal = result.scenario, nominal_power_a2(result)
    if nominal == 0:
        return RadiatedPower(0.0, 0.0)
    if model_of(scenario).budget_is_input_power:
        # What is not lost as heat: Σ (R_s/2) |m|² / a, over the budget.
        heat = scenario.aperture.sheet_resistance_ohm / 2 * squared_current(result)
        ratio = max(0.0, float(watts_of(result.powers_a2.sum()) - heat) / watts_of(nominal))
    else:
        ratio = _far_field_power_a2(result, cancelled) / nominal
    if ratio == 0:
        return RadiatedPower(0.0, 0.0)
    amplitudes = result.amplitudes / np.sqrt(ratio * scenario.noise_v2_m2)[:, None]
    return RadiatedPower(ratio, float(rates_of(amplitudes).mean()))


def squared_current(result: Result) -> float:
    """Σ_k ∫|J_k|² ds in A²."""
    sheet = result.sheet_currents.dipoles(result.checked_order, list(range(len(result.rates))))
    return float((np.abs(sheet.moments) ** 2 / sheet.nodes.areas[:, :, None]).sum())


def _far_field_power_a2(result: Result, cancelled: CancelCheck) -> float:
    streams, directions = (
        np.flatnonzero(result.powers_a2).tolist(),
        direction_count(result, _MOST_WAVELENGTHS),
    )
    batches = source_batches(result, order_toward(result), streams, cancelled, directions)
    return sum(FarField(result.scenario, sources, POWER_MARGIN, cancelled).radiated() for sources in batches)
