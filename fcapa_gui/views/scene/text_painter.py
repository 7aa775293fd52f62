"""Text and ticks, painted by Qt over the 3D view.

VTK's own text is slow under software OpenGL, lacks Greek letters, and reads `$…$` in a name as mathematics.
"""

import math

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QFontMetricsF, QPaintEngine, QPainter

from fcapa_model.arrays import Real

from ...theme import Theme

LEFTWARD, RIGHTWARD = np.array([-1.0, 0.0]), np.array([1.0, 0.0])
UPWARD, DOWNWARD = np.array([0.0, -1.0]), np.array([0.0, 1.0])
_LEADER_GAP_PX = 7.0
_PLATE_MARGIN_PX = 2.0
_WORD_GAP_PX = 6.0
"""Any nearer, and one axis's 10 and the next one's 0 read as 100."""


class TextPainter:
    """Clips the painter to one rectangle, and keeps the texts in it from covering each other."""

    def __init__(self, painter: QPainter, rect: QRectF, theme: Theme) -> None:
        self.painter, self.rect, self.theme = painter, rect, theme
        self.metrics = QFontMetricsF(painter.font())
        self._taken: list[QRectF] = []
        painter.setClipRect(rect)

    def keep_clear(self, place: QRectF) -> None:
        self._taken.append(place)

    def upright(self, text: str, foot: QPointF, colour: str) -> None:
        """Text that reads from bottom to top, with the middle of its baseline at `foot`."""
        self.painter.save()
        self.painter.translate(foot)
        self.painter.rotate(-90)
        self.painter.setPen(QColor(colour))
        self.painter.drawText(QPointF(-self.metrics.horizontalAdvance(text) / 2, 0), text)
        self.painter.restore()

    def tick(self, text: str, pixel: Real, outward: Real) -> float:
        self.painter.setPen(QColor(self.theme.muted))
        (x, y), (right, down) = pixel.tolist(), outward.tolist()
        self.painter.drawLine(QLineF(x, y, x + 4 * right, y + 4 * down))
        return self.beside(text, pixel + 6 * outward, outward, self.theme.muted)

    def label(
        self, text: str, pixel: Real, colour: str | QColor, always: bool = True, toward: Real | None = None
    ) -> None:
        """Text on a pale plate, in the nearest free place around a point, best on the side `toward`."""
        if not self.rect.contains(QPointF(*pixel)):
            return
        (x, y), (width, height) = pixel.tolist(), self._plate_size(text)
        sides = [(1, 0), (0, -1), (-1, 0), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)]
        if toward is not None:
            sides.sort(key=lambda side: -float(toward @ side) / math.hypot(*side))
        places = [
            QRectF(
                x + (dx - 1) * width / 2 + dx * gap,
                y + (dy - 1) * height / 2 + dy * gap,
                width,
                height,
            )
            for gap in ((11, 24, 38) if always else (10,))
            for dx, dy in sides
        ]
        inside = [place for place in places if self.rect.contains(place)] or places
        place = next((place for place in inside if self._is_free(place)), inside[0] if always else None)
        if place is None:
            return
        nearest = np.clip(pixel, (place.left(), place.top()), (place.right(), place.bottom()))
        if (gap := float(np.linalg.norm(nearest - pixel))) > 18:
            self.painter.setPen(QColor(colour))
            self.painter.drawLine(QLineF(*nearest, *(pixel + (nearest - pixel) * _LEADER_GAP_PX / gap)))
        self._write_on_plate(text, place, colour)

    def label_over(self, text: str, pixels: Real, colour: str | QColor) -> None:
        """Text on a pale plate, centred on the first of the (n, 2) pixels that has room for it."""
        place = QRectF(0, 0, *self._plate_size(text))
        for pixel in pixels:
            place.moveCenter(QPointF(*pixel))
            # Right under another text, it would read as that text's second line.
            if self.rect.contains(place) and self._is_free(place.adjusted(0, -4, 0, 4)):
                self._write_on_plate(text, place, colour)
                return

    def beside(self, text: str, pixel: Real, outward: Real, colour: str, always: bool = False) -> float:
        """Write text just beyond a pixel, and return how deep it is in that direction."""
        # In plain floats: this runs fifty times a frame, and NumPy is slow on pairs of numbers.
        (x, y), (right, down), rect = pixel.tolist(), outward.tolist(), self.rect
        width, height = self.metrics.horizontalAdvance(text), self.metrics.height()
        depth = abs(right) * width + abs(down) * height
        left, top = x + (right * depth - width) / 2, y + (down * depth - height) / 2
        if always:
            left = min(max(left, rect.left() + 2), rect.right() - width)
            top = min(max(top, rect.top()), rect.bottom() - height)
        place = QRectF(left, top, width, height)
        if (always and not self._overlaps_much(place)) or (
            rect.contains(place) and self._is_free(place.adjusted(-_WORD_GAP_PX, 0, _WORD_GAP_PX, 0))
        ):
            self.write(text, place.topLeft(), colour)
        return depth

    def fitted(self, text: str, width: float) -> str:
        return self.metrics.elidedText(" ".join(text.split()), Qt.TextElideMode.ElideRight, width)

    def write(self, text: str, corner: QPointF, colour: str | QColor) -> None:
        self.painter.setPen(QColor(colour))
        self.painter.drawText(corner + QPointF(0, self.metrics.ascent()), text)
        self._taken.append(
            QRectF(
                corner.x(), corner.y() + 1, self.metrics.horizontalAdvance(text), self.metrics.height() - 2
            )
        )

    def _plate_size(self, text: str) -> tuple[float, float]:
        return self.metrics.horizontalAdvance(text) + 2 * _PLATE_MARGIN_PX, self.metrics.height()

    def _write_on_plate(self, text: str, place: QRectF, colour: str | QColor) -> None:
        self._paint_plate(place)
        shade = QColor(colour).darker(120) if self.theme.name == "light" else QColor(colour).lighter(120)
        self.write(text, place.topLeft() + QPointF(_PLATE_MARGIN_PX, 0), shade)

    def _paint_plate(self, place: QRectF) -> None:
        """On a transparent ground it covers only what is drawn there, if the file's format can do that."""
        painter, plate = self.painter, QColor(self.theme.base)
        painter.save()
        if not plate.alpha() and painter.paintEngine().hasFeature(QPaintEngine.PaintEngineFeature.PorterDuff):
            painter.setCompositionMode(QPainter.CompositionMode.CompositionMode_SourceAtop)
        plate.setAlphaF(0.78)
        painter.fillRect(place, plate)
        painter.restore()

    def _overlaps_much(self, place: QRectF) -> bool:
        return not self._is_free(place.adjusted(2, 3, -2, -3))

    def _is_free(self, place: QRectF) -> bool:
        return not any(map(place.intersects, self._taken))
