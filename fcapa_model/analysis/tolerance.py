"""What it costs when the sheet misses its shape, and nobody corrects the currents."""

import numpy as np

from ..arrays import Complex
from ..beamforming.gram import Beams, rates_of
from ..beamforming.metrics import MIN_RATE, Metric
from ..errors import CancelCheck, InputError
from ..geometry.quadrature import gauss_rule
from ..geometry.surface import Surface
from ..physics.sources import DipoleGrid, Nodes
from ..scenario import Scenario, channel_of, reads
from ..solvers.blas import one_blas_thread
from ..solvers.parts import metric_of
from ..solvers.performance import Performance, arpu_of, performance_of
from ..solvers.result import Result
from ..validation import real_number
from .sources import surroundings_of

MOST_SHAPE_ERROR_M = 1.0
_TRIALS = 32


def arpu_with_shape_error(result: Result, rms_m: float = 1e-3, *, cancelled: CancelCheck = None) -> float:
    """The mean ARPU in bit/s/Hz over 32 seeded errors of the surface, with every current moment kept.

    An error is a spline like the surface, with independent Gaussian control points. Each is scaled so that
    the surface is off by exactly `rms_m` along y, over the footprint.
    """
    return arpu_of(result.scenario, np.array(list(map(rates_of, _disturbed(result, rms_m, cancelled)))))


def performance_with_shape_error(result: Result, rms_m: float, cancelled: CancelCheck = None) -> Performance:
    """Each figure's mean over the errors. The streams' powers count as they were."""
    shares = result.powers_a2 / result.scenario.radio.power_a2
    trials = [
        performance_of(result.scenario, Beams(result.coefficients, amplitudes, shares))
        for amplitudes in _disturbed(result, rms_m, cancelled)
    ]
    return Performance(*(np.mean(figure, axis=0) for figure in zip(*trials, strict=True)))


def metric_at_risk(scenario: Scenario) -> Metric:
    """The figure that shows what an error costs. Where the users have targets, it costs them those."""
    return MIN_RATE if reads(scenario, "target_rate") else metric_of(scenario)


def _disturbed(result: Result, rms_m: float, cancelled: CancelCheck) -> list[Complex]:
    """For each error, the (K, K) amplitudes in units of the noise."""
    if not 0 <= real_number("rms_m", rms_m) <= MOST_SHAPE_ERROR_M:
        raise InputError(f"rms_m: must be from 0 to {MOST_SHAPE_ERROR_M:g} m (got {rms_m:g})")
    scenario, control = result.scenario, result.surface.control_points_m
    channel, noise = channel_of(scenario), np.sqrt(scenario.noise_v2_m2)[:, None]
    exact = gauss_rule(scenario.aperture, (4, 4))  # integrates a cubic's square
    surroundings, amplitudes = surroundings_of(scenario), []
    with one_blas_thread():
        sheet = result.sheet_currents.dipoles(result.checked_order, list(range(len(noise))), cancelled)
        u, v, tilted = sheet.nodes.u, sheet.nodes.v, sheet.nodes.tilts is not None
        for error in np.random.default_rng(0).normal(size=(_TRIALS, *control.shape)):
            offsets = exact.heights(error) - exact.base
            missed = control + error * rms_m / np.sqrt(np.average(offsets**2, weights=exact.weights))
            nodes = Nodes.at(scenario.aperture, missed, u, v, tilted)
            sources = surroundings.sources(
                DipoleGrid(Surface(scenario.aperture, missed), nodes, sheet.moments)
            )
            fields = np.sum([grid.field(channel, cancelled) for grid in sources], axis=0)
            amplitudes.append(fields / noise)
    return amplitudes
