"""The 3D view's View button and colour popup. They lie over the stage, to stay out of pictures."""

from collections.abc import Callable
from functools import cached_property, partial

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFormLayout, QFrame, QMenu, QToolButton, QWidget

from ..views.colouring import COLOURINGS, CURRENTS
from ..views.panel import Panel
from ..views.scene.closeup import OVERLAYS
from ..views.scene.panes import HEADING_HEIGHT, VIEWS
from ..views.scene.stage import PRESETS, Stage
from ..widgets.basics import (
    Choice,
    check_box,
    column,
    holder,
    label,
    make_action,
    note,
    row,
    set_colour,
    tooltip,
)
from ..widgets.numbers import NumberBox

_FIT_TIP = "For a current, fit the colours to the bulk of the sheet. Typing a limit switches this off."
_CAMERA_TIP = (
    "Front, Side and Top have no perspective, so positions read true against the axes. "
    "Drag to turn, right-drag to pan, scroll to zoom, double-click to reset."
)


class ColourPopup(Panel):
    """What a click on the surface's colour bar opens: what the colours show, and their scale."""

    def __init__(self, stage: Stage, parent: QWidget) -> None:
        super().__init__(stage.workspace)
        self.setParent(parent, Qt.WindowType.Popup)
        self._stage, workspace = stage, stage.workspace
        self.kind = Choice(COLOURINGS, "What the surface's colours show.", workspace.colour_by)
        self.fitted = check_box("Automatic", _FIT_TIP)
        self.decibels = check_box("In decibels", "20 log₁₀ of |J| over 1 A/m.")
        self.fitted.clicked.connect(self._fit)
        self.decibels.clicked.connect(lambda on: workspace.choose(decibels=on, colour_limits=None))
        self.low, self.high = (
            NumberBox("", f"The value at the colour bar's {end}.", 1.0, -1e40) for end in ("foot", "top")
        )
        self.problem = note()
        for box in (self.low, self.high):
            box.valueChanged.connect(self._take_limits)
            box.refused.connect(self.problem.setText)
        frame = QFrame(frameShape=QFrame.Shape.StyledPanel)
        self.setLayout(row(frame))
        form = QFormLayout(frame)
        form.addRow("Colours show", self.kind)
        form.addRow("Scale", row(self.fitted, self.decibels, None))
        form.addRow("From", row(self.low, label("to"), self.high))
        form.addRow(self.problem)

    def open_at(self, place: QPoint) -> None:
        """With its upper left corner at that point of the screen, as far as there is room."""
        self.adjustSize()
        room, rect = self.screen().availableGeometry(), QRect(place, self.size())
        rect.moveRight(min(rect.right(), room.right()))
        rect.moveBottom(min(rect.bottom(), room.bottom()))
        self.move(rect.topLeft())
        self._drawn = ()
        self.show()

    def inputs(self) -> object:
        choices = self.workspace.choices
        return self._stage.closeup.legend, choices.colouring, choices.colour_limits, choices.decibels

    def draw(self) -> None:
        choices, legend = self.workspace.choices, self._stage.closeup.legend
        self.kind.show_key(choices.colouring)
        self.fitted.setChecked(choices.colour_limits is None)
        self.decibels.setEnabled(choices.colouring in CURRENTS)
        self.decibels.setChecked(choices.decibels and choices.colouring in CURRENTS)
        self.problem.clear()
        set_colour(self.problem, choices.theme.warning)
        if legend:
            for box, limit in zip((self.low, self.high), legend.limits, strict=True):
                box.show_value(limit if choices.colour_limits else float(f"{limit:.4g}"))
                box.set_step((legend.limits[1] - legend.limits[0]) / 10)

    def _fit(self, on: bool) -> None:
        if on:
            self.workspace.choose(colour_limits=None)
        else:
            self._take_limits()

    def _take_limits(self) -> None:
        low, high = self.low.value(), self.high.value()
        if low < high:
            self.problem.clear()
            self.workspace.choose(colour_limits=(low, high))
        else:
            self.problem.setText("The scale must rise from the first number to the second.")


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
