"""The shapes that tell the receivers' roles apart, as Qt paints them."""

from functools import cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QIcon, QPainter, QPainterPath, QPixmap, QPolygonF

from fcapa_model.beamforming.roles import EAVESDROPPER, SENSING_TARGET

from ..theme import user_colour

_TRIANGLE = ((-1.15, -0.85), (1.15, -0.85), (0.0, 1.2))
_ICON_PX = 40


def role_shape(role: str, centre: QPointF, radius: float) -> QPainterPath:
    """Each looks about as large as a disc of this radius."""
    shape = QPainterPath()
    if role == EAVESDROPPER:
        shape.addPolygon(QPolygonF([centre + QPointF(radius * x, radius * y) for x, y in _TRIANGLE]))
        shape.closeSubpath()
    elif role == SENSING_TARGET:
        half = QPointF(0.88 * radius, 0.88 * radius)
        shape.addRect(QRectF(centre - half, centre + half))
    else:
        shape.addEllipse(centre, radius, radius)
    return shape


@cache
def role_icon(role: str, index: int) -> QIcon:
    """In the colour of the receiver at this index."""
    picture = QPixmap(_ICON_PX, _ICON_PX)
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillPath(
            role_shape(role, QRectF(picture.rect()).center(), 0.44 * _ICON_PX), user_colour(index)
        )
    return QIcon(picture)
