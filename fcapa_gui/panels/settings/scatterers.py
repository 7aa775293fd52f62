"""The scatterers as a table that edits the document."""

import secrets

import numpy as np
from PySide6.QtCore import QSignalBlocker
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableWidget, QTableWidgetItem

from fcapa_model import Scatterer

from ...state.workspace import Workspace
from ...views.panel import Panel
from ...widgets.basics import button, column, label, row
from ...widgets.numbers import parse_number
from ...widgets.tables import cell, set_compact_rows, set_headers

_COLUMNS = {
    "x (m)": "Sideways, in metres.",
    "y (m)": "Distance along boresight, in metres.",
    "z (m)": "Up from the aperture's centre, in metres.",
    "σ (m²)": "The cross-section: how much it reflects.",
    "φ (°)": "The phase that it adds.",
}
_SIDEWAYS = (0.5, 0.9)
"""Of a new scatterer's distance ahead, which is half of the selected user's."""


class ScatterersPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.table = table = QTableWidget(0, len(_COLUMNS))
        set_headers(table, _COLUMNS)
        set_compact_rows(table)
        table.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        table.itemChanged.connect(self._edit)
        table.itemPressed.connect(lambda item: workspace.choose(scatterer=item.row()))
        self.add = button("Add", "Add a scatterer beside the way to the selected user.", self._add)
        self.remove = button("Remove", "Remove the selected scatterer (Del).", workspace.remove_scatterer)
        buttons = row(
            label("Scatterers", tip="Drag them in the scene, like users."), None, self.add, self.remove
        )
        self.setLayout(column(buttons, table, stretch=table, margin=4))
        workspace.document.refused.connect(self.redraw)

    def inputs(self) -> object:
        return self.workspace.document.scenario.scatterers, self.workspace.selected_scatterer

    def draw(self) -> None:
        scatterers, selected = self.workspace.document.scenario.scatterers, self.workspace.selected_scatterer
        with QSignalBlocker(self.table):
            self.table.setRowCount(len(scatterers))
            for line, one in enumerate(scatterers):
                for place, value in enumerate(_values(one)):
                    cell(self.table, line, place).setText(f"{value:.6g}")
            if selected is None:
                self.table.clearSelection()
            elif not cell(self.table, selected, 0).isSelected():
                self.table.selectRow(selected)
        self.remove.setEnabled(selected is not None)

    def _edit(self, item: QTableWidgetItem) -> None:
        document, line, place = self.workspace.document, item.row(), item.column()
        number = parse_number(item.text(), "m" if place < 3 else "")
        if number is None:
            title = list(_COLUMNS)[place]
            self.workspace.problem.emit(f"Scatterer {line + 1}, {title}: {item.text()!r} is not a number")
        else:
            values = _values(document.scenario.scatterers[line])
            values[place] = number
            changed = document.scatterers_with(
                line, position_m=values[:3], cross_section_m2=values[3], phase_deg=values[4]
            )
            document.edit("Edit scatterer", scatterers=changed)
        self.draw()

    def _add(self) -> None:
        scenario, generator = self.workspace.document.scenario, np.random.default_rng(secrets.randbits(32))
        half_way = scenario.positions_m[self.workspace.selected] / 2
        side = (-1) ** len(scenario.scatterers) * generator.uniform(*_SIDEWAYS) * np.linalg.norm(half_way)
        new = Scatterer(position_m=(half_way + np.array([side, 0, 0])).round(2).tolist())
        if self.workspace.document.edit("Add scatterer", scatterers=(*scenario.scatterers, new)):
            self.workspace.choose(scatterer=len(scenario.scatterers))


def _values(scatterer: Scatterer) -> list[float]:
    return [*scatterer.position_m, scatterer.cross_section_m2, scatterer.phase_deg]
