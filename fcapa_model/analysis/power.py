"""The power that leaves the sheet, and where the watts that go in end up.

Of an input power, all that is not lost as heat is radiated. The paper's ∫|J|² is no power, and misses the
coupling between folds. There, P_rad is the far field's integral, which needs no nodes × nodes matrix:

    P_rad = (1 / 2λ²) Σ_k ∮ (1 − n_z²) |∫ J_k e^{j 2π n·s/λ} ds|² dΩ
"""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Real
from ..beamforming.gram import rates_of
from ..errors import CancelCheck, InputError
from ..scenario import Scenario, own_objective_of, reads
from ..solvers.parts import model_of
from ..solvers.performance import arpu_of
from ..solvers.result import Result
from ..watts import watts_of
from .far_field import POWER_MARGIN, FarField, direction_count
from .field import angles_toward, far_field_gain
from .sources import order_toward, source_batches

_MOST_WAVELENGTHS = 1300
_SUPERDIRECTIVE_ABOVE = 10.0


@dataclass(frozen=True)
class RadiatedPower:
    """What really leaves the sheet, beside the scenario's nominal power."""

    ratio: float
    """Radiated ÷ nominal power. That is the budget, or for min_power and own objectives what is in use."""
    arpu_at_equal_power: float
    """In bit/s/Hz, with all currents scaled so that the radiated power is the nominal one."""


@dataclass(frozen=True, eq=False)
class PowerBudget:
    """Where the watts that go into a coupled sheet end up."""

    input_w: float
    """Radiated, and lost as heat."""
    efficiency: float
    """Radiated ÷ input."""
    current_ratio: float
    """Σ ∫|J|² ds ÷ the `power_a2` in use. About 1 for a large sheet whose currents do not cancel."""
    gains_dbi: Real = field(repr=False)
    """(K,): each stream's gain toward its user, over its own input. NaN where it has none."""

    @property
    def superdirective(self) -> bool:
        """Whether `current_ratio` is above 10: large currents that nearly cancel."""
        return self.current_ratio > _SUPERDIRECTIVE_ABOVE


def radiated_power(result: Result, *, cancelled: CancelCheck = None) -> RadiatedPower:
    """All streams' radiated power over the nominal one, and the ARPU in bit/s/Hz if the two were equal.

    It takes tens of milliseconds at the defaults, and grows with the streams and the area in wavelengths.
    """
    nominal = nominal_power_a2(result)
    ratio = _radiated_a2(result, cancelled) / nominal if nominal else 0.0
    if ratio == 0:
        return RadiatedPower(0.0, 0.0)
    amplitudes = result.amplitudes / np.sqrt(ratio * result.scenario.noise_v2_m2)[:, None]
    return RadiatedPower(ratio, arpu_of(result.scenario, rates_of(amplitudes)))


def power_budget(result: Result, *, cancelled: CancelCheck = None) -> PowerBudget:
    """The input in W, the efficiency and (K,) gains in dBi. For the paper's model, see `radiated_power`."""
    scenario, used = result.scenario, float(result.powers_a2.sum())
    if not model_of(scenario).budget_is_input_power:
        raise InputError('aperture.model: only "coupled" has a budget in watts; use that, or radiated_power')
    gains = np.full(len(scenario.users), np.nan)
    if used == 0:
        return PowerBudget(0.0, 0.0, 0.0, gains)
    azimuths, elevations = angles_toward(scenario.positions_m)
    for k in np.flatnonzero(result.powers_a2).tolist():
        gain = far_field_gain(result, k, azimuths[k], elevations[k], cancelled=cancelled)
        gains[k] = 10 * np.log10(max(float(gain), 1e-300))
    efficiency = _radiated_a2(result, cancelled) / used
    return PowerBudget(watts_of(used), efficiency, _squared_current_a2(result) / used, gains)


def _radiated_a2(result: Result, cancelled: CancelCheck) -> float:
    """P_rad in the unit of the budget."""
    scenario = result.scenario
    if model_of(scenario).budget_is_input_power:
        heat_w = scenario.aperture.sheet_resistance_ohm / 2 * _squared_current_a2(result)
        return max(0.0, result.total_power_a2 - heat_w / watts_of(1.0))
    streams, directions = (
        np.flatnonzero(result.powers_a2).tolist(),
        direction_count(result, _MOST_WAVELENGTHS),
    )
    batches = source_batches(result, order_toward(result), streams, cancelled, directions)
    return sum(FarField(scenario, sources, POWER_MARGIN, cancelled).radiated() for sources in batches)


def _squared_current_a2(result: Result) -> float:
    """Σ_k ∫|J_k|² ds = Σ |m|² / a, over the sheet alone: an image has no loss."""
    sheet = result.sheet_currents.dipoles(result.checked_order, list(range(len(result.rates))))
    return float((np.abs(sheet.moments) ** 2 / sheet.nodes.areas[:, :, None]).sum())


def power_kind(scenario: Scenario) -> str:
    """The word that goes with its watts, since the paper's budget is not a power."""
    return "input" if model_of(scenario).budget_is_input_power else "nominal"


def chooses_its_power(scenario: Scenario) -> bool:
    """Whether its objective may use less than the budget, or has none."""
    return not reads(scenario, "power_a2") or own_objective_of(scenario) is not None


def nominal_power_a2(result: Result) -> float:
    """The budget, or where the objective chooses its power, the power in use."""
    return result.total_power_a2 if chooses_its_power(result.scenario) else result.scenario.radio.power_a2
