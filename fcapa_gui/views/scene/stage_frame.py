"""The buttons that enlarge either 3D view. They lie over the stage, not in it, to stay out of pictures."""

from functools import partial

from PySide6.QtCore import QPointF, QSize, Qt
from PySide6.QtGui import QAction, QColor, QIcon, QKeySequence, QPainter, QPen, QPixmap
from PySide6.QtWidgets import QToolButton, QVBoxLayout

from ...widgets.basics import tooltip
from ..panel import Panel
from .panes import HEADING_HEIGHT, VIEWS
from .stage import Stage

_KEYS = {"surface": "Ctrl+5", "users": "Ctrl+6"}
_ICON_PX = 12


class StageFrame(Panel):
    def __init__(self, stage: Stage) -> None:
        super().__init__(stage.workspace)
        self._stage = stage
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(stage)
        self.enlarge: dict[str, QAction] = {}
        self.buttons: dict[str, QToolButton] = {}
        for view in VIEWS:
            self.enlarge[view] = action = QAction(f"Enlarge the {view}", self, checkable=True)
            action.setShortcut(QKeySequence(_KEYS[view]))
            action.triggered.connect(partial(self._toggle, view))
            self.buttons[view] = button = QToolButton(self, autoRaise=True)
            button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
            button.setIconSize(QSize(_ICON_PX, _ICON_PX))
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.clicked.connect(action.trigger)
        stage.panes_changed.connect(self._place_buttons)

    def inputs(self) -> object:
        return self.workspace.choices.enlarged

    def draw(self) -> None:
        choices = self.workspace.choices
        for view, button in self.buttons.items():
            alone = view == choices.enlarged
            self.enlarge[view].setChecked(alone)
            tip = "Bring back the other view and the plots" if alone else "Show this view alone"
            button.setText("Show both" if alone else "Enlarge")
            button.setToolTip(tooltip(f"{tip} ({_KEYS[view]})."))
            button.setIcon(_arrows(choices.theme.text, inward=alone))
        self._place_buttons()

    def _toggle(self, view: str) -> None:
        self.workspace.choose(enlarged=None if view == self.workspace.choices.enlarged else view)

    def _place_buttons(self) -> None:
        for view, button in self.buttons.items():
            pane = self._stage.panes.get(view)
            button.setVisible(pane is not None)
            if pane:
                self._stage.button_width = width = button.sizeHint().width()
                button.setGeometry(round(pane.rect.right()) - width - 3, 3, width, HEADING_HEIGHT - 5)


def _arrows(colour: str, inward: bool) -> QIcon:
    """Two diagonal arrows."""
    pixmap = QPixmap(4 * _ICON_PX, 4 * _ICON_PX)
    pixmap.fill(Qt.GlobalColor.transparent)
    tail, tip, barb = (5.3, 1.2, 3.4) if inward else (1.2, 5.0, -3.4)
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(colour), 1.2))
        painter.translate(pixmap.width() / 2, pixmap.height() / 2)
        painter.scale(4, -4)
        for _ in range(2):
            painter.drawLine(QPointF(tail, tail), QPointF(tip, tip))
            painter.drawPolyline([QPointF(tip + barb, tip), QPointF(tip, tip), QPointF(tip, tip + barb)])
            painter.rotate(180)
    return QIcon(pixmap)
