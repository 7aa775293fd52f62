"""A turntable camera for one viewport, and its projection.

Everything here is in Qt's logical pixels, so picking and labels do not depend on the display's scale.
"""

import math
from itertools import product
from typing import Any

import numpy as np
from PySide6.QtCore import QMarginsF, QPointF, QRectF

from fcapa_model.arrays import Real

_VIEW_ANGLE = 24.0
_DEGREES_PER_PIXEL = 0.4


def corners(box: Real) -> Real:
    """(8, 3) for a box given as (2, 3): its low and its high corner."""
    return np.array(list(product(*box.T)))


class Camera:
    """Looks at a box with z up. Azimuth is the eye's bearing from +y toward +x, in degrees."""

    def __init__(self, azimuth: float, elevation: float) -> None:
        self.home = azimuth, elevation
        self.margins = QMarginsF()
        self.rect = QRectF(0, 0, 100, 100)
        self.box: Real = np.array([[-1.0] * 3, [1.0] * 3])
        self.look_from(*self.home)

    def look_from(self, azimuth: float, elevation: float) -> None:
        """Turn to these angles and fit the box."""
        self.azimuth, self.elevation = self._fitted = azimuth, elevation
        self._zoom, self._pan = 1.0, np.zeros(2)
        self.update()

    def turn(self, by: QPointF) -> None:
        self.azimuth += by.x() * _DEGREES_PER_PIXEL
        self.elevation = min(max(self.elevation + by.y() * _DEGREES_PER_PIXEL, -89.9), 89.9)
        self.update()

    def pan(self, by: QPointF) -> None:
        self._pan = self._pan + np.array([by.x(), by.y()])
        self.update()

    def zoom(self, factor: float) -> None:
        self._zoom = min(max(self._zoom * factor, 0.2), 20.0)
        self.update()

    def update(self) -> None:
        """Recompute after `rect` or `box` has changed."""
        inner, focus = self.rect.marginsRemoved(self.margins), self.box.mean(axis=0)
        focal = self.rect.height() / 2 / math.tan(math.radians(_VIEW_ANGLE / 2))
        # Fitted for the last preset's angles, so that the box does not swell and shrink as it turns.
        local = (corners(self.box) - focus) @ _axes(*self._fitted).T
        room = np.array([max(inner.width(), 40), max(inner.height(), 40)])
        self._distance = float((local[:, 2:] + np.abs(local[:, :2]) * focal / (room / 2)).max())
        self._distance = max(self._distance, 1.2 * float(np.linalg.norm(self.box[1] - focus)))
        flat = local[:, :2] * focal / (self._distance - local[:, 2:])
        fill = float((room / np.maximum(np.ptp(flat, axis=0), 1e-9)).min())
        middle = (flat.max(axis=0) + flat.min(axis=0)) / 2 * (1, -1) * fill * self._zoom
        self._focal = focal * fill * self._zoom
        self._centre = np.array([inner.center().x(), inner.center().y()]) - middle + self._pan
        self.axes = _axes(self.azimuth, self.elevation)
        self.eye = focus + self.axes[2] * self._distance

    def project(self, points: Real) -> Real:
        """(…, 3) metres to (…, 2) pixels of the widget."""
        local = (points - self.eye) @ self.axes.T
        return self._centre + local[..., :2] * (1, -1) * self._focal / np.maximum(-local[..., 2:], 1e-9)

    def ray(self, pixel: QPointF) -> Real:
        """The unit direction from the eye through a pixel."""
        x, y = (np.array([pixel.x(), pixel.y()]) - self._centre) / self._focal
        ray = np.array([x, -y, -1]) @ self.axes
        return ray / np.linalg.norm(ray)

    def metres_per_pixel(self) -> float:
        return self._distance / self._focal

    def apply(self, renderer: Any) -> None:
        """Give a VTK renderer the same projection."""
        camera, half = renderer.GetActiveCamera(), np.array([self.rect.width(), self.rect.height()]) / 2
        camera.SetPosition(*self.eye)
        camera.SetFocalPoint(*self.box.mean(axis=0))
        camera.SetViewUp(*self.axes[1])
        camera.SetViewAngle(2 * math.degrees(math.atan(half[1] / self._focal)))
        offset = (np.array([self.rect.center().x(), self.rect.center().y()]) - self._centre) / half
        camera.SetWindowCenter(offset[0], -offset[1])
        camera.SetClippingRange(self._distance * 0.05, self._distance * 4)


def _axes(azimuth: float, elevation: float) -> Real:
    """Rows: right, up, and toward the eye."""
    a, e = math.radians(azimuth), math.radians(elevation)
    return np.array(
        [
            [-math.cos(a), math.sin(a), 0.0],
            [-math.sin(a) * math.sin(e), -math.cos(a) * math.sin(e), math.cos(e)],
            [math.sin(a) * math.cos(e), math.cos(a) * math.cos(e), math.sin(e)],
        ]
    )
