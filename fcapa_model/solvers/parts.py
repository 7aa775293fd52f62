"""Which sheet model and which objective a scenario asks for. Its channel is `scenario.channel_of`."""

import numpy as np

from ..arrays import Index
from ..beamforming.gram import LN2
from ..beamforming.max_min import MaxMin
from ..beamforming.min_power import MinPower
from ..beamforming.objective import Objective
from ..beamforming.sum_rate import SumRate
from ..errors import CancelCheck
from ..geometry.quadrature import Rule
from ..physics.models import MODELS, SheetModel
from ..physics.sheet import Sheet
from ..scenario import Scenario, channel_of, target_rates

_LEAST_WEIGHT = 1e-100


def model_of(scenario: Scenario) -> SheetModel:
    return MODELS[scenario.aperture.model]


def solver_rule(scenario: Scenario) -> Rule:
    return model_of(scenario).search_rule(scenario.aperture, [channel_of(scenario)])


def sheet_of(scenario: Scenario, rule: Rule, cancelled: CancelCheck = None) -> Sheet:
    return model_of(scenario).sheet(channel_of(scenario), rule, cancelled)


def wanted_users(scenario: Scenario) -> Index:
    """Those that have a weight, and under min_power a target too. The others are never served."""
    wanted = scenario.weights > _LEAST_WEIGHT
    if scenario.solver.objective == "min_power":
        wanted &= target_rates(scenario) > 0
    return np.flatnonzero(wanted)


def objective_of(scenario: Scenario, cancelled: CancelCheck = None) -> Objective:
    """Over the `wanted_users`."""
    wanted = wanted_users(scenario)
    if scenario.solver.objective == "sum_rate":
        return SumRate(scenario.weights[wanted], cancelled)
    names = scenario.user_names
    names = tuple(names[k] for k in wanted)
    if scenario.solver.objective == "max_min":
        return MaxMin(names)
    return MinPower(names, np.expm1(LN2 * target_rates(scenario)[wanted]))
