"""A sheet turns control points into a Gram matrix, and a derivative by that into one by them.

The Gram matrix Q is (K, K). Stream k is column k of a matrix C of coefficients: user m receives it
with the amplitude (Q C)[m, k], and it takes (Cᴴ Q C)[k, k] of the power budget.
"""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from ..arrays import Complex, Index, Real
from ..errors import CancelCheck
from ..geometry.quadrature import Order, Rule
from .sources import DipoleGrid, Nodes


class ShapeGradient(NamedTuple):
    """The derivative of an objective R by the (n, n) control points, in its two parts."""

    through_slopes: Real
    through_heights: Real
    rule: Rule
    by_area: Real
    """At the rule's nodes: what R gains from a unit of area there."""

    @property
    def gradient(self) -> Real:
        return self.through_slopes + self.through_heights


class Sample(Protocol):
    """One surface, with what its gradient needs."""

    @property
    def gram(self) -> Complex: ...

    def pull(self, by_gram: Complex) -> ShapeGradient:
        """For the Hermitian S with dR = tr(S dQ)."""


class SheetCurrents(Protocol):
    """The currents of one design, anywhere on its surface. Grids are those of two axes in metres."""

    def channels(self, u: Real, v: Real) -> Complex:
        """H_k, (len(u), len(v), K)."""

    def on_grid(self, u: Real, v: Real, streams: list[int], cancelled: CancelCheck = None) -> Complex:
        """J_k in A/m, (len(u), len(v), len(streams))."""

    def for_display(self, u: Real, v: Real, streams: list[int]) -> Complex:
        """The same for a picture: fast, and perhaps rough."""

    def dipoles(self, order: Order, streams: list[int], cancelled: CancelCheck = None) -> DipoleGrid:
        """The sheet's own, without images, on nodes as good as a Gauss rule of this order."""


class Sheet(Protocol):
    """A sheet model, with one channel, on one rule."""

    @property
    def rule(self) -> Rule: ...

    def gram(self, control: Real) -> Complex: ...

    def gram_of_nodes(self, nodes: Nodes) -> Complex:
        """Q for any nodes, such as those of a mesh."""

    def fourier_gram(self, highest: Sequence[int]) -> Complex:
        """Q of a flat sheet whose currents have only the harmonics up to `highest` along x and z."""

    def sample(self, control: Real) -> Sample: ...

    def among(self, users: Index) -> "Sheet":
        """For some of the users, and a search's many evaluations. It may cost memory or the last digits."""

    def currents(self, control: Real, coefficients: Complex) -> SheetCurrents: ...
