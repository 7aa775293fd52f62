"""The figures by which any currents are judged, whether of an iteration, a result or a baseline."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Real
from ..beamforming.gram import Beams
from ..scenario import Scenario, reads
from .parts import heeded_receivers, metric_of, objective_of, wanted_users

_DB_A_BIT = 10 * math.log10(2)


class Performance(NamedTuple):
    """Rates are in bit/s/Hz. Only users have one, and only they count in the mean and the smallest."""

    rates: Real
    arpu: float
    weighted_rate: float
    min_rate: float
    total_power_a2: float
    score: float
    """The objective's figure."""


def performance(scenario: Scenario, rates: Real, used: float = 1.0, value: float = math.nan) -> Performance:
    """`used` is the part of the budget, and `value` the objective's, for a score that rates do not give."""
    rates = np.where(scenario.is_user, rates, 0.0)
    found = Performance(
        rates, arpu_of(scenario, rates), float(scenario.weights @ rates), smallest_rate(scenario, rates),
        float(used * scenario.radio.power_a2), value,
    )  # fmt: skip
    return found._replace(score=float(metric_of(scenario).score(found)))


def performance_of(scenario: Scenario, beams: Beams) -> Performance:
    """`beams` are in units of the noise and the budget, for all receivers."""
    value = math.nan
    if metric_of(scenario).from_rates is None:
        value = objective_of(scenario).value_of(beams.heard_by(heeded_receivers(scenario)))
    return performance(scenario, beams.rates, float(beams.shares.sum()), value)


def arpu_of(scenario: Scenario, rates: Real) -> float:
    """The mean over the users of `rates`, which is (…, K)."""
    return float(rates[..., scenario.is_user].mean())


def smallest_rate(scenario: Scenario, rates: Real) -> float:
    """Among the users who may be served. Under sensing there need be none."""
    return float(min(rates[wanted_users(scenario)], default=0.0))


def rate_difference(scenario: Scenario, one: Performance, other: Performance) -> float:
    """The most that any user's rate differs, in bit/s/Hz.

    Target rates are met on every rule, and the score is then in decibels. So what those would buy counts too.
    """
    difference = float(np.abs(one.rates - other.rates).max())
    if reads(scenario, "target_rate") and one.total_power_a2 and other.total_power_a2:
        return max(difference, abs(one.score - other.score) / _DB_A_BIT)
    return difference
