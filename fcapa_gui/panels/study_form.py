"""The settings of a study, and the button that lists those of the kept runs."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QGridLayout, QLineEdit, QMenu, QPushButton, QSpinBox, QWidget

from fcapa_model import Aperture, Scenario, __version__
from fcapa_model.studies import STUDIES, Study
from fcapa_model.studies.kinds.named_schemes import scheme_named
from fcapa_model.studies.own.schemes import OwnScheme, require_free_name
from fcapa_model.studies.running.function_files import FunctionFile
from fcapa_model.studies.saving.saved_runs import SavedRun, saved_runs
from fcapa_model.studies.settings import MAX_DROPS, parse_values

from ..state.setting_names import options
from ..state.study_source import StudySource
from ..state.workspace import Workspace
from ..widgets.basics import Choice, button, label, row, tooltip
from .own_functions import ask_for_function

STUDY_TITLES = {name: name.capitalize().replace("_", " ") for name in STUDIES}
_STARTS = {"scene": "This scene's settings", "paper": "The paper's defaults"}
_SOLVERS = {"": "The scenario's solver"} | options("method")


class StudyForm(QWidget):
    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._own_files: dict[str, FunctionFile] = {}
        self._own_ticked: set[str] = set()
        """An own scheme keeps its tick from one study to the next."""
        self.name = Choice(STUDY_TITLES, "What the study varies.", self._load_defaults)
        self.values, self.values_title = QLineEdit(), label()
        self.values.setToolTip(tooltip("The values to sweep, with decimal points and commas between them."))
        self.schemes, self.scheme_menu = QPushButton(), QMenu(self)
        self.schemes.setMenu(self.scheme_menu)
        self.schemes.setToolTip(tooltip("The curves to compute."))
        self.scheme_menu.triggered.connect(self._count_schemes)
        self.add_own = button(
            "Own scheme…",
            "Add a Python function from a scenario to a Result. Its file is run each time a study starts.",
            self._ask_for_own,
        )
        self.start = Choice(
            _STARTS, "The scenario to start from; its users are placed at random, many times.", self._tell
        )
        self.solver = Choice(_SOLVERS, "The solver for every scheme that does not name its own.", self._tell)
        self.drops = QSpinBox(minimum=1, maximum=MAX_DROPS, value=Study.model_fields["drops"].default)
        self.drops.setToolTip(
            tooltip("How many random placements of the users each point averages. Tables call them drops.")
        )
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
            row(self.name, self.values_title, self.values, self.schemes, self.add_own, stretch=self.values),
            0,
            1,
        )
        grid.addWidget(label("From"), 1, 0)
        counts = label(" Placements"), self.drops, label(" Seed"), self.seed, label(" Run on"), self.scheduler
        grid.addLayout(row(self.start, self.solver, *counts, stretch=self.scheduler), 1, 1)
        self._load_defaults(self.name.currentData())
        for signal in (self.values.textChanged, self.drops.valueChanged, self.seed.valueChanged):
            signal.connect(self._tell)

    def own_files(self) -> list[FunctionFile]:
        """Of the own schemes that are ticked."""
        return [self._own_files[name] for name in self._ticked() if name in self._own_files]

    def study(self, scene: Scenario, own_schemes: Sequence[OwnScheme] = ()) -> Study:
        """With the schemes loaded from `own_files`. Raises `InputError` for settings that cannot run."""
        name = self.name.currentData()
        scenario = self.source().scenario(scene)
        return Study(
            name=name,
            values=tuple(
                float(f"{value * STUDIES[name].per_unit:.15g}") for value in parse_values(self.values.text())
            ),
            schemes=tuple(self._runnable_schemes(scenario)),
            own_schemes=tuple(own_schemes),
            drops=self.drops.value(),
            seed=self.seed.value(),
            scenario=scenario,
        )

    def source(self) -> StudySource:
        method = self.solver.currentData() if STUDIES[self.name.currentData()].has_one_solver else ""
        return StudySource(self.start.currentData() == "scene", method)

    def show_study(self, study: Study) -> None:
        """Take over a run's settings, all but its scenario and its own schemes."""
        self.name.show_key(study.name)
        self._load_defaults(study.name)
        self._show_values(study.values)
        self.drops.setValue(study.drops)
        self.seed.setValue(min(study.seed, self.seed.maximum()))
        for action in self.scheme_menu.actions():
            action.setChecked(action.data() in study.schemes)
        self._count_schemes()

    def _show_values(self, values: Sequence[float]) -> None:
        per_unit = STUDIES[self.name.currentData()].per_unit
        self.values.setText(", ".join(f"{value / per_unit:.12g}" for value in values))

    def _load_defaults(self, name: str) -> None:
        kind = STUDIES[name]
        self.values_title.setText(f" {kind.axis_label}")
        self._show_values(kind.values)
        self.solver.setEnabled(kind.has_one_solver)
        self.add_own.setEnabled(kind.takes_own_schemes)
        self.scheme_menu.clear()
        for key in dict.fromkeys((*kind.schemes, *kind.offered)):
            title = "FCAPA, the scenario's ξ" if key == "fcapa" else scheme_named(key).title
            self._add_scheme(key, title, ticked=key in kind.schemes)
        if kind.takes_own_schemes:
            for source in self._own_files.values():
                self._add_own_scheme(source, ticked=source.function in self._own_ticked)
        self._count_schemes()

    def _add_scheme(self, key: str, title: str, ticked: bool) -> None:
        """Add a scheme to the menu, or renew its entry."""
        known = {action.data(): action for action in self.scheme_menu.actions()}
        action = known.get(key) or self.scheme_menu.addAction("")
        action.setText(title.replace("&", "&&"))
        action.setData(key)
        action.setCheckable(True)
        action.setChecked(ticked)

    def _add_own_scheme(self, source: FunctionFile, ticked: bool) -> None:
        self._add_scheme(source.function, f"{source.function} ({source.path.name})", ticked)

    def _ask_for_own(self) -> None:
        with self._workspace.reporting():
            source = ask_for_function(self, "scheme", "scenario")
            if source is None:
                return
            require_free_name(source.function)
            self._workspace.problem.emit("")
            self._own_files[source.function] = source
            self._add_own_scheme(source, ticked=True)
            self._count_schemes()

    def _runnable_schemes(self, scenario: Scenario) -> list[str]:
        """Of the ticked schemes. One that is ticked only by default is left out if it cannot run here."""
        kind = STUDIES[self.name.currentData()]
        unable = set(kind.schemes) - set(kind.usual_schemes(scenario, None))
        return [name for name in self._ticked() if name not in unable] or self._ticked()

    def _ticked(self) -> list[str]:
        return [action.data() for action in self.scheme_menu.actions() if action.isChecked()]

    def _count_schemes(self) -> None:
        self._tell()
        self.schemes.setText(f"Schemes ({len(self._ticked())})")
        if STUDIES[self.name.currentData()].takes_own_schemes:
            self._own_ticked = self._own_files.keys() & self._ticked()

    def _tell(self, *_: object) -> None:
        self.changed.emit()


