"""The objective max–min: R = min_k R_k, with the whole budget. At the optimum all rates are equal."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np

from ..arrays import Real
from .fair import MOST_ROUNDS, NOISELESS, RESOLVED_SNR, SETTLED, Fair
from .gram import LN2, search_scale
from .links import Links
from .metrics import MIN_RATE
from .objective import TOLERANCE, Demands, over_budget
from .span import Span

_STEP = 10.0


@dataclass(frozen=True, eq=False)
class MaxMin(Fair):
    title = "Largest smallest rate"
    meaning = "Every user that has a weight gets the same rate, as high as the power allows."
    metric = MIN_RATE
    reads = frozenset({"power_a2"})

    @classmethod
    def of(cls, demands: Demands) -> Self:
        return cls(demands.names)

    def optimum(self, span: Span, start: Real | None) -> Links:
        """Above 130 dB the power rises in steps, and the receivers stay once the noise no longer counts.

        Without noise to keep them small, they would take any amount of rounding along.
        """
        alone = 1 / span.gram.diagonal().real
        shares, power = alone if start is None else start, min(1.0, RESOLVED_SNR * alone.sum())
        while True:
            links = _balanced(partial(Links.of, span), shares * (power / shares.sum()))
            if power == 1:
                return links
            if links.sensitivity() > NOISELESS:
                return _balanced(links.at, links.shares / power)
            shares, power = links.shares, min(1.0, _STEP * power)

    def value(self, rates: Real, shares: Real) -> float:
        return float(rates.min())

    def breach(self, rates: Real, shares: Real) -> str | None:
        if not np.ptp(rates) <= TOLERANCE * rates.max():
            return f"the rates run from {rates.min():.6g} to {rates.max():.6g} bit/s/Hz, and should be equal"
        return over_budget(shares)

    def search_scale(self, snr: Real) -> Real:
        """One factor for all. The weakest user sets the level, since the others get less power."""
        return np.full(len(snr), search_scale(snr.min(keepdims=True))[0])

    def unit(self, allocation: Real, rates: Real) -> float:
        """SINR / (1 + SINR) / ln 2."""
        return max(float(-np.expm1(-LN2 * rates.min())) / LN2, 1e-100)

    def weights(self, links: Links) -> Real:
        multipliers = links.multipliers()
        return multipliers / multipliers.sum()

    def separate_shares(self, floors: Real) -> Real:
        return floors / floors.sum()


def _balanced(links_at: Callable[[Real], Links], shares: Real) -> Links:
    """Equal SINRs, with the same power in all.

    A round can leave the smallest SINR as it is: that of users on one channel does not depend on the rest.
    """
    links, before = links_at(shares), np.inf
    for _ in range(MOST_ROUNDS):
        spread = links.sinr.max() / links.sinr.min() - 1
        if spread <= SETTLED or before <= spread <= TOLERANCE / 10:  # or only rounding is left
            break
        links, before = links_at(links.balanced(1.0)), spread
    return links
