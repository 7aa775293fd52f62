"""A named group that folds down to its title and one line."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QSizePolicy, QToolButton, QWidget

from .basics import column, label
from .elided_label import ElidedLabel

_INDENT = 22


class Fold(QWidget):
    def __init__(self, title: str, content: QWidget) -> None:
        super().__init__()
        self.title, self.content = title, content
        self.header = QToolButton(autoRaise=True)
        self.header.setText(title)
        self.header.setFont(label(bold=True).font())
        self.header.setCheckable(True)
        self.header.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.header.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.header.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.header.toggled.connect(self._unfold)
        self.summary = ElidedLabel(small=True)
        self.summary.setContentsMargins(_INDENT, 0, 0, 0)
        rule = QFrame()
        rule.setFixedHeight(1)
        rule.setStyleSheet("background: rgba(128, 138, 152, 70)")  # faint in either theme
        self.setLayout(column(rule, self.header, self.summary, content, spacing=1))
        self._unfold(False)

    @property
    def is_open(self) -> bool:
        return self.header.isChecked()

    def set_open(self, is_open: bool) -> None:
        self.header.setChecked(is_open)

    def _unfold(self, is_open: bool) -> None:
        self.header.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        self.summary.setVisible(not is_open)
        self.content.setVisible(is_open)
