"""BCD-CoV: the published block coordinate ascent on the currents (Wang, Ouyang and Liu, 2025)."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complex, Real
from ..errors import CancelCheck, stop_if
from .gram import LN2, at_full_power, normalized, search_scale, sinr
from .zero_forcing import zero_forcing_design

_MOST_ROUNDS = 400
_RELATIVE_GAIN = 1e-6


@dataclass(frozen=True, eq=False)
class Fractional:
    """The paper's Ā and B̄ (eq:bar_constants_uv), found at the SNR that `scale` gives."""

    a: Complex
    b: Real
    scale: Real | float = 1.0

    def beamformer(self, gram: Complex) -> Complex:
        scale = self.scale * np.ones(len(gram))
        system = np.eye(len(gram)) + self.b[:, None] * normalized(gram, scale)
        return at_full_power(gram, scale[:, None] * np.linalg.solve(system, np.diag(self.a)))


class Currents:
    """A beamformer at full power on one Gram matrix, with what the next update needs."""

    def __init__(self, gram: Complex, weights: Real, beamformer: Complex) -> None:
        received = gram @ beamformer
        power = np.vdot(beamformer, received).real
        norm = power**-0.5 if power > 0 else 0.0
        self.beamformer, received = beamformer * norm, received * norm
        ratios = sinr(received)
        self.rates = np.log1p(ratios) / LN2
        self.rate = float(weights @ self.rates)

        # eq:muk_sol_W and eq:lambdak_sol_W, with the noise at 1.
        mu = np.sqrt(1 + ratios)
        lam = mu * received.diagonal() / (1 + np.einsum("mk,mk->m", received, received.conj()).real)
        b = weights * (lam.real**2 + lam.imag**2)
        self.price = float(b.sum()) + 1e-300
        """Σ C_i, the price of power."""
        self.next = Fractional(weights * mu * lam / self.price, b / self.price)
        self._weights = weights

    def updated(self, gram: Complex) -> "Currents":
        """eq:final_w with this state's μ and λ, on the same surface or another."""
        system = self.next.b[:, None] * gram
        system.flat[:: len(gram) + 1] += 1
        return Currents(gram, self._weights, np.linalg.inv(system) * self.next.a)


def bcd_cov(gram: Complex, weights: Real, cancelled: CancelCheck = None) -> Complex:
    """The published code's stopping rule, and the better of its matched-filter and zero-forcing starts."""
    scale = search_scale(gram.diagonal().real)
    searched = normalized(gram, scale)
    starts = np.eye(len(gram), dtype=complex), zero_forcing_design(searched, weights)[0]
    ends = []
    for start in starts:
        currents = Currents(searched, weights, start)
        for _ in range(_MOST_ROUNDS):
            stop_if(cancelled)
            before, currents = currents.rate, currents.updated(searched)
            if currents.rate - before <= _RELATIVE_GAIN * before:
                break
        ends.append(currents)
    return at_full_power(gram, scale[:, None] * max(ends, key=lambda end: end.rate).beamformer)
