"""An objective: what it is called and reads, and how the joint solver maximizes it on a Gram matrix.

The solver carries an objective's *allocation* from one surface to the next, and never looks inside it.
That is whatever fixes the currents: power shares, multipliers, or the beams themselves.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..arrays import Complex, Index, Mask, Real
from ..errors import CancelCheck
from ..own.functions import OwnFunction
from .gram import Beams, Design
from .metrics import Metric

TOLERANCE = 1e-4
"""How far, relatively, a checked result may miss a condition of its objective."""
NO_AMPLITUDES: Real = np.zeros(0)

Allocation = TypeVar("Allocation")


class Rating(NamedTuple):
    """An allocation on one Gram matrix, with the (K,) rates and the value R that it gives there."""

    allocation: Any
    rates: Real
    value: float


class Derivatives(NamedTuple):
    rating: Rating
    by_gram: Complex
    """S, with dR = tr(S dQ̃), among the involved receivers."""
    by_amplitude: Real = NO_AMPLITUDES
    """∂R/∂d for the objective's `amplitudes`."""


class Demands(NamedTuple):
    """What a scenario asks for the K receivers that its objective heeds."""

    names: tuple[str, ...]
    weights: Real
    """(K,)."""
    target_rates: Real
    """(K,) in bit/s/Hz."""
    cancelled: CancelCheck
    roles: NDArray[np.str_]
    """(K,)."""
    power_a2: float
    function: OwnFunction | None
    """That of an own objective."""


class Objective(ABC, Generic[Allocation]):
    """The class describes it, and an instance solves it. `gram` is Q̃ of all K receivers unless stated."""

    title: ClassVar[str]
    """In a menu."""
    meaning: ClassVar[str]
    metric: ClassVar[Metric]
    reads: ClassVar[frozenset[str]]
    """Which of the settings "power_a2", "target_rate" and "weight" it heeds. A weight of 0 always counts."""
    is_weighted_rate: ClassVar[bool] = False
    """Whether it is the paper's Σ α_k R_k, the only one that Algorithm 1 and BCD-CoV can maximize."""
    serves_everyone: ClassVar[bool] = False
    """Whether it fails if one of its users can receive nothing."""
    needs_role: ClassVar[str | None] = None
    """The receivers besides the users that it is about. They get streams too, and a scene must have one."""
    heeds_everyone: ClassVar[bool] = False
    """Whether it is given every receiver, whatever its role and weight."""
    most_receivers: ClassVar[int | None] = None
    is_quick: ClassVar[bool] = True
    """Whether `best` takes so little time that each frame of a drag can have its baselines."""

    @classmethod
    @abstractmethod
    def of(cls, demands: Demands) -> "Objective": ...

    @abstractmethod
    def value_of(self, beams: Beams) -> float:
        """R of anyone's beams."""

    def breach(self, rates: Real, shares: Real) -> str | None:
        """Which of the objective's conditions these rates and downlink powers break, if any."""
        return over_budget(shares)

    def refusal(self, allocation: Allocation) -> str | None:
        """Why no currents meet the objective's conditions on the surface that this was found for, if so."""
        return None

    def standstill(self, allocation: Allocation) -> str | None:
        """Why a search that ended here has no optimum worth the name, if so. It is the `stop_reason`."""
        return None

    def search_scale(self, snr: Real) -> Real:
        """(K,) amplitude factors, for an SNR at which double precision can rank two surfaces."""
        return np.ones(len(snr))

    @abstractmethod
    def design(self, allocation: Allocation, receivers: Index, count: int) -> Design:
        """For a Gram matrix of `count` receivers, of which these are the objective's."""

    @abstractmethod
    def resumed(self, design: Design, receivers: Index, count: int) -> Allocation | None:
        """The allocation in a design of an earlier solve, if it fits this one."""

    @abstractmethod
    def served(self, allocation: Allocation) -> Mask:
        """(K,): the users to whom it gives a stream."""

    def involved(self, allocation: Allocation) -> Index:
        """The receivers whose channels matter to it."""
        return np.flatnonzero(self.served(allocation))

    def amplitudes(self, allocation: Allocation) -> Real:
        """Numbers d with Σd² = 1 that are climbed with the shape. Empty if it finds its own optimum."""
        return NO_AMPLITUDES

    @abstractmethod
    def unit(self, allocation: Allocation, rates: Real) -> float:
        """dR / d ln SNR. In this unit, one tolerance serves every scene."""

    @abstractmethod
    def derivatives(self, gram: Complex, allocation: Allocation, amplitudes: Real) -> Derivatives:
        """`gram` is that of the `involved` receivers alone."""

    def exact_derivatives(self, gram: Complex, allocation: Allocation) -> Derivatives:
        """For the best allocation, where `derivatives` saves time by being only near."""
        return self.derivatives(gram, allocation, self.amplitudes(allocation))

    def advanced(self, found: Derivatives) -> Allocation:
        """For the next surface of a climb: the allocation, a step nearer to its optimum."""
        return found.rating.allocation

    def first_guess(self, gram: Complex) -> Rating:
        """A fair allocation for little work."""
        return self.improve(gram, None)

    def settled(self, gram: Complex, allocation: Allocation) -> Rating:
        """One from a nearby surface, changed at least as far as the objective's constraints demand."""
        return self.improve(gram, allocation)

    def improve(self, gram: Complex, known: Allocation | None) -> Rating:
        """The best allocation near this one. Where there is only one maximum, that is `best`."""
        return self.best(gram, known)

    @abstractmethod
    def best(self, gram: Complex, known: Allocation | None = None) -> Rating:
        """Search widely. The result is at least as good as `known`."""

    @abstractmethod
    def best_of(self, gram: Complex, among: Index, shortlist: Sequence[Allocation]) -> Rating:
        """A quick choice. `gram` is of the receivers `among` alone."""

    def shortlist(self, gram: Complex, known: Allocation) -> list[Allocation]:
        """For a few good sets of served users, `known` among them."""
        return [known]

    @abstractmethod
    def zero_forced(self, gram: Complex) -> tuple[Beams, bool]:
        """Zero forcing with this objective's best powers, and whether it could null every user."""


def over_budget(shares: Real) -> str | None:
    used = shares.sum()
    return None if used <= 1 + TOLERANCE else f"the currents use {used:.6g} times the budget"


def listed(names: Sequence[str], chosen: Mask) -> str:
    """For a message, as in "A, B and C"."""
    kept = [name for name, is_chosen in zip(names, chosen, strict=True) if is_chosen]
    return " and ".join([", ".join(kept[:-1]), kept[-1]] if len(kept) > 2 else kept)
