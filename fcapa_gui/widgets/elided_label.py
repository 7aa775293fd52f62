"""One line of text that never changes the layout."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette, QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy

from .basics import note, tooltip


class ElidedLabel(QLabel):
    """It takes the width that is left. A text that is too long for that is whole in the tooltip."""

    def __init__(self, small: bool = False) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        if small:
            self.setFont(note().font())
            self.setForegroundRole(QPalette.ColorRole.PlaceholderText)
        self.setFixedHeight(self.fontMetrics().height())
        self.whole = self._tip = ""

    def show_text(self, text: str, tip: str = "") -> None:
        self.whole, self._tip = text, tip
        self._fit()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._fit()

    def _fit(self) -> None:
        room = self.contentsRect().width()
        self.setText(self.fontMetrics().elidedText(self.whole, Qt.TextElideMode.ElideRight, room))
        self.setToolTip(tooltip(self._tip if self.text() == self.whole else f"{self.whole} {self._tip}"))
