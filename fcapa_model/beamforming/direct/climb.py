"""Climb a function f of the SNRs and the streams' powers, over the beams on one Gram matrix.

With Q̃ = G Gᴴ, the beams are the K columns of W, (r, K). They give A = G W, snr = |A|² and p_k = ‖w_k‖², so

    ∂f/∂conj(W) = Gᴴ (f_snr ∘ A) + W diag(f_p)

A null is stiffer than the rest of a beam by the SNR. The climb knows that curvature from the start: for
stream k it is about Gᴴ diag|f_snr[:, k]| G + ν_k I, where ν_k is what the stream's power costs.
"""

from collections.abc import Callable
from copy import copy
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Protocol

import numpy as np

from ...arrays import Complex, Real
from ...errors import CancelCheck, stop_if
from .bfgs import ascend

_FIRST_ROUND, _LONGEST_ROUND = 10, 80
"""Steps before the curvature is guessed again. Rounds grow, since at a kink only BFGS's memory helps."""
_LEAST_COST = 1e-3
_FULL = 1 - 1e-9
SILENT_SNR = 1e-6
"""Beams that bring no receiver more than this send next to nothing."""


class Merit(Protocol):
    def climbed(self, snr: Real, shares: Real) -> float:
        """f, of the (K, K) SNRs and the streams' (K,) parts of the budget. It can be −∞."""

    def slopes(self, snr: Real, shares: Real) -> tuple[Real, Real]:
        """f_snr and f_p."""


class BeamPoint:
    """W = V / ‖V‖ for a V that is over the budget or `pinned` to it, and else V. `x` is V in real numbers."""

    def __init__(self, merit: Merit, rows: Complex, pinned: bool, x: Real) -> None:
        self.merit, self.rows, self.x = merit, rows, x
        length = float(np.sqrt(x @ x))
        self._is_scaled = length > (0 if pinned else 1)
        self._length = length if self._is_scaled else 1.0
        self.vectors = x.view(complex).reshape(rows.shape[::-1]) / self._length
        self.amplitudes = rows @ self.vectors
        self.snr = self.amplitudes.real**2 + self.amplitudes.imag**2
        self.shares = (self.vectors.real**2 + self.vectors.imag**2).sum(axis=0)
        self.value = merit.climbed(self.snr, self.shares)

    @classmethod
    def of(cls, merit: Merit, rows: Complex, vectors: Complex) -> "BeamPoint":
        return cls(merit, rows, False, np.ascontiguousarray(vectors, complex).ravel().view(float))

    @cached_property
    def slopes(self) -> tuple[Real, Real]:
        return self.merit.slopes(self.snr, self.shares)

    @cached_property
    def by_level(self) -> float:
        """df / d ln P, when all streams rise together."""
        return float(np.vdot(self.slopes[0], self.snr) + self.slopes[1] @ self.shares)

    @cached_property
    def sensitivity(self) -> float:
        """The same without signs. It is the scale of f, whatever its unit."""
        return float(np.vdot(np.abs(self.slopes[0]), self.snr) + np.abs(self.slopes[1]) @ self.shares)

    @property
    def is_full(self) -> bool:
        return bool(self.shares.sum() >= _FULL)

    @property
    def is_silent(self) -> bool:
        """Whether it sends next to nothing, and leaves most of the budget unused."""
        return bool(self.snr.max() < SILENT_SNR and self.shares.sum() < 0.5)

    @property
    def wants_more(self) -> bool:
        """Whether the budget holds it back."""
        return self.is_full and self.by_level > 0

    @property
    def costs(self) -> Real:
        """ν, (K,): the budget's multiplier, less f_p."""
        return (self.by_level if self.wants_more else 0.0) - self.slopes[1]

    @cached_property
    def gradient(self) -> Real:
        costs = (self.by_level if self._is_scaled else 0.0) - self.slopes[1]
        by_conjugate = self.rows.conj().T @ (self.slopes[0] * self.amplitudes) - self.vectors * costs
        return by_conjugate.ravel().view(float) * (2 / self._length)

    def with_slopes(self, by_snr: Real, by_shares: Real) -> "BeamPoint":
        point = BeamPoint.of(self.merit, self.rows, self.vectors)
        point.slopes = by_snr, by_shares
        return point

    def restarted(self) -> "BeamPoint":
        """The same beams with V = W, and pinned if the budget holds them back. Nothing is evaluated again."""
        point = copy(self)
        point.x, point._length, point._is_scaled = self.vectors.ravel().view(float), 1.0, self.wants_more
        vars(point).pop("gradient", None)
        return point


@dataclass(frozen=True)
class Climb:
    tolerance: float
    """A step that promises less than this part of the `sensitivity` is not taken."""
    most_steps: int
    only_powers: bool = False
    """Whether every beam keeps its direction."""

    def run(self, point: BeamPoint, cancelled: CancelCheck) -> BeamPoint:
        if point.value == -np.inf:
            return point
        left, length, stiffness = self.most_steps, _FIRST_ROUND, np.abs(point.slopes[0])
        while left > 0 and point.sensitivity > 0:
            start = point = point.restarted()
            at, guess = (
                partial(BeamPoint, point.merit, point.rows, point.wants_more),
                self._guess(point, stiffness),
            )
            least_gain, most = self.tolerance * point.sensitivity, min(length, left)
            seen = []
            for point in ascend(start, at, guess, least_gain, most):
                stop_if(cancelled)
                seen.append(np.abs(point.slopes[0]))
            if point.wants_more == start.wants_more and point.value - start.value <= least_gain:
                break
            if len(seen) < min(most, _FIRST_ROUND // 2) and point.wants_more == start.wants_more:
                break
            # At a kink the slopes take turns, and each is a part of the curvature.
            stiffness = np.mean(seen[len(seen) // 2 :], axis=0) if seen else stiffness
            left, length = left - max(len(seen), 1), min(2 * length, _LONGEST_ROUND)
        return point

    def _guess(self, point: BeamPoint, stiffness: Real) -> Callable[[Real], Real]:
        rows, shape = point.rows, point.vectors.shape
        costs = np.maximum(np.abs(point.costs), _LEAST_COST * point.sensitivity / point.shares.sum())
        # The curvature is Rᴴ R, for R from [√stiffness G; √ν I]. Squaring first would lose ν at high SNR.
        roots = np.sqrt(stiffness.T)[:, :, None] * rows, np.sqrt(costs)[:, None, None] * np.eye(shape[0])
        stacked = np.concatenate(roots, axis=1)  # (K, K + r, r)
        if self.only_powers:
            beams = point.vectors.T[:, :, None]
            lengths = np.linalg.norm(stacked @ beams, axis=1, keepdims=True)
            half = beams / np.where(lengths > 0, lengths, 1)
        else:
            half = np.linalg.inv(np.linalg.qr(stacked, mode="r"))
        other_half = half.conj().transpose(0, 2, 1) / 2

        def guess(gradient: Real) -> Real:
            by_stream = gradient.view(complex).reshape(shape).T[:, :, None]
            return (half @ (other_half @ by_stream))[:, :, 0].T.ravel().view(float)

        return guess
