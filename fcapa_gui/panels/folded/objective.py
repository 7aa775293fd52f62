"""What the solver aims for."""

from ...state.workspace import Workspace
from ...views.panel import Panel
from ...widgets.basics import Choice, column, label, note, row
from ...widgets.numbers import NumberBox

TITLES = {"sum_rate": "Largest sum of rates", "max_min": "Largest smallest rate", "min_power": "Least power"}
_MEANINGS = {
    "sum_rate": "The paper's objective, with the users' weights. It can leave a user unserved.",
    "max_min": "Every user that has a weight gets the same rate, as high as the power allows.",
    "min_power": "Every user that has a weight gets the target, or its own from the table's last column. "
    "The Power setting plays no part.",
}
_FIRST_TARGET = 4.0


class ObjectiveTab(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.choice = Choice(TITLES, "What the shape and the currents are chosen for.", self._choose)
        self.target = NumberBox("bit/s/Hz", "The rate of every user that has no target of its own.", 0.5)
        self.target.show_value(_FIRST_TARGET)
        self.target.valueChanged.connect(
            lambda rate: workspace.document.edit("Target rate", solver={"target_rate": rate})
        )
        self.target.refused.connect(workspace.problem)
        self.meaning = note()
        self.setLayout(
            column(self.choice, row(label("Target rate"), None, self.target), self.meaning, None, margin=4)
        )
        workspace.document.refused.connect(self.redraw)

    def inputs(self) -> object:
        return self.workspace.document.scenario.solver

    def draw(self) -> None:
        solver = self.workspace.document.scenario.solver
        self.choice.show_key(solver.objective)
        self.meaning.setText(_MEANINGS[solver.objective])
        self.target.setEnabled(solver.objective == "min_power")
        if solver.target_rate is not None:
            self.target.show_value(solver.target_rate)

    def _choose(self, objective: str) -> None:
        target = self.target.value() if objective == "min_power" else None
        self.workspace.document.edit("Objective", solver={"objective": objective, "target_rate": target})
