"""A picture as a sheet on a desk. A chequerboard shows where it is transparent."""

from PySide6.QtCore import QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import QBrush, QColor, QImage, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QWidget

_MARGIN, _SQUARE = 10, 8


class Preview(QWidget):
    resized = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(320, 240)
        self.picture, self.message = QImage(), ""

    @property
    def room_px(self) -> tuple[float, float]:
        """In the screen's own pixels."""
        room = self._room.size() * self.devicePixelRatioF()
        return room.width(), room.height()

    def show_picture(self, picture: QImage, message: str = "") -> None:
        """The message stands in for an empty picture."""
        self.picture, self.message = picture, message
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.resized.emit()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(128, 134, 144, 70))
            if self.picture.isNull():
                painter.drawText(
                    self._room, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap, self.message
                )
                return
            sheet = QRectF()
            sheet.setSize(
                QSizeF(self.picture.size()).scaled(self._room.size(), Qt.AspectRatioMode.KeepAspectRatio)
            )
            sheet.moveCenter(self._room.center())
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform)
            painter.fillRect(sheet.toRect(), _chequers())
            painter.drawImage(sheet.toRect(), self.picture)

    @property
    def _room(self) -> QRectF:
        return QRectF(self.rect().adjusted(_MARGIN, _MARGIN, -_MARGIN, -_MARGIN))


def _chequers() -> QBrush:
    tile = QImage(2, 2, QImage.Format.Format_RGB32)
    tile.fill(QColor("#ffffff"))
    for place in (0, 1):
        tile.setPixelColor(place, place, QColor("#e2e2e2"))
    return QBrush(tile.scaled(2 * _SQUARE, 2 * _SQUARE))
