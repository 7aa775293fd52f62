"""The button that lists the kept runs."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QMenu, QPushButton

from fcapa_model import Aperture, __version__
from fcapa_model.studies.saving.saved_runs import SavedRun, saved_runs

from ..widgets.basics import tooltip
from .study_form import STUDY_TITLES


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
