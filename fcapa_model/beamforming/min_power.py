"""The objective of least power: R = −log₂ Σq, where every user has its target SINR."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complex, Real
from ..errors import InputError
from .fair import MOST_ROUNDS, SETTLED, Fair
from .gram import LN2
from .links import Links

_GROWTH = 10.0
_MOST_SNR = 1e13
"""Above this, double precision cannot tell two channels apart, so no power is said to suffice."""
_IN_CONFLICT = 1e-5
"""Of the worst user's excess of power, for another to be named beside it."""


@dataclass(frozen=True, eq=False)
class MinPower(Fair):
    targets: Real
    """SINRs, (K,), all positive."""

    def optimum(self, gram: Complex, start: Real | None) -> Links:
        """Raise the power until the receivers can meet the targets. From there it falls to the optimum."""
        gains = gram.diagonal().real
        alone = self.targets / gains
        links = Links(gram, alone if start is None else np.clip(start, alone, _MOST_SNR / gains))
        for _ in range(MOST_ROUNDS):
            miss = np.abs(links.sinr / self.targets - 1).max()
            # Rounding in E grows with the SNR.
            if miss <= max(SETTLED, 1e-16 * (links.shares * gains).max()):
                return links
            shares = links.meeting(self.targets)
            if shares is None:
                shares = _GROWTH * links.balanced(self.targets)
            links = Links(gram, shares * min(1.0, _MOST_SNR / (shares * gains).max()))
        excess = links.shares / alone
        conflicting = self.listed(excess > _IN_CONFLICT * excess.max())
        raise InputError(
            f"target_rate: no power meets the targets of {conflicting}, whom the aperture cannot tell apart; "
            "lower their targets, move them apart or enlarge the aperture"
        )

    def value(self, rates: Real, shares: Real) -> float:
        return -float(np.log2(shares.sum()))

    def unit(self, rates: Real) -> float:
        return 1 / LN2

    def weights(self, links: Links) -> Real:
        """Σq falls by Σ μ_k dR_k."""
        return links.prices() / links.shares.sum()

    def separate_shares(self, floors: Real) -> Real:
        return self.targets * floors
