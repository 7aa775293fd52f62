"""The settings of a study."""

from PySide6.QtWidgets import QGridLayout, QLineEdit, QMenu, QPushButton, QSpinBox, QWidget

from fcapa_model import Scenario, default_scenario
from fcapa_model.scenario import reshuffled
from fcapa_model.studies import STUDIES, Study
from fcapa_model.studies.named_schemes import scheme_named
from fcapa_model.studies.settings import MAX_DROPS, parse_values

from ..widgets.basics import Choice, label, row, tooltip

_STARTS = {"scene": "This scene's settings", "paper": "The paper's defaults"}
_SOLVERS = {"": "Scenario's solver", "joint": "Joint solver", "paper": "Paper solver"}


class StudyForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.name = Choice(
            {name: name.capitalize() for name in STUDIES}, "What the study varies.", self._load_defaults
        )
        self.values, self.values_title = QLineEdit(), label()
        self.values.setToolTip(tooltip("The values to sweep, with decimal points and commas between them."))
        self.schemes, self.scheme_menu = QPushButton(), QMenu(self)
        self.schemes.setMenu(self.scheme_menu)
        self.schemes.setToolTip(tooltip("The curves to compute."))
        self.scheme_menu.triggered.connect(self._count_schemes)
        self.start = Choice(
            _STARTS, "The scenario to start from; its users get new positions in each drop.", _nothing
        )
        self.solver = Choice(_SOLVERS, "The solver for every scheme that does not name its own.", _nothing)
        self.drops = QSpinBox(minimum=1, maximum=MAX_DROPS, value=Study.model_fields["drops"].default)
        self.drops.setToolTip(tooltip("How many random placements of the users each point averages."))
        self.seed = QSpinBox(minimum=0, maximum=2**31 - 1)
        self.seed.setMaximumWidth(90)
        self.seed.setToolTip(tooltip("The same seed gives the same placements."))
        self.scheduler = QLineEdit(placeholderText="this machine")
        self.scheduler.setToolTip(
            tooltip("The address of a Dask scheduler, or empty for this machine's cores.")
        )

        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.addWidget(label("Study"), 0, 0)
        grid.addLayout(
            row(self.name, self.values_title, self.values, self.schemes, stretch=self.values), 0, 1
        )
        grid.addWidget(label("From"), 1, 0)
        counts = label(" Drops"), self.drops, label(" Seed"), self.seed, label(" Run on"), self.scheduler
        grid.addLayout(row(self.start, self.solver, *counts, stretch=self.scheduler), 1, 1)
        self._load_defaults(self.name.currentData())

    def study(self, scene: Scenario) -> Study:
        """Raises `InputError` for settings that cannot run."""
        name, method = self.name.currentData(), self.solver.currentData()
        scenario = scene if self.start.currentData() == "scene" else default_scenario()
        # The drops replace the positions, so a drag in the scene must not make this another study.
        scenario = scenario.replace(users=reshuffled(scenario.users, 0))
        return Study(
            name=name,
            values=tuple(
                float(f"{value * STUDIES[name].per_unit:.15g}") for value in parse_values(self.values.text())
            ),
            schemes=tuple(action.data() for action in self.scheme_menu.actions() if action.isChecked()),
            drops=self.drops.value(),
            seed=self.seed.value(),
            scenario=scenario.replace(solver={"method": method})
            if method and STUDIES[name].has_one_solver
            else scenario,
        )

    def _load_defaults(self, name: str) -> None:
        kind = STUDIES[name]
        self.values_title.setText(f" {kind.axis_label}")
        self.values.setText(", ".join(f"{value / kind.per_unit:g}" for value in kind.values))
        self.solver.setEnabled(kind.has_one_solver)
        self.scheme_menu.clear()
        for key in dict.fromkeys((*kind.schemes, *kind.offered)):
            action = self.scheme_menu.addAction(
                "FCAPA, the scenario's ξ" if key == "fcapa" else scheme_named(key).title
            )
            action.setData(key)
            action.setCheckable(True)
            action.setChecked(key in kind.schemes)
        self._count_schemes()

    def _count_schemes(self) -> None:
        self.schemes.setText(f"Schemes ({sum(action.isChecked() for action in self.scheme_menu.actions())})")


def _nothing(_: object) -> None:
    """The form is read when a study starts."""