class SavedRunsButton(QPushButton):
    def __init__(self, cache: Path | None, on_choice: Callable[[SavedRun], None]) -> None:
        super().__init__("Kept runs")
        self.setToolTip(tooltip("Open one of the last runs without running it again."))
        self._cache, self._on_choice, self.runs = cache, on_choice, QMenu(self)
        self.setMenu(self.runs)
        self.runs.aboutToShow.connect(self._list)

    def _list(self) -> None:
        self.runs.clear()
        for run in saved_runs(self._cache):
            self.runs.addAction(_title(run).replace("&", "&&"), partial(self._on_choice, run))
        if self.runs.isEmpty():
            self.runs.addAction("None yet").setEnabled(False)


def _title(run: SavedRun) -> str:
    study = run.study
    parts = [f"{study.drops} drops", f"{len(study.schemes)} schemes", f"{len(study.scenario.users)} users"]
    if study.scenario.aperture.model != Aperture().model:
        parts.append(study.scenario.aperture.model)
    if not run.is_complete:
        parts.append("unfinished")
    if run.origin["version"] != __version__:
        parts.append(f"release {run.origin['version']}")
    return f"{run.changed_at:%Y-%m-%d %H:%M}   {STUDY_TITLES[study.name]}: {', '.join(parts)}"
