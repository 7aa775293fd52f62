"""An objective: what it is called and reads, and how the joint solver maximizes it on a Gram matrix.

A design is K uplink power shares q, with q ≥ 0; see `uplink.py`. A user with q = 0 is not served.
Σq is the part of the budget in use, which is 1 unless the objective is to lower it.
"""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple

from ..arrays import Complex, Index, Real
from ..errors import CancelCheck
from .gram import Beams, Design
from .metrics import Metric

TOLERANCE = 1e-4
"""How far, relatively, a checked result may miss a condition of its objective."""


class Derivatives(NamedTuple):
    """The objective R at the uplink amplitudes d = √q of the served users, with its derivatives."""

    value: float
    rates: Real
    by_amplitude: Real
    """∂R/∂d."""
    by_gram: Complex
    """S, with dR = tr(S dQ̃)."""
    shares: Real
    """d², or where the objective finds its own optimum, that optimum. Then ∂R/∂d is zero."""


class Demands(NamedTuple):
    """What a scenario asks for the K users that may be served."""

    names: tuple[str, ...]
    weights: Real
    """(K,), all positive."""
    target_rates: Real
    """(K,) in bit/s/Hz."""
    cancelled: CancelCheck


class Objective(ABC):
    """The class describes it, and an instance solves it. `gram` is Q̃ of all K users unless stated."""

    title: ClassVar[str]
    """In a menu."""
    meaning: ClassVar[str]
    metric: ClassVar[Metric]
    reads: ClassVar[frozenset[str]]
    """Which of the settings "power_a2", "target_rate" and "weight" it heeds. A weight of 0 always counts."""
    is_weighted_rate: ClassVar[bool]
    """Whether it is the paper's Σ α_k R_k, the only one that Algorithm 1 and BCD-CoV can maximize."""
    serves_everyone: ClassVar[bool] = False
    """Whether it fails if one of its users can receive nothing."""

    @classmethod
    @abstractmethod
    def of(cls, demands: Demands) -> "Objective": ...

    @abstractmethod
    def value(self, rates: Real, shares: Real) -> float:
        """R of the users' rates, and the shares that give them."""

    @abstractmethod
    def breach(self, rates: Real, shares: Real) -> str | None:
        """Which of the objective's conditions these rates and downlink powers break, if any."""

    @abstractmethod
    def search_scale(self, snr: Real) -> Real:
        """(K,) amplitude factors, for an SNR at which double precision can rank two surfaces."""

    @abstractmethod
    def design(self, shares: Real, users: Index) -> Design:
        """For a Gram matrix of more users. `shares` are those of all, and `users` are the objective's."""

    @abstractmethod
    def unit(self, rates: Real) -> float:
        """dR / d ln SNR. In this unit, one tolerance serves every scene."""

    @abstractmethod
    def derivatives(self, gram: Complex, served: Index, amplitudes: Real) -> Derivatives:
        """`gram` and `amplitudes` are those of the `served` users alone."""

    @abstractmethod
    def first_guess(self, gram: Complex) -> Real:
        """Fair shares for little work."""

    @abstractmethod
    def settled(self, gram: Complex, shares: Real) -> Real:
        """Shares from a nearby surface, changed only as far as the objective's constraints demand."""

    @abstractmethod
    def improve(self, gram: Complex, shares: Real) -> tuple[Real, float]:
        """The best shares near these, and their value."""

    @abstractmethod
    def best(self, gram: Complex, known: Real | None = None) -> tuple[Real, float]:
        """Search widely. The result is at least as good as `known`."""

    @abstractmethod
    def best_of(self, gram: Complex, among: Index, sets: Real) -> tuple[Real, Real]:
        """A quick choice from a shortlist: K shares, and K rates. `gram` is of the users `among` alone."""

    @abstractmethod
    def shortlist(self, gram: Complex, known: Real) -> Real:
        """(sets, K) shares for a few good sets of served users, `known` among them."""

    @abstractmethod
    def zero_forced(self, gram: Complex) -> tuple[Beams, bool]:
        """Zero forcing with this objective's best powers, and whether it could null every user."""


def over_budget(shares: Real) -> str | None:
    used = shares.sum()
    return None if used <= 1 + TOLERANCE else f"the currents use {used:.6g} times the budget"
