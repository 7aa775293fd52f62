"""The axes of a 3D view, along its box's outer edges: x and y at the bottom, and z on the left."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF
from PySide6.QtGui import QColor

from fcapa_model.arrays import Real

from ...widgets.ticks import tick_text, ticks
from .camera import AXIS_ROOM, Camera
from .text_painter import DOWNWARD, LEFTWARD, TextPainter


def paint_axes(writer: TextPainter, camera: Camera) -> None:
    box = box_in_view(camera)
    if box is None:
        return
    for cover in axis_covers(camera):
        writer.painter.fillRect(cover, QColor(writer.theme.base))
    middle = camera.project(box.mean(axis=0))
    for axis in range(3):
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
        if outward @ (LEFTWARD if abs(outward[0]) > 0.98 else DOWNWARD) <= 0:
            outward = -outward
        edge = edges[((pixels.mean(axis=1) - middle) @ outward).argmax()]
        _paint_axis(writer, camera, edge, axis, outward, length)


def box_in_view(camera: Camera) -> Real | None:
    """The box that carries the axes. In a plan or an elevation it is cut to the view, to outlast a zoom."""
    if not camera.is_square_on:
        return camera.box
    inner = camera.rect.marginsRemoved(AXIS_ROOM).adjusted(-1, -1, 1, 1)
    seen = np.array([camera.ray(pixel)[0] for pixel in (inner.topLeft(), inner.bottomRight())])
    box, across = camera.box.copy(), camera.axes[2] == 0
    box[0, across] = np.maximum(box[0], seen.min(axis=0))[across]
    box[1, across] = np.minimum(box[1], seen.max(axis=0))[across]
    return box if (box[0] <= box[1]).all() else None


def axis_covers(camera: Camera) -> list[QRectF]:
    """What to blank: where the box runs past an axis, the picture must not show through its numbers."""
    if not camera.is_square_on or box_in_view(camera) is None:
        return []
    rect, inner = camera.rect, camera.rect.marginsRemoved(AXIS_ROOM).adjusted(-1, -1, 1, 1)
    ends, covers = camera.project(camera.box), []
    if ends[:, 0].min() < inner.left():
        covers.append(QRectF(rect.topLeft(), QPointF(inner.left(), rect.bottom())))
    if ends[:, 1].max() > inner.bottom():
        covers.append(QRectF(QPointF(rect.left(), inner.bottom()), rect.bottomRight()))
    return covers


def _paint_axis(
    writer: TextPainter, camera: Camera, edge: Real, axis: int, outward: Real, length: float
) -> None:
    muted = writer.theme.muted
    writer.painter.setPen(QColor(muted))
    writer.painter.drawLine(QLineF(*camera.project(edge).ravel()))
    depth = 0.0
    values = ticks(edge[0, axis], edge[1, axis], min(length / 24, 6))
    places = np.where(np.arange(3) == axis, np.reshape(values, (-1, 1)), edge[0])  # (ticks, 3)
    for value, at in zip(values, camera.project(places), strict=True):
        depth = max(depth, writer.tick(tick_text(value), at, outward))
    beyond = camera.project(edge.mean(axis=0)) + (8 + depth) * outward
    title, room = f"{'xyz'[axis]} (m)", beyond[0] - writer.rect.left()
    if (
        outward @ LEFTWARD > 0.98
        and writer.metrics.height() <= room < writer.metrics.horizontalAdvance(title) + 4
    ):
        writer.upright(title, QPointF(beyond[0] - 4, beyond[1]), muted)
    else:
        writer.beside(title, beyond, outward, muted, always=True)
