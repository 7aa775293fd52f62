"""The dual uplink, in which K power shares q ≥ 0 with Σq = 1 stand for all of the downlink's currents.

E = (I + D Q̃ D)⁻¹ with D = diag(d), d = √q        R_k = −log₂ E_kk
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complex, Real
from .gram import LN2
from .objective import Slope

LEAST_ERROR = 1e-300


def uplink_error(gram: Complex, amplitudes: Real) -> Complex:
    """E, (…, K, K), for the amplitudes d (…, K)."""
    scales = amplitudes[..., None] * amplitudes[..., None, :]
    return np.asarray(np.linalg.inv(gram * scales + np.eye(gram.shape[-1])), complex)


def own_errors(error: Complex) -> Real:
    """E_kk, (…, K), kept in the range (0, 1] that rounding can leave."""
    return np.minimum(np.maximum(error.diagonal(0, -2, -1).real, LEAST_ERROR), 1.0)


def rates_from_errors(own: Real) -> Real:
    return 0.0 - np.log(own) / LN2  # not −log, which gives an unserved user −0.0


def uplink_rates(gram: Complex, shares: Real) -> Real:
    """Each user's rate, (…, K), for the shares q (…, K)."""
    return rates_from_errors(own_errors(uplink_error(gram, np.sqrt(shares))))


def weighted_slope(gram: Complex, weights: Real, amplitudes: Real) -> Slope:
    """For R = Σ α_k R_k. With M = E diag(α_k / E_kk) E / ln 2: ∂R/∂d_k = 2 Re (M D Q̃)_kk, and S = D M D."""
    error = uplink_error(gram, amplitudes)
    own = own_errors(error)
    rates = rates_from_errors(own)
    mixed = np.dot(error * (weights / (own * LN2)), error) * amplitudes  # M D
    by_amplitude = 2 * np.einsum("ki,ik->k", mixed, gram).real
    return Slope(float(weights @ rates), rates, by_amplitude, mixed * amplitudes[:, None], amplitudes**2)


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
