"""Beamforming on a Gram matrix, for continuous, Fourier and discrete apertures alike.

`gram` is always Q̃, the Gram matrix of the normalized channels h_k = √P H_k / σ_k. A beamformer is a
K × K matrix C: stream k's current is √P Σ_i conj(h_i) C[i, k], user m receives it with amplitude
σ_m (Q̃ C)[m, k], and full power is tr(Cᴴ Q̃ C) = 1.
"""

from abc import ABC, abstractmethod
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Complex, Index, Real, read_only

LN2 = float(np.log(2))
_SEARCH_SNR = (1e-4, 1e12)


class Beams(NamedTuple):
    """A beamformer, with what it gives."""

    coefficients: Complex
    """C, (K, K)."""
    amplitudes: Complex
    """Q̃ C: each stream (column) at each user (row), in units of the noise."""
    shares: Real
    """diag(Cᴴ Q̃ C), (K,): each stream's part of the budget."""

    @classmethod
    def of(cls, gram: Complex, coefficients: Complex) -> "Beams":
        """For coefficients that do not cancel. `span.beams_of` takes any."""
        amplitudes = gram @ coefficients
        return cls(coefficients, amplitudes, np.maximum((coefficients.conj() * amplitudes).real.sum(0), 0))

    @property
    def rates(self) -> Real:
        return rates_of(self.amplitudes)

    def at_full_power(self) -> "Beams":
        power = self.shares.sum()
        if power == 0:
            return self
        return Beams(self.coefficients / power**0.5, self.amplitudes / power**0.5, self.shares / power)

    def heard_by(self, receivers: Index) -> "Beams":
        """The rows of some receivers. Their own streams come first, and the others still disturb them."""
        streams = np.concatenate([receivers, np.delete(np.arange(len(self.shares)), receivers)])
        block = np.ix_(receivers, streams)
        return Beams(self.coefficients[block], self.amplitudes[block], self.shares[streams])

    def among_all(self, gram: Complex, users: Index) -> "Beams":
        """These beams of some `users`, on the Gram matrix of all. The others get no stream."""
        block, coefficients, shares = np.ix_(users, users), np.zeros_like(gram), np.zeros(len(gram))
        coefficients[block], shares[users] = self.coefficients, self.shares
        amplitudes = gram @ coefficients
        amplitudes[block] = self.amplitudes
        return Beams(coefficients, amplitudes, shares)


class Design(ABC):
    """The few numbers from which a beamformer follows on any Gram matrix."""

    @abstractmethod
    def beams(self, gram: Complex) -> Beams: ...

    @property
    def used(self) -> float:
        """Its part of the budget, on the Gram matrix that it was found for."""
        return 1.0

    def beamformer(self, gram: Complex) -> Complex:
        return self.beams(gram).coefficients


def normalized(gram: Complex, scale: Real) -> Complex:
    return gram * scale * scale[:, None]


def search_scale(snr: Real) -> Real:
    """Amplitude factors that keep the users' SNRs where double precision can rank two surfaces.

    Below that range the best design no longer depends on the level. Above it, rounding in Q̃ swamps the
    gradient for users that the aperture can hardly separate. Reported rates always use the true SNR.
    """
    return np.sqrt(lift(snr.max()) / np.maximum(1.0, snr / _SEARCH_SNR[1]))


def lift(snr: float) -> float:
    """The factor that raises an SNR into the search's range."""
    return max(1.0, _SEARCH_SNR[0] / snr) if snr > 1e-250 else 1.0


def sinr(amplitudes: Complex) -> Real:
    """From Q̃ C, the amplitude of each stream (column) at each user (row) in units of the noise."""
    gains = amplitudes.real**2 + amplitudes.imag**2
    wanted = gains.diagonal().copy()
    np.fill_diagonal(gains, 0)
    return wanted / (1 + gains.sum(axis=1))


@lru_cache(maxsize=16)
def all_others(count: int) -> Real:
    """(K, K): ones, with zeros on the diagonal."""
    return read_only(1 - np.eye(count))


def cross_sinr(snr: Real) -> Real:
    """SINR[m, k]: stream k at receiver m against all other streams, which are summed and not subtracted."""
    return snr / (1 + snr @ all_others(snr.shape[1]))


def rates_of(amplitudes: Complex) -> Real:
    return np.log1p(sinr(amplitudes)) / LN2


def at_full_power(gram: Complex, beamformer: Complex) -> Complex:
    return Beams.of(gram, beamformer).at_full_power().coefficients
