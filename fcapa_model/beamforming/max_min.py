"""The objective max–min: R = min_k R_k, with the whole budget. At the optimum all rates are equal."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complex, Real
from .fair import MOST_ROUNDS, SETTLED, Fair
from .gram import LN2
from .links import Links


@dataclass(frozen=True, eq=False)
class MaxMin(Fair):
    def optimum(self, gram: Complex, start: Real | None) -> Links:
        shares = 1 / gram.diagonal().real if start is None else start
        links = Links(gram, shares / shares.sum())
        for _ in range(MOST_ROUNDS):
            if links.sinr.max() <= links.sinr.min() * (1 + SETTLED):
                break
            better = Links(gram, links.balanced(1.0))
            if better.sinr.min() <= links.sinr.min():  # every round gains, until rounding stops it
                break
            links = better
        return links

    def value(self, rates: Real, shares: Real) -> float:
        return float(rates.min())

    def unit(self, rates: Real) -> float:
        """SINR / (1 + SINR) / ln 2."""
        return max(float(-np.expm1(-LN2 * rates.min())) / LN2, 1e-100)

    def weights(self, links: Links) -> Real:
        prices = links.prices()
        return prices / prices.sum()

    def separate_shares(self, floors: Real) -> Real:
        return floors / floors.sum()
