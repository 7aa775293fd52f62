"""Which sheet model and which objective a scenario asks for. Its channel is `scenario.channel_of`."""

from collections.abc import Hashable

import numpy as np

from ..arrays import Index
from ..beamforming.catalogue import objective_class, objective_metric
from ..beamforming.metrics import Metric
from ..beamforming.objective import Demands, Objective
from ..errors import CancelCheck
from ..geometry.quadrature import Rule
from ..own.functions import present_state
from ..physics.models import MODELS, SheetModel
from ..physics.sheet import Sheet
from ..scenario import Scenario, channel_of, own_objective_of, reads, target_rates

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


def heeded_receivers(scenario: Scenario) -> Index:
    """The `wanted_users`, and the other receivers that the objective is about."""
    objective = objective_class(scenario.solver.objective)
    if objective.heeds_everyone:
        return np.arange(len(scenario.users))
    if objective.needs_role is None:
        return wanted_users(scenario)
    return np.union1d(wanted_users(scenario), np.flatnonzero(scenario.roles == objective.needs_role))


def objective_of(scenario: Scenario, cancelled: CancelCheck = None) -> Objective:
    """Over the `heeded_receivers`."""
    heeded, names = heeded_receivers(scenario), scenario.user_names
    demands = Demands(
        tuple(names[k] for k in heeded), scenario.weights[heeded], target_rates(scenario)[heeded], cancelled,
        scenario.roles[heeded], scenario.radio.power_a2, own_objective_of(scenario),
    )  # fmt: skip
    return objective_class(scenario.solver.objective).of(demands)


def objective_key(scenario: Scenario) -> Hashable:
    """For a cache. An own function can give other values from one solve to the next."""
    chosen = scenario.solver.objective
    return chosen if isinstance(chosen, str) else present_state(chosen)


def metric_of(scenario: Scenario) -> Metric:
    return objective_metric(scenario.solver.objective)
