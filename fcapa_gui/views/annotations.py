"""Axes, colour bars and labels, painted by Qt over the 3D view.

VTK's own text is slow under software OpenGL, lacks Greek letters, and reads `$…$` in a name as mathematics.
"""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QLineF, QMarginsF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QImage, QPainter, QPen, QTransform

from fcapa_model.arrays import Mask, Real

from ..theme import Theme, colour_table, user_colour
from .camera import Camera
from .colouring import Legend
from .ticks import tick_text, ticks
from .world import CROWD, user_radius_px

_LABELLED_USERS = 60


def is_wide(viewport: QRectF) -> bool:
    return viewport.width() > viewport.height()


def margins(viewport: QRectF, with_colour_bar: bool) -> QMarginsF:
    """The room that the annotations need around the box."""
    beside, below = (with_colour_bar and wide is is_wide(viewport) for wide in (True, False))
    return QMarginsF(60, 34, 84 if beside else 24, 92 if below else 42)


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
        """To the right of a wide viewport, and below a narrow one."""
        rect, height, upright = self._camera.rect, self._metrics.height(), is_wide(self._camera.rect)
        low, high = legend.limits
        marks = [-180.0, -90.0, 0.0, 90.0, 180.0] if legend.limits == (-180, 180) else ticks(low, high, 5)
        widest = max(self._metrics.horizontalAdvance(tick_text(mark)) for mark in marks)
        span = rect.height() if upright else rect.width()
        length = min(0.62 * span, 320)
        # The bar is drawn along x from its middle, with the title above it; an upright one is turned.
        frame = QTransform()
        if upright:
            frame.translate(rect.right() - widest - 24, rect.center().y()).rotate(-90)
        else:
            frame.translate(rect.center().x(), rect.bottom() - height - 20)
        bar = QRectF(-length / 2, 0, length, 10)
        painter = self._painter
        title = self._fitted(legend.title, span - 20)
        painter.save()
        painter.setTransform(frame, combine=True)
        painter.setPen(QColor(self._theme.text))
        painter.drawText(QPointF(-self._metrics.horizontalAdvance(title) / 2, -7), title)
        if legend.colours:
            table = colour_table(legend.colours).tobytes()
            painter.drawImage(bar, QImage(table, 256, 1, 1024, QImage.Format.Format_RGBA8888))
        painter.restore()
        self._taken.append(frame.mapRect(bar.adjusted(0, -height - 5, 0, 0)))
        outward = np.array([1.0, 0.0] if upright else [0.0, 1.0])
        for mark in marks if legend.colours else ():
            at = frame.map(QPointF(length * ((mark - low) / (high - low) - 0.5), 10))
            self._tick(mark, np.array([at.x(), at.y()]), outward)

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
        for value in ticks(edge[0, axis], edge[1, axis], min(length / 24, 6)):
            at = project(np.where(np.arange(3) == axis, value, edge[0]))
            depth = max(depth, self._tick(value, at, outward))
        self._beside(title, project(edge.mean(axis=0)) + (8 + depth) * outward, outward, muted, always=True)

    def _tick(self, value: float, pixel: Real, outward: Real) -> float:
        self._painter.setPen(QColor(self._theme.muted))
        self._painter.drawLine(QLineF(*pixel, *(pixel + 4 * outward)))
        return self._beside(tick_text(value), pixel + 6 * outward, outward, self._theme.muted)

    def users(self, names: Sequence[str], positions: Real, served: Mask, selected: int) -> None:
        painter = self._painter
        pixels = self._camera.project(positions)
        reach = user_radius_px(len(names)) + 3
        self._taken += [
            QRectF(x - reach, y - reach, 2 * reach, 2 * reach).adjusted(2, 2, -2, -2) for x, y in pixels
        ]
        painter.setPen(QPen(QColor(self._theme.text), 1.5))
        painter.drawEllipse(QPointF(*pixels[selected]), reach + 0.5, reach + 0.5)
        arm = 0.57 * user_radius_px(len(names))
        painter.setPen(QPen(QColor(self._theme.text), arm / 3))
        for x, y in pixels[~served]:
            painter.drawLines([QLineF(x - arm, y - side, x + arm, y + side) for side in (arm, -arm)])
        crowd = len(names) > CROWD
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
            self._painter.drawLine(QLineF(*nearest, *(pixel + (nearest - pixel) * user_radius_px(1) / gap)))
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
        if (always and not self._overlaps_much(place)) or (
            rect.contains(place) and self._is_free(place.adjusted(-2, 0, 2, 0))
        ):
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
