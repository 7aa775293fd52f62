"""The paper's objective: the weighted sum of the rates, R = Σ α_k R_k."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Complex, Index, Real
from ..errors import CancelCheck
from .gram import LN2, Beams, search_scale
from .metrics import ARPU
from .objective import Demands, Derivatives, Objective, over_budget
from .served import ServedSearch
from .uplink import Uplink, uplink_rates, weighted_derivatives
from .zero_forcing import zero_forcing_design


@dataclass(frozen=True, eq=False)
class SumRate(Objective):
    title = "Largest sum of rates"
    meaning = "The paper's objective, with the users' weights. It can leave a user unserved."
    metric = ARPU
    reads = frozenset({"power_a2", "weight"})
    is_weighted_rate = True

    weights: Real
    """α, (K,), all positive."""
    cancelled: CancelCheck = None

    @classmethod
    def of(cls, demands: Demands) -> Self:
        return cls(demands.weights, demands.cancelled)

    def value(self, rates: Real, shares: Real) -> float:
        return float(rates @ self.weights)

    def breach(self, rates: Real, shares: Real) -> str | None:
        return over_budget(shares)

    def search_scale(self, snr: Real) -> Real:
        return search_scale(snr)

    def design(self, shares: Real, users: Index) -> Uplink:
        return Uplink(shares)

    def unit(self, rates: Real) -> float:
        """Σ α SINR / (1 + SINR) / ln 2."""
        return max(float(self.weights @ -np.expm1(-LN2 * rates)) / LN2, 1e-100)

    def derivatives(self, gram: Complex, served: Index, amplitudes: Real) -> Derivatives:
        return weighted_derivatives(gram, self.weights[served], amplitudes)

    def first_guess(self, gram: Complex) -> Real:
        return self._search(gram).first_guess()

    def settled(self, gram: Complex, shares: Real) -> Real:
        return shares.copy()

    def improve(self, gram: Complex, shares: Real) -> tuple[Real, float]:
        return self._search(gram).improve(shares[None])

    def best(self, gram: Complex, known: Real | None = None) -> tuple[Real, float]:
        return self._search(gram).best(known)

    def best_of(self, gram: Complex, among: Index, sets: Real) -> tuple[Real, Real]:
        rates = np.zeros(sets.shape)
        rates[:, among] = uplink_rates(gram, sets[:, among])
        best = (rates @ self.weights).argmax()
        return sets[best], rates[best]

    def shortlist(self, gram: Complex, known: Real) -> Real:
        return self._search(gram).shortlist(known)

    def zero_forced(self, gram: Complex) -> tuple[Beams, bool]:
        return zero_forcing_design(gram, self.weights)

    def _search(self, gram: Complex) -> ServedSearch:
        return ServedSearch(gram, self.weights, self.cancelled)
