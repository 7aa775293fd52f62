"""Turn a solver's snapshot into a result, on rules refined until the figures stop moving."""

import math
from collections.abc import Sequence

import numpy as np

from ..arrays import read_only
from ..beamforming.gram import LN2, normalized, power_shares, rates_of, sinr
from ..errors import CancelCheck, InputError
from ..geometry.base_shape import detail
from ..geometry.quadrature import Order, gauss_rule, node_count
from ..geometry.surface import Surface, span_count
from ..physics.orders import solver_order
from ..scenario import Scenario, channel_of
from .parts import sheet_of
from .result import Iteration, Result

_GROWTH = 1.5
_RATE_TOLERANCE = 3e-3
_STRETCH_TOLERANCE = 1e-3
_MOST_NODES, _MOST_SAMPLES = 3_000_000, 100_000_000
_MOST_SAMPLES_FOR_NULLS = 1_000_000


def result_at(scenario: Scenario, history: Sequence[Iteration], *, cancelled: CancelCheck = None) -> Result:
    """The result that a solver would give if it stopped after the last of these iterations."""
    if not history:
        raise InputError("history: is empty; give at least the solver's first snapshot")
    aperture, last = scenario.aperture, history[-1]
    scale, control = scenario.snr_scale, last.control_points_m
    least = math.ceil(detail(aperture) / span_count(aperture))
    order = solver_order(aperture, channel_of(scenario))
    order = _finer((max(order[0], least), max(order[1], least)))
    coarser, settled_order = None, None
    while True:
        rule = gauss_rule(aperture, order)
        sheet = sheet_of(scenario, rule, cancelled)
        stretch = float(rule.node_weights(control).sum() / rule.weights.sum())
        gram = sheet.gram(control)
        snr_gram = normalized(gram, scale)
        beamformer = last.design.beamformer(snr_gram)
        ratios = sinr(snr_gram @ beamformer)
        rates = np.log1p(ratios) / LN2
        if coarser is not None:
            error = float(np.abs(rates - coarser[0]).max())
            settled = error < _RATE_TOLERANCE and abs(stretch / coarser[1] - 1) < _STRETCH_TOLERANCE
            settled_order = settled_order or (order if settled else None)
            # The coarser rule's currents should hold their nulls too. At extreme SNR no rule is fine
            # enough for that, although the rate itself has settled.
            nulls_hold = np.abs(rates_of(snr_gram @ coarser[2]) - rates).mean() < 10 * _RATE_TOLERANCE
            nodes = node_count(aperture, _finer(order))
            most = _MOST_SAMPLES_FOR_NULLS if settled else _MOST_SAMPLES
            if (settled and nulls_hold) or nodes > min(_MOST_NODES, most / len(rates)):
                break
        coarser, order = (rates, stretch, beamformer), _finer(order)

    surface, power = Surface(aperture, control), scenario.radio.power_a2
    coefficients = read_only(math.sqrt(power) * scale[:, None] * beamformer)
    return Result(
        scenario=scenario,
        surface=surface,
        arpu=float(rates.mean()),
        weighted_rate=float(scenario.weights @ rates),
        rates=read_only(rates),
        sinr=read_only(ratios),
        powers_a2=read_only(power * power_shares(snr_gram, beamformer)),
        stretch=stretch,
        max_slope=surface.max_slope(),
        quadrature_error=error,
        gram=read_only(gram),
        coefficients=coefficients,
        history=tuple(history),
        sheet_currents=sheet.currents(control, coefficients),
        settled_order=settled_order or order,
    )


def _finer(order: Order) -> Order:
    return math.ceil(order[0] * _GROWTH), math.ceil(order[1] * _GROWTH)
