"""A user's own objective: any function of `links`, with its slopes by forward differences."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ...arrays import Mask, Real, read_only
from ...errors import ObjectiveError
from ...own.functions import FunctionCopy, OwnFunction, name_of, place_of, require_code
from ..gram import LN2, all_others
from ..metrics import own_metric
from ..objective import Demands, listed
from ..roles import USER
from .objective import Direct, Found

_STEP = 1e-6
_FLOOR = 1e-3
"""An input that is nearly zero gets the step of one that is this part of its peers, or of the noise."""


class Links:
    """What an own objective is given. K counts all receivers, in the scenario's order.

    snr: (K, K), linear. snr[m, k] is stream k's power at receiver m, over that receiver's noise.
    sinr, rates: (K,), linear and in bit/s/Hz. They are 0 for a receiver that is no user.
    powers_a2: (K,), each stream's power. Their sum is at most `radio.power_a2`.
    weights: (K,), the users' own, scaled to sum to 1.
    roles: (K,) strings: "user", "eavesdropper" or "sensing_target".
    """

    __slots__ = ("_has_read_snr", "_snr", "powers_a2", "rates", "roles", "sinr", "weights")

    def __init__(
        self, snr: Real, sinr: Real, rates: Real, powers_a2: Real, weights: Real, roles: NDArray[np.str_]
    ) -> None:
        self._snr, self.sinr, self.rates, self.powers_a2 = snr, sinr, rates, powers_a2
        self.weights, self.roles, self._has_read_snr = weights, roles, False

    @property
    def snr(self) -> Real:
        """(K, K). A function that reads it is called more often."""
        self._has_read_snr = True  # a function that never does needs 2K differences instead of K² + K
        return self._snr


@dataclass(frozen=True, eq=False)
class OwnObjective(Direct):
    title = "Own function"
    meaning = "Your Python function of the links is made as large as the budget allows."
    metric = own_metric("Own objective")
    reads = frozenset({"power_a2", "weight"})
    heeds_everyone, most_receivers = True, 32
    may_have_kinks = True

    given: OwnFunction
    names: tuple[str, ...]
    weights: Real
    roles: NDArray[np.str_]
    power_a2: float

    @classmethod
    def of(cls, demands: Demands) -> Self:
        assert demands.function is not None
        is_user, weights, roles = demands.roles == USER, read_only(demands.weights), read_only(demands.roles)
        may_send = ~is_user | (weights > 0)
        return cls(
            is_user,
            may_send,
            demands.cancelled,
            demands.function,
            demands.names,
            weights,
            roles,
            demands.power_a2,
        )

    def score(self, snr: Real, shares: Real) -> float:
        with np.errstate(all="ignore"):
            return self._call(self._links(snr[None].copy(), shares[None])[0])

    def slopes(self, snr: Real, shares: Real) -> tuple[Real, Real]:
        count, places = len(shares), np.arange(len(shares))
        peers = snr.max(axis=1, keepdims=True).clip(max=1)
        by_snr_steps = _STEP * (snr + _FLOOR * np.where(peers > 0, peers, 1))
        by_share_steps = _STEP * (shares + _FLOOR * (shares.sum() or 1))
        # Row 0 is the point itself. Then each snr[k, k] is raised in turn, and then each power.
        snrs, powers = np.tile(snr, (2 * count + 1, 1, 1)), np.tile(shares, (2 * count + 1, 1))
        snrs[1 + places, places, places] += by_snr_steps.diagonal()
        powers[1 + count + places, places] += by_share_steps
        batch = self._links(snrs, powers)
        with np.errstate(all="ignore"):
            value = self._call(batch[0])
            changes = self._changes(batch[1:], value)
            by_own, by_shares = changes[:count] / by_snr_steps.diagonal(), changes[count:] / by_share_steps
            if batch[0]._has_read_snr:
                rows, columns = np.nonzero(all_others(count))
                snrs = np.tile(snr, (len(rows), 1, 1))
                snrs[np.arange(len(rows)), rows, columns] += by_snr_steps[rows, columns]
                by_snr = np.empty_like(snr)
                changes = self._changes(self._links(snrs, np.tile(shares, (len(rows), 1))), value)
                by_snr[rows, columns] = changes / by_snr_steps[rows, columns]
            else:  # interference counts only through SINR = snr[k, k] / (1 + Σ_{j≠k} snr[k, j])
                by_snr = np.tile((-by_own * self._sinr(snr))[:, None], count)
        by_snr[places, places] = by_own
        return by_snr, by_shares

    def standstill(self, allocation: Found) -> str | None:
        point = allocation.point
        if point.is_silent:
            return "Nothing to gain: it is best with no power"
        # With half the power in all streams, and then in each one.
        factors = 1 - np.vstack([np.ones(len(point.shares)), np.eye(len(point.shares))]) / 2
        is_flat = all(self.score(point.snr * one, point.shares * one) == point.value for one in factors)
        return "Nothing to gain: the function has no slope" if is_flat else None

    def hopeless(self, unreached: Mask) -> str:
        causes = [
            (unreached, "No signal can reach {}."),
            (~self.is_user, 'The rate of {} is 0, as for all but links.roles == "user".'),
            (~self.may_send, "The rate of {} is 0, as for any user with the weight 0."),
        ]
        hints = [text.format(listed(self.names, whose)) for whose, text in causes if whose.any()]
        return " ".join(
            [f"{self._subject} is −∞, or has no value, for all the currents that were tried.", *hints]
        )

    @cached_property
    def _function(self) -> Callable[[Links], Any]:
        require_code(self.given)
        return self.given.function if isinstance(self.given, FunctionCopy) else self.given

    @property
    def _subject(self) -> str:
        return f"solver.objective: {name_of(self.given)}{place_of(self._function)}"

    def _sinr(self, snr: Real) -> Real:
        """(…, K) from (…, K, K)."""
        interference = (snr * all_others(len(self.is_user))).sum(axis=-1)
        return snr.diagonal(0, -2, -1) * self.is_user / (1 + interference)

    def _links(self, snrs: Real, shares: Real) -> list[Links]:
        """For (N, K, K) and (N, K). Each has its own rows, so a function may write to them."""
        sinrs = self._sinr(snrs)
        parts = zip(snrs, sinrs, np.log1p(sinrs) / LN2, shares * self.power_a2, strict=True)
        return [Links(*part, self.weights, self.roles) for part in parts]

    def _changes(self, batch: list[Links], value: float) -> Real:
        """A step into −∞ tells no slope."""
        changes = np.array([self._call(links) for links in batch]) - value
        return np.where(np.isfinite(changes), changes, 0.0)

    def _call(self, links: Links) -> float:
        function = self._function
        try:
            returned = function(links)
        except (Exception, SystemExit) as error:
            if isinstance(error, ArithmeticError | ValueError) and self._is_a_probe(links):
                return -math.inf
            failure = FunctionCopy.failure(error)
            raise ObjectiveError(f"solver.objective: {name_of(self.given)} failed with {failure}") from error
        value = returned if isinstance(returned, float) else self._number(returned)
        if value < math.inf:
            return float(value)
        if self._is_a_probe(links):
            return -math.inf
        rates = np.array2string(links.rates, precision=3, threshold=12, max_line_width=200)
        raise ObjectiveError(
            f"{self._subject} returned {'NaN' if math.isnan(value) else '+∞'} for the rates {rates}; "
            "look for a division by zero, or a logarithm or root of a negative number"
        )

    def _is_a_probe(self, links: Links) -> bool:
        """Whether a stream is off, as the search tries. math.log(0) and 0/0 then mean that it must be on."""
        return not links.powers_a2[self.may_send].all()

    def _number(self, returned: object) -> float:
        if isinstance(returned, np.ndarray | np.generic) and not returned.ndim:
            returned = returned.item()
        if isinstance(returned, int | float) and not isinstance(returned, bool):
            return float(returned)
        what = "None" if returned is None else f"a {type(returned).__name__}"
        if isinstance(returned, np.ndarray):
            what = f"an array of shape {returned.shape}"
        raise ObjectiveError(f"{self._subject} returned {what}; return one real number, such as a sum")
