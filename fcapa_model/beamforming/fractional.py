"""BCD-CoV: the published block coordinate ascent on the currents (Wang, Ouyang and Liu, 2025)."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complex, Real
from ..errors import CancelCheck, stop_if
from .gram import LN2, Beams, Design, lift, normalized, rates_of, sinr
from .span import Span, is_plain
from .zero_forcing import zero_forcing_design

_MOST_ROUNDS = 400
_RELATIVE_GAIN = 1e-6
_STARVED = 1e-200


@dataclass(frozen=True, eq=False)
class Fractional(Design):
    """The paper's Ā and B̄ (eq:bar_constants_uv), found at the SNR that `scale` gives."""

    a: Complex
    b: Real
    scale: Real | float = 1.0

    def beams(self, gram: Complex) -> Beams:
        scale = self.scale * np.ones(len(gram))
        users = np.flatnonzero(scale)
        found = _update_in_span(normalized(gram, scale)[np.ix_(users, users)], self.a[users], self.b[users])
        scale = scale[users, None]
        beams = Beams(found.coefficients * scale, found.amplitudes / scale, found.shares)
        return beams.at_full_power().among_all(gram, users)


def _update(gram: Complex, a: Complex, b: Real) -> Beams:
    """eq:final_w: C = (I + diag(b) Q̃)⁻¹ diag(a). Its columns are the uplink's receivers for q = b."""
    if is_plain(gram, b):
        system = b[:, None] * gram
        system.flat[:: len(gram) + 1] += 1
        return Beams.of(gram, np.linalg.inv(system) * a)
    return _update_in_span(gram, a, b)


def _update_in_span(gram: Complex, a: Complex, b: Real) -> Beams:
    span, amplitudes = Span(gram), np.sqrt(np.maximum(b, _STARVED))
    return span.beams(span.receivers(amplitudes)[0] * (a / amplitudes))


class Currents:
    """A beamformer at full power on one Gram matrix, with what the next update needs."""

    def __init__(self, weights: Real, beams: Beams) -> None:
        self.beams = beams.at_full_power()
        received = self.beams.amplitudes
        ratios = sinr(received)
        self.rates = np.log1p(ratios) / LN2
        self.rate = float(weights @ self.rates)

        # eq:muk_sol_W and eq:lambdak_sol_W, with the noise at 1.
        mu = np.sqrt(1 + ratios)
        lam = mu * received.diagonal() / (1 + np.einsum("mk,mk->m", received, received.conj()).real)
        b = weights * (lam.real**2 + lam.imag**2)
        self.multiplier = float(b.sum()) + 1e-300
        """Σ C_i, the Lagrange multiplier of the budget."""
        self.next = Fractional(weights * mu * lam / self.multiplier, b / self.multiplier)
        self._weights = weights

    def updated(self, gram: Complex) -> "Currents":
        """eq:final_w with this state's μ and λ, on the same surface or another."""
        return Currents(self._weights, _update(gram, self.next.a, self.next.b))


def bcd_cov(gram: Complex, weights: Real, cancelled: CancelCheck = None) -> Real:
    """The rates at the published code's stopping rule, from the better of its two starts."""
    factor = lift(gram.diagonal().real.max())
    searched = factor * gram
    starts = Beams.of(searched, np.eye(len(gram), dtype=complex)), zero_forcing_design(searched, weights)[0]
    ends = []
    for start in starts:
        currents = Currents(weights, start)
        for _ in range(_MOST_ROUNDS):
            stop_if(cancelled)
            before, currents = currents.rate, currents.updated(searched)
            if currents.rate - before <= _RELATIVE_GAIN * before:
                break
        ends.append(currents)
    return rates_of(max(ends, key=lambda end: end.rate).beams.amplitudes / factor**0.5)
