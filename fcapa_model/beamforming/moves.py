"""Score every way to drop, add or swap one served user, without inverting a matrix for each.

S users are served and U are not. E = (I + D Q̃ D)⁻¹ is (S, S), and a score is Σ α_k R_k in nats. A move
frees or takes power, which is priced at the level ν = ∂R/∂q that all served users share at the optimum.

Arrays over the dropped user have S + 1 rows. The last stands for dropping nobody.
"""

from typing import NamedTuple

import numpy as np

from ..arrays import Complex, Real
from .uplink import LEAST_ERROR, own_errors, uplink_error

_MOVES_TRIED = 8
_LEAST_TRIAL_SHARE = 0.02
"""Of its ideal share, for a user that water-filling would leave out: other powers can still change."""
_TINY = 1e-100


class Removals(NamedTuple):
    level: float
    """ν."""
    errors: Real
    """(S + 1, S): diag E without each user, whose own entry becomes 1."""
    scores: Real
    """(S + 1,)."""


def score_drops(error: Complex, weights: Real, shares: Real) -> Removals:
    """Without user j, E becomes its Schur complement: E′_kk = E_kk − |E_jk|² / E_jj."""
    own = own_errors(error)
    squares = error.real**2 + error.imag**2
    # Σq = 1, so ν = Σ_j q_j ∂R/∂q_j = Σ_j (α_j − Σ_k α_k |E_jk|² / E_kk).
    level = max(float((weights - squares @ (weights / own)).sum()), _TINY)
    errors = np.vstack([np.maximum(own - squares / own[:, None], LEAST_ERROR), own])
    np.fill_diagonal(errors, 1.0)
    scores = np.log(errors) @ -weights
    scores[:-1] += level * shares
    return Removals(level, errors, scores)


def score_additions(
    gram: Complex, weights: Real, shares: Real, error: Complex, drops: Removals
) -> tuple[Real, Real]:
    """The score of adding each unserved user u after each drop j, and the share p to give it: (S + 1, U).

    With b = D Q̃[served, u] and E′ the errors after the drop, bordering E′ by one user gives

        gain  g = Q̃_uu − bᴴ E′ b           the newcomer's SINR is p g
        E″_kk = E′_kk + |(E′ b)_k|² p / (1 + p g)
    """
    on, off = np.flatnonzero(shares), np.flatnonzero(shares == 0)
    own = drops.errors[-1]
    coupling = np.sqrt(shares[on])[:, None] * gram[on[:, None], off]  # b, (S, U)
    response = error @ coupling  # E b, (S, U)

    # E′ = E − E[:, j] E[j, :] / E_jj, so E′ b = E b − E[:, j] · pivot with pivot = (E b)_j / E_jj.
    pivot = np.vstack([response / own[:, None], np.zeros(len(off))])  # (S + 1, U)
    columns = np.vstack([error.T, np.zeros(len(on))])  # E[:, j], (S + 1, S)
    spill = response - columns[:, :, None] * pivot[:, None, :]  # E′ b, (S + 1, S, U)
    gain_beside_all = gram.diagonal().real[off] - (coupling.conj() * response).real.sum(axis=0)  # (U,)
    gain = np.maximum(gain_beside_all + np.abs(pivot) ** 2 * np.append(own, 0.0)[:, None], _TINY)

    # Water-filling at the present level: p = α/ν − 1/g.
    ideal = weights[off] / drops.level
    share = np.minimum(np.maximum(ideal - 1 / gain, _LEAST_TRIAL_SHARE * np.minimum(ideal, 1)), 1.0)
    one_plus_sinr = 1 + share * gain
    after = drops.errors[:, :, None] + (spill.real**2 + spill.imag**2) * (share / one_plus_sinr)[:, None, :]
    spare_power = np.append(shares[on], 0.0)[:, None] - share
    scores = weights[off] * np.log(one_plus_sinr) + drops.level * spare_power - weights[on] @ np.log(after)
    return scores, share


def best_moves(gram: Complex, weights: Real, shares: Real) -> Real:
    """(moves, K) shares of the most promising sets that differ by one drop, addition or swap."""
    on, off = np.flatnonzero(shares), np.flatnonzero(shares == 0)
    error = uplink_error(gram[on[:, None], on], np.sqrt(shares[on]))
    drops = score_drops(error, weights[on], shares[on])
    add_scores, add_shares = score_additions(gram, weights, shares, error, drops)

    # Rows: who is dropped. Columns: who is added. The last of each is nobody.
    scores = np.column_stack([add_scores, drops.scores])
    scores[-1, -1] = -np.inf  # no move at all
    if len(on) == 1:
        scores[0, -1] = -np.inf  # nobody left
    count = min(_MOVES_TRIED, int(np.isfinite(scores).sum()))
    rows, columns = np.unravel_index(np.argsort(-scores, axis=None)[:count], scores.shape)
    moves = np.tile(shares, (count, 1))
    for move, dropped, added in zip(moves, rows, columns, strict=True):
        if dropped < len(on):
            move[on[dropped]] = 0
        if added < len(off):
            move[off[added]] = add_shares[dropped, added]
    return moves
