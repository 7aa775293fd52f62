"""A turntable camera for one viewport, and its projection.

Everything here is in Qt's logical pixels, so picking and labels do not depend on the display's scale.
"""

import math
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from PySide6.QtCore import QMarginsF, QPointF, QRectF

from fcapa_model.arrays import Real

_VIEW_ANGLE = 24.0
_DEGREES_PER_PIXEL = 0.4
AXIS_ROOM = QMarginsF(58, 27, 14, 38)
"""What the axes need around the box."""


class Viewpoint(NamedTuple):
    """Azimuth is the eye's bearing from +y toward +x. Both angles are in degrees."""

    azimuth: float
    elevation: float
    orthographic: bool = False


def corners(box: Real) -> Real:
    """(8, 3) for a box given as (2, 3): its low and its high corner."""
    return np.array(list(product(*box.T)))


class Camera:
    """Looks at a box with z up, and shows it in `rect`."""

    def __init__(self, azimuth: float, elevation: float) -> None:
        self.home = azimuth, elevation
        self.rect = QRectF(0, 0, 100, 100)
        self.box: Real = np.array([[-1.0] * 3, [1.0] * 3])
        self.landmarks: Real = np.zeros((0, 3))
        """Points outside the box that must be in view too."""
        self.holds_zoom = False
        """Whether a zoomed view keeps its perspective in another `rect`, so that the detail stays in it."""
        self.look_from(*self.home)

    @property
    def is_square_on(self) -> bool:
        """Whether the picture is a plan or an elevation, in which every point reads true against the axes."""
        return self.orthographic and np.count_nonzero(self.axes) == 3

    def look_from(self, azimuth: float, elevation: float, orthographic: bool = False) -> None:
        """Turn to these angles and fit the box."""
        self._preset = Viewpoint(azimuth, elevation, orthographic)
        self.azimuth, self.elevation, self.orthographic = self._preset
        self._zoom, self._pan = 1.0, np.zeros(2)
        self.update()

    def reset(self) -> None:
        """Undo all turning, panning and zooming since `look_from`."""
        self.look_from(*self._preset)

    def turn(self, by: QPointF) -> None:
        self.azimuth += by.x() * _DEGREES_PER_PIXEL
        self.elevation = min(max(self.elevation + by.y() * _DEGREES_PER_PIXEL, -90), 90)
        self.update()

    def pan(self, by: QPointF) -> None:
        self._pan = self._pan + np.array([by.x(), by.y()]) / self._fitted
        self.update()

    def zoom(self, factor: float, about: QPointF) -> None:
        """What is under the pixel `about` stays there."""
        pixel = np.array([about.x(), about.y()])
        offset = (pixel - self._centre) / self._focal
        self._zoom = min(max(self._zoom * factor, 0.2), 20.0)
        self.update()
        self.pan(QPointF(*(pixel - self._centre - offset * self._focal)))

    def update(self) -> None:
        """Recompute after `rect`, `box` or `landmarks` has changed."""
        inner, focus = self.rect.marginsRemoved(AXIS_ROOM), self.box.mean(axis=0)
        room = np.array([max(inner.width(), 40), max(inner.height(), 40)])
        focal = room[1] / 2 / math.tan(math.radians(_VIEW_ANGLE / 2))
        # Fitted for the last preset's angles, so that the box does not swell and shrink as it turns.
        preset_axes = _axes(self._preset.azimuth, self._preset.elevation)
        local = (np.vstack([corners(self.box), self.landmarks]) - focus) @ preset_axes.T
        if self._zoom == 1 or not self.holds_zoom:
            self._distance = float((local[:, 2:] + np.abs(local[:, :2]) * focal / (room / 2)).max())
            self._distance = max(self._distance, 1.2 * float(np.linalg.norm(local, axis=1).max()))
        flat = local[:, :2] * focal / self._divisor(self._distance - local[:, 2:])
        fill = float((room / np.maximum(np.ptp(flat, axis=0), 1e-9)).min())
        middle = (flat.max(axis=0) + flat.min(axis=0)) / 2 * (1, -1) * fill * self._zoom
        # The pan is kept in units of this, so that a view of another size shows the same part.
        self._fitted = focal * fill
        self._focal = self._fitted * self._zoom
        self._centre = np.array([inner.center().x(), inner.center().y()]) - middle + self._pan * self._fitted
        self.axes = _axes(self.azimuth, self.elevation)
        self.eye = focus + self.axes[2] * self._distance

    def project(self, points: Real) -> Real:
        """(…, 3) metres to (…, 2) pixels of the widget."""
        local = (points - self.eye) @ self.axes.T
        return self._centre + local[..., :2] * (1, -1) * self._focal / self._divisor(-local[..., 2:])

    def ray(self, pixel: QPointF) -> tuple[Real, Real]:
        """The line of sight through a pixel: its origin, and its unit direction."""
        x, y = (np.array([pixel.x(), pixel.y()]) - self._centre) / self._focal
        across = x * self.axes[0] - y * self.axes[1]
        if self.orthographic:
            return self.eye + across * self._distance, -self.axes[2]
        direction = across - self.axes[2]
        return self.eye, direction / np.linalg.norm(direction)

    def metres_per_pixel(self) -> float:
        return self._distance / self._focal

    def apply(self, renderer: Any, viewport: QRectF) -> None:
        """Give the same projection to a VTK renderer that fills `viewport`."""
        camera, half = renderer.GetActiveCamera(), np.array([viewport.width(), viewport.height()]) / 2
        camera.SetPosition(*self.eye)
        camera.SetFocalPoint(*self.box.mean(axis=0))
        camera.SetViewUp(*self.axes[1])
        camera.SetParallelProjection(self.orthographic)
        camera.SetParallelScale(half[1] * self.metres_per_pixel())
        camera.SetViewAngle(2 * math.degrees(math.atan(half[1] / self._focal)))
        offset = (np.array([viewport.center().x(), viewport.center().y()]) - self._centre) / half
        camera.SetWindowCenter(offset[0], -offset[1])
        # Without perspective, what lies behind the eye is in the picture too.
        camera.SetClippingRange(self._distance * (-2 if self.orthographic else 0.05), self._distance * 4)

    def _divisor(self, depths: Real) -> Real | float:
        """Perspective shrinks a point by its own depth; an orthographic view shrinks all alike."""
        return self._distance if self.orthographic else np.maximum(depths, 1e-9)


def _axes(azimuth: float, elevation: float) -> Real:
    """Rows: right, up, and toward the eye. Rounded, so that a right angle gives exact zeros."""
    a, e = math.radians(azimuth), math.radians(elevation)
    return np.array(
        [
            [-math.cos(a), math.sin(a), 0.0],
            [-math.sin(a) * math.sin(e), -math.cos(a) * math.sin(e), math.cos(e)],
            [math.sin(a) * math.cos(e), math.cos(a) * math.cos(e), math.sin(e)],
        ]
    ).round(14)
