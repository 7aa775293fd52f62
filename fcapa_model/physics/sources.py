"""The sheet as short dipoles. Fields, patterns, radiated power and exports take their sources from here."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Complex, Real
from ..errors import CancelCheck, stop_if
from ..geometry.quadrature import Rule, row_blocks
from ..geometry.surface import Surface
from ..records import Aperture
from .channel import Channel


@dataclass(frozen=True, eq=False)
class Nodes:
    """The points that carry a current, on the grid of the axes u and v. Other arrays are (len(u), len(v))."""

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


@dataclass(frozen=True, eq=False)
class DipoleGrid:
    """Short dipoles at the nodes of a surface. The fast sums also ask it for heights between the nodes."""

    surface: Surface
    nodes: Nodes
    moments: Complex
    """J ds in A·m, (len(u), len(v), streams)."""

    def field(self, channel: Channel, cancelled: CancelCheck = None) -> Complex:
        """(K, streams) in V/m."""
        field = np.zeros((len(channel), self.moments.shape[-1]), complex)
        for rows in row_blocks(len(self.nodes.u), len(self.nodes.v), len(channel) // 2 + 1):
            stop_if(cancelled)
            block = self.nodes.channels(channel, rows)
            field += block @ self.moments[rows].reshape(block.shape[1], field.shape[1])
        return field

    def components(self, unit: float) -> Complex:
        """Moments ÷ `unit` in single precision, (len(u), len(v), 1 or 2, streams): z, then y if tilted."""
        parts = (self.moments / unit).astype(np.complex64)[:, :, None]
        if self.nodes.tilts is None:
            return parts
        along = self.nodes.directions.reshape(*self.nodes.heights.shape, 3)
        return parts * along[:, :, [2, 1], None].astype(np.float32)


class Surroundings:
    """Free space. A subclass puts something behind the sheet."""

    shadow_y_m = -math.inf
    """There is no field at a lower y."""

    def sources(self, sheet: DipoleGrid) -> list[DipoleGrid]:
        """Dipoles that make the sheet's field if they radiate in free space: its own, and then any images.

        An image has the sheet's axes u and v, and is no nearer than the sheet to any point with a field.
        """
        return [sheet]
