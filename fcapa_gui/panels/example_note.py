"""An example's name, and what to look at. It lies in the status bar, to leave the views their room."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette

from ..assets import EXAMPLE_NOTES
from ..state.workspace import Workspace
from ..views.panel import Panel
from ..widgets.basics import label, row


class ExampleNote(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.title, self.sentences = label(bold=True), label(wrap=True)
        self.title.setForegroundRole(QPalette.ColorRole.Link)
        self.title.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.sentences.setAlignment(Qt.AlignmentFlag.AlignTop)
        layout = row(self.title, self.sentences, stretch=self.sentences)
        layout.setContentsMargins(6, 0, 0, 0)
        layout.setSpacing(10)
        self.setLayout(layout)
        workspace.document.file_changed.connect(self.refresh)

    def inputs(self) -> object:
        return self.workspace.document.example

    def draw(self) -> None:
        example = self.workspace.document.example
        self.title.setText(example or "")
        self.sentences.setText(EXAMPLE_NOTES[example] if example else "")
