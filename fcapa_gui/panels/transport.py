"""Run, Pause, Step and Stop, the timeline, and the solver's state in words."""

from collections.abc import Callable

from PySide6.QtCore import QPointF, Qt
from PySide6.QtGui import QAction, QColor, QIcon, QKeySequence, QPainter, QPixmap
from PySide6.QtWidgets import QSpinBox

from ..state.playback import DEFAULT_PACE, State
from ..state.workspace import Workspace
from ..views.panel import Panel
from ..widgets.basics import action_button, label, row, set_colour, tooltip
from ..widgets.numbers import Slider

_Polygon = list[tuple[int, int]]


def _bar(left: int, right: int) -> _Polygon:
    return [(left, 1), (right, 1), (right, 11), (left, 11)]


_SYMBOLS: dict[str, list[_Polygon]] = {
    "Run": [[(2, 0), (12, 6), (2, 12)]],
    "Pause": [_bar(2, 5), _bar(7, 10)],
    "Step": [[(1, 1), (8, 6), (1, 11)], _bar(9, 11)],
    "Stop": [_bar(1, 11)],
}


class Transport(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        playback = workspace.playback
        self.run = self._action("Run", "Solve, and play the iterations.", "F5", playback.play)
        self.pause = self._action("Pause", "Hold this iteration; Run goes on from it.", "F6", playback.pause)
        self.step = self._action("Step", "Show the next iteration.", "F7", playback.step)
        self.stop = self._action("Stop", "End the solver and keep this iteration.", "F8", playback.stop)
        self.commands = self.run, self.pause, self.step, self.stop
        self.timeline = Slider("The iteration shown.", 0)
        self.timeline.setPageStep(1)
        self.timeline.valueChanged.connect(playback.seek)
        self.pace = QSpinBox(minimum=1, maximum=60, value=DEFAULT_PACE, suffix=" /s")
        self.pace.setToolTip(tooltip("How many iterations Run plays each second."))
        self.pace.valueChanged.connect(playback.set_pace)
        self.status = label(bold=True)
        metrics = self.status.fontMetrics()
        self.status.setFixedSize(metrics.horizontalAdvance("Stopped at 888 of 888") + 8, metrics.height())
        self.setLayout(
            row(
                *map(action_button, self.commands),
                self.pace,
                self.timeline,
                self.status,
                stretch=self.timeline,
            )
        )
        self._painted_for = ""

    def draw(self) -> None:
        playback, theme = self.workspace.playback, self.workspace.choices.theme
        state, last = playback.state, max(len(playback.run.steps) - 1, 0)
        at = playback.shown.iterations if playback.shown else 0
        self.run.setEnabled(state is not State.PLAYING)
        self.pause.setEnabled(state in (State.PLAYING, State.SOLVING))
        self.stop.setEnabled(state in (State.PLAYING, State.SOLVING, State.PAUSED, State.UPDATING))
        self.timeline.setEnabled(playback.is_current and last > 0)
        if playback.is_current:
            self.timeline.blockSignals(True)
            self.timeline.setMaximum(last)
            self.timeline.blockSignals(False)
            self.timeline.show_value(at)
        text = {
            State.UPDATING: "Solving…",
            State.PREVIEW: "Preview",
            State.GLIDING: "Settling…",
            State.SOLVING: f"Solving… iteration {at}",
            State.PLAYING: f"Iteration {at} of {last}",
            State.PAUSED: f"Paused at {at} of {last}",
            State.STOPPED: f"Stopped at {at} of {last}" if playback.is_current else "Stopped, out of date",
            State.SOLVED: f"Solved, {last} iteration" + ("" if last == 1 else "s"),
            State.FAILED: "Not solved",
        }[state]
        self.status.setText("Shape held" if playback.run.held and state is State.SOLVED else text)
        colours = {State.SOLVED: theme.good, State.FAILED: theme.warning, State.STOPPED: theme.warning}
        set_colour(self.status, colours.get(state, theme.accent))
        if self._painted_for != theme.name:
            self._painted_for = theme.name
            for action in self.commands:
                action.setIcon(_icon(_SYMBOLS[action.text()], theme.text))

    def _action(self, text: str, tip: str, keys: str, command: Callable[[], None]) -> QAction:
        action = QAction(text, self)
        action.setToolTip(tooltip(f"{tip} ({keys})"))
        action.setShortcut(QKeySequence(keys))
        action.triggered.connect(lambda: command())
        return action


def _icon(polygons: list[_Polygon], colour: str) -> QIcon:
    pixmap = QPixmap(48, 48)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        for polygon in polygons:
            painter.drawPolygon([QPointF(4 * x, 4 * y) for x, y in polygon])
    return QIcon(pixmap)
