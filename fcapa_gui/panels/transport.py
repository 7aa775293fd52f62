"""One play button beside the timeline, the solver's state in words, and the switch that holds the shape."""

from collections.abc import Callable

from PySide6.QtCore import QPointF, QSignalBlocker, Qt
from PySide6.QtGui import QAction, QColor, QIcon, QKeySequence, QPainter, QPixmap
from PySide6.QtWidgets import QSizePolicy, QToolButton

from fcapa_model.scenario import is_held
from fcapa_model.solvers import endings

from ..state.playback import State
from ..state.workspace import Workspace
from ..views.panel import Panel
from ..widgets.basics import check_box, make_action, row, set_colour
from ..widgets.elided_label import ElidedLabel
from ..widgets.numbers import Slider

_Polygon = list[tuple[int, int]]
_PLAY: list[_Polygon] = [[(2, 0), (12, 6), (2, 12)]]
_PAUSE: list[_Polygon] = [[(left, 1), (left + 3, 1), (left + 3, 11), (left, 11)] for left in (2, 7)]
_HOLD_TIP = "Keep the present shape while the users move, and see the rate that this loses (F4)."


class Transport(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        playback = workspace.playback
        self.play = self._action("Play", "Solve, and play the iterations.", "F5", playback.play)
        self.pause = self._action(
            "Pause", "Stay at this iteration; Play goes on from it.", "F6", playback.pause
        )
        self.step = self._action("Step", "Show the next iteration.", "F7", playback.step)
        self.stop = self._action("Stop", "End the solver and keep this iteration.", "F8", playback.stop)
        self.commands = self.play, self.pause, self.step, self.stop
        self.button = QToolButton()
        self.button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.button.clicked.connect(lambda: self._on_button().trigger())
        self.timeline = Slider("The iteration shown.", 0)
        self.timeline.setPageStep(1)
        self.timeline.valueChanged.connect(playback.seek)
        self.status = ElidedLabel()
        longest = endings.after_fixed_count(1000), endings.CONVERGED, endings.RIGID, endings.HELD
        self.status.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
        self.status.setFixedWidth(max(map(self.fontMetrics().horizontalAdvance, longest)) + 4)

        self.hold = QAction("Hold the shape", self, checkable=True, shortcut=QKeySequence("F4"))
        self.hold.triggered.connect(workspace.hold)
        self.hold_switch = check_box("Hold shape", _HOLD_TIP)
        self.hold_switch.clicked.connect(self.hold.trigger)
        parts = self.button, self.timeline, self.status, self.hold_switch
        self.setLayout(row(*parts, stretch=self.timeline, spacing=8))
        self._painted: tuple[QAction, str] | None = None

    def draw(self) -> None:
        playback, theme = self.workspace.playback, self.workspace.choices.theme
        state, last = playback.state, max(len(playback.run.steps) - 1, 0)
        at = playback.shown.iterations if playback.shown else 0
        self.play.setEnabled(state is not State.PLAYING)
        self.pause.setEnabled(state in (State.PLAYING, State.SOLVING))
        self.stop.setEnabled(state in (State.PLAYING, State.SOLVING, State.PAUSED, State.UPDATING))
        self._paint_button(self._on_button(), theme.text)
        self.timeline.setEnabled(playback.is_current and last > 0)
        if playback.is_current:
            with QSignalBlocker(self.timeline):
                self.timeline.setMaximum(last)
            self.timeline.show_value(at)
        text = {
            State.UPDATING: "Solving…",
            State.PREVIEW: "Preview",
            State.GLIDING: "Settling…",
            State.SOLVING: f"Solving… iteration {at}",
            State.PLAYING: f"Iteration {at} of {last}",
            State.PAUSED: f"Paused at {at} of {last}",
            State.STOPPED: f"Stopped at {at} of {last}" if playback.is_current else "Stopped, out of date",
            State.SOLVED: playback.shown.stop_reason if playback.shown else "",
            State.FAILED: "Not solved",
        }[state]
        self.status.show_text(text)
        if state in (State.FAILED, State.STOPPED) or text == endings.OUT_OF_STEPS:
            set_colour(self.status, theme.warning)
        else:
            set_colour(self.status, theme.muted if state is State.SOLVED else theme.accent)
        held = is_held(self.workspace.document.scenario)
        for control in (self.hold, self.hold_switch):
            control.setChecked(held)
            control.setEnabled(held or playback.shows_this_sheet)

    def _on_button(self) -> QAction:
        return self.pause if self.pause.isEnabled() else self.play

    def _paint_button(self, action: QAction, colour: str) -> None:
        if self._painted != (action, colour):
            self._painted = action, colour
            self.button.setIcon(_icon(_PLAY if action is self.play else _PAUSE, colour))
            self.button.setText(action.text())
            self.button.setToolTip(action.toolTip())

    def _action(self, text: str, tip: str, keys: str, command: Callable[[], None]) -> QAction:
        return make_action(self, text, command, keys, f"{tip} ({keys})")


def _icon(polygons: list[_Polygon], colour: str) -> QIcon:
    pixmap = QPixmap(56, 56)
    pixmap.fill(Qt.GlobalColor.transparent)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(QColor(colour))
        for polygon in polygons:
            painter.drawPolygon([QPointF(4 * x + 4, 4 * y + 4) for x, y in polygon])
    return QIcon(pixmap)
