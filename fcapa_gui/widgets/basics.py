"""Small widgets that several panels use. Text is always plain: a user may be named `<b>x</b>`."""

import html
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from PySide6.QtCore import QObject, QSize, Qt
from PySide6.QtGui import QAction, QColor, QKeySequence, QPalette
from PySide6.QtWidgets import (
    QBoxLayout,
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QSplitter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

_Part = QWidget | QLayout | None
_Margin = int | tuple[int, int, int, int]
"""All round, or left, top, right and bottom."""
_Box = TypeVar("_Box", bound=QBoxLayout)


def label(
    text: str = "", *, tip: str = "", scale: float = 1.0, bold: bool = False, wrap: bool = False
) -> QLabel:
    widget = QLabel(wordWrap=wrap)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    widget.setToolTip(tooltip(tip))
    if bold or scale != 1:
        font = widget.font()
        font.setPointSizeF(font.pointSizeF() * scale)
        font.setBold(bold)
        widget.setFont(font)
    return widget


def note(text: str = "", *, wrap: bool = True) -> QLabel:
    """Small print."""
    widget = label(text, scale=0.92, wrap=wrap)
    widget.setForegroundRole(QPalette.ColorRole.PlaceholderText)
    return widget


def tooltip(text: str) -> str:
    """Qt guesses whether a tooltip is markup, so make it markup that shows the text as it is."""
    return f"<qt>{html.escape(text)}</qt>" if text else ""


def set_colour(widget: QWidget, colour: str) -> None:
    palette, role = widget.palette(), widget.foregroundRole()
    if palette.color(role) != QColor(colour):
        palette.setColor(role, QColor(colour))
        widget.setPalette(palette)


def button(text: str, tip: str, on_click: Callable[[], Any]) -> QPushButton:
    widget = QPushButton(text)
    widget.setToolTip(tooltip(tip))
    widget.clicked.connect(lambda: on_click())
    return widget


def check_box(text: str, tip: str = "", checked: bool = False) -> QCheckBox:
    widget = QCheckBox(text)
    widget.setToolTip(tooltip(tip))
    widget.setChecked(checked)
    return widget


def dialog_buttons(dialog: QDialog, accept: str) -> tuple[QDialogButtonBox, QPushButton]:
    """Cancel and a button that accepts. Make that the default once it is laid out, or Cancel takes Enter."""
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons, buttons.addButton(accept, QDialogButtonBox.ButtonRole.AcceptRole)


def make_action(parent: QObject, text: str, run: Callable[[], Any], keys: str = "", tip: str = "") -> QAction:
    """`keys` are its shortcuts, with spaces between them."""
    action = QAction(text, parent, toolTip=tooltip(tip))
    action.setShortcuts([QKeySequence(one) for one in keys.split()])
    action.triggered.connect(lambda: run())
    return action


def action_button(action: QAction) -> QToolButton:
    widget = QToolButton()
    widget.setDefaultAction(action)
    widget.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    widget.setIconSize(QSize(12, 12))
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return widget


class Choice(QComboBox):
    """A combo box of keys with their titles. Only the user's own choice calls `on_choice`."""

    def __init__(self, titles: Mapping[Any, str], tip: str, on_choice: Callable[[Any], Any]) -> None:
        super().__init__()
        self.set_titles(titles)
        self.setToolTip(tooltip(tip))
        self.activated.connect(lambda: on_choice(self.currentData()))

    def set_titles(self, titles: Mapping[Any, str]) -> None:
        if list(titles.items()) != [(self.itemData(n), self.itemText(n)) for n in range(self.count())]:
            kept = self.currentData()
            self.clear()
            for key, title in titles.items():
                self.addItem(title, key)
            self.show_key(kept)

    def show_key(self, key: Any) -> None:
        self.setCurrentIndex(max(self.findData(key), 0))


def row(*parts: _Part, stretch: QWidget | None = None, margin: _Margin = 0, spacing: int = 5) -> QHBoxLayout:
    """None is an empty space that stretches."""
    return _filled(QHBoxLayout(), parts, stretch, margin, spacing)


def column(
    *parts: _Part, stretch: QWidget | None = None, margin: _Margin = 0, spacing: int = 5
) -> QVBoxLayout:
    return _filled(QVBoxLayout(), parts, stretch, margin, spacing)


def splitter(
    name: str, vertical: bool, first: QWidget, second: QWidget, stretch: tuple[int, int]
) -> QSplitter:
    """`name` is its key in the remembered layout."""
    widget = QSplitter(Qt.Orientation.Vertical if vertical else Qt.Orientation.Horizontal)
    widget.setObjectName(name)
    widget.setChildrenCollapsible(False)
    for place, part in enumerate((first, second)):
        widget.addWidget(part)
        widget.setStretchFactor(place, stretch[place])
    return widget


def holder(layout: QLayout) -> QWidget:
    widget = QWidget()
    widget.setLayout(layout)
    return widget


def _filled(
    layout: _Box, parts: tuple[_Part, ...], stretch: QWidget | None, margin: _Margin, spacing: int
) -> _Box:
    layout.setContentsMargins(*((margin,) * 4 if isinstance(margin, int) else margin))
    layout.setSpacing(spacing)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part, int(part is stretch))
    return layout
