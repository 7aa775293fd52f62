"""The paper's objective: the weighted sum of the rates, R = Σ α_k R_k."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Complex, Index, Real, spread
from ..errors import CancelCheck
from .gram import LN2, Beams, search_scale
from .metrics import ARPU
from .objective import Demands, Derivatives, Rating
from .served import ServedSearch
from .shares import ByShares
from .uplink import uplink_rates, weighted_derivatives
from .zero_forcing import zero_forcing_design

_LEAST_FACTOR = 0.1
"""One step keeps at least this much of a user's share."""


@dataclass(frozen=True, eq=False)
class SumRate(ByShares):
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

    def search_scale(self, snr: Real) -> Real:
        return search_scale(snr)

    def amplitudes(self, allocation: Real) -> Real:
        """d = √q of the served users."""
        return np.sqrt(allocation[allocation > 0])

    def unit(self, allocation: Real, rates: Real) -> float:
        """Σ α SINR / (1 + SINR) / ln 2."""
        return max(float(self.weights @ -np.expm1(-LN2 * rates)) / LN2, 1e-100)

    def derivatives(self, gram: Complex, allocation: Real, amplitudes: Real) -> Derivatives:
        served, count = np.flatnonzero(allocation), len(allocation)
        rates, by_gram, by_amplitude = weighted_derivatives(gram, self.weights[served], amplitudes)
        value = float(self.weights[served] @ rates)
        rating = Rating(spread(amplitudes**2, served, count), spread(rates, served, count), value)
        return Derivatives(rating, by_gram, by_amplitude)

    def advanced(self, found: Derivatives) -> Real:
        """At the optimum ∂R/∂q is the same for all, so q ∝ q ∂R/∂q = d ∂R/∂d / 2 is a fixed point."""
        shares = found.rating.allocation
        served = np.flatnonzero(shares)
        worth = np.sqrt(shares[served]) * found.by_amplitude
        if worth.sum() <= 0:
            return shares
        updated = np.maximum(worth / worth.sum(), _LEAST_FACTOR * shares[served])
        return spread(updated / updated.sum(), served, len(shares))

    def first_guess(self, gram: Complex) -> Rating:
        return self.rated(gram, self._search(gram).first_guess())

    def settled(self, gram: Complex, allocation: Real) -> Rating:
        return self.rated(gram, allocation)

    def improve(self, gram: Complex, known: Real | None) -> Rating:
        start = self.weights if known is None else known
        return self.rated(gram, self._search(gram).improve(start[None])[0])

    def best(self, gram: Complex, known: Real | None = None) -> Rating:
        return self.rated(gram, self._search(gram).best(known)[0])

    def best_of(self, gram: Complex, among: Index, shortlist: Sequence[Real]) -> Rating:
        sets = np.array(shortlist)
        rates = np.zeros(sets.shape)
        rates[:, among] = uplink_rates(gram, sets[:, among])
        best = (rates @ self.weights).argmax()
        return Rating(sets[best], rates[best], self.value(rates[best], sets[best]))

    def shortlist(self, gram: Complex, known: Real) -> list[Real]:
        return list(self._search(gram).shortlist(known))

    def zero_forced(self, gram: Complex) -> tuple[Beams, bool]:
        return zero_forcing_design(gram, self.weights)

    def _search(self, gram: Complex) -> ServedSearch:
        return ServedSearch(gram, self.weights, self.cancelled)
