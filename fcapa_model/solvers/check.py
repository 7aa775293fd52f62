"""Turn a solver's snapshot into a result, on rules refined until the figures stop moving."""

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import read_only
from ..beamforming.catalogue import objective_name
from ..beamforming.given import Given
from ..beamforming.gram import Beams, normalized, rates_of, sinr
from ..errors import CancelCheck, InputError
from ..geometry.surface import Surface
from ..physics.channel import wave_count
from ..scenario import Scenario, channel_of
from .parts import heeded_receivers, model_of, objective_of, sheet_of
from .performance import arpu_of, performance_of, rate_difference
from .result import Iteration, Result

_STRETCH_TOLERANCE = 1e-3
_NULL_TOLERANCE = 0.03


def result_at(scenario: Scenario, history: Sequence[Iteration], *, cancelled: CancelCheck = None) -> Result:
    """The result that a solver would give if it stopped after the last of these iterations."""
    if not history:
        raise InputError("history: is empty; give at least the solver's first snapshot")
    aperture, last = scenario.aperture, history[-1]
    scale, control = scenario.snr_scale, last.control_points_m
    model, channel, coarser, settled_on = model_of(scenario), channel_of(scenario), None, None
    for rule, next_nodes in model.check_rules(aperture, channel, control):
        sheet = sheet_of(scenario, rule, cancelled)
        stretch = float(rule.node_weights(control).sum() / rule.weights.sum())
        gram = sheet.gram(control)
        snr_gram = normalized(gram, scale)
        beams = last.design.beams(snr_gram)
        figures, shares = performance_of(scenario, beams), beams.shares
        rates = figures.rates
        if coarser is not None:
            error = rate_difference(scenario, figures, coarser[0])
            settled = error < model.rate_tolerance and abs(stretch / coarser[1] - 1) < _STRETCH_TOLERANCE
            if settled and settled_on is None:
                settled_on = rule
            # The coarser rule's currents should hold their nulls too. At extreme SNR no rule is fine
            # enough for that, although the rate itself has settled.
            nulls_hold = arpu_of(scenario, np.abs(rates_of(snr_gram @ coarser[2]) - rates)) < _NULL_TOLERANCE
            if (settled and nulls_hold) or next_nodes > model.most_check_nodes(wave_count(channel), settled):
                break
        coarser = figures, stretch, beams.coefficients
    if not isinstance(last.design, Given):  # `evaluate` holds those to the budget and the targets itself
        require_conditions(scenario, beams)

    surface, power = Surface(aperture, control), scenario.radio.power_a2
    coefficients = read_only(math.sqrt(power) * scale[:, None] * beams.coefficients)
    return Result(
        scenario=scenario,
        surface=surface,
        arpu=figures.arpu,
        weighted_rate=figures.weighted_rate,
        rates=read_only(rates),
        sinr=read_only(sinr(beams.amplitudes) * scenario.is_user),
        powers_a2=read_only(power * shares),
        stretch=stretch,
        max_slope=surface.max_slope(),
        quadrature_error=error,
        gram=read_only(gram),
        coefficients=coefficients,
        amplitudes=read_only(np.sqrt(scenario.noise_v2_m2)[:, None] * beams.amplitudes),
        history=tuple(history),
        sheet_currents=sheet.currents(control, coefficients),
        settled_order=(settled_on or rule).mean_order,
        checked_order=rule.mean_order,
        score=figures.score,
    )


def require_conditions(scenario: Scenario, beams: Beams) -> None:
    """Refuse currents that break a condition of the scenario's objective, so that no figure hides that."""
    breach = objective_of(scenario).breach(beams.rates[heeded_receivers(scenario)], beams.shares)
    if not np.isfinite(beams.amplitudes).all():
        breach = "a rate is not a number"
    if breach:
        name = objective_name(scenario.solver.objective)
        raise InputError(
            f"solver.objective: the currents fail the check for {name}: {breach}. "
            "Either they were found for another scenario, or double precision cannot resolve this one; "
            "solve it again, or lower the SNR"
        )
