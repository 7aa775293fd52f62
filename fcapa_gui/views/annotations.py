"""Axes, colour bars and labels, painted by Qt over the 3D view.

VTK's own text is slow under software OpenGL, lacks Greek letters, and reads `$…$` in a name as mathematics.
"""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPainter, QPen

from fcapa_model.arrays import Mask, Real

from ..theme import Theme, colour_table, user_colour
from .camera import Camera
from .colouring import Legend
from .ticks import tick_text, ticks
from .world import USER_RADIUS_PX

_NAMED_USERS = 16
_LABELLED_USERS = 60


class Annotator:
    """Paints one viewport's annotations, and keeps its texts from covering each other."""

    def __init__(self, painter: QPainter, camera: Camera, theme: Theme) -> None:
        self._painter, self._camera, self._theme = painter, camera, theme
        self._metrics = QFontMetricsF(painter.font())
        self._taken: list[QRectF] = []
        painter.setClipRect(camera.rect)

    def heading(self, text: str) -> None:
        rect = self._camera.rect.adjusted(10, 6, -10, 0)
        self._write(self._fitted(text, rect.width()), rect.topLeft(), self._theme.text)

    def colour_bar(self, legend: Legend) -> None:
        painter, rect, height = self._painter, self._camera.rect, self._metrics.height()
        title = self._fitted(legend.title, rect.height() - 40)
        low, high = legend.limits
        marks = [-180.0, -90.0, 0.0, 90.0, 180.0] if legend.limits == (-180, 180) else ticks(low, high, 5)
        width = max(self._metrics.horizontalAdvance(tick_text(mark)) for mark in marks)
        bar = QRectF(rect.right() - width - 24, rect.top() + rect.height() * 0.2, 10, rect.height() * 0.6)
        painter.save()
        painter.translate(bar.left() - 5, bar.center().y() + self._metrics.horizontalAdvance(title) / 2)
        painter.rotate(-90)
        painter.setPen(QColor(self._theme.text))
        painter.drawText(QPointF(0, -self._metrics.descent()), title)
        painter.restore()
        self._taken.append(bar.adjusted(-height - 6, -8, width + 10, 8))
        if legend.colours:
            table = colour_table(legend.colours)[::-1].tobytes()
            painter.drawImage(bar, QImage(table, 1, 256, 4, QImage.Format.Format_RGBA8888))
            for mark in marks:
                y = bar.bottom() - bar.height() * (mark - low) / (high - low)
                self._write(tick_text(mark), QPointF(bar.right() + 6, y - height / 2), self._theme.muted)
                painter.drawLine(QLineF(bar.right(), y, bar.right() + 3, y))

    def axes(self) -> None:
        """Along the box's outer edges: x and y at the bottom, and z on the left."""
        camera, box = self._camera, self._camera.box
        middle = camera.project(box.mean(axis=0))
        for axis, name in enumerate("xyz"):
            first, second = (other for other in range(3) if other != axis)
            edges = np.tile(box, (4, 1, 1))
            edges[:, :, first] = box[[0, 0, 1, 1], first, None]
            edges[:, :, second] = box[[0, 1, 0, 1], second, None]
            pixels = camera.project(edges)
            along = (pixels[:, 1] - pixels[:, 0]).mean(axis=0)
            length = float(np.linalg.norm(along))
            if length < 14 or abs(camera.axes[2, axis]) > 0.98:
                continue
            outward = np.array([-along[1], along[0]]) / length
            outward *= 1 if outward @ ((-1, 0) if abs(outward[0]) > 0.98 else (0, 1)) > 0 else -1
            edge = edges[((pixels.mean(axis=1) - middle) @ outward).argmax()]
            self._axis(edge, axis, f"{name} (m)", outward, length)

    def _axis(self, edge: Real, axis: int, title: str, outward: Real, length: float) -> None:
        project, muted = self._camera.project, self._theme.muted
        self._painter.setPen(QColor(muted))
        self._painter.drawLine(QLineF(*project(edge).ravel()))
        depth = 0.0
        for value in ticks(edge[0, axis], edge[1, axis], min(length / 34, 6)):
            at = project(np.where(np.arange(3) == axis, value, edge[0]))
            self._painter.drawLine(QLineF(*at, *(at + 4 * outward)))
            depth = max(depth, self._beside(tick_text(value), at + 6 * outward, outward, muted))
        self._beside(title, project(edge.mean(axis=0)) + (8 + depth) * outward, outward, muted, always=True)

    def users(self, names: Sequence[str], positions: Real, served: Mask, selected: int) -> None:
        painter, pixels, reach = self._painter, self._camera.project(positions), USER_RADIUS_PX + 3
        self._taken += [
            QRectF(x - reach, y - reach, 2 * reach, 2 * reach).adjusted(2, 2, -2, -2) for x, y in pixels
        ]
        painter.setPen(QPen(QColor(self._theme.text), 1.5))
        painter.drawEllipse(QPointF(*pixels[selected]), reach + 0.5, reach + 0.5)
        for x, y in pixels[~served]:
            painter.drawLines([QLineF(x - 4, y - 4, x + 4, y + 4), QLineF(x - 4, y + 4, x + 4, y - 4)])
        crowd = len(names) > _NAMED_USERS
        for k in sorted(range(len(names)), key=lambda k: (k != selected, not served[k]))[:_LABELLED_USERS]:
            name = self._fitted(names[k], 110) + ("" if served[k] else " · not served")
            self.label(str(k + 1) if crowd and k != selected else name, pixels[k], user_colour(k), not crowd)

    def label(self, text: str, pixel: Real, colour: str | QColor, always: bool = True) -> None:
        """Text on a pale plate, in the nearest free place around a point."""
        width, height = self._metrics.horizontalAdvance(text) + 4, self._metrics.height()
        sides = ((1, 0), (0, -1), (-1, 0), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1))
        places = [
            QRectF(
                pixel[0] + (dx - 1) * width / 2 + dx * gap,
                pixel[1] + (dy - 1) * height / 2 + dy * gap,
                width,
                height,
            )
            for gap in ((11, 24, 38) if always else (10,))
            for dx, dy in sides
        ]
        inside = [place for place in places if self._camera.rect.contains(place)] or places
        place = next((place for place in inside if self._is_free(place)), inside[0] if always else None)
        if place is None:
            return
        nearest = np.clip(pixel, (place.left(), place.top()), (place.right(), place.bottom()))
        if (gap := float(np.linalg.norm(nearest - pixel))) > 18:
            self._painter.setPen(QColor(colour))
            self._painter.drawLine(QLineF(*nearest, *(pixel + (nearest - pixel) * USER_RADIUS_PX / gap)))
        plate = QColor(self._theme.base)
        plate.setAlphaF(0.78)
        self._painter.fillRect(place, plate)
        shade = QColor(colour).darker(120) if self._theme.name == "light" else QColor(colour).lighter(120)
        self._write(text, place.topLeft() + QPointF(2, 0), shade)

    def _beside(self, text: str, pixel: Real, outward: Real, colour: str, always: bool = False) -> float:
        """Write text just beyond a pixel, and return how deep it is in that direction."""
        size = np.array([self._metrics.horizontalAdvance(text), self._metrics.height()])
        depth = float(np.abs(outward) @ size)
        corner, rect = pixel + outward * depth / 2 - size / 2, self._camera.rect
        if always:
            corner = np.clip(corner, (rect.left() + 2, rect.top()), (rect.right(), rect.bottom()) - size)
        place = QRectF(*corner, *size)
        if (always and not self._overlaps_much(place)) or (rect.contains(place) and self._is_free(place)):
            self._write(text, place.topLeft(), colour)
        return depth

    def _overlaps_much(self, place: QRectF) -> bool:
        return not self._is_free(place.adjusted(2, 3, -2, -3))

    def _is_free(self, place: QRectF) -> bool:
        return not any(map(place.intersects, self._taken))

    def _fitted(self, text: str, width: float) -> str:
        return self._metrics.elidedText(" ".join(text.split()), Qt.TextElideMode.ElideRight, width)

    def _write(self, text: str, corner: QPointF, colour: str | QColor) -> None:
        self._painter.setPen(QColor(colour))
        self._painter.drawText(corner + QPointF(0, self._metrics.ascent()), text)
        self._taken.append(
            QRectF(
                corner.x(), corner.y() + 1, self._metrics.horizontalAdvance(text), self._metrics.height() - 2
            )
        )
