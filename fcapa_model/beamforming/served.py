"""Choose who is served, and with what uplink power, on a fixed Gram matrix.

The weighted rate has a local maximum for each set of served users. Candidate sets are rows of a
batch of power shares, so that one call of LAPACK steps all of them.
"""

from functools import lru_cache

import numpy as np

from ..arrays import Complex, Index, Real, read_only
from ..errors import CancelCheck, stop_if
from .gram import LN2
from .moves import best_moves, score_drops
from .uplink import LEAST_ERROR, own_errors, rates_from_errors, uplink_error, uplink_rates

_EVERY_SET_UP_TO = 8
_SETS_CONVERGED, _SETS_SHORTLISTED = 12, 5
_BATCH_ENTRIES = 100_000
_RESTARTS = 24
_DROPPED_ONE_IN = 24
"""The first guess drops one more user at a time for each this many that are served."""
_MOST_STEPS = 200
_STEPS_TO_CATCH_UP = 10
_GAIN = 1e-7
"""The least relative gain that counts."""
_TINY = 1e-100


class ServedSearch:
    """Maximizes R(q) = −Σ α_k log₂ E_kk over shares q ≥ 0 with Σq = 1. All weights are positive."""

    def __init__(self, gram: Complex, weights: Real, cancelled: CancelCheck = None) -> None:
        self._gram, self._weights, self._cancelled = gram, weights, cancelled

    def best(self, known: Real | None = None) -> tuple[Real, float]:
        """Search widely. The result is at least as good as `known`."""
        count = len(self._weights)
        if count <= _EVERY_SET_UP_TO:
            starts = self._promising(_SETS_CONVERGED)
            return self.improve(starts if known is None else np.vstack([known, starts]))
        seeds = [self._weights, self._strongest_alone()] + ([] if known is None else [known])
        shares, rate = max((self.improve(start[None]) for start in seeds), key=lambda found: found[1])
        generator = np.random.default_rng(0)
        for _ in range(min(_RESTARTS, count - _EVERY_SET_UP_TO) if (shares == 0).any() else 0):
            other, other_rate = self.improve(self._shaken(shares, generator)[None])
            if other_rate > rate * (1 + _GAIN):
                shares, rate = other, other_rate
        return shares, rate

    def first_guess(self) -> Real:
        """A fair set for little work: from everyone, drop the worst user while that gains."""
        shares, rate = self._weights, -np.inf
        trial = shares.copy()
        while True:
            stop_if(self._cancelled)
            on = np.flatnonzero(trial)
            error = uplink_error(self._gram[on[:, None], on], np.sqrt(trial[on]))
            trial_rate = float(self._weights[on] @ rates_from_errors(own_errors(error)))
            if not trial_rate > rate:
                return shares
            shares, rate = trial, trial_rate
            if len(on) == 1:
                return shares
            scores = score_drops(error, self._weights[on], shares[on]).scores[:-1]
            if scores.max() < rate * LN2:
                return shares
            trial = shares.copy()
            trial[on[np.argsort(-scores)[: 1 + len(on) // _DROPPED_ONE_IN]]] = 0
            trial /= trial.sum()

    def shortlist(self, known: Real) -> Real:
        """Shares for a few good sets of users, `known` among them."""
        if len(self._weights) > _EVERY_SET_UP_TO:
            return self.improve(known[None])[0][None]
        return np.vstack([known, self._promising(_SETS_SHORTLISTED)])

    def improve(self, starts: Real) -> tuple[Real, float]:
        """From the best of a batch of starts, add, drop or swap one user while that helps."""
        shares, rate = self._best_of(starts, -np.inf)
        while len(moves := best_moves(self._gram, self._weights, shares)):
            other, other_rate = self._best_of(moves, rate)
            if other_rate <= rate * (1 + _GAIN):
                break
            shares, rate = other, other_rate
        return shares, rate

    def _best_of(self, starts: Real, to_beat: float) -> tuple[Real, float]:
        """Converge the powers of a batch, abandoning rows that cannot catch up with the best."""
        shares = starts / starts.sum(axis=1, keepdims=True)
        rates, proposal = self._step(shares)
        best = shares[rates.argmax()], float(rates.max())
        for _ in range(_MOST_STEPS):
            trial_rates, trial_proposal = self._step(proposal)
            gains = trial_rates - rates
            if trial_rates.max() > best[1]:
                best = proposal[trial_rates.argmax()], float(trial_rates.max())
            # A step that overshoots is halved; its size bounds what the row could still gain.
            better = (gains >= 0)[:, None]
            shares, proposal = (
                np.where(better, proposal, shares),
                np.where(better, trial_proposal, (shares + proposal) / 2),
            )
            rates = np.maximum(rates, trial_rates)
            gains = np.abs(gains)
            alive = (gains > _GAIN * best[1]) & (rates + _STEPS_TO_CATCH_UP * gains >= max(best[1], to_beat))
            if not alive.any():
                break
            shares, proposal, rates = shares[alive], proposal[alive], rates[alive]
        return best

    def _errors(self, shares: Real) -> tuple[Index, Real, Complex]:
        """Per row: its users with the served ones first, their shares, and E over them."""
        stop_if(self._cancelled)
        width = int((shares > 0).sum(axis=1).max())
        users = np.argsort(shares == 0, axis=1, kind="stable")[:, :width]
        packed = shares[np.arange(len(shares))[:, None], users]
        return users, packed, uplink_error(self._gram[users[:, :, None], users[:, None]], np.sqrt(packed))

    def _step(self, shares: Real) -> tuple[Real, Real]:
        """Each row's rate, and its next shares (rows, K) by water-filling that prices interference."""
        if len(shares) > 1 and len(shares) * np.count_nonzero(shares[0]) ** 2 > _BATCH_ENTRIES:
            halves = [self._step(half) for half in np.array_split(shares, 2)]
            return np.concatenate([half[0] for half in halves]), np.vstack([half[1] for half in halves])
        users, packed, error = self._errors(shares)
        weights = self._weights[users]
        own = own_errors(error)
        rates = (weights * rates_from_errors(own)).sum(axis=1)
        # q_k ∂R/∂q_k = α_k (1 − E_kk) − harm_k, and the optimum has one level ∂R/∂q_k for all served.
        harm = ((error.real**2 + error.imag**2) @ (weights / own)[:, :, None])[:, :, 0] - weights * own
        useful = weights * (1 - own)
        level = np.maximum((useful - harm).sum(axis=1, keepdims=True), LEAST_ERROR)
        # Solving that for q_k, with the harm and SINR/q held:
        # q_k ← α_k q_k / (level q_k + harm_k) − q_k / SINR_k.
        inverse_sinr = own / np.maximum(1 - own, _TINY)
        stepped = np.maximum(packed * (weights / (level * packed + np.abs(harm) + _TINY) - inverse_sinr), 0)
        total = stepped.sum(axis=1, keepdims=True)
        proposal = np.zeros_like(shares)
        proposal[np.arange(len(shares))[:, None], users] = np.where(
            total > 0, stepped / (total + LEAST_ERROR), packed
        )
        return rates, proposal

    def _promising(self, count: int) -> Real:
        """The best few of all sets, judged at powers in proportion to the weights."""
        starts = _every_set(len(self._weights)) * self._weights
        starts /= starts.sum(axis=1, keepdims=True)
        return starts[np.argsort(-(uplink_rates(self._gram, starts) @ self._weights))[:count]]

    def _strongest_alone(self) -> Real:
        return np.eye(len(self._weights))[(self._weights * np.log1p(self._gram.diagonal().real)).argmax()]

    def _shaken(self, shares: Real, generator: np.random.Generator) -> Real:
        """Force a few unserved users in and a few served ones out, to leave a local maximum."""
        on, off = np.flatnonzero(shares), np.flatnonzero(shares == 0)
        served = shares > 0
        served[generator.permutation(on)[: generator.integers(2, 3 + len(on) // 2)]] = False
        served[generator.permutation(off)[: generator.integers(1, 4)]] = True
        return np.where(served, self._weights, 0.0)


@lru_cache(maxsize=_EVERY_SET_UP_TO)
def _every_set(count: int) -> Real:
    """(2^K − 1, K): each row is the binary digits of its number, counted from 1."""
    return read_only(((np.arange(1, 2**count)[:, None] >> np.arange(count)) & 1).astype(float))
