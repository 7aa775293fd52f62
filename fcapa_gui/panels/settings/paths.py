"""The selected user's paths."""

from PySide6.QtWidgets import QCheckBox

from fcapa_model.analysis.paths import path_strengths

from ...state.metric_texts import decibel_text
from ...state.workspace import Workspace
from ...views.panel import Panel
from ...widgets.basics import button, column, note, row, tooltip
from ...widgets.text_table import TextTable

_STRENGTH_TIP = "Its power at the aperture's centre, over that of this user's strongest path."
_STAY_PUT = "The numbered paths stay put when the user moves."
_NO_PATH = "No path reaches this user. Add a scatterer."


class PathsPanel(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.blocked = QCheckBox("Block the line of sight")
        self.blocked.setToolTip(tooltip("The selected user is then reached only by its other paths."))
        self.blocked.clicked.connect(lambda on: self._edit("Line of sight", line_of_sight=not on))
        self.clear = button(
            "Clear", "Remove the numbered paths, which come from Random users or from File ▸ Import paths.",
            lambda: self._edit("Clear paths", paths=()),
        )  # fmt: skip
        self.table, self.footnote = TextTable({"Path": "", "Strength": _STRENGTH_TIP}), note()
        top = row(self.blocked, None, self.clear)
        self.setLayout(column(top, self.table, self.footnote, stretch=self.table, margin=4))

    def inputs(self) -> object:
        return self.workspace.document.scenario, self.workspace.selected

    def draw(self) -> None:
        scenario, k = self.workspace.document.scenario, self.workspace.selected
        user, paths = scenario.users[k], path_strengths(scenario, k)
        self.blocked.setChecked(not user.line_of_sight)
        self.clear.setEnabled(bool(user.paths))
        if header := self.table.horizontalHeaderItem(0):
            header.setText(f"Paths of user {k + 1}")
        tips = ["Toward ({:.4g}, {:.4g}, {:.4g}) m".format(*path.point_m) for path in paths]
        self.table.show_rows([(path.name, decibel_text(path.decibels)) for path in paths], tips)
        self.footnote.setText(_STAY_PUT if paths else _NO_PATH)
        self.footnote.setVisible(bool(user.paths) or not paths)

    def _edit(self, title: str, **changes: object) -> None:
        document = self.workspace.document
        document.edit(title, users=document.users_with(self.workspace.selected, **changes))
