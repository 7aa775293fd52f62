"""Say when double precision, and not the aperture, is what keeps users from being told apart."""

import numpy as np

from ..beamforming.span import SAME_CHANNEL, Span
from ..physics.multipath import multipath
from ..solvers.parts import heeded_receivers
from ..solvers.result import Result

_LEAST_SINR = 0.01
"""A difference between channels that cannot give this SINR is of no use."""


def precision_note(result: Result) -> str | None:
    """None unless the SNR is so high that differences too fine for a Gram matrix could raise the rates."""
    scenario, wanted = result.scenario, heeded_receivers(result.scenario)
    snr = result.gram.diagonal().real * result.total_power_a2 / scenario.noise_v2_m2
    if snr[wanted].max() * SAME_CHANNEL < _LEAST_SINR:
        return None
    seen, distinct = len(Span(result.gram[np.ix_(wanted, wanted)]).basis), _distinct_channels(result)
    if seen >= distinct:
        return None
    return (
        f"Double precision separates only {seen} of the users' {distinct} different channels. The currents "
        "give these figures, but at this SNR better ones may exist."
    )


def _distinct_channels(result: Result) -> int:
    """The rank in exact arithmetic, where the fields at different points or axes are independent."""
    scenario = result.scenario
    channel = multipath(
        scenario.users, scenario.polarizations, scenario.scatterers, scenario.radio.wavelength_m
    )
    points, point_of_path = np.unique(channel.targets_m, axis=0, return_inverse=True)
    gains = channel.gains[heeded_receivers(scenario)]  # (K, paths)
    mixtures = np.zeros((len(points), 3, len(gains)), complex)
    np.add.at(mixtures, point_of_path.ravel(), channel.targets.polarizations[:, :, None] * gains.T[:, None])
    columns = mixtures.reshape(-1, len(gains))
    lengths = np.linalg.norm(columns, axis=0)
    return int(np.linalg.matrix_rank(columns / np.where(lengths > 0, lengths, 1)))
