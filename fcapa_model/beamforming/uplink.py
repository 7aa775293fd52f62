"""The dual uplink, in which K power shares q ≥ 0 with Σq = 1 stand for all of the downlink's currents.

E = (I + D Q̃ D)⁻¹ with D = diag(d), d = √q        R_k = −log₂ E_kk
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..arrays import Complex, Real, read_only
from .gram import LN2, Beams, Design
from .links import Links
from .span import Span

LEAST_ERROR = 1e-300
_MOST_CONDITION = 1e9
_LEAST_SNR = 1e-270


def uplink_error(gram: Complex, amplitudes: Real) -> Complex:
    """E, (…, K, K), for the amplitudes d (…, K).

    An inverse loses ε times its condition, which is about the largest E_kk (I + D Q̃ D)_kk. Where that is
    too much, as for users on one channel at a high SNR, E comes from the channels' span.
    """
    system = gram * (amplitudes[..., None] * amplitudes[..., None, :]) + _identity(gram.shape[-1])
    levels = system.diagonal(0, -2, -1).real
    try:
        error = np.asarray(np.linalg.inv(system), complex)
    except np.linalg.LinAlgError:
        error = np.full(system.shape, np.inf, complex)
    if levels.max() <= _MOST_CONDITION:
        return error
    conditions = (np.abs(error.diagonal(0, -2, -1)) * levels).max(axis=-1)
    grams = np.broadcast_to(gram, system.shape)
    for row in map(tuple, np.argwhere(~(conditions <= _MOST_CONDITION))):
        error[row] = Span(grams[row]).receivers(amplitudes[row])[1]
    return error


@lru_cache(maxsize=16)
def _identity(size: int) -> Complex:
    return read_only(np.eye(size, dtype=complex))


def own_errors(error: Complex) -> Real:
    """E_kk, (…, K), kept in the range (0, 1] that rounding can leave."""
    return np.minimum(np.maximum(error.diagonal(0, -2, -1).real, LEAST_ERROR), 1.0)


def rates_from_errors(own: Real) -> Real:
    return 0.0 - np.log(own) / LN2  # not −log, which gives an unserved user −0.0


def uplink_rates(gram: Complex, shares: Real) -> Real:
    """Each user's rate, (…, K), for the shares q (…, K)."""
    return rates_from_errors(own_errors(uplink_error(gram, np.sqrt(shares))))


def weighted_derivatives(gram: Complex, weights: Real, amplitudes: Real) -> tuple[Real, Complex, Real]:
    """The rates, S and ∂R/∂d for R = Σ α_k R_k.

    With M = E diag(α_k / E_kk) E / ln 2: S = D M D, and ∂R/∂d_k = 2 Re (M D Q̃)_kk.
    """
    error = uplink_error(gram, amplitudes)
    own = own_errors(error)
    rates = rates_from_errors(own)
    mixed = np.dot(error * (weights / (own * LN2)), error) * amplitudes  # M D
    by_amplitude = 2 * np.einsum("ki,ik->k", mixed, gram).real
    return rates, mixed * amplitudes[:, None], by_amplitude


@dataclass(frozen=True, eq=False)
class Uplink(Design):
    """The power shares q of the dual uplink, which fix the downlink currents."""

    shares: Real

    @property
    def used(self) -> float:
        return float(self.shares.sum())

    def beams(self, gram: Complex) -> Beams:
        served = np.flatnonzero(self.shares * gram.diagonal().real > _LEAST_SNR)
        if not served.size:
            return Beams.of(gram, np.zeros_like(gram))
        span, shares = Span(gram[np.ix_(served, served)]), self.shares[served]
        return Links.in_span(span, shares / shares.sum()).beams().among_all(gram, served)
