"""The third seam: what the joint solver maximizes on a Gram matrix.

A design is K uplink power shares q, with q ≥ 0 and Σq = 1; see `uplink.py`. A user with q = 0 is not served.
"""

from typing import NamedTuple, Protocol

from ..arrays import Complex, Index, Real


class Slope(NamedTuple):
    """The objective R at the uplink amplitudes d = √q of the served users, with its derivatives."""

    value: float
    rates: Real
    by_amplitude: Real
    """∂R/∂d."""
    by_gram: Complex
    """S, with dR = tr(S dQ̃)."""


class Objective(Protocol):
    """`gram` is Q̃ of all K users, except in `slope`."""

    def value(self, rates: Real) -> Real:
        """R of the users' rates (…, K)."""

    def unit(self, rates: Real) -> float:
        """dR / d ln SNR. In this unit, one tolerance serves every scene."""

    def slope(self, gram: Complex, served: Index, amplitudes: Real) -> Slope:
        """`gram` and `amplitudes` are those of the `served` users alone."""

    def first_guess(self, gram: Complex) -> Real:
        """Fair shares for little work."""

    def improve(self, gram: Complex, shares: Real) -> tuple[Real, float]:
        """The best shares near these, and their value."""

    def best(self, gram: Complex, known: Real | None = None) -> tuple[Real, float]:
        """Search widely. The result is at least as good as `known`."""

    def shortlist(self, gram: Complex, known: Real) -> Real:
        """(sets, K) shares for a few good sets of served users, `known` among them."""
