"""The base of each group of settings: labelled rows whose controls edit the document."""

from collections.abc import Callable
from typing import Any

from PySide6.QtCore import QEvent, QObject
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractSpinBox, QGridLayout, QLayout, QSpinBox, QWidget

from ...state.setting_names import options, setting
from ...state.workspace import Workspace
from ...views.panel import Panel
from ...widgets.basics import Choice, label, row, tooltip
from ...widgets.numbers import NumberBox, SliderAndBox

Changes = dict[str, dict[str, Any]]
"""By section and key, as for `Scenario.replace`."""


class Form(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.grid = QGridLayout(self)
        self.grid.setContentsMargins(4, 4, 0, 4)
        self.grid.setVerticalSpacing(3)
        self.grid.setColumnStretch(1, 1)
        # A refused value must snap back, although the scenario is unchanged.
        workspace.document.refused.connect(self.redraw)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """A box keeps the focus after an edit, and would keep Undo and Redo for its own text."""
        keys = QKeySequence.StandardKey
        is_override = event.type() == QEvent.Type.ShortcutOverride
        return (
            is_override and isinstance(event, QKeyEvent) and any(map(event.matches, (keys.Undo, keys.Redo)))
        )

    def add_row(self, title: str | QWidget, field: QWidget | QLayout) -> None:
        line = self.grid.rowCount()
        self.grid.addWidget(label(title) if isinstance(title, str) else title, line, 0)
        self.grid.addLayout(field if isinstance(field, QLayout) else row(field), line, 1)

    def add_wide(self, part: QWidget | QLayout) -> None:
        self.grid.addLayout(part if isinstance(part, QLayout) else row(part), self.grid.rowCount(), 0, 1, 2)

    def edit(self, section: str, key: str, value: object) -> None:
        self.workspace.document.edit(setting(key).title, **{section: {key: value}})

    def adopt(self, box: QAbstractSpinBox) -> None:
        box.installEventFilter(self)
        if isinstance(box, NumberBox):
            box.refused.connect(self.workspace.problem)

    def add_choice(self, section: str, key: str, tip: str) -> Choice:
        choice = Choice(options(key), tip, lambda value: self.edit(section, key, value))
        self.add_row(setting(key).title, choice)
        return choice

    def add_number(
        self, section: str, key: str, tip: str, step: float | None = None, low: float = 0.0
    ) -> NumberBox:
        box = NumberBox(setting(key).unit, tip, step, low)
        self._add_box(section, key, box)
        return box

    def add_count(self, section: str, key: str, tip: str, span: tuple[int, int], suffix: str) -> QSpinBox:
        box = QSpinBox(minimum=span[0], maximum=span[1], suffix=suffix)
        box.setKeyboardTracking(False)
        box.setToolTip(tooltip(tip))
        box.setFixedWidth(NumberBox.usual_width(self))
        self._add_box(section, key, box)
        return box

    def slider(
        self, title: str, unit: str, tip: str, span: tuple[float, ...], changes: Callable[[float], Changes]
    ) -> SliderAndBox:
        """A drag of it is one step of undo. The caller lays it out."""
        pair, document = SliderAndBox(self, unit, tip, *span), self.workspace.document
        pair.previewed.connect(lambda value: document.preview(**changes(value)))
        pair.released.connect(lambda: document.commit(title))
        pair.released.connect(self.redraw)
        pair.entered.connect(lambda value: document.edit(title, **changes(value)))
        self.adopt(pair.box)
        return pair

    def _add_box(self, section: str, key: str, box: QSpinBox | NumberBox) -> None:
        box.valueChanged.connect(lambda value: self.edit(section, key, value))
        self.adopt(box)
        self.add_row(setting(key).title, row(None, box))
