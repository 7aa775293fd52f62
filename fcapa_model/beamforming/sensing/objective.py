"""The objective of sensing: R = 10 log₁₀ min_t Σ_k snr[t, k], while each user has its target rate."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from ...arrays import Complex, Index, Mask, Real, spread
from ...errors import CancelCheck, InputError
from ..gram import LN2, Beams, Design
from ..links import Links
from ..metrics import ILLUMINATION
from ..min_power import MinPower
from ..objective import Demands, Derivatives, Objective, Rating, listed, over_budget
from ..roles import SENSING_TARGET, USER
from ..span import Span
from .dual import Accuracy, Dual, DualPoint

_DB = 10 / np.log(10)
_RANKING, _SEARCH, _FINAL = Accuracy(0.1, 0.3), Accuracy(4e-3, 3e-3), Accuracy(2e-5, 1e-13)
_COLD_BARRIER = 0.1
_RETREATS = (1.0, 0.997, 0.98, 0.89, 0.6)
"""Factors that bring the multipliers of another surface within this one's constraints."""
_ALL_OF_THE_BUDGET = 1 - 1e-6
_OUT_OF_REACH_DB = -1000.0
_LEAST_SNR = 1e-90
_NAMED_SHARE = 0.1


class Multipliers(NamedTuple):
    """The allocation."""

    least_shares: Real
    """(U,): the uplink shares of the least power that meets the users' targets."""
    scaled: Real | None
    """(K,): the dual's multipliers times the channels' gains. None if that power leaves nothing over."""
    unit: float


