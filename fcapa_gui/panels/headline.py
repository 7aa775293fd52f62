"""The figures above the 3D view. They turn grey whenever they are not the present scenario's."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QGridLayout, QLabel

from fcapa_model import Scenario
from fcapa_model.analysis.goals import goal_of, power_kind
from fcapa_model.solvers.parts import model_of

from ..state.figure_texts import FIGURES, figure_texts
from ..state.workspace import Workspace
from ..views.panel import Panel
from ..widgets.basics import label, note, set_colour, tooltip
from .morphing import Morphing

_LARGE = ("arpu", "gain", "stretch")
_IN_PLACE_OF = {
    "efficiency": "radiated",
    "current": "equal",
    "min_rate": "arpu",
    "power": "arpu",
    "saved": "gain",
}
"""The figures of another model or objective take the places of the paper's."""
_OF_OBJECTIVE = {"sum_rate": [], "max_min": ["min_rate"], "min_power": ["power", "saved"]}


class Headline(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.setAutoFillBackground(True)
        self.setBackgroundRole(QPalette.ColorRole.Base)
        grid = QGridLayout(self)
        grid.setContentsMargins(12, 4, 12, 4)
        grid.setVerticalSpacing(0)
        self.values: dict[str, QLabel] = {}
        self._captions: dict[str, QLabel] = {}
        places = [key for key in FIGURES if key not in _IN_PLACE_OF]
        for key, (title, tip) in FIGURES.items():
            place = places.index(_IN_PLACE_OF.get(key, key))
            large, caption = place < len(_LARGE), note(title, wrap=False)
            value = self.values[key] = label("…", tip=tip, scale=2.1 if large else 1.0, bold=True)
            caption.setToolTip(tooltip(tip))
            self._captions[key] = caption
            _fit(value, key)
            if large:
                grid.addWidget(value, 0, place, 2, 1)
                grid.addWidget(caption, 2, place)
                grid.setColumnStretch(place, 1)
            else:
                side, line = divmod(place - len(_LARGE), 3)
                grid.addWidget(caption, line, 3 + 2 * side, Qt.AlignmentFlag.AlignRight)
                grid.addWidget(value, line, 4 + 2 * side)
                grid.setColumnStretch(3 + 2 * side, 1)
        self.morphing = Morphing(workspace)
        grid.addWidget(self.morphing, 3, 0, 1, -1)

    def draw(self) -> None:
        playback = self.workspace.playback
        theme = self.workspace.choices.theme
        radiated = self.workspace.costly.radiated
        budget = self.workspace.costly.budget
        self._choose_figures((playback.shown or self.workspace.document).scenario)
        if playback.shown is None:
            return
        goal = goal_of(playback.shown.scenario)
        gain = goal.gain(goal.score(playback.shown), playback.run.flat_score)
        colours = {"arpu": theme.accent, "gain": theme.warning if gain < -0.005 else theme.good}
        if not playback.shown.served.all():
            colours["served"] = theme.warning
        if playback.shown.quadrature_error > 0.01:
            colours["error"] = theme.warning
        if budget and budget.superdirective:
            colours["current"] = theme.warning
        for key, text in figure_texts(playback.shown, playback.run.flat_score, radiated, budget).items():
            self.values[key].setText(text)
            _fit(self.values[key], key)
            colour = colours.get(key, theme.text)
            if _IN_PLACE_OF.get(key) in _LARGE:
                colour = colours[_IN_PLACE_OF[key]]
            set_colour(self.values[key], colour if playback.is_current else theme.muted)
        for key in ("radiated", "equal"):
            self.values[key].setToolTip(tooltip(radiated if isinstance(radiated, str) else FIGURES[key][1]))

    def _choose_figures(self, scenario: Scenario) -> None:
        added = _OF_OBJECTIVE[scenario.solver.objective]
        if model_of(scenario).in_watts:
            added = [*added, "efficiency", "current"]
        self._captions["power"].setText(f"Least {power_kind(scenario)} power")
        replaced = [_IN_PLACE_OF[key] for key in added]
        for key in FIGURES:
            shown = key in added if key in _IN_PLACE_OF else key not in replaced
            self._captions[key].setVisible(shown)
            self.values[key].setVisible(shown)


def _fit(value: QLabel, key: str) -> None:
    """A fixed size spares the window a new layout for every number. Only a rare long one widens it."""
    metrics, usual = value.fontMetrics(), "+88.88" if _IN_PLACE_OF.get(key, key) in _LARGE else "88 of 888"
    value.setFixedSize(max(map(metrics.horizontalAdvance, (usual, value.text() + " "))), metrics.height())
