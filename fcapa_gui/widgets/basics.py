"""Small widgets that several panels use. Text is always plain: a user may be named `<b>x</b>`."""

import html
from collections.abc import Callable, Mapping
from typing import Any

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction, QColor, QPalette
from PySide6.QtWidgets import (
    QBoxLayout,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLayout,
    QPushButton,
    QSplitter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)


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


def row(*parts: QWidget | QLayout | None, stretch: QWidget | None = None, margin: int = 0) -> QHBoxLayout:
    """None is an empty space that stretches."""
    layout = QHBoxLayout()
    _fill(layout, parts, stretch, margin)
    return layout


def column(*parts: QWidget | QLayout | None, stretch: QWidget | None = None, margin: int = 0) -> QVBoxLayout:
    layout = QVBoxLayout()
    _fill(layout, parts, stretch, margin)
    return layout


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


def _fill(
    layout: QBoxLayout, parts: tuple[QWidget | QLayout | None, ...], stretch: QWidget | None, margin: int
) -> None:
    layout.setContentsMargins(margin, margin, margin, margin)
    layout.setSpacing(5)
    for part in parts:
        if part is None:
            layout.addStretch(1)
        elif isinstance(part, QLayout):
            layout.addLayout(part)
        else:
            layout.addWidget(part, int(part is stretch))
