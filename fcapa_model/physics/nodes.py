"""The points of a sheet that carry its current, with their areas and the current's direction."""

from dataclasses import dataclass

import numpy as np

from ..arrays import Complex, Real
from ..geometry.quadrature import Rule
from ..geometry.surface import Surface
from ..records import Aperture
from .channel import Channel


@dataclass(frozen=True, eq=False)
class Nodes:
    """On the grid of the axes u and v. The other arrays are (len(u), len(v))."""

    u: Real
    v: Real
    heights: Real
    areas: Real
    """What each stands for, in m²."""
    tilts: Real | None = None
    """The slope g_v that the current follows, or None for a current along z."""

    @classmethod
    def on(cls, rule: Rule, control: Real, tilted: bool) -> "Nodes":
        tilts = rule.slopes(control)[1] if tilted else None
        return cls(rule.u, rule.v, rule.heights(control), rule.node_weights(control), tilts)

    @classmethod
    def at(cls, aperture: Aperture, control: Real, u: Real, v: Real, tilted: bool) -> "Nodes":
        """Points of the surface that stand for no area."""
        surface = Surface(aperture, control)
        tilts = surface.slopes(u, v)[1] if tilted else None
        return cls(u, v, surface.heights(u, v), np.zeros((len(u), len(v))), tilts)

    @property
    def points(self) -> Real:
        """(N, 3), in row-major order."""
        return np.column_stack(
            [self.u.repeat(len(self.v)), self.heights.ravel(), np.tile(self.v, len(self.u))]
        )

    @property
    def directions(self) -> Real:
        """(N, 3): t = (0, g_v, 1) / √(1 + g_v²)."""
        tilts = np.zeros(self.heights.size) if self.tilts is None else self.tilts.ravel()
        along_z = 1 / np.sqrt(1 + tilts * tilts)
        return np.column_stack([np.zeros_like(tilts), tilts * along_z, along_z])

    def channels(self, channel: Channel, rows: slice = slice(None)) -> Complex:
        """H of a dipole at each node of some rows, (K, nodes)."""
        tilts = None if self.tilts is None else self.tilts[rows]
        return channel.rays(self.u[rows], self.v).channel(self.heights[rows], tilts)
