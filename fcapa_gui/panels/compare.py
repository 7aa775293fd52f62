"""The result beside every baseline."""

import math

from PySide6.QtGui import QHideEvent, QShowEvent

from fcapa_model import Baseline
from fcapa_model.analysis.goals import goal_of, power_kind
from fcapa_model.analysis.schemes import SCHEMES
from fcapa_model.solvers.parts import model_of

from ..state.figure_texts import difference_text, figure_text
from ..state.workspace import Workspace
from ..views.panel import Panel
from ..widgets.basics import Choice, column, label, note, row, tooltip
from ..widgets.text_table import TextTable

_ELEMENTS = {"": "None"} | {name: scheme.label for name, scheme in SCHEMES.items() if scheme.has_elements}
_WHY_MIMO_LEADS = (
    "Flexible MIMO can lead because the paper gives an element on a slope a gain of ζ², "
    "where the sheet gains ζ. Real elements get neither."
)
_SHORT_TITLES = {"arpu": "ARPU", "min_rate": "Min. rate", "power_dbm": "dBm"}
_HEADERS = {
    "Aperture": "The aperture, with its beamformer where that is not the scenario's.",
    "ARPU": "The mean rate in bit/s/Hz.",
    "vs FCAPA": "This row's figure minus FCAPA's.",
    "Stretch": "Area ÷ footprint.",
}


class Compare(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.table, self.footnote = TextTable(_HEADERS, "Baselines"), note()
        self.elements = Choice(
            _ELEMENTS,
            "Show a discrete array's elements in the 3D view.",
            lambda scheme: workspace.choose(elements=scheme),
        )
        chooser = row(label("Elements in 3D"), self.elements, stretch=self.elements)
        self.setLayout(column(self.table, self.footnote, chooser, stretch=self.table, margin=4))

    def inputs(self) -> object:
        return self.workspace.costly.rows, self.workspace.costly.awaited, self.workspace.choices.elements

    def draw(self) -> None:
        rows = self.workspace.costly.rows
        self.elements.show_key(self.workspace.choices.elements)
        if not isinstance(rows, tuple):
            self.footnote.setText(rows or self.workspace.costly.awaited)
            names = [
                item.text() for line in range(self.table.rowCount()) if (item := self.table.item(line, 0))
            ]
            self.table.show_rows([(name, "…", "…", "…") for name in names], [""] * len(names))
            return
        goal = goal_of(self.workspace.document.scenario)
        ours = goal.score(rows[0])
        if header := self.table.horizontalHeaderItem(1):
            header.setText(_SHORT_TITLES[goal.column])
            header.setToolTip(tooltip(goal.label))
        cells = [
            (
                self._name(one),
                figure_text(goal.score(one)),
                "" if one is rows[0] else difference_text(goal.score(one) - ours, ours),
                figure_text(one.stretch),
            )
            for one in rows
        ]
        self.table.show_rows(cells, [f"{one.label}; {one.beamformer} beamformer. {one.note}" for one in rows])
        notes = [f"* Rigid, and not with the {rows[0].beamformer} beamformer."]
        if model_of(self.workspace.document.scenario).in_watts:
            notes.insert(0, "All have the same watts and loss. The MIMO arrays are coupled short dipoles.")
        elif any(one.scheme == "flexible_mimo" and goal.gain(goal.score(one), ours) > 0 for one in rows):
            notes.insert(0, _WHY_MIMO_LEADS)
        if goal.lower_is_better:
            notes.append(f"The powers are {power_kind(self.workspace.document.scenario)} powers.")
        if any(math.isnan(one.arpu) for one in rows):
            notes.append("Hover over n/a for the reason.")
        self.footnote.setText("\n".join(notes))

    @property
    def _held(self) -> bool:
        return self.workspace.playback.held is not None

    def _name(self, one: Baseline) -> str:
        if not one.same_beamformer:
            return f"* {one.label.removeprefix('Rigid CAPA, ').capitalize()}, {one.beamformer}"
        return "FCAPA, shape held" if one.scheme == "fcapa" and self._held else one.label

    def showEvent(self, event: QShowEvent) -> None:
        self.workspace.costly.want_rows(True)
        super().showEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self.workspace.costly.want_rows(False)
        self.workspace.choose(elements="")
