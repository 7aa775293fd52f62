"""The limits of the band: two dashed frames in a colour of their own, with nothing drawn across the sheet."""

from typing import Any

import numpy as np

from fcapa_model import Scenario
from fcapa_model.arrays import Real
from fcapa_model.geometry.base_shape import base_shape, grid_axes

from ...theme import Theme
from .shapes import Lines, blend, polylines, rgb

_SAMPLES = 63
"""Along a side. A dash takes two intervals and a gap one, so that each side begins and ends with a dash."""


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
