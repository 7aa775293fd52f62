"""The Studies tab."""

import contextlib
import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QProgressBar

from fcapa_model import InputError, Scenario, __version__
from fcapa_model.errors import ObjectiveError
from fcapa_model.studies import Outcome, Point, Study, paired_differences, run_study, summarize
from fcapa_model.studies.own.schemes import OwnScheme
from fcapa_model.studies.running.function_files import load_scheme
from fcapa_model.studies.saving.outputs import export_run
from fcapa_model.studies.saving.saved_runs import SavedRun, folder_for, identity_of, saved_runs
from fcapa_model.studies.saving.store import Origin, would_replace

from ..state.metric_texts import number_text
from ..state.setting_names import first_lines, in_window_terms
from ..state.study_source import StudySource
from ..state.worker import JobHandle
from ..state.workspace import Workspace
from ..views.panel import Panel
from ..views.plots.study_plot import StudyPlot
from ..widgets import prompts
from ..widgets.basics import Choice, button, column, label, note, row, set_colour
from .own_functions import ask_for_missing_objective
from .study_form import SavedRunsButton, StudyForm

_REDRAW_MS = 400
_MEANS = {"": "Means"}
_METRICS = {"score": "Show the objective", "stretch": "Show stretch"}


class Studies(Panel):
    def __init__(
        self,
        workspace: Workspace,
        cache: Path | None,
        show_scene: Callable[[], None],
        show_analysis: Callable[[str], None],
    ) -> None:
        """Runs are kept in `cache`, so that the same settings resume."""
        super().__init__(workspace)
        self._cache, self._show_scene, self._show_analysis = cache, show_scene, show_analysis
        self._worker, self._saver = workspace.new_worker(), workspace.new_worker()
        self.study: Study | None = None
        self.outcomes: list[Outcome] = []
        self.running = False
        self._source = StudySource()
        self._origin: Origin | None = None
        """Of a kept run."""
        self._pace: tuple[float, int] | None = None
        self._redraw = QTimer(self, singleShot=True, interval=_REDRAW_MS)
        self._redraw.timeout.connect(self.redraw)

        self.form, self.plot = StudyForm(workspace), StudyPlot()
        self.start = button(
            "Run study", "Run on all cores. The same settings resume a cancelled run.", self._start
        )
        self.cancel = button("Cancel", "Stop, and keep what has finished.", self._cancel)
        self.export = button(
            "Export…", "Write the tables, the record and the figure to a folder.", self._export
        )
        self.figure = Choice(_METRICS, "The figure to plot.", lambda _: self.redraw())
        self.progress = QProgressBar(format="", value=0)
        self.form.changed.connect(self._say_if_it_resumes)
        self.plot.picked.connect(self._open_drop)
        self.saved_runs = SavedRunsButton(cache, self._open_run)
        self.versus = Choice(
            _MEANS,
            "Subtract one scheme from each, placement by placement. That has a much tighter interval.",
            lambda _: self.redraw(),
        )
        self.versus.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToContents)
        self.changed = label(wrap=True)
        self.changed.hide()
        commands = row(
            self.start, self.cancel, self.saved_runs, self.export, self.progress, self.figure, self.versus,
            stretch=self.progress,
        )  # fmt: skip
        hint = note(
            "Click the legend to switch a curve. Click a point to open its most typical placement in "
            "the scene; Undo brings your own scene back."
        )
        self.setLayout(
            column(self.form, commands, self.changed, self.plot, hint, stretch=self.plot, margin=4)
        )

    def inputs(self) -> object:
        return self.workspace.document.scenario

    def draw(self) -> None:
        self.plot.restyle(self.workspace.choices.theme)
        self.saved_runs.setEnabled(not self.running)
        self.figure.setEnabled(self.study is not None and len(self.study.kind.recorded) > 1)
        self.versus.setEnabled(self.study is not None and len(self.study.schemes) > 1)
        self.form.setEnabled(not self.running)
        self.start.setEnabled(not self.running)
        self.cancel.setEnabled(self.running)
        self.export.setEnabled(bool(self.outcomes))
        if not self.running:
            self._say_if_it_resumes()
        if self.study is None:
            self.plot.set_heading("Choose a study and run it")
            return
        if not self.figure.isEnabled():
            self.figure.show_key("score")
        done, total = len(self.outcomes) // len(self.study.schemes), self.study.task_count
        self.progress.setRange(0, total)
        self.progress.setValue(done)
        self.progress.setFormat(f"{done} of {total}{self._progress_suffix(done, total)}")
        if self.isVisible():
            self._draw_plot(self.study)
        else:
            self._drawn = ()

    def _say_if_it_resumes(self) -> None:
        """Whether own schemes resume is known only once their files are loaded, and is said then."""
        kept = None
        if not self.form.own_files():
            with contextlib.suppress(InputError):
                kept = self._saved_run_of(self.form.study(self.workspace.document.scenario))
        if kept is None:
            self.start.setText("Run study")
        else:
            self.start.setText("Show kept run" if kept.is_complete else "Resume study")

    def _saved_run_of(self, study: Study) -> SavedRun | None:
        identity = identity_of(study)
        for run in saved_runs(self._cache):
            if identity_of(run.study) == identity and run.origin["version"] == __version__:
                return run
        return None

    def _draw_plot(self, study: Study) -> None:
        versus = self.versus.currentData() or None
        if versus:
            points = paired_differences(study, self.outcomes, versus)
        else:
            points = summarize(study, self.outcomes)
        self.plot.show_points(study, points, self.figure.currentData(), versus)
        changes = self._source.changes(study, self.workspace.document.scenario)
        self.changed.setText(f"The scene has changed since this run: {'; '.join(changes)}")
        self.changed.setVisible(bool(changes))
        set_colour(self.changed, self.workspace.choices.theme.warning)

    def _show_run(
        self, study: Study, outcomes: list[Outcome], source: StudySource, origin: Origin | None
    ) -> None:
        self.study, self.outcomes, self._source, self._origin = study, outcomes, source, origin
        others = {name: f"Minus {study.label(name)}" for name in study.schemes if len(study.schemes) > 1}
        self.versus.set_titles(_MEANS | others)
        self.plot.show_all_curves()
        self.workspace.announce("")

    def _open_run(self, run: SavedRun) -> None:
        with self.workspace.reporting():
            if not (outcomes := run.outcomes()):
                raise InputError("That run was stopped before its first placement had finished.")
            self.form.show_study(run.study)
            self._show_run(run.study, outcomes, StudySource(), run.origin)
            self.draw()

    def _progress_suffix(self, done: int, total: int) -> str:
        if not self.running:
            return ", finished" if done == total else ", stopped"
        if self._pace is None or done <= self._pace[1]:
            return ""
        seconds = round((time.monotonic() - self._pace[0]) / (done - self._pace[1]) * (total - done))
        return f", {seconds // 60}:{seconds % 60:02} left"

    def _start(self) -> None:
        scene, sources = self.workspace.document.scenario, self.form.own_files()
        if not sources:
            self._run(scene, [])
            return

        def load(handle: JobHandle) -> None:
            handle.post(self._run, scene, [load_scheme(source, handle.cancelled) for source in sources])

        self.running, self._pace = True, None
        self.workspace.announce(f"Loading {', '.join(source.function for source in sources)}…")
        self._worker.submit(load, self._refuse, doing="Loading your schemes")
        self.draw()

    def _refuse(self, reason: str) -> None:
        """The study has not started, so the last one's results stay."""
        self.running = False
        self.draw()
        self.workspace.notice.emit("")
        self.workspace.problem.emit(first_lines(reason))

    def _run(self, scene: Scenario, own_schemes: list[OwnScheme]) -> None:
        try:
            study = self.form.study(scene, own_schemes)
        except InputError as error:
            self._refuse(str(error))
            return
        self._show_run(study, [], self.form.source(), None)
        if self._saved_run_of(study):
            self.workspace.notice.emit("These settings have a kept run, so only what it lacks is computed")
        self.running, self._pace = True, None
        cache, scheduler = self._cache, self.form.scheduler.text().strip() or None

        def job(handle: JobHandle) -> None:
            run_study(
                study, cache and folder_for(study, cache), scheduler=scheduler, overwrite=True,
                on_progress=lambda outcomes: handle.post(self._add, outcomes), cancelled=handle.cancelled,
                on_notice=lambda news: handle.post(self.workspace.notice.emit, news),
            )  # fmt: skip
            handle.post(self._finish, "")

        self._worker.submit(job, self._finish)
        self.draw()

    def _add(self, outcomes: list[Outcome]) -> None:
        self.outcomes += outcomes
        if self._pace is None and self.study and len(outcomes) == len(self.study.schemes):
            self._pace = time.monotonic(), len(self.outcomes) // len(outcomes)
        if not self._redraw.isActive():
            self._redraw.start(max(_REDRAW_MS, len(self.outcomes) // 50))

    def _cancel(self) -> None:
        self._worker.cancel()
        self._finish("")

    def _finish(self, error: str) -> None:
        self.running = False
        self.draw()
        failed = [outcome for outcome in self.outcomes if outcome.error]
        if error:
            self.workspace.problem.emit(f"The study stopped: {error}")
        elif failed:
            reason = failed[0].error
            has_traceback = "\n" in reason
            first = first_lines(reason) if has_traceback else in_window_terms(reason)
            self.workspace.problem.emit(f"{len(failed)} results failed and are left out. The first: {first}")

    def _export(self) -> None:
        study, outcomes, origin = self.study, list(self.outcomes), self._origin
        versus = self.versus.currentData() or None
        folder = prompts.ask_folder(self, "Export the study to a folder")
        if study is None or folder is None:
            return
        try:
            reason = would_replace(study, folder, len(outcomes))
        except InputError as error:
            self.workspace.problem.emit(str(error))
            return
        if reason and prompts.ask(self, f"{reason}. Replace that run?", "Replace") is None:
            return

        def job(handle: JobHandle) -> None:
            export_run(study, outcomes, folder, bool(reason), versus, origin)
            handle.post(self.workspace.notice.emit, f"Exported the {study.name} study to {folder}")

        self.workspace.problem.emit("")
        self._saver.submit(job, self.workspace.problem.emit, must_finish=True, doing="Exporting the study")

    def _open_drop(self, point: Point) -> None:
        drops = [
            o for o in self.outcomes if (o.value, o.scheme) == (point.value, point.scheme) and not o.error
        ]
        if self.study is None or not drops:
            return
        mean = sum(outcome.score for outcome in drops) / len(drops)
        typical = min(drops, key=lambda outcome: (abs(outcome.score - mean), outcome.drop))
        figure = f"{self.study.metric.title} {number_text(typical.score)} {self.study.metric.unit}".rstrip()
        news = f"Placement {typical.drop} of {self.study.label(point.scheme)}: {figure}"
        if self._origin and self._origin["version"] != __version__:
            news += f" in release {self._origin['version']}"
        if point.scheme in self.study.fingerprints:
            self.workspace.notice.emit(f"{news}. It is not opened: the scene runs only the built-in schemes.")
            return
        scenario = self.study.scenario_of(point.value, typical.drop, point.scheme)
        scheme = self.study.scheme(point.scheme)
        present = self.workspace.document.scenario.solver.objective
        if scenario.solver.objective == present:  # a kept run has only the name and fingerprint of a function
            scenario = scenario.replace(solver={"objective": present})
        own = None
        with contextlib.suppress(ObjectiveError):  # placing a flat sheet needs that function
            own = scheme.plain(scenario, None) if scheme.plain else None
        self.workspace.document.edit("Open a placement", **dict(own or scenario))
        if own:
            self._show_scene()
        else:
            self._show_analysis("Compare")
        self.workspace.choose(elements=point.scheme if scheme.has_elements else "")
        self.workspace.notice.emit(news)
        ask_for_missing_objective(self, self.workspace)
