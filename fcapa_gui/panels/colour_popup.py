"""What a click on the surface's colour bar opens: what the colours show, and their scale."""

from PySide6.QtCore import QPoint, QRect, Qt
from PySide6.QtWidgets import QFormLayout, QFrame, QWidget

from ..views.colouring import COLOURINGS, CURRENTS
from ..views.panel import Panel
from ..views.scene.stage import Stage
from ..widgets.basics import Choice, check_box, label, note, row, set_colour
from ..widgets.numbers import NumberBox

_FIT_TIP = "For a current, fit the colours to the bulk of the sheet. Typing a limit switches this off."


class ColourPopup(Panel):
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
