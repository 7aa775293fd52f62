"""Arrows in front of the surface that point from the aperture's centre toward the users, in their colours."""

from typing import Any

import numpy as np

from fcapa_model.arrays import Real

from ...theme import user_colour
from .camera import Camera
from .shapes import Cones, Lines, rgb
from .world import CROWD


class Directions:
    def __init__(self, renderer: Any) -> None:
        self.shafts, self.heads = Lines(renderer), Cones(renderer)
        self.tips: Real = np.zeros((0, 3))
        self._start, self._end = 0.0, 1.0

    @property
    def landmarks(self) -> Real:
        """(2, 3): the tips for users a little to either side. A view that holds them has room for most."""
        return self._end * np.array([[-0.14, 0.99, 0], [0.14, 0.99, 0]])

    def surround(self, box: Real) -> None:
        """Keep the arrows clear of the (2, 3) box in which the sheet moves."""
        size = float(np.ptp(box[:, [0, 2]], axis=0).max())
        self._start = max(float(box[1, 1]), 0) + 0.1 * size
        self._end = self._start + 0.3 * size

    def show(self, users: Real, camera: Camera, scale: float) -> None:
        distances = np.linalg.norm(users, axis=1, keepdims=True)
        ahead = np.tile([0.0, 1.0, 0.0], (len(users), 1))
        directions = np.divide(users, distances, out=ahead, where=distances > 0)
        # An arrow must not overshoot a user who is nearer than its tip.
        self.tips = _drawn_back_into_view(directions * np.minimum(distances, self._end), camera)
        head_px, width = (11, 1.8) if len(users) <= CROWD else (6, 1.0)
        head = head_px * camera.metres_per_pixel()
        ends = np.stack([self.tips * self._start / self._end, self.tips - directions * head / 2], axis=1)
        colours = np.array([rgb(user_colour(k).darker(112)) for k in range(len(users))])
        self.shafts.show([(ends, colours)], width * scale)
        self.heads.show(self.tips, directions, head, colours)

    def hide(self) -> None:
        self.shafts.hide()
        self.heads.hide()


def _drawn_back_into_view(tips: Real, camera: Camera) -> Real:
    """Shorten, by at most a half, the arrows whose heads the view's edge would cut off."""
    shares = np.linspace(1, 0.5, 51)
    pixels = camera.project(tips[:, None] * shares[:, None])
    rect = camera.rect.adjusted(4, 4, -4, -4)
    inside = ((pixels > (rect.left(), rect.top())) & (pixels < (rect.right(), rect.bottom()))).all(axis=-1)
    return tips * shares[inside.argmax(axis=1), None]
