"""Which sheet model and which objective a scenario asks for. Its channel is `scenario.channel_of`."""

import numpy as np

from ..arrays import Index
from ..beamforming.catalogue import OBJECTIVES
from ..beamforming.metrics import Metric
from ..beamforming.objective import Demands, Objective
from ..errors import CancelCheck
from ..geometry.quadrature import Rule
from ..physics.models import MODELS, SheetModel
from ..physics.sheet import Sheet
from ..scenario import Scenario, channel_of, reads, target_rates

_LEAST_WEIGHT = 1e-100


def model_of(scenario: Scenario) -> SheetModel:
    return MODELS[scenario.aperture.model]


def solver_rule(scenario: Scenario) -> Rule:
    return model_of(scenario).search_rule(scenario.aperture, [channel_of(scenario)])


def sheet_of(scenario: Scenario, rule: Rule, cancelled: CancelCheck = None) -> Sheet:
    return model_of(scenario).sheet(channel_of(scenario), rule, cancelled)


def wanted_users(scenario: Scenario) -> Index:
    """Those that have a weight, and a target too if the objective reads one. The others are never served."""
    wanted = scenario.weights > _LEAST_WEIGHT
    if reads(scenario, "target_rate"):
        wanted &= target_rates(scenario) > 0
    return np.flatnonzero(wanted)


def objective_of(scenario: Scenario, cancelled: CancelCheck = None) -> Objective:
    """Over the `wanted_users`."""
    wanted, names = wanted_users(scenario), scenario.user_names
    demands = Demands(
        tuple(names[k] for k in wanted), scenario.weights[wanted], target_rates(scenario)[wanted], cancelled
    )
    return OBJECTIVES[scenario.solver.objective].of(demands)


def metric_of(scenario: Scenario) -> Metric:
    return OBJECTIVES[scenario.solver.objective].metric
