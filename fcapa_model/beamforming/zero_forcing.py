"""Zero forcing: every served user hears only its own stream."""

from collections.abc import Callable

import numpy as np

from ..arrays import Complex, Index, Mask, Real
from .gram import Beams, normalized
from .span import Span

_SEPARABLE = 1e-11
"""The least part of a channel's power that the nulls toward the other users must leave."""


def water_filling(weights: Real, floors: Real) -> Real:
    """Shares p ≥ 0 with Σp = 1 that maximize Σ weights · log(1 + p / floors); weights are positive."""
    order = np.argsort(floors / weights)
    levels = (1 + np.cumsum(floors[order])) / np.cumsum(weights[order])
    count = max(1, int((levels > (floors / weights)[order]).sum()))
    shares = np.zeros(len(weights))
    shares[order[:count]] = np.maximum(weights * levels[count - 1] - floors, 1e-300)[order[:count]]
    return shares / shares.sum()


def zero_forcing_design(gram: Complex, weights: Real) -> tuple[Beams, bool]:
    """Zero forcing with weighted water-filling, and whether it could null every user."""
    return zero_forcing(gram, weights, lambda users, floors: water_filling(weights[users], floors))


def zero_forcing(gram: Complex, weights: Real, powers: Callable[[Index, Real], Real]) -> tuple[Beams, bool]:
    """`powers(users, floors)` shares the budget among the nulled users, whose SINRs are power / floors.

    Users that have a weight are nulled in order of independence, as far as the aperture can separate them.
    """
    from scipy.linalg import solve_triangular  # slow to import: the window opens without it

    wanted = np.flatnonzero((weights > 0) & (gram.diagonal().real > 0))
    if not wanted.size:
        return Beams.of(gram, np.zeros_like(gram)), True
    distinct = wanted[_best_on_each_channel(gram[np.ix_(wanted, wanted)], weights[wanted])]
    span = Span(gram[np.ix_(distinct, distinct)], _SEPARABLE)
    users = distinct[span.basis]
    vectors = solve_triangular(span.rows[span.basis], np.eye(len(users)), lower=True)  # G W = I
    floors = (np.abs(vectors) ** 2).sum(axis=0)
    shares = powers(users, floors)
    amplitudes = np.diag(np.sqrt(shares / floors)).astype(complex)
    beams = Beams(span.coefficients(vectors @ amplitudes)[span.basis], amplitudes, shares)
    return beams.among_all(gram, users), len(users) == len(wanted)


def _best_on_each_channel(gram: Complex, weights: Real) -> Mask:
    """Of users who share a channel, only the one with the highest weighted rate when served alone."""
    gains = gram.diagonal().real
    same = np.abs(normalized(gram, gains**-0.5)) ** 2 >= 1 - _SEPARABLE
    places = np.argsort(-weights * np.log1p(gains), kind="stable").argsort()
    return np.count_nonzero(same & (places < places[:, None]), axis=1) == 0
