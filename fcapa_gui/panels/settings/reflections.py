"""The scatterers, above the selected user's paths."""

from PySide6.QtWidgets import QWidget

from fcapa_model import Scenario

from ...state.workspace import Workspace
from ...widgets.basics import column
from .paths import PathsPanel
from .scatterers import ScatterersPanel

_ROWS_SHOWN = 4


class ReflectionsGroup(QWidget):
    title = "Reflections"

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.scatterers, self.paths = ScatterersPanel(workspace), PathsPanel(workspace)
        for table in (self.scatterers.table, self.paths.table):
            rows = _ROWS_SHOWN * table.verticalHeader().defaultSectionSize()
            table.setFixedHeight(table.horizontalHeader().sizeHint().height() + rows)
        self.setLayout(column(self.scatterers, self.paths))

    def summary(self, scenario: Scenario) -> str:
        counts = {
            "scatterer": len(scenario.scatterers),
            "given path": sum(len(user.paths) for user in scenario.users),
            "blocked user": sum(not user.line_of_sight for user in scenario.users),
        }
        parts = [f"{count} {name}{'s' if count > 1 else ''}" for name, count in counts.items() if count]
        return ", ".join(parts) or "None: line of sight only"
