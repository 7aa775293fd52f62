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
        parts = self.title, self.sentences
        self.setLayout(row(*parts, stretch=self.sentences, margin=(6, 0, 0, 0), spacing=10))
        workspace.document.file_changed.connect(self.refresh)

    def inputs(self) -> str | None:
        """The example, while its note still speaks of the users on screen."""
        document = self.workspace.document
        return document.example if document.has_examples_users else None

    def draw(self) -> None:
        example = self.inputs()
        self.title.setText(example or "")
        self.sentences.show_text(EXAMPLE_NOTES[example] if example else "")