@dataclass(frozen=True, eq=False)
class Sensing(Objective[Multipliers]):
    """Where the targets need more than the budget, R is far below any illumination and rises as that need
    falls. So a search from a surface that cannot meet the targets climbs toward one that can.
    """

    title = "Best-lit sensing targets"
    meaning = "The weakest sensing target gets all the power it can, while every user keeps its target rate."
    metric = ILLUMINATION
    reads = frozenset({"power_a2", "target_rate"})
    serves_everyone, needs_role = True, SENSING_TARGET

    names: tuple[str, ...]
    users: Index
    """By falling target rate."""
    targets: Index
    least_power: MinPower
    cancelled: CancelCheck

    @classmethod
    def of(cls, demands: Demands) -> Self:
        users, targets = np.flatnonzero(demands.roles == USER), np.flatnonzero(demands.roles != USER)
        users = users[np.argsort(-demands.target_rates[users], kind="stable")]
        least = MinPower(tuple(demands.names[k] for k in users), np.expm1(LN2 * demands.target_rates[users]))
        return cls(demands.names, users, targets, least, demands.cancelled)

    def value_of(self, beams: Beams) -> float:
        weakest = (np.abs(beams.amplitudes[self.targets]) ** 2).sum(axis=1).min()
        return float(_DB * np.log(max(weakest, 1e-300)))

    def breach(self, rates: Real, shares: Real) -> str | None:
        return self.least_power.breach(rates[self.users], shares) or over_budget(shares)

    def refusal(self, allocation: Multipliers) -> str | None:
        shares = allocation.least_shares
        if shares.sum() <= 1:
            return None
        costly = listed(self.least_power.names, shares > min(1.0, _NAMED_SHARE * shares.max()))
        return (
            f"target_rate: {costly} cannot get the target rate within the budget, since the targets need "
            f"{_DB * np.log(shares.sum()):.3g} dB more; lower them, or raise radio.power_a2"
        )

    def design(self, allocation: Multipliers, receivers: Index, count: int) -> "SensingDesign":
        return SensingDesign(self, allocation, receivers)

    def resumed(self, design: Design, receivers: Index, count: int) -> Multipliers | None:
        if not isinstance(design, SensingDesign):
            return None
        earlier = design.objective
        fits = np.array_equal(earlier.users, self.users) and np.array_equal(earlier.targets, self.targets)
        return design.allocation if fits else None

    def served(self, allocation: Multipliers) -> Mask:
        return spread(np.ones(len(self.users), bool), self.users, len(self.names))

    def involved(self, allocation: Multipliers) -> Index:
        return np.arange(len(self.names))

    def unit(self, allocation: Multipliers, rates: Real) -> float:
        return allocation.unit

    def derivatives(self, gram: Complex, allocation: Multipliers, amplitudes: Real) -> Derivatives:
        return self._derivatives(gram, allocation, _SEARCH)

    def exact_derivatives(self, gram: Complex, allocation: Multipliers) -> Derivatives:
        return self._derivatives(gram, allocation, _FINAL)

    def _derivatives(self, gram: Complex, allocation: Multipliers, accuracy: Accuracy) -> Derivatives:
        rating, least, point = self._solved(gram, allocation, accuracy)
        by_gram = np.zeros_like(gram)
        if point is not None:
            by_gram[np.ix_(self._order, self._order)] = _DB * point.by_gram(accuracy.gap / point.dual.terms)
        else:
            assert least is not None
            by_gram[np.ix_(self.users, self.users)] = (
                _DB * LN2 * least.by_gram(self.least_power.weights(least))
            )
        return Derivatives(rating, by_gram)

    def best(self, gram: Complex, known: Multipliers | None = None) -> Rating:
        return self._solved(gram, known, _SEARCH)[0]

    def best_of(self, gram: Complex, among: Index, shortlist: Sequence[Multipliers]) -> Rating:
        return self._solved(gram, shortlist[0], _RANKING)[0]

    def beams(self, gram: Complex, known: Multipliers | None) -> Beams:
        """The optimum, to the last digit that is reported."""
        rating, least, point = self._solved(gram, known, _FINAL)
        if refusal := self.refusal(rating.allocation):
            raise InputError(refusal)
        if point is None:
            assert least is not None
            return least.beams().among_all(gram, self.users)
        span, turn = self._turned(gram)
        return span.beams((turn @ point.vectors())[:, self._order.argsort()])

    def zero_forced(self, gram: Complex) -> tuple[Beams, bool]:
        """The users get just their targets. The rest lights the targets, by beams that no user hears."""
        span, turn = self._turned(gram)
        count, vectors = len(self.users), np.zeros((len(turn), len(gram)), complex)
        if count:
            block = np.ix_(self.users, self.users)
            nulling = self.least_power.zero_forced(gram[block])[0]
            vectors[:, self.users] = span.rows[self.users].conj().T @ nulling.coefficients
        spare, unheard = 1 - np.linalg.norm(vectors) ** 2, turn[:, count:]
        if spare < 0:
            raise InputError("zero forcing cannot meet the target rates within the budget")
        rows = span.rows[self.targets] @ unheard
        if (np.abs(rows) ** 2).sum(axis=1).min() > _LEAST_SNR:
            point = self._maximum(Dual(rows, np.zeros(0)), np.zeros(0), None, _FINAL)
            vectors[:, self.targets] = np.sqrt(spare) * unheard @ point.vectors()
        return span.beams(vectors), True

    @property
    def _order(self) -> Index:
        return np.concatenate([self.users, self.targets])

    def _turned(self, gram: Complex) -> tuple[Span, Complex]:
        """The span, and (r, r) axes in it that begin with the users'. They keep B's large entries apart."""
        span = Span(gram)
        return span, np.linalg.qr(span.rows[self._order].conj().T)[0]

    def _solved(
        self, gram: Complex, known: Multipliers | None, accuracy: Accuracy
    ) -> tuple[Rating, Links | None, DualPoint | None]:
        """With the users' links at their least power, if there are users, and the dual's maximum, if any."""
        gains, count = gram.diagonal().real, len(gram)
        if dark := listed([self.names[t] for t in self.targets], gains[self.targets] < _LEAST_SNR):
            raise InputError(
                f"users: no signal can reach {dark}; add a path or a scatterer, or change the polarization"
            )
        least = None
        shares: Real = np.zeros(0)
        if len(self.users):
            least = self.least_power.links(gram[np.ix_(self.users, self.users)], known and known.least_shares)
            shares = least.shares
        if least is not None and shares.sum() > _ALL_OF_THE_BUDGET:
            value = _OUT_OF_REACH_DB - _DB * np.log(shares.sum())
            rates = spread(least.rates, self.users, count)
            return Rating(Multipliers(shares, None, _DB), rates, float(value)), least, None

        span, turn = self._turned(gram)
        dual, gains = Dual(span.rows[self._order] @ turn, self.least_power.targets), gains[self._order]
        near = None if known is None or known.scaled is None else known.scaled / gains
        point = self._maximum(dual, shares, near, accuracy)
        allocation = Multipliers(shares, point.multipliers * gains, float(_DB * point.levels[-1]))
        rates = spread(point.rates() / LN2, self.users, count)
        return (
            Rating(allocation, rates, _DB * point.log_illumination(accuracy.gap / dual.terms)),
            least,
            point,
        )

    def _maximum(self, dual: Dual, least: Real, near: Real | None, accuracy: Accuracy) -> DualPoint:
        for factor in _RETREATS:
            gap = max(1 - factor, _SEARCH.gap)
            if near is not None and gap >= accuracy.gap and (start := dual.at(factor * near)):
                return dual.maximum(start, gap / dual.terms, accuracy, self.cancelled)
        # Half the least shares are well within the users' constraints, and so they stay while μ is small.
        gains = (np.abs(dual.stacked[dual.users : len(dual.is_target)]) ** 2).sum(axis=1)
        start = dual.at(np.concatenate([least / (2 - least.sum()), 0.25 / len(gains) / gains]))
        if start is None:
            raise InputError("target_rate: double precision cannot resolve these targets; lower them")
        return dual.maximum(start, _COLD_BARRIER, accuracy, self.cancelled)


@dataclass(frozen=True, eq=False)
class SensingDesign(Design):
    """Finds the optimum again on each Gram matrix, so that the checked rates meet their targets."""

    objective: Sensing
    allocation: Multipliers
    receivers: Index

    def beams(self, gram: Complex) -> Beams:
        block = gram[np.ix_(self.receivers, self.receivers)]
        return self.objective.beams(block, self.allocation).among_all(gram, self.receivers)
