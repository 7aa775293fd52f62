"""What the objectives that serve everyone share. On a fixed Gram matrix, each has a global optimum."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from ..arrays import Complex, Index, Real
from ..errors import InputError
from .gram import Beams
from .links import Links
from .objective import Derivatives, Objective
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
class Fair(Objective):
    is_weighted_rate, serves_everyone = False, True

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

    def design(self, shares: Real, users: Index) -> "FairDesign":
        return FairDesign(shares, self, users)

    def derivatives(self, gram: Complex, served: Index, amplitudes: Real) -> Derivatives:
        links = self.links(gram, amplitudes**2)
        return links.derivatives(self.value(links.rates, links.shares), self.weights(links))

    def first_guess(self, gram: Complex) -> Real:
        return self.links(gram, None).shares

    def best(self, gram: Complex, known: Real | None = None) -> tuple[Real, float]:
        links = self.links(gram, known)
        return links.shares, self.value(links.rates, links.shares)

    def settled(self, gram: Complex, shares: Real) -> Real:
        return self.links(gram, shares).shares

    def improve(self, gram: Complex, shares: Real) -> tuple[Real, float]:
        return self.best(gram, shares)

    def best_of(self, gram: Complex, among: Index, sets: Real) -> tuple[Real, Real]:
        links = self.links(gram, sets[0])
        return links.shares, links.rates

    def shortlist(self, gram: Complex, known: Real) -> Real:
        return known[None]

    def zero_forced(self, gram: Complex) -> tuple[Beams, bool]:
        def powers(nulled: Index, floors: Real) -> Real:
            if len(nulled) < len(gram):
                raise InputError("the aperture cannot separate all users")
            return self.separate_shares(floors[nulled.argsort()])[nulled]  # they come in another order

        return zero_forcing(gram, np.ones(len(gram)), powers)

    def links(self, gram: Complex, known: Real | None) -> Links:
        if lost := self.listed(gram.diagonal().real < _LEAST_SNR):
            raise InputError(
                f"users: no signal can reach {lost}, and this objective serves every user that has a weight; "
                "add a path or a scatterer, change the polarization, or set the weight to 0"
            )
        return self.optimum(Span(gram), known if known is not None and known.all() else None)

    def listed(self, chosen: np.ndarray) -> str:
        names = [name for name, is_chosen in zip(self.names, chosen, strict=True) if is_chosen]
        return " and ".join([", ".join(names[:-1]), names[-1]] if len(names) > 2 else names)


@dataclass(frozen=True, eq=False)
class FairDesign(Uplink):
    """Finds the optimum again on each Gram matrix, so that the checked rates are exactly fair."""

    objective: Fair
    users: Index

    def beams(self, gram: Complex) -> Beams:
        links = self.objective.links(gram[np.ix_(self.users, self.users)], self.shares[self.users])
        return links.beams().among_all(gram, self.users)
