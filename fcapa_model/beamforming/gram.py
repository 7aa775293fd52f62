"""Beamforming on a Gram matrix, for continuous, Fourier and discrete apertures alike.

`gram` is always Q̃, the Gram matrix of the normalized channels h_k = √P H_k / σ_k. A beamformer is a
K × K matrix C: stream k's current is √P Σ_i conj(h_i) C[i, k], user m receives it with amplitude
σ_m (Q̃ C)[m, k], and full power is tr(Cᴴ Q̃ C) = 1.
"""

from typing import Protocol

import numpy as np

from ..arrays import Complex, Real

LN2 = float(np.log(2))
_SEARCH_SNR = (1e-4, 1e12)


class Design(Protocol):
    """The few numbers from which a beamformer follows on any Gram matrix."""

    def beamformer(self, gram: Complex) -> Complex: ...


def normalized(gram: Complex, scale: Real) -> Complex:
    return gram * scale * scale[:, None]


def search_scale(snr: Real) -> Real:
    """Amplitude factors that keep the users' SNRs where double precision can rank two designs.

    Below that range the best design no longer depends on the level. Above it, I + Q̃ loses its I
    for users that the aperture cannot separate. Reported rates always use the true SNR.
    """
    low, high = _SEARCH_SNR
    lift = max(1.0, low / snr.max()) if snr.max() > 1e-250 else 1.0
    return np.sqrt(lift / np.maximum(1.0, snr / high))


def sinr(amplitudes: Complex) -> Real:
    """From Q̃ C, the amplitude of each stream (column) at each user (row) in units of the noise."""
    gains = amplitudes.real**2 + amplitudes.imag**2
    wanted = gains.diagonal().copy()
    np.fill_diagonal(gains, 0)
    return wanted / (1 + gains.sum(axis=1))


def rates_of(amplitudes: Complex) -> Real:
    return np.log1p(sinr(amplitudes)) / LN2


def power_shares(gram: Complex, beamformer: Complex) -> Real:
    return np.maximum((beamformer.conj() * (gram @ beamformer)).real.sum(axis=0), 0)


def at_full_power(gram: Complex, beamformer: Complex) -> Complex:
    power = power_shares(gram, beamformer).sum()
    return beamformer / np.sqrt(power) if power > 0 else beamformer
