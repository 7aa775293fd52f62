"""What the objectives that serve everyone share. On a fixed Gram matrix, each has a global optimum."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Complex, Index, Real, spread
from ..errors import InputError
from .gram import Beams
from .links import Links
from .objective import Derivatives, Rating, listed
from .shares import ByShares
from .span import Span
from .uplink import Uplink
from .zero_forcing import zero_forcing

SETTLED = 1e-7
"""The relative miss of an SINR at which the rounds end."""
MOST_ROUNDS = 200
RESOLVED_SNR, NOISELESS = 1e13, 1e3
"""At this SNR every difference between channels that `Span` keeps is heard. A `Links.sensitivity` above
`NOISELESS` then shows that interference alone limits, and whatever more power could separate is rounding."""
_LEAST_SNR = 1e-150


@dataclass(frozen=True, eq=False)
class Fair(ByShares):
    serves_everyone = True

    names: tuple[str, ...]
    """The users', for messages."""

    @abstractmethod
    def optimum(self, span: Span, start: Real | None) -> Links: ...

    @abstractmethod
    def weights(self, links: Links) -> Real:
        """At the optimum, the objective changes with the Gram matrix as Σ weights · R does at fixed q."""

    @abstractmethod
    def separate_shares(self, floors: Real) -> Real:
        """The best powers for users that do not disturb each other, and have the SINRs power / floors."""

    def design(self, allocation: Real, receivers: Index, count: int) -> "FairDesign":
        return FairDesign(spread(allocation, receivers, count), self, receivers)

    def derivatives(self, gram: Complex, allocation: Real, amplitudes: Real) -> Derivatives:
        links = self.links(gram, allocation)
        return Derivatives(self._rating(links), links.by_gram(self.weights(links)))

    def best(self, gram: Complex, known: Real | None = None) -> Rating:
        return self._rating(self.links(gram, known))

    def best_of(self, gram: Complex, among: Index, shortlist: Sequence[Real]) -> Rating:
        return self.best(gram, shortlist[0])

    def zero_forced(self, gram: Complex) -> tuple[Beams, bool]:
        def powers(nulled: Index, floors: Real) -> Real:
            if len(nulled) < len(gram):
                raise InputError("the aperture cannot separate all users")
            return self.separate_shares(floors[nulled.argsort()])[nulled]  # they come in another order

        return zero_forcing(gram, np.ones(len(gram)), powers)

    def links(self, gram: Complex, known: Real | None) -> Links:
        if lost := listed(self.names, gram.diagonal().real < _LEAST_SNR):
            raise InputError(
                f"users: no signal can reach {lost}, and this objective serves every user that has a weight; "
                "add a path or a scatterer, change the polarization, or set the weight to 0"
            )
        return self.optimum(Span(gram), known if known is not None and known.all() else None)

    def _rating(self, links: Links) -> Rating:
        return Rating(links.shares, links.rates, self.value(links.rates, links.shares))


@dataclass(frozen=True, eq=False)
class FairDesign(Uplink):
    """Finds the optimum again on each Gram matrix, so that the checked rates are exactly fair."""

    objective: Fair
    users: Index

    def beams(self, gram: Complex) -> Beams:
        links = self.objective.links(gram[np.ix_(self.users, self.users)], self.shares[self.users])
        return links.beams().among_all(gram, self.users)
