"""A message over the bottom of the window. It never blocks, and it does not move what is being dragged."""

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QFrame, QWidget

from .basics import button, label, row

_WIDEST = 760


class Banner(QFrame):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("banner")
        self.setStyleSheet(
            "#banner { background: #fff1e0; border: 1px solid #d9822b; border-radius: 5px }"
            "QLabel { color: #4a2a05 }"
        )
        self.text = label(wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.setLayout(row(self.text, button("Dismiss", "", self.hide), stretch=self.text, margin=9))
        parent.installEventFilter(self)
        self.hide()

    def show_message(self, message: str) -> None:
        self.text.setText(message)
        self._place()
        self.setVisible(bool(message))
        self.raise_()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        if event.type() == QEvent.Type.Resize:
            self._place()
        return False

    def _place(self) -> None:
        if parent := self.parentWidget():
            width = min(parent.width() - 40, _WIDEST)
            height = self.heightForWidth(width)
            # At the right, where it leaves the controls that can mend the cause in reach.
            self.setGeometry(parent.width() - width - 20, parent.height() - height - 34, width, height)
