"""Where the watts of a coupled sheet go."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Real
from ..errors import CancelCheck, InputError
from ..solvers.parts import model_of
from ..solvers.result import Result
from ..watts import watts_of
from .field import angles_toward, far_field_gain
from .goals import nominal_power_a2
from .radiation import radiated_power, squared_current

_SUPERDIRECTIVE_ABOVE = 10.0


@dataclass(frozen=True, eq=False)
class PowerBudget:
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
        return self.current_ratio > _SUPERDIRECTIVE_ABOVE


def power_budget(result: Result, *, cancelled: CancelCheck = None) -> PowerBudget:
    """For the coupled model. The paper's budget is not a power: see `radiated_power`."""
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
    efficiency = radiated_power(result).ratio * nominal_power_a2(result) / used
    return PowerBudget(watts_of(used), efficiency, squared_current(result) / used, gains)
