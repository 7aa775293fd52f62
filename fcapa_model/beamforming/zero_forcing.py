"""Zero forcing: every served user hears only its own stream."""

from collections.abc import Callable

import numpy as np

from ..arrays import Complex, Index, Real
from .gram import at_full_power, normalized


def water_filling(weights: Real, floors: Real) -> Real:
    """Shares p ≥ 0 with Σp = 1 that maximize Σ weights · log(1 + p / floors); weights are positive."""
    order = np.argsort(floors / weights)
    levels = (1 + np.cumsum(floors[order])) / np.cumsum(weights[order])
    count = max(1, int((levels > (floors / weights)[order]).sum()))
    shares = np.zeros(len(weights))
    shares[order[:count]] = np.maximum(weights * levels[count - 1] - floors, 1e-300)[order[:count]]
    return shares / shares.sum()


def zero_forcing_design(gram: Complex, weights: Real) -> tuple[Complex, bool]:
    """Zero forcing with weighted water-filling, and whether it could null every user."""
    result, nulls_all = zero_forcing(
        gram, weights, lambda users, floors: water_filling(weights[users], floors)
    )
    return at_full_power(gram, result), nulls_all


def zero_forcing(gram: Complex, weights: Real, powers: Callable[[Index, Real], Real]) -> tuple[Complex, bool]:
    """`powers(users, floors)` shares the budget among the nulled users, whose SINRs are power / floors.

    Users that have a weight are nulled in order of independence, as far as the aperture can separate them.
    """
    from scipy.linalg.lapack import zpstrf  # slow to import: the window opens without it

    result = np.zeros_like(gram)
    norms = np.sqrt(gram.diagonal().real)
    wanted = np.flatnonzero((weights > 0) & (norms > 0))
    if not wanted.size:
        return result, True
    correlation = normalized(gram[np.ix_(wanted, wanted)], 1 / norms[wanted])
    _, pivots, rank, _ = zpstrf(correlation, tol=1e-11)
    kept = pivots[:rank] - 1
    users = wanted[kept]
    inverse = normalized(np.linalg.inv(correlation[np.ix_(kept, kept)]), 1 / norms[users])
    floors = np.abs(inverse.diagonal().real)
    result[np.ix_(users, users)] = inverse * np.sqrt(powers(users, floors) / floors)
    return result, rank == len(wanted)
