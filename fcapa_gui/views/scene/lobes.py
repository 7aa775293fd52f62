"""A pattern as a solid around the aperture: its radius and its colour both follow the gain in dBi."""

from typing import Any

import numpy as np

from fcapa_model.arrays import Real

from ...state.lobes import Lobes
from .camera import Camera
from .shapes import Sheet

_SHARES_OF_SCENE = np.array([0.25, 0.5])
"""Within these, the lobes stop short of the nearest user."""


class LobeShape(Sheet):
    def __init__(self, renderer: Any, camera: Camera) -> None:
        super().__init__(renderer, lit=True)
        self._camera = camera
        self._drawn: tuple[Lobes | None, float] = None, 0.0
        self._tips: Real = np.zeros((0, 3))

    def follow(self, lobes: Lobes | None, refit: bool) -> None:
        """Sized by the camera's box. With `refit`, the camera takes in the lobes that leave that box."""
        least, most = _SHARES_OF_SCENE * np.abs(self._camera.box).max()
        reach = float(np.clip(0.9 * lobes.nearest_user_m, least, most)) if lobes else 0.0
        if (lobes, reach) != self._drawn:
            self._drawn, self._tips = (lobes, reach), np.zeros((0, 3))
            if lobes is None:
                self.hide()
            else:
                self._draw(lobes, reach)
        if refit:
            self._camera.landmarks = self._tips

    def _draw(self, lobes: Lobes, reach: float) -> None:
        low, high = lobes.legend.limits
        radii = reach * np.clip((lobes.gain_dbi - low) / (high - low), 1e-3, 1)
        points = lobes.directions * radii[..., None]
        normals = np.cross(np.gradient(points, axis=1), np.gradient(points, axis=0))
        normals += 1e-12 * reach**2 * lobes.directions  # the poles have no area
        normals /= np.linalg.norm(normals, axis=-1, keepdims=True)
        self.show(points, lobes.gain_dbi, lobes.legend.colours, lobes.legend.limits, normals)
        flat = points.reshape(-1, 3)
        self._tips = flat[np.concatenate([flat.argmin(axis=0), flat.argmax(axis=0)])]
