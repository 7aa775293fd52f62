"""What the panels share. Any change marks it dirty, and one timer then lets every panel redraw once."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QTimer, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from fcapa_model import Result, Scenario

from .details import Details
from .document import Document
from .session import Session, State
from .terms import in_window_terms
from .theme import THEMES, Theme
from .worker import Worker

if TYPE_CHECKING:
    from .views.field_plane import FieldMap


@dataclass(frozen=True)
class Choices:
    """What the user has chosen to look at. None of it changes a result."""

    selected: int = 0
    colouring: str = "height"
    overlays: frozenset[str] = frozenset({"contours", "band", "directions", "height_map"})
    """What is drawn on and around the surface."""
    enlarged: str | None = None
    """The 3D view that is shown alone: "surface" or "users"."""
    elements: str = ""
    """The scheme whose discrete elements the close-up shows."""
    pinned: Result | None = None
    field_map: FieldMap | None = None
    theme: Theme = THEMES["light"]


class Studio(QObject):
    refresh = Signal()
    problem = Signal(str)
    """For the banner, which an empty message hides."""
    notice = Signal(str)
    """For the status bar."""

    def __init__(self, parent: QObject, scenario: Scenario, path: Path | None) -> None:
        super().__init__(parent)
        self._workers: list[Worker] = []
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self.refresh)
        self.choices = Choices()
        self.document = Document(self, scenario, path)
        self.session = Session(self, self.document, self.new_worker())
        self.details = Details(self, self.session, self.new_worker)
        for source in (self.document.refused, self.session.changed, self.details.changed):
            source.connect(self.mark_dirty)
        self.document.refused.connect(lambda message: self.problem.emit(in_window_terms(message)))
        self.session.thawed.connect(lambda: self.notice.emit("Freeze is off, because the sheet has changed"))
        self.session.failed.connect(
            lambda message: self.problem.emit(f"Not solved: {in_window_terms(message)}")
        )

    @property
    def is_dirty(self) -> bool:
        return self._timer.isActive()

    @property
    def selected(self) -> int:
        return min(self.choices.selected, len(self.document.scenario.users) - 1)

    @property
    def users_result(self) -> Result | None:
        """The result whose rates may stand beside the document's users: current, or about to be replaced."""
        shown = self.session.shown
        if shown and self.session.state in (State.PREVIEW, State.GLIDING, State.UPDATING):
            return shown if shown.scenario.user_names == self.document.scenario.user_names else None
        return shown if self.session.is_current else None

    def selected_in(self, result: Result) -> int:
        return min(self.selected, len(result.rates) - 1)

    def choose(self, **changes: Any) -> None:
        self.choices = replace(self.choices, **changes)
        self.mark_dirty()

    def pin(self) -> None:
        if self.session.is_current:
            self.choose(pinned=self.session.shown)

    def mark_dirty(self) -> None:
        if not self._timer.isActive():
            self._timer.start()

    def new_worker(self) -> Worker:
        self._workers.append(Worker(self))
        return self._workers[-1]

    def close(self) -> None:
        """Cancel and join every thread."""
        self.blockSignals(True)
        for worker in self._workers:
            worker.close()
        for worker in self._workers:
            worker.wait()


class Panel(QWidget):
    """Redraws when the studio is dirty, but only while visible and only if its `inputs` have changed."""

    def __init__(self, studio: Studio) -> None:
        super().__init__()
        self.studio = studio
        self._drawn: object = ()
        studio.refresh.connect(self.refresh)

    def inputs(self) -> object:
        """What the drawing depends on. The default redraws every time."""
        return object()

    def draw(self) -> None:
        raise NotImplementedError

    def refresh(self) -> None:
        if self.isVisible() and (inputs := (self.inputs(), self.studio.choices.theme)) != self._drawn:
            self._drawn = inputs
            self.draw()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.refresh()
