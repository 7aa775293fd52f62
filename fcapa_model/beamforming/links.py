"""Power control on the dual uplink, with the receivers that are best for the present shares q.

Held fixed, they turn the shares r·q into the SINRs

    γ_k(r) = γ_k r_k / (n_k + Σ_i F_ki r_i)        F_kk = 0

where F_ki and n_k = 1 − Σ_i F_ki are the parts of user k's disturbance that are user i and noise.
That is linear in r, and alternating it with new receivers reaches the global optimum in a few rounds
(Schubert and Boche, IEEE Trans. Veh. Technol. 53(1), 2004).
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..arrays import Complex, Real
from .gram import LN2, Beams
from .span import Span, is_plain

_SHIFT = 1 + 1e-10
"""Keeps a matrix regular where the noise no longer counts."""
_LEAST_PLAIN_NOISE = 1e-7
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Links:
    """K users that all have power. Vectors are (K,)."""

    span: Span
    shares: Real
    sinr: Real
    crosstalk: Real
    """F, (K, K)."""
    noise: Real
    """n."""
    filters: Complex
    """D E, (K, K): the receivers, as sums of the users' channels."""
    receivers: Complex | None = None
    """V, (r, K): the same in the span, if they were found there."""

    @classmethod
    def of(cls, span: Span, shares: Real) -> "Links":
        """From E = (I + D Q̃ D)⁻¹ where that is accurate: F_ki = |E_ki|² / (E_kk (1 − E_kk))."""
        if not is_plain(span.gram, shares):
            return cls.in_span(span, shares)
        amplitudes = np.sqrt(shares)
        heard = span.gram * amplitudes * amplitudes[:, None]
        error = np.linalg.inv(heard + np.eye(len(shares)))
        own = error.diagonal().real
        # 1 − E_kk = (D Q̃ D E)_kk, which survives E_kk ≈ 1.
        useful = np.maximum(np.where(own < 0.5, 1 - own, np.einsum("ki,ik->k", heard, error).real), _TINY)
        crosstalk = (error.real**2 + error.imag**2) / (own * useful)[:, None]
        np.fill_diagonal(crosstalk, 0)
        noise = np.maximum(1 - crosstalk.sum(axis=1), _TINY)
        return cls(span, shares, useful / own, crosstalk, noise, amplitudes[:, None] * error)

    @classmethod
    def in_span(cls, span: Span, shares: Real) -> "Links":
        """From what each receiver hears of each user. Nothing is subtracted, so the least n is accurate."""
        amplitudes = np.sqrt(shares)
        receivers, error = span.receivers(amplitudes)
        heard = np.abs(span.rows @ of_unit_length(receivers)).T ** 2 * shares  # (receiver, user)
        wanted = heard.diagonal().copy()
        np.fill_diagonal(heard, 0)
        disturbance = 1 + heard.sum(axis=1)
        crosstalk, filters = heard / disturbance[:, None], amplitudes[:, None] * error
        return cls(span, shares, wanted / disturbance, crosstalk, 1 / disturbance, filters, receivers)

    def at(self, shares: Real) -> "Links":
        """The same receivers, with other shares."""
        links, factors = self._with_receivers, shares / self.shares
        disturbance = links.noise + links.crosstalk @ factors
        return replace(
            links, shares=shares, sinr=links.sinr * factors / disturbance,
            crosstalk=links.crosstalk * factors / disturbance[:, None], noise=links.noise / disturbance,
        )  # fmt: skip

    @property
    def rates(self) -> Real:
        return np.log1p(self.sinr) / LN2

    def balanced(self, targets: Real | float) -> Real:
        """Shares with the same sum, for which SINR ÷ target is more nearly the same for all.

        The balance is the Perron vector of B = diag(target/γ) (F + n qᵀ/Σq). B's row sums are target/γ,
        so the largest bounds its root, and one inverse iteration from that bound stays positive.
        """
        total, needs = self.shares.sum(), targets / self.sinr
        needs = needs / needs.max()
        system = -needs[:, None] * (self.crosstalk + np.outer(self.noise, self.shares / total))
        system.flat[:: len(needs) + 1] += _SHIFT
        shares = self.shares * np.maximum(np.abs(np.linalg.solve(system, needs)), needs)
        return shares * (total / shares.sum())

    def meeting(self, targets: Real) -> Real | None:
        """The least shares that give these SINRs, or None if no power does with these receivers."""
        try:
            factors = np.linalg.solve(np.diag(self.sinr / targets) - self.crosstalk, self.noise)
        except np.linalg.LinAlgError:  # at the very edge
            return None
        return self.shares * factors if (factors > 0).all() else None

    def sensitivity(self) -> float:
        """d ln Σq / d ln γ, when all SINRs rise together: 1 if only noise disturbs, and else more."""
        return float(self._costs.sum() / self.shares.sum())

    def multipliers(self) -> Real:
        """The weights μ for which q is stationary: Σ_k μ_k ∂R_k/∂q_i = 1, with R in nats.

        ∂R_k/∂ln q_i = (δ_ki − F_ki) γ_k / (1 + γ_k).
        """
        return self._costs * (1 + 1 / self.sinr)

    def beams(self) -> Beams:
        """The downlink with the same SINRs and the same power: each receiver transmits with p = n x."""
        links = self._with_receivers
        assert links.receivers is not None
        return self.span.beams(of_unit_length(links.receivers) * np.sqrt(links.noise * links._costs))

    def by_gram(self, weights: Real) -> Complex:
        """Of Σ weights · R at fixed q: S = X M Xᴴ, with X = D E and M = diag(weights (1 + γ)) / ln 2.

        X is the receivers' coefficients C, plus a part Z that makes no current: Q̃ Z = 0. Then Zᴴ dQ̃ Z
        is zero too, and S leaves Z M Zᴴ out, which at a high SNR would only magnify rounding.
        """
        worth = weights * (1 + self.sinr) / LN2
        if self.receivers is None:
            return (self.filters * worth) @ self.filters.conj().T
        currents = self.span.coefficients(self.receivers)
        half = ((self.filters - currents / 2) * worth) @ currents.conj().T
        return half + half.conj().T

    @property
    def _with_receivers(self) -> "Links":
        return Links.in_span(self.span, self.shares) if self.receivers is None else self

    @cached_property
    def _costs(self) -> Real:
        """x = (I − Fᵀ)⁻¹ q, which is ∂Σq / ∂ln γ."""
        if self.noise.min() >= _LEAST_PLAIN_NOISE:
            return np.linalg.solve(np.eye(len(self.shares)) - self.crosstalk.T, self.shares)
        return _costs_without_subtracting(self.crosstalk, self.noise, self.shares)


def of_unit_length(columns: Complex) -> Complex:
    """A column of zeros stays as it is."""
    peaks = np.abs(columns).max(axis=0, initial=0.0)
    columns = columns / np.where(peaks > 0, peaks, 1)  # or their squares could underflow
    return columns / np.where(peaks > 0, np.linalg.norm(columns, axis=0), 1)


def _costs_without_subtracting(crosstalk: Real, noise: Real, shares: Real) -> Real:
    """Gauss's elimination, with each pivot 1 − F_kk summed from the rest of its row and n_k.

    It is accurate however small n is (Grassmann, Taksar and Heyman, Operations Research 33(5), 1985).
    """
    count = len(shares)
    table = np.block([[crosstalk, noise[:, None]], [shares, 0]])  # [F n; qᵀ 0]
    for k in range(count):
        rest = slice(k + 1, None)
        table[rest, k] /= table[k, rest].sum()
        table[rest, rest] += np.outer(table[rest, k], table[k, rest])
    costs = np.ones(count + 1)
    for k in reversed(range(count)):
        costs[k] = costs[k + 1 :] @ table[k + 1 :, k]
    return costs[:-1]
