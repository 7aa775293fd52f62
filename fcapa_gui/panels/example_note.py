"""An example's name, and what to look at. It lies in the status bar, to leave the views their room."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette, QResizeEvent
from PySide6.QtWidgets import QSizePolicy

from ..assets import EXAMPLE_NOTES
from ..state.workspace import Workspace
from ..views.panel import Panel
from ..widgets.basics import label, row, tooltip

_GAP = 10


class ExampleNote(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.title, self.sentences = label(bold=True), label()
        self.title.setForegroundRole(QPalette.ColorRole.Link)
        self.sentences.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        layout = row(self.title, self.sentences, stretch=self.sentences)
        layout.setContentsMargins(6, 0, 0, 0)
        layout.setSpacing(_GAP)
        self.setLayout(layout)
        workspace.document.file_changed.connect(self.refresh)

    def inputs(self) -> object:
        return self.workspace.document.example, self.width()

    def draw(self) -> None:
        example = self.workspace.document.example
        text = EXAMPLE_NOTES[example] if example else ""
        self.title.setText(example or "")
        room = self.width() - self.title.sizeHint().width() - 2 * _GAP
        self.sentences.setText(self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room))
        self.setToolTip(tooltip(text))

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.refresh()
