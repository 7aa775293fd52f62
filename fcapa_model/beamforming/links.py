"""Power control on the dual uplink, with the receivers that are best for the present shares q.

Held fixed, they turn the shares r·q into the SINRs

    γ_k(r) = γ_k r_k / (n_k + Σ_i F_ki r_i)        F_ki = |E_ki|² / (E_kk (1 − E_kk)),   F_kk = 0

where F_ki and n_k = 1 − Σ_i F_ki are the parts of user k's disturbance that are user i and noise.
That is linear in r, and alternating it with new receivers reaches the global optimum in a few rounds
(Schubert and Boche, IEEE Trans. Veh. Technol. 53(1), 2004).
"""

import numpy as np

from ..arrays import Complex, Real
from .gram import LN2
from .objective import Slope
from .uplink import LEAST_ERROR, own_errors, uplink_error

_SHIFT = 1 + 1e-10
"""Keeps a matrix regular where the noise no longer counts."""


class Links:
    """K users that all have power. Vectors are (K,)."""

    def __init__(self, gram: Complex, shares: Real) -> None:
        self.shares, self._amplitudes = shares, np.sqrt(shares)
        self._error = uplink_error(gram, self._amplitudes)
        self._own = own_errors(self._error)
        # 1 − E_kk = (D Q̃ D E)_kk, which survives E_kk ≈ 1.
        useful = self._amplitudes * np.einsum("ki,ik->k", gram * self._amplitudes, self._error).real
        self._useful = np.maximum(np.where(self._own < 0.5, 1 - self._own, useful), LEAST_ERROR)
        self.sinr = self._useful / self._own
        self._crosstalk = (self._error.real**2 + self._error.imag**2) / (self._own * self._useful)[:, None]
        np.fill_diagonal(self._crosstalk, 0)
        self._noise = np.maximum(1 - self._crosstalk.sum(axis=1), 0)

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
        system = -needs[:, None] * (self._crosstalk + np.outer(self._noise, self.shares / total))
        system.flat[:: len(needs) + 1] += _SHIFT
        shares = self.shares * np.abs(np.linalg.solve(system, needs))
        return shares * (total / shares.sum())

    def meeting(self, targets: Real) -> Real | None:
        """The least shares that give these SINRs, or None if no power does with these receivers."""
        system = np.diag(_SHIFT * self.sinr / targets) - self._crosstalk
        factors = np.linalg.solve(system, self._noise)
        return self.shares * factors if (factors > 0).all() else None

    def prices(self) -> Real:
        """The weights μ for which q is stationary: Σ_k μ_k ∂R_k/∂q_i = 1, with R in nats.

        ∂R_k/∂ln q_i = (1 − E_kk) (δ_ki − F_ki).
        """
        system = _SHIFT * np.eye(len(self.shares)) - self._crosstalk
        return np.abs(np.linalg.solve(system.T, self.shares)) / self._useful

    def slope(self, value: float, weights: Real) -> Slope:
        """Of Σ weights · R at fixed q: S = D E diag(weights / E_kk) E D / ln 2."""
        scaled = self._amplitudes[:, None] * self._error
        by_gram = (scaled * (weights / (self._own * LN2))) @ scaled.conj().T
        return Slope(value, self.rates, np.zeros(len(weights)), by_gram, self.shares)
