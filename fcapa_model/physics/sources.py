"""What radiates. Fields, patterns, radiated power, the shape error and dipole exports all start here."""

import math
from dataclasses import dataclass

import numpy as np

from ..arrays import Complex
from ..errors import CancelCheck, stop_if
from ..geometry.quadrature import row_blocks
from ..geometry.surface import Surface
from .channel import Channel
from .nodes import Nodes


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
