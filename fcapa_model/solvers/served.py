"""Choose who is served, and with what uplink power, on a fixed Gram matrix.

The weighted rate has a local maximum for each set of served users. Candidate sets are rows of a
batch of power shares, so that one call of LAPACK steps all of them.
"""

from functools import lru_cache

import numpy as np

from ..arrays import Complex, Index, Real, read_only
from ..errors import CancelCheck, stop_if
from .beamforming import LN2, uplink_error

_EVERY_SET_UP_TO = 8
_BATCH_ENTRIES = 100_000
_MOVES_TRIED = 8
_RESTARTS = 24
_DROPPED_ONE_IN = 24
_GAIN = 1e-7


class ServedSearch:
    """Maximizes R(q) = −Σ α_k log₂ E_kk over shares q ≥ 0 with Σq = 1. All weights are positive."""

    def __init__(self, gram: Complex, weights: Real, cancelled: CancelCheck = None) -> None:
        self._gram, self._weights, self._cancelled = gram, weights, cancelled

    def best(self, known: Real | None = None) -> tuple[Real, float]:
        """Search widely. The result is at least as good as `known`."""
        count = len(self._weights)
        if count <= _EVERY_SET_UP_TO:
            starts = self._promising(12)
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
            own = np.maximum(error.diagonal().real, 1e-300)
            trial_rate = -float(self._weights[on] @ np.log(own)) / LN2
            if trial_rate <= rate:
                return shares
            shares, rate = trial, trial_rate
            if len(on) == 1:
                return shares
            scores = self._drops(error, self._weights[on], shares[on])[-1][:-1]
            if scores.max() < rate * LN2:
                return shares
            trial = shares.copy()
            trial[on[np.argsort(-scores)[: 1 + len(on) // _DROPPED_ONE_IN]]] = 0
            trial /= trial.sum()

    def shortlist(self, known: Real) -> Real:
        """Shares for a few good sets of users, `known` among them."""
        if len(self._weights) > _EVERY_SET_UP_TO:
            return self.improve(known[None])[0][None]
        return np.vstack([known, self._promising(5)])

    def improve(self, starts: Real) -> tuple[Real, float]:
        """From the best of a batch of starts, add, drop or swap one user while that helps."""
        shares, rate = self._best_of(starts, -np.inf)
        while len(moves := self._moves(shares)):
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
        for _ in range(200):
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
            alive = (gains > _GAIN * best[1]) & (rates + 10 * gains >= max(best[1], to_beat))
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
        """The rate of each row, and its next shares by water-filling that prices interference."""
        if len(shares) > 1 and len(shares) * np.count_nonzero(shares[0]) ** 2 > _BATCH_ENTRIES:
            halves = [self._step(half) for half in np.array_split(shares, 2)]
            return np.concatenate([half[0] for half in halves]), np.vstack([half[1] for half in halves])
        users, packed, error = self._errors(shares)
        weights = self._weights[users]
        own = np.clip(error.diagonal(0, 1, 2).real, 1e-300, 1.0)
        rates = -(weights * np.log(own)).sum(axis=1) / LN2
        # q_k ∂R/∂q_k = α_k (1 − E_kk) − harm_k, and the optimum has one level ∂R/∂q_k for all served.
        harm = ((error.real**2 + error.imag**2) @ (weights / own)[:, :, None])[:, :, 0] - weights * own
        useful = weights * (1 - own)
        level = np.maximum((useful - harm).sum(axis=1, keepdims=True), 1e-300)
        inverse_sinr = own / np.maximum(1 - own, 1e-100)
        stepped = np.maximum(packed * (weights / (level * packed + np.abs(harm) + 1e-100) - inverse_sinr), 0)
        total = stepped.sum(axis=1, keepdims=True)
        proposal = np.zeros_like(shares)
        proposal[np.arange(len(shares))[:, None], users] = np.where(
            total > 0, stepped / (total + 1e-300), packed
        )
        return rates, proposal

    def _promising(self, count: int) -> Real:
        """The best few of all sets, judged at powers in proportion to the weights."""
        starts = _every_set(len(self._weights)) * self._weights
        starts /= starts.sum(axis=1, keepdims=True)
        own = uplink_error(self._gram, np.sqrt(starts)).diagonal(0, 1, 2).real
        return starts[np.argsort(np.log(np.maximum(own, 1e-300)) @ self._weights)[:count]]

    def _strongest_alone(self) -> Real:
        return np.eye(len(self._weights))[(self._weights * np.log1p(self._gram.diagonal().real)).argmax()]

    def _shaken(self, shares: Real, generator: np.random.Generator) -> Real:
        """Force a few unserved users in and a few served ones out, to leave a local maximum."""
        on, off = np.flatnonzero(shares), np.flatnonzero(shares == 0)
        served = shares > 0
        served[generator.permutation(on)[: generator.integers(2, 3 + len(on) // 2)]] = False
        served[generator.permutation(off)[: generator.integers(1, 4)]] = True
        return served * self._weights

    @staticmethod
    def _drops(error: Complex, weights: Real, shares: Real) -> tuple[float, Real, Real]:
        """The worth of power, and diag E and the estimated rate in nats without each served user.

        Both have one more row, at the end, for dropping nobody.
        """
        own = np.maximum(error.diagonal().real, 1e-300)
        squares = error.real**2 + error.imag**2
        level = max(float((weights - squares @ (weights / own)).sum()), 1e-100)
        rest = np.concatenate([np.maximum(own - squares / own[:, None], 1e-300), own[None]])
        np.fill_diagonal(rest, 1.0)
        scores = np.log(rest) @ -weights
        scores[:-1] += level * shares
        return level, rest, scores

    def _moves(self, shares: Real) -> Real:
        """The most promising sets that differ by one user dropped, added or swapped.

        Each is a rank-one change of E, so all can be scored, at the present powers, without an inverse.
        """
        on, off = np.flatnonzero(shares), np.flatnonzero(shares == 0)
        weights, amplitudes = self._weights[on], np.sqrt(shares[on])
        error = uplink_error(self._gram[on[:, None], on], amplitudes)
        level, rest, drop_scores = self._drops(error, weights, shares[on])
        own, freed = rest[-1], np.append(shares[on], 0.0)

        coupling = amplitudes[:, None] * self._gram[on[:, None], off]
        response = error @ coupling
        pivot = np.vstack([response / own[:, None], np.zeros(len(off))])
        gain = self._gram.diagonal().real[off] - (coupling.conj() * response).real.sum(axis=0)
        gain = np.maximum(gain + np.abs(pivot) ** 2 * np.append(own, 0.0)[:, None], 1e-100)
        ideal = self._weights[off] / level
        power = np.minimum(np.maximum(ideal - 1 / gain, 0.02 * np.minimum(ideal, 1)), 1.0)
        schur = 1 + power * gain
        spill = response - np.vstack([error.T, 0 * own])[:, :, None] * pivot[:, None, :]
        after = rest[:, :, None] + (spill.real**2 + spill.imag**2) * (power / schur)[:, None, :]
        add_scores = (
            self._weights[off] * np.log(schur) + level * (freed[:, None] - power) - weights @ np.log(after)
        )

        scores = np.column_stack([add_scores, drop_scores])
        scores[-1, -1] = -np.inf
        if len(on) == 1:
            scores[0, -1] = -np.inf
        chosen = np.argsort(-scores, axis=None)[: min(_MOVES_TRIED, int(np.isfinite(scores).sum()))]
        moves = np.tile(shares, (len(chosen), 1))
        for move, dropped, added in zip(moves, *np.divmod(chosen, len(off) + 1), strict=True):
            if dropped < len(on):
                move[on[dropped]] = 0
            if added < len(off):
                move[off[added]] = power[dropped, added]
        return moves


@lru_cache(maxsize=_EVERY_SET_UP_TO)
def _every_set(count: int) -> Real:
    return read_only(((np.arange(1, 2**count)[:, None] >> np.arange(count)) & 1).astype(float))
