"""Objectives whose allocation is K uplink power shares q ≥ 0; see `uplink.py`.

A user with q = 0 is not served. Σq is the part of the budget in use, which is 1 unless the objective is to
lower it.
"""

from abc import abstractmethod

from ..arrays import Complex, Index, Mask, Real, spread
from .gram import Beams, Design
from .objective import Objective, Rating
from .uplink import Uplink, uplink_rates


class ByShares(Objective[Real]):
    @abstractmethod
    def value(self, rates: Real, shares: Real) -> float:
        """R of the users' rates, and the shares that give them."""

    def value_of(self, beams: Beams) -> float:
        return self.value(beams.rates, beams.shares)

    def design(self, allocation: Real, receivers: Index, count: int) -> Uplink:
        return Uplink(spread(allocation, receivers, count))

    def resumed(self, design: Design, receivers: Index, count: int) -> Real | None:
        if isinstance(design, Uplink) and len(design.shares) == count and design.shares[receivers].any():
            return design.shares[receivers]
        return None

    def served(self, allocation: Real) -> Mask:
        return allocation > 0

    def rated(self, gram: Complex, shares: Real) -> Rating:
        rates = uplink_rates(gram, shares)
        return Rating(shares, rates, self.value(rates, shares))
