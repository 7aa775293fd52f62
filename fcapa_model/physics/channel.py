"""A channel: how a current on the sheet reaches each user."""

from collections.abc import Sequence
from typing import Protocol, Self

from ..arrays import Complex, Index, Real


class Rays(Protocol):
    """A channel from the points of one grid, ready to evaluate at any heights. Arrays are (K, points)."""

    def channel(self, heights: Real, tilts: Real | None = None) -> Complex:
        """H in V/(A·m²), for a current along z, or along t = (0, sin θ, cos θ) where `tilts` is tan θ."""

    def with_derivatives(self, heights: Real, tilts: Real | None = None) -> Sequence[Complex]:
        """H and ∂H/∂y, and with `tilts` also ∂H/∂θ."""


class Channel(Protocol):
    """The channels of K users."""

    @property
    def wavelength_m(self) -> float: ...

    @property
    def targets_m(self) -> Real:
        """(P, 3): every point that a wave leaves the sheet for. They set how fine a rule must be."""

    def __len__(self) -> int: ...

    def __getitem__(self, chosen: Index | slice) -> Self:
        """The channels of some of the users."""

    def rays(self, u: Real, v: Real) -> Rays:
        """From the grid of the axes u and v; its points are in row-major order."""


def wave_count(channel: Channel) -> int:
    """What a channel's time and memory grow with: its users, or its paths if they are more."""
    return max(len(channel), len(channel.targets_m))
