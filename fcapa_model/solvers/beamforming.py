"""Beamforming on a Gram matrix, for continuous, Fourier and discrete apertures alike.

`gram` is always Q̃, the Gram matrix of the normalized channels h_k = √P H_k / σ_k. A beamformer is a
K × K matrix C: stream k's current is √P Σ_i conj(h_i) C[i, k], user m receives it with amplitude
σ_m (Q̃ C)[m, k], and full power is tr(Cᴴ Q̃ C) = 1.
"""

from dataclasses import dataclass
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


def rate_unit(weights: Real, rates: Real) -> float:
    """dR / d ln SNR = Σ α SINR / (1 + SINR) / ln 2. In this unit, one tolerance serves every scene."""
    return max(float(weights @ -np.expm1(-LN2 * rates)) / LN2, 1e-100)


def power_shares(gram: Complex, beamformer: Complex) -> Real:
    return np.maximum((beamformer.conj() * (gram @ beamformer)).real.sum(axis=0), 0)


def at_full_power(gram: Complex, beamformer: Complex) -> Complex:
    power = power_shares(gram, beamformer).sum()
    return beamformer / np.sqrt(power) if power > 0 else beamformer


def uplink_error(gram: Complex, amplitudes: Real) -> Complex:
    """E = (I + D Q̃ D)⁻¹ with D = diag(amplitudes); user k's rate is −log₂ E_kk. Takes batches."""
    scales = amplitudes[..., None] * amplitudes[..., None, :]
    return np.asarray(np.linalg.inv(gram * scales + np.eye(gram.shape[-1])), complex)


@dataclass(frozen=True, eq=False)
class Uplink:
    """The power shares q of the dual uplink, which fix the downlink currents."""

    shares: Real

    def beamformer(self, gram: Complex) -> Complex:
        result = np.zeros_like(gram)
        served = np.flatnonzero(self.shares * gram.diagonal().real > 0)
        if not served.size:
            return result
        block = np.ix_(served, served)
        gram, shares = gram[block], self.shares[served] / self.shares[served].sum()
        amplitudes = np.sqrt(shares)
        error = uplink_error(gram, amplitudes)
        directions = amplitudes[:, None] * error
        received = gram @ directions
        norms = np.sqrt(np.abs((directions.conj() * received).real.sum(axis=0)))
        # (1 − E_kk) / E_kk, written so that it survives E_kk ≈ 1.
        target = np.abs(amplitudes * received.diagonal().real / error.diagonal().real)
        system = -(np.abs(received / norms) ** 2)
        np.fill_diagonal(system, -system.diagonal() / target)
        powers = np.linalg.solve(system, np.ones(len(served)))
        if not (powers > 0).all():  # rounding, far above 120 dB, where the two sets of powers coincide
            powers = shares
        result[block] = directions * (np.sqrt(powers / powers.sum()) / norms)
        return result


def water_filling(weights: Real, floors: Real) -> Real:
    """Shares p ≥ 0 with Σp = 1 that maximize Σ weights · log(1 + p / floors); weights are positive."""
    order = np.argsort(floors / weights)
    levels = (1 + np.cumsum(floors[order])) / np.cumsum(weights[order])
    count = max(1, int((levels > (floors / weights)[order]).sum()))
    shares = np.zeros(len(weights))
    shares[order[:count]] = np.maximum(weights * levels[count - 1] - floors, 1e-300)[order[:count]]
    return shares / shares.sum()


def zero_forcing_design(gram: Complex, weights: Real) -> tuple[Complex, bool]:
    """Zero forcing with weighted water-filling, and whether it could null every user.

    Users are nulled in order of independence, as far as the aperture can separate them.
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
    result[np.ix_(users, users)] = inverse * np.sqrt(water_filling(weights[users], floors) / floors)
    return at_full_power(gram, result), rank == len(wanted)
