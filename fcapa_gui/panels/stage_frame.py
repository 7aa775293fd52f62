"""The 3D view with its View button, which lies over the stage and not in it, to stay out of pictures."""

from collections.abc import Callable
from functools import cached_property, partial

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QToolButton

from ..views.colouring import COLOURINGS
from ..views.panel import Panel
from ..views.scene.closeup import OVERLAYS
from ..views.scene.panes import HEADING_HEIGHT, VIEWS
from ..views.scene.stage import PRESETS, Stage
from ..widgets.basics import column, holder, make_action, row, tooltip
from .colour_popup import ColourPopup

_CAMERA_TIP = (
    "Front, Side and Top have no perspective, so positions read true against the axes. "
    "Drag to turn, right-drag to pan, scroll to zoom, double-click to reset."
)


class StageFrame(Panel):
    def __init__(self, stage: Stage) -> None:
        super().__init__(stage.workspace)
        self._stage, workspace = stage, stage.workspace
        self.setLayout(column(stage))
        self.colourings = {
            key: self._option(title, partial(workspace.colour_by, key)) for key, title in COLOURINGS.items()
        }
        self.overlays = {
            key: self._option(title, partial(self._toggle_overlay, key), tip)
            for key, (title, tip) in OVERLAYS.items()
        }
        self.enlarge = {
            view: self._option(
                f"Enlarge the {view}", partial(self._toggle_enlarged, view), keys=f"Ctrl+{number}"
            )
            for number, view in enumerate(VIEWS, len(PRESETS) + 1)
        }
        self.menu = self._build_menu()
        self.view_button, self.both_button = self._button("View"), self._button("Show both views")
        self.view_button.setMenu(self.menu)
        self.view_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.view_button.setToolTip(tooltip("Colours, lines on the surface, cameras, and one view alone."))
        self.both_button.clicked.connect(lambda: workspace.choose(enlarged=None))
        self._buttons = holder(row(self.both_button, self.view_button))
        self._buttons.setParent(self)
        stage.panes_changed.connect(self._place_buttons)
        stage.layer.colour_bar_clicked.connect(lambda place: self.colours.open_at(place))

    @cached_property
    def colours(self) -> ColourPopup:
        return ColourPopup(self._stage, self)

    def inputs(self) -> object:
        choices = self.workspace.choices
        return choices.enlarged, choices.colouring, choices.overlays

    def draw(self) -> None:
        choices = self.workspace.choices
        for actions, chosen in (
            (self.colourings, {choices.colouring}),
            (self.overlays, choices.overlays),
            (self.enlarge, {choices.enlarged}),
        ):
            for key, action in actions.items():
                action.setChecked(key in chosen)
        self.both_button.setVisible(choices.enlarged is not None)
        self._place_buttons()

    def _build_menu(self) -> QMenu:
        menu = QMenu(self, toolTipsVisible=True)
        menu.addMenu("Colour the surface by").addActions(list(self.colourings.values()))
        menu.addAction(make_action(menu, "Colour scale…", self._open_colours))
        shown = menu.addMenu("Show on the surface")
        shown.setToolTipsVisible(True)
        shown.addActions(list(self.overlays.values()))
        menu.addSeparator()
        for number, preset in enumerate(PRESETS, 1):
            look = partial(self._stage.look_from, preset)
            menu.addAction(make_action(self, f"{preset} camera", look, f"Ctrl+{number}", _CAMERA_TIP))
        menu.addSeparator()
        menu.addActions(list(self.enlarge.values()))
        return menu

    def _option(self, title: str, command: Callable[[], None], tip: str = "", keys: str = "") -> QAction:
        action = make_action(self, title, command, keys, tip)
        action.setCheckable(True)
        action.triggered.connect(self.redraw)  # choosing the present colouring again must not untick it
        return action

    def _button(self, text: str) -> QToolButton:
        button = QToolButton()
        button.setText(text)
        button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        button.setFixedSize(self.fontMetrics().horizontalAdvance(text) + 26, HEADING_HEIGHT - 6)
        return button

    def _open_colours(self) -> None:
        self.colours.open_at(self._buttons.mapToGlobal(self._buttons.rect().bottomLeft() + QPoint(0, 4)))

    def _toggle_overlay(self, key: str) -> None:
        self.workspace.choose(overlays=self.workspace.choices.overlays ^ {key})

    def _toggle_enlarged(self, view: str) -> None:
        self.workspace.choose(enlarged=None if view == self.workspace.choices.enlarged else view)

    def _place_buttons(self) -> None:
        """At the right of the first heading."""
        self._buttons.adjustSize()
        self._stage.button_width = width = self._buttons.width()
        if pane := next(iter(self._stage.panes.values()), None):
            self._buttons.move(round(pane.rect.right()) - width - 4, 4)
        self._stage.layer.update()
