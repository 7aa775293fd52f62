"""The button under the users, and the tabs that it unfolds."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSizePolicy, QTabWidget, QToolButton, QWidget

from fcapa_model import Drops, Scenario

from ...state.workspace import Workspace
from ...widgets.basics import column, note
from .drops import DropsTab
from .objective import ObjectiveTab
from .paths import PathsTab
from .scatterers import ScatterersTab


class Fold(QWidget):
    """It opens by itself for a scenario that uses what is in it."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.objective, self.scatterers = ObjectiveTab(workspace), ScatterersTab(workspace)
        self.paths, self.drops = PathsTab(workspace), DropsTab(workspace)
        self.tabs = QTabWidget(usesScrollButtons=False)
        self.tabs.tabBar().setFont(note().font())
        self.tabs.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        for title in ("Objective", "Scatterers", "Paths", "Drops"):
            self.tabs.addTab(getattr(self, title.lower()), title)
        self.tabs.setFixedHeight(self.tabs.tabBar().sizeHint().height() + self.drops.sizeHint().height() + 4)
        self.switch = QToolButton(autoRaise=True)
        self.switch.setText("Objective, reflections and drops")
        self.switch.setCheckable(True)
        self.switch.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.switch.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.switch.toggled.connect(self._unfold)
        self.setLayout(column(self.switch, self.tabs))
        self._unfold(False)

        self._document = workspace.document
        self._used: list[QWidget] = []
        self._document.changed.connect(self._show_what_is_new)
        self._show_what_is_new()

    def open_at(self, tab: QWidget) -> None:
        self.tabs.setCurrentWidget(tab)
        self.switch.setChecked(True)

    def _unfold(self, is_open: bool) -> None:
        self.switch.setArrowType(Qt.ArrowType.DownArrow if is_open else Qt.ArrowType.RightArrow)
        self.tabs.setVisible(is_open)

    def _show_what_is_new(self) -> None:
        before, self._used = self._used, self._tabs_in_use(self._document.scenario)
        new = [tab for tab in self._used if tab not in before]
        if new and not (self.switch.isChecked() and self.tabs.currentWidget() in self._used):
            self.open_at(new[0])

    def _tabs_in_use(self, scenario: Scenario) -> list[QWidget]:
        uses = {
            self.objective: scenario.solver.objective != "sum_rate",
            self.scatterers: bool(scenario.scatterers),
            self.paths: any(user.paths or not user.line_of_sight for user in scenario.users),
            self.drops: scenario.drops != Drops(),
        }
        return [tab for tab, is_used in uses.items() if is_used]
