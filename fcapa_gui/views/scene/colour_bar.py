"""The colour bars of the 3D view."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QTransform

from ...state.legend import Legend
from ...theme import colour_table
from ...widgets.ticks import tick_text, ticks
from .text_painter import DOWNWARD, RIGHTWARD, UPWARD, TextPainter

_THICKNESS, _LONGEST = 10, 320


def paint_colour_bar(writer: TextPainter, legend: Legend) -> None:
    """In the writer's rectangle, and upright if that is."""
    rect, metrics, text = writer.rect, writer.metrics, writer.theme.text
    upright = rect.height() > rect.width()
    length = min(0.7 * rect.height() if upright else rect.width() - 36, _LONGEST)
    low, high = legend.limits
    is_phase = legend.limits == (-180, 180)
    marks = [-180.0, -90.0, 0.0, 90.0, 180.0] if is_phase else ticks(low, high, min(length / 30, 6))
    # The bar is drawn along x from its middle; an upright one is turned.
    frame = QTransform()
    if upright:
        widest = max(metrics.horizontalAdvance(tick_text(mark)) for mark in marks)
        foot = QPointF(rect.right() - widest - 24, rect.center().y())
        frame.translate(foot.x(), foot.y()).rotate(-90)
        writer.upright(writer.fitted(legend.title, rect.height() - 8), foot - QPointF(7, 0), text)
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
    for mark in marks:
        at = frame.map(QPointF(length * ((mark - low) / (high - low) - 0.5), _THICKNESS))
        writer.tick(mark, np.array([at.x(), at.y()]), RIGHTWARD if upright else DOWNWARD)
