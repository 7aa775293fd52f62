"""An example's name, and what to look at. It lies in the status bar, to leave the views their room."""

from PySide6.QtGui import QPalette

from ..assets import EXAMPLE_NOTES
from ..state.workspace import Workspace
from ..views.panel import Panel
from ..widgets.basics import label, row
from ..widgets.elided_label import ElidedLabel


class ExampleNote(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.title, self.sentences = label(bold=True), ElidedLabel()
        self.title.setForegroundRole(QPalette.ColorRole.Link)
        layout = row(self.title, self.sentences, stretch=self.sentences)
        layout.setContentsMargins(6, 0, 0, 0)
        layout.setSpacing(10)
        self.setLayout(layout)
        workspace.document.file_changed.connect(self.refresh)

    def inputs(self) -> str | None:
        """The example, while its note still speaks of the users on screen."""
        document = self.workspace.document
        return document.example if document.has_examples_users else None

    def draw(self) -> None:
        example = self.inputs()
        self.title.setText(example or "")
        self.sentences.show_text(EXAMPLE_NOTES[example] if example else "")
