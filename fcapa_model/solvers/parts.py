"""Which sheet model and which objective a scenario asks for. Its channel is `scenario.channel_of`."""

import numpy as np

from ..arrays import Index
from ..beamforming.objective import Objective
from ..beamforming.sum_rate import SumRate
from ..errors import CancelCheck
from ..geometry.quadrature import Rule
from ..physics.models import MODELS, SheetModel
from ..physics.sheet import Sheet
from ..scenario import Scenario, channel_of

_LEAST_WEIGHT = 1e-100


def model_of(scenario: Scenario) -> SheetModel:
    return MODELS[scenario.aperture.model]


def solver_rule(scenario: Scenario) -> Rule:
    return model_of(scenario).search_rule(scenario.aperture, [channel_of(scenario)])


def sheet_of(scenario: Scenario, rule: Rule, cancelled: CancelCheck = None) -> Sheet:
    return model_of(scenario).sheet(channel_of(scenario), rule, cancelled)


def wanted_users(scenario: Scenario) -> Index:
    """Those that have a weight. The others are never served."""
    return np.flatnonzero(scenario.weights > _LEAST_WEIGHT)


def objective_of(scenario: Scenario, cancelled: CancelCheck = None) -> Objective:
    """Over the `wanted_users`."""
    return SumRate(scenario.weights[wanted_users(scenario)], cancelled)
