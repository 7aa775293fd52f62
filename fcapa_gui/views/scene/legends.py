"""The legends of the 3D view: its colour bars, and the surface's heights as a small map."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPen, QTransform

from fcapa_model.arrays import Real

from ...state.legend import Legend
from ...theme import colour_table
from ...widgets.ticks import short_ticks, tick_text, ticks
from .relief import Relief
from .text_painter import DOWNWARD, LEFTWARD, RIGHTWARD, UPWARD, TextPainter

_THICKNESS, _LONGEST = 10, 320
_THINNEST = 0.3
"""A narrower aperture is widened to this share of its length; the axes stay true."""


def paint_colour_bar(writer: TextPainter, legend: Legend) -> None:
    """In the writer's rectangle, and upright if that is."""
    rect, metrics, text = writer.rect, writer.metrics, writer.theme.text
    upright = rect.height() > rect.width()
    length = min(0.7 * rect.height() if upright else rect.width() - 36, _LONGEST)
    low, high = legend.limits
    is_phase = legend.limits == (-180, 180)
    marks = [-180.0, -90.0, 0.0, 90.0, 180.0] if is_phase else ticks(low, high, min(length / 30, 6))
    labelled, factor = short_ticks(marks) if upright else ([(mark, tick_text(mark)) for mark in marks], "")
    # The bar is drawn along x from its middle; an upright one is turned.
    frame = QTransform()
    if upright:
        widest = max(metrics.horizontalAdvance(label) for _, label in labelled)
        foot = QPointF(rect.right() - widest - 24, rect.center().y())
        frame.translate(foot.x(), foot.y()).rotate(-90)
        title = writer.fitted(legend.title, rect.height() - 8 - metrics.horizontalAdvance(factor))
        writer.upright(title + factor, foot - QPointF(7, 0), text)
    else:
        top = np.array([rect.center().x(), rect.top() + metrics.height() + 7])
        frame.translate(*top)
        title = writer.fitted(legend.title, rect.width() - 6)
        writer.beside(title, top + 3 * UPWARD, UPWARD, text, always=True)
    if not legend.colours:
        return
    painter, table = writer.painter, colour_table(legend.colours).tobytes()
    painter.save()
    painter.setTransform(frame, combine=True)
    painter.drawImage(
        QRectF(-length / 2, 0, length, _THICKNESS), QImage(table, 256, 1, 1024, QImage.Format.Format_RGBA8888)
    )
    painter.setPen(Qt.PenStyle.NoPen)
    for side, end, is_passed in zip((-1, 1), (0, -1), legend.beyond, strict=True):
        if is_passed:  # a pointed end, as in Matplotlib
            base, tip = side * length / 2, side * (length / 2 + 0.8 * _THICKNESS)
            painter.setBrush(QColor(*colour_table(legend.colours)[end].tolist()))
            painter.drawPolygon([QPointF(base, 0), QPointF(tip, _THICKNESS / 2), QPointF(base, _THICKNESS)])
    painter.restore()
    for mark, label in labelled:
        at = frame.map(QPointF(length * ((mark - low) / (high - low) - 0.5), _THICKNESS))
        writer.tick(label, np.array([at.x(), at.y()]), RIGHTWARD if upright else DOWNWARD)


def map_area(room: QRectF, relief: Relief) -> QRectF:
    """Where in `room` the map itself is, in the aperture's proportions."""
    size = relief.points[-1, -1, [0, 2]]
    width, height = min(room.width(), room.height()) * np.maximum(size / size.max(), _THINNEST)
    return QRectF(room.center().x() - width / 2, room.center().y() - height / 2, width, height)


def paint_height_map(writer: TextPainter, room: QRectF, relief: Relief) -> None:
    """It faces the same way as the Front camera: +x is to the left."""
    painter, theme = writer.painter, writer.theme
    area = map_area(room, relief)
    rows = relief.legend.colours_of(relief.heights_mm.T[::-1, ::-1])
    count, pixels = len(rows), rows.tobytes()
    image = QImage(pixels, count, count, 3 * count, QImage.Format.Format_RGB888)
    painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
    # The first and the last sample are on the rim, so only half of their pixels belongs to the map.
    painter.drawImage(area, image, QRectF(0.5, 0.5, count - 1, count - 1))
    if len(relief.contours):
        x, y = _pixels(area, relief.contours.reshape(-1, 2) / (count - 1)).T
        # The smaller the map, the closer its contours, and the fainter they must be to leave its colours.
        ink = QColor(0, 0, 0, round(min(0.75 * max(area.width(), area.height()), 110)))
        # A hairline is far quicker to draw, but would vanish in an enlarged picture.
        width = 0.7 if painter.worldTransform().isScaling() else 0
        painter.strokePath(pg.arrayToQPath(x, y, connect="pairs"), QPen(ink, width))
    painter.setPen(QColor(theme.muted))
    painter.drawRect(area)
    _paint_axes(writer, area, relief)
    if room.top() - writer.rect.top() > writer.metrics.height():
        _write_title(writer, area)


def _write_title(writer: TextPainter, area: QRectF) -> None:
    titles = ("Height map, seen from the users", "Height map")
    room = 2 * (writer.rect.right() - area.center().x()) - 8
    fitting = (title for title in titles if writer.metrics.horizontalAdvance(title) < room)
    above = np.array([area.center().x(), area.top() - 5])
    writer.beside(next(fitting, titles[-1]), above, UPWARD, writer.theme.text, always=True)


def _paint_axes(writer: TextPainter, area: QRectF, relief: Relief) -> None:
    half_x, _, half_z = relief.points[-1, -1]
    muted, depth = writer.theme.muted, 0.0
    for x in _marks(half_x, area.width()):
        writer.tick(tick_text(x), _pixels(area, np.array([0.5 + x / (2 * half_x), 0])), DOWNWARD)
    line = writer.metrics.height()
    if writer.rect.bottom() - area.bottom() > 2 * line + 5:
        below = np.array([area.center().x(), area.bottom() + line + 5])
        writer.beside("x (m)", below, DOWNWARD, muted, always=True)
    else:
        before = np.array([area.left() - line, area.bottom() + 6 + line / 2])
        writer.beside("x (m)", before, LEFTWARD, muted, always=True)
    for z in _marks(half_z, area.height()):
        depth = max(
            depth, writer.tick(tick_text(z), _pixels(area, np.array([1, 0.5 + z / (2 * half_z)])), LEFTWARD)
        )
    foot = QPointF(area.left() - depth - 9, area.center().y())
    if foot.x() - writer.metrics.capHeight() >= writer.rect.left():
        writer.upright("z (m)", foot, muted)


def _marks(half: float, length_px: float) -> list[float]:
    """The outermost come first, so that they are the ones written where there is little room."""
    outward = ticks(0, half, 4)[1:]
    if length_px < 45 * 2 * len(outward):
        outward = outward[-1:]
    return [side * mark for mark in reversed(outward) for side in (1, -1)] + [0.0]


def _pixels(area: QRectF, fractions: Real) -> Real:
    """(…, 2) fractions of the aperture's sides along +x and +z, as pixels."""
    return np.array([area.right(), area.bottom()]) - fractions * (area.width(), area.height())
