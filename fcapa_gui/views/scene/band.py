"""The limits of the band: two dashed frames, with nothing drawn across the sheet. And the backplane."""

from typing import Any

import numpy as np

from fcapa_model import Scenario
from fcapa_model.arrays import Real
from fcapa_model.geometry.base_shape import base_shape, grid_axes
from fcapa_model.scenario import plane_y_m

from ...theme import Theme
from .shapes import Lines, Plate, blend, polylines, rgb

_SAMPLES = 63
"""Along a side. A dash takes two intervals and a gap one, so that each side begins and ends with a dash."""
_PLATE_SIZE = 1.1


class Band:
    def __init__(self, renderer: Any) -> None:
        self.lines = Lines(renderer)
        self.box: Real = np.zeros((2, 3))
        self.limits: Real | None = None
        """(2, 4, n, 3): the four edges of the back limit and of the front one. A rigid sheet has none."""

    def show(self, scenario: Scenario, theme: Theme, scale: float) -> None:
        u, v = grid_axes(scenario.aperture, _SAMPLES)
        base = np.stack(np.broadcast_arrays(u[:, None], base_shape(scenario.aperture, u, v)[0], v), axis=-1)
        reach = np.array([0, scenario.morph_range_m / 2, 0])
        self.box = np.array([base.min(axis=(0, 1)) - reach, base.max(axis=(0, 1)) + reach])
        edges = np.array([base[0], base[-1], base[:, 0], base[:, -1]])
        back, front = edges - reach, edges + reach
        self.limits = np.array([back, front]) if scenario.morph_range_m else None
        segments = polylines(np.concatenate([back, front])).reshape(8, -1, 2, 3)
        dashes = segments[:, np.arange(_SAMPLES - 1) % 3 != 2].reshape(-1, 2, 3)
        posts = np.stack([limit[:2, [0, -1]].reshape(-1, 3) for limit in (back, front)], axis=1)
        colour = rgb(theme.band)
        groups = [(dashes, blend(colour, theme.base, 0.8)), (posts, blend(colour, theme.base, 0.25))]
        self.lines.show(groups, scale)

    def set_visible(self, visible: bool) -> None:
        self.lines.actor.SetVisibility(visible and self.limits is not None)


class Backplane:
    """A piece of the endless plane, a little larger than the sheet. From behind, only its outline shows."""

    def __init__(self, renderer: Any) -> None:
        self.plate, self.lines = Plate(renderer), Lines(renderer)
        self.corners: Real | None = None
        """(2, 2, 3)."""

    def show(self, scenario: Scenario, theme: Theme, scale: float) -> None:
        plane = plane_y_m(scenario)
        if plane is None:
            self.corners = None
            self.plate.hide()
            self.lines.hide()
            return
        u, v = (_PLATE_SIZE * axis for axis in grid_axes(scenario.aperture, 2))
        self.corners = np.stack(np.broadcast_arrays(u[:, None], plane, v), axis=-1)
        self.plate.show(self.corners, blend(rgb(theme.muted), theme.base, 0.25))
        outline = self.corners.reshape(4, 3)[[0, 1, 3, 2, 0]]
        self.lines.show([(polylines(outline[None]), rgb(theme.muted))], 2.5 * scale)
