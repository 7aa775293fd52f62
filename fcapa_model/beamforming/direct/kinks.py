"""Slopes at a kink, such as that of `rates.min()` where all rates are equal.

There each side has slopes of its own, and the shape's gradient needs the mixture of them for which the
beams are stationary. Lowering one stream at a time reaches the sides. With e_i[k] = ∂f/∂ln p_k on side i,
the mixture λ ≥ 0 and the budget's multiplier ν ≥ 0 solve

    Σ_i λ_i e_i = ν p        Σ_i λ_i = 1
"""

import numpy as np

from ...arrays import Real
from .climb import BeamPoint

_LOWERED = 0.9
_MISFIT = 0.2
"""How much of a change the slopes may fail to predict. For a smooth function it is about a twentieth."""


def with_mixed_slopes(point: BeamPoint) -> BeamPoint:
    """The point itself, unless it lies at a kink."""
    from scipy.optimize import nnls  # slow to import: the window opens without it

    merit, streams = point.merit, np.flatnonzero(point.shares)
    factors = np.where(streams[:, None] == np.arange(len(point.shares)), _LOWERED, 1.0)  # (sides, K)
    values = np.array([merit.climbed(point.snr * one, point.shares * one) for one in factors])
    measured = (values - point.value) / np.log(_LOWERED)
    scale = max(np.abs(measured).sum(), point.sensitivity)
    if not np.abs(measured - _by_stream(point, *point.slopes)[streams]).sum() > _MISFIT * scale:
        return point

    by_snr, by_shares = [], []
    for one in factors:
        slopes = merit.slopes(point.snr * one, point.shares * one)
        by_snr.append(slopes[0] * one)
        by_shares.append(slopes[1] * one)
    sides = np.array([_by_stream(point, *slopes) for slopes in zip(by_snr, by_shares, strict=True)]) / scale
    matrix = np.vstack([np.column_stack([sides.T, -point.shares * point.is_full]), [*np.ones(len(sides)), 0]])
    mixture = nnls(matrix, np.eye(len(matrix))[-1])[0][:-1]
    mixture /= mixture.sum()
    return point.with_slopes(np.tensordot(mixture, by_snr, 1), mixture @ by_shares)


def _by_stream(point: BeamPoint, by_snr: Real, by_shares: Real) -> Real:
    """e, (K,)."""
    return (by_snr * point.snr).sum(axis=0) + by_shares * point.shares
