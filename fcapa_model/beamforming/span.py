"""The users' channels as rows in the space that they span, for a Gram matrix of any rank.

    Q̃ = G Gᴴ        G is (K, r), and r is the rank that double precision can see

A beam is a column w of r numbers. The users receive G w, and it takes the power ‖w‖². Unlike in Q̃ C and
Cᴴ Q̃ C, nothing cancels there when users share a channel, and I + Q̃ is never formed to lose its I.
"""

from functools import cached_property

import numpy as np

from ..arrays import Complex, Index, Real
from .gram import Beams, normalized

SAME_CHANNEL = 1e-12
"""A channel with less of its power than this outside the others' span counts as lying in it."""
_ROUNDING = 1e-14
"""The most that summing over a sheet's nodes leaves in an entry of the correlation matrix."""
_LEAST_GAIN = 1e-280
_PLAIN_SNR, _PLAIN_SEPARATION, _PLAIN_LEAK = 1e6, 1e-6, 1e-24


def is_plain(gram: Complex, shares: Real) -> bool:
    """Whether formulas in Q̃ itself will do for a search: the SNR is moderate, or the channels differ well.

    With λ the least eigenvalue of the correlation matrix, they lose the lesser of ε·SNR² and ε/λ.
    A null also leaks ε²·SNR/λ of the noise.
    """
    gains = gram.diagonal().real
    snr = (shares * gains).max()
    if snr <= _PLAIN_SNR:
        return True
    from scipy.linalg.lapack import zpotrf  # slow to import: the window opens without it

    return not zpotrf(gram - np.diag(max(_PLAIN_SEPARATION, _PLAIN_LEAK * snr) * gains))[1]


class Span:
    """G, by Cholesky's method with pivots. The r pivots are the users whose channels are the basis."""

    def __init__(self, gram: Complex, same_channel: float = SAME_CHANNEL) -> None:
        self.gram, self._same_channel = gram, same_channel

    @property
    def rows(self) -> Complex:
        """G, (K, r). The rows of the basis form a lower triangle."""
        return self._factor[0]

    @property
    def basis(self) -> Index:
        return self._factor[1]

    def beams(self, vectors: Complex) -> Beams:
        """From the columns w, (r, streams)."""
        return Beams(self.coefficients(vectors), self.rows @ vectors, (np.abs(vectors) ** 2).sum(axis=0))

    def coefficients(self, vectors: Complex) -> Complex:
        """C with Gᴴ C = W, (K, streams). It uses only the basis, so Q̃ C = G W whatever G leaves out."""
        from scipy.linalg import solve_triangular

        result = np.zeros((len(self.gram), vectors.shape[1]), complex)
        if len(self.basis):
            result[self.basis] = solve_triangular(
                self.rows[self.basis], vectors, trans="C", lower=True, check_finite=False
            )
        return result

    def receivers(self, amplitudes: Real) -> tuple[Complex, Complex]:
        """The uplink's MMSE receivers V, (r, K), and its errors E, (K, K), for the amplitudes d (K,).

        With B = D G:   V = (I + Bᴴ B)⁻¹ Bᴴ = R⁻¹ Θ₁ᴴ   and   E = (I + B Bᴴ)⁻¹ = Θ₂ Θ₂ᴴ,
        where [B; I] = Θ R, and Θ's first K rows are [Θ₁ Θ₂]. Sorted rows and pivoted columns keep a weak
        user accurate beside a strong one (Cox and Higham, 1998).
        """
        from scipy.linalg import qr, solve_triangular

        count, rank = self.rows.shape
        if rank == 0:
            return np.zeros((0, count), complex), np.eye(count, dtype=complex)
        stacked = np.vstack([amplitudes[:, None] * self.rows, np.eye(rank)])
        order = np.argsort(-np.abs(stacked).max(axis=1), kind="stable")
        unitary, triangle, columns = qr(stacked[order], pivoting=True, check_finite=False)
        inside, outside = np.hsplit(unitary[order.argsort()[:count]], [rank])
        receivers = solve_triangular(triangle[:rank], inside.conj().T, check_finite=False)
        return receivers[columns.argsort()], outside @ outside.conj().T

    @cached_property
    def _factor(self) -> tuple[Complex, Index]:
        from scipy.linalg.lapack import zpstrf

        gains = self.gram.diagonal().real
        norms = np.sqrt(np.where(gains > _LEAST_GAIN, gains, np.inf))
        correlation = normalized(self.gram, 1 / norms)
        lower, pivots, rank, _ = zpstrf(correlation, tol=self._same_channel, lower=True)
        rows = np.tril(lower)[:, :rank]
        if 0 < rank < len(rows):
            rows[rank:] = _without_rounding(rows[rank:], rows[:rank])
            _copy_repeats(rows, correlation[np.ix_(pivots - 1, pivots - 1)], rank)
        return rows[pivots.argsort()] * np.sqrt(np.maximum(gains, 0))[:, None], pivots[:rank] - 1


def _without_rounding(dependent: Complex, basis: Complex) -> Complex:
    """Rows of unit length, (K − r, r), each made again from only the rows of the basis that it needs.

    A dependent row is T · basis. Rounding of ε in Q̃ puts ε/λ into the entries of T that should be zero,
    and at an SNR of λ/ε² a beamformer would use that to tell two equal channels apart.
    """
    inverse = np.linalg.inv(basis)
    mixtures = np.abs(dependent @ inverse)  # |T|
    doubts = np.abs(inverse.conj().T @ inverse).sum(axis=0)
    cleaned = dependent.copy()
    for row, mixture in zip(cleaned, mixtures, strict=True):
        rounding = _ROUNDING * mixture.sum()
        needed = mixture > np.minimum(rounding * doubts, mixture.max() / 2)
        if needed.all() or 1 - np.vdot(row, row).real > rounding:
            continue
        fitted = np.linalg.lstsq(basis[needed].T, row)[0] @ basis[needed]
        if np.abs(basis.conj() @ (fitted - row)).max() <= rounding:
            row[:] = fitted
    return cleaned


def _copy_repeats(rows: Complex, correlation: Complex, rank: int) -> None:
    """Where a channel repeats an earlier one, so does its row, even if the basis only comes near to both."""
    for k in range(rank, len(rows)):
        nearest = int(np.abs(correlation[k, :k]).argmax())
        turn = correlation[k, nearest]
        if np.abs(correlation[k] - turn * correlation[nearest]).max() <= _ROUNDING:
            rows[k] = turn * rows[nearest]
