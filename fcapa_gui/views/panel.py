"""The base of everything that draws the workspace."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from ..state.workspace import Workspace


class Panel(QWidget):
    """Redraws when the workspace is dirty, but only while visible and only if its `inputs` have changed."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self._drawn: object = ()
        workspace.refresh.connect(self.refresh)

    def inputs(self) -> object:
        """What the drawing depends on. The default redraws every time."""
        return object()

    def draw(self) -> None:
        raise NotImplementedError

    def redraw(self) -> None:
        """`draw`, for a signal or an event to call."""
        with self.workspace.catching_errors():
            self.draw()

    def refresh(self) -> None:
        with self.workspace.catching_errors():
            if self.isVisible() and (inputs := (self.inputs(), self.workspace.choices.theme)) != self._drawn:
                self._drawn = inputs
                self.draw()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()
