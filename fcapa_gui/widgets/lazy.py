"""A page that is built when it is first shown, so that it costs the start nothing."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from ..state.workspace import Workspace
from .basics import column


class Lazy(QWidget):
    def __init__(self, workspace: Workspace, build: Callable[[], QWidget]) -> None:
        super().__init__()
        self._workspace, self._build, self._layout = workspace, build, column()
        self.setLayout(self._layout)
        self.setAutoFillBackground(True)

    @cached_property
    def content(self) -> Any:
        widget = self._build()
        self._layout.addWidget(widget)
        return widget

    def showEvent(self, event: QShowEvent) -> None:
        with self._workspace.catching_errors():
            self.content.show()
