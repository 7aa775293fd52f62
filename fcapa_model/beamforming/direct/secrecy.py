"""The objective of secrecy: R = Σ α_k max(0, R_k − max_e log₂(1 + SINR[e, k])) over the users k.

Eavesdropper e hears stream k against all the others. Its own stream is artificial noise.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ...arrays import Index, Real
from ..gram import LN2, all_others, cross_sinr
from ..metrics import SECRECY
from ..objective import Demands
from ..roles import EAVESDROPPER, USER
from .objective import Direct, Found

_NO_SECRET = 1e-6
_SHARPNESS = 100
"""The climb takes the p-norm over the eavesdroppers for the maximum. For two, it is 0.7 % higher at most."""


def secrecy_rates(snr: Real, users: Index, eavesdroppers: Index) -> Real:
    """Those of the `users`, in bit/s/Hz."""
    sinr = cross_sinr(snr)
    leaks = sinr[np.ix_(eavesdroppers, users)].max(axis=0, initial=0.0)
    return np.maximum(np.log1p(sinr[users, users]) - np.log1p(leaks), 0) / LN2


@dataclass(frozen=True, eq=False)
class Secrecy(Direct):
    title = "Largest secrecy rate"
    meaning = "What the users receive beyond any eavesdropper, who may be jammed with artificial noise."
    metric = SECRECY
    reads = frozenset({"power_a2", "weight"})
    needs_role, most_receivers = EAVESDROPPER, 64
    ranking_climbs = 0

    weights: Real
    """α, (K,), and 0 for an eavesdropper."""
    users: Index
    eavesdroppers: Index

    @classmethod
    def of(cls, demands: Demands) -> Self:
        is_user = demands.roles == USER
        everyone, places = np.ones_like(is_user), (np.flatnonzero(is_user), np.flatnonzero(~is_user))
        return cls(is_user, everyone, demands.cancelled, demands.weights, *places)

    def score(self, snr: Real, shares: Real) -> float:
        return float(self.weights[self.users] @ secrecy_rates(snr, self.users, self.eavesdroppers))

    def standstill(self, allocation: Found) -> str | None:
        point = allocation.point
        is_lost = self.score(point.snr, point.shares) < _NO_SECRET * np.log1p(point.snr.max())
        return "Nothing to gain: no secret can be kept" if is_lost else None

    def climbed(self, snr: Real, shares: Real) -> float:
        """Without max(0, ·), which would give a user who is overheard no slope to recover by.

        The optimum stays: a stream that leaks too much only jams, and artificial noise can do that instead.
        """
        sinr = cross_sinr(snr)
        leaks = self._leaks(sinr)
        return float(self.weights @ (np.log1p(sinr.diagonal()) - np.log1p(leaks))) / LN2

    def slopes(self, snr: Real, shares: Real) -> tuple[Real, Real]:
        """With the disturbance D[m, k] = 1 + Σ_{j≠k} snr[m, j], SINR[m, k] rises by 1/D[m, k] with
        snr[m, k], and falls by SINR[m, k] / D[m, k] with each other snr[m, j].
        """
        others = all_others(len(snr))
        disturbance = 1 + snr @ others
        sinr = snr / disturbance
        leaks = self._leaks(sinr)
        by_eavesdropper = (sinr[self.eavesdroppers] / leaks) ** (_SHARPNESS - 1)
        by_sinr = np.diag(self.weights / (1 + sinr.diagonal()))
        by_sinr[self.eavesdroppers] = by_eavesdropper * (-self.weights / (1 + leaks))
        by_wanted = by_sinr / (disturbance * LN2)
        return by_wanted - (by_wanted * sinr) @ others, np.zeros(len(shares))

    def _leaks(self, sinr: Real) -> Real:
        """(K,): each stream's p-norm over the eavesdroppers."""
        logarithms = np.log(sinr[self.eavesdroppers] + 1e-300)
        return np.exp(np.logaddexp.reduce(_SHARPNESS * logarithms) / _SHARPNESS)
