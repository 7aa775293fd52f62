"""The objective of least power: R = −log₂ Σq, where every user has its target SINR."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..arrays import Real
from ..errors import InputError
from .fair import MOST_ROUNDS, NOISELESS, RESOLVED_SNR, SETTLED, Fair
from .gram import LN2
from .links import Links
from .metrics import POWER
from .objective import TOLERANCE, Demands, listed
from .span import Span

_GROWTH = 10.0
_MOST_SNR = 1e23
"""Enough for the highest target on the least difference between channels that double precision can see."""
_ROUNDING = 1e-13
_IN_CONFLICT = 1e-5
"""Of the worst user's excess of power, for another to be named beside it."""


@dataclass(frozen=True, eq=False)
class MinPower(Fair):
    title = "Least power"
    meaning = "Every user that has a weight gets the target rate, or its own if it has one."
    metric = POWER
    reads = frozenset({"target_rate"})

    targets: Real
    """SINRs, (K,), all positive."""

    @classmethod
    def of(cls, demands: Demands) -> Self:
        return cls(demands.names, np.expm1(LN2 * demands.target_rates))

    def optimum(self, span: Span, start: Real | None) -> Links:
        """Raise the power until the receivers can meet the targets. From there it falls to the optimum."""
        gains = span.gram.diagonal().real
        alone = self.targets / gains
        links = Links.of(span, alone if start is None else np.clip(start, alone, RESOLVED_SNR / gains))
        for _ in range(MOST_ROUNDS):
            reached = links.sinr / self.targets
            miss = np.abs(reached - 1).max()
            # Near the edge of what is possible, a small miss is worth much power.
            if miss <= SETTLED and (miss + _ROUNDING) * links.sensitivity() <= TOLERANCE:
                return links
            shares = links.meeting(self.targets)
            if shares is None:
                shares = links.balanced(self.targets)
                if _GROWTH * (links.shares * gains).max() < RESOLVED_SNR:
                    shares *= _GROWTH
                elif np.ptp(reached) <= TOLERANCE * reached.max():  # only a balance shows what limits it
                    if links.sensitivity() > NOISELESS:
                        break
                    shares *= _GROWTH
            links = Links.of(span, shares * min(1.0, _MOST_SNR / (shares * gains).max()))
        excess = links.shares / alone
        conflicting = listed(self.names, excess > _IN_CONFLICT * excess.max())
        raise InputError(
            f"target_rate: no power meets the targets of {conflicting}, whom the aperture cannot tell apart; "
            "lower their targets, move them apart or enlarge the aperture"
        )

    def value(self, rates: Real, shares: Real) -> float:
        return -float(np.log2(shares.sum()))

    def breach(self, rates: Real, shares: Real) -> str | None:
        if short := listed(self.names, ~(rates >= (1 - TOLERANCE) * np.log1p(self.targets) / LN2)):
            return f"the rate of {short} is under its target"
        return None

    def unit(self, allocation: Real, rates: Real) -> float:
        return 1 / LN2

    def weights(self, links: Links) -> Real:
        """Σq falls by Σ μ_k dR_k."""
        return links.multipliers() / links.shares.sum()

    def separate_shares(self, floors: Real) -> Real:
        return self.targets * floors
