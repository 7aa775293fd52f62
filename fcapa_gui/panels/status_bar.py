"""What the status bar shows, to leave the views their room: an example's note, and the work under way."""

import time

from PySide6.QtCore import QTimer
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QWidget

from ..assets import EXAMPLE_NOTES
from ..state.worker import JobHandle
from ..state.workspace import Workspace
from ..views.panel import Panel
from ..widgets.basics import button, label, note, row, set_colour
from ..widgets.elided_label import ElidedLabel

_QUIET_S = 0.5
_TICK_MS = 125
_SPINNER = "◐◓◑◒"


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


class Activity(QWidget):
    """Names work that takes long enough to wonder about. Its clock runs only while a thread has work."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._handle: JobHandle | None = None
        self.text = label(bold=True)
        self.stop = button("Stop", "End this work, and keep what is on screen.", self._stop)
        self.stop.setFont(note().font())
        self.stop.setFixedHeight(self.fontMetrics().height() + 4)
        self.setLayout(row(self.text, self.stop))
        self.hide()
        self._clock = QTimer(self, interval=_TICK_MS)
        self._clock.timeout.connect(self._tick)
        workspace.work_began.connect(self._watch)

    def _watch(self) -> None:
        if not self._clock.isActive():
            self._clock.start()

    def _tick(self) -> None:
        jobs, now = self._workspace.named_jobs(), time.monotonic()
        if not jobs:
            self._clock.stop()
        self._handle = next((handle for handle in jobs if now - handle.submitted > _QUIET_S), None)
        if self._handle:
            seconds = now - self._handle.submitted
            spinner = _SPINNER[int(2 * seconds) % len(_SPINNER)]
            self.text.setText(f"{spinner} {self._handle.doing}… {seconds:.0f} s")
            set_colour(self.text, self._workspace.choices.theme.accent)
            self.stop.setVisible(self._handle.on_stop is not None)
        self.setVisible(self._handle is not None)

    def _stop(self) -> None:
        handle = self._handle
        if handle and handle.on_stop and handle is handle.worker.live_job:
            handle.worker.cancel()
            handle.on_stop()
        self._tick()
