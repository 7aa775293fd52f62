"""Everything that leaves the window. Each export is of the iteration on screen, and never of a stale one."""

from collections.abc import Callable
from functools import cached_property
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QApplication, QWidget

from fcapa_model import Result, result_at, save_mesh, save_paths, save_result
from fcapa_model.files.dipoles import save_dipoles
from fcapa_model.files.disk import write_csv
from fcapa_model.files.results import python_script

from ..panels.mesh_dialog import MeshDialog
from ..state.playback import State
from ..state.worker import Task
from ..state.workspace import Workspace
from ..views.plots.plot import Plot
from ..views.scene.stage import Stage
from ..widgets import prompts
from .file_commands import announce, finish_typing, reporting
from .pictures import picture_of, save_animation, save_picture

_MOST_FRAMES = 40
_FRAME_MS = 250
_BUSY = "An export is still being written; try again when it has finished."


class ExportCommands:
    def __init__(
        self, window: QWidget, workspace: Workspace, stage: Stage, show_scene: Callable[[], None]
    ) -> None:
        self._window, self._workspace, self._stage, self._show_scene = window, workspace, stage, show_scene
        self.worker = workspace.new_worker()
        self._banner = ""
        workspace.problem.connect(self._remember_banner)

    @cached_property
    def mesh_dialog(self) -> MeshDialog:
        return MeshDialog(self._window)

    def mesh(self) -> None:
        result = self._result()
        choice = result and self.mesh_dialog.ask(result)
        if result and choice and (path := self._ask("surface", choice[0], "Meshes")):
            self._in_background(lambda: f"Exported {path}: {save_mesh(result, path, **choice[1])}")

    def result(self, suffix: str) -> None:
        result = self._result()
        if result and (path := self._ask("users" if suffix == ".csv" else "result", suffix, "Results")):

            def write() -> str:
                save_result(result, path)
                return f"Exported {path}"

            self._in_background(write)

    def dipoles(self) -> None:
        result = self._result()
        if result and (path := self._ask("dipoles", ".csv", "Tables")):
            self._in_background(lambda: f"Exported {path}: {save_dipoles(result, path)} dipoles")

    def paths(self) -> None:
        users = self._workspace.document.scenario.users
        if not any(user.paths for user in users):
            self._workspace.problem.emit(
                "No user has paths of its own. Scatterers are saved with the scenario."
            )
        elif path := self._ask("paths", ".csv", "Tables"):
            with reporting(self._workspace):
                save_paths(users, path)
                announce(self._workspace, f"Exported {path}")

    def copy_as_python(self) -> None:
        if result := self._result():
            playback = self._workspace.playback
            finished, held = playback.state is State.SOLVED, playback.held is not None
            QApplication.clipboard().setText(python_script(result, finished=finished, held=held))
            announce(self._workspace, "Copied a script that reproduces this result")

    def view_picture(self) -> None:
        self._show_scene()
        self._picture(self._stage, "view")

    def window_picture(self) -> None:
        self._picture(self._window, "window")

    def plot_picture(self, plot: Plot) -> None:
        self._picture(plot, plot.name)

    def plot_data(self, plot: Plot) -> None:
        header, rows = plot.table
        if not header:
            self._workspace.problem.emit(f"{plot.name}: there is nothing to export yet")
        elif (not plot.follows_scene or self._result()) and (path := self._ask(plot.name, ".csv", "Tables")):
            with reporting(self._workspace):
                header, rows = plot.table  # a finer map may have arrived meanwhile
                write_csv(path, header, rows.tolist() if isinstance(rows, np.ndarray) else rows)
                announce(self._workspace, f"Exported {path}")

    def animation(self) -> None:
        self._show_scene()
        if not self._result() or not (path := self._ask("morph", ".gif", "Animations")):
            return
        run, pictures = self._workspace.playback.run, []
        for index in np.unique(np.linspace(0, len(run.steps) - 1, _MOST_FRAMES).round().astype(int)):
            frame = run.frames.get(index) or result_at(run.scenario, run.steps[: index + 1])
            with self._stage.showing(frame):
                pictures.append(picture_of(self._stage))

        def write() -> str:
            save_animation(pictures, _FRAME_MS, path)
            return f"Exported {path}: {len(pictures)} frames"

        self._in_background(write)

    def _result(self) -> Result | None:
        finish_typing()
        playback = self._workspace.playback
        if self.worker.busy:
            self._workspace.problem.emit(_BUSY)
        elif not playback.is_current:
            self._workspace.problem.emit(
                "There is no result for this scenario yet; export once it is solved."
            )
        else:
            if playback.state is State.PLAYING:
                playback.pause()
            return playback.shown
        return None

    def _ask(self, what: str, suffix: str, kind: str) -> Path | None:
        document, name = self._workspace.document.path, what.lower().replace(" ", "_") + suffix
        suggestion = document.with_name(f"{document.stem}_{name}") if document else Path(name)
        return prompts.ask_to_save(self._window, "Export", suggestion, kind)

    def _picture(self, widget: QWidget, what: str) -> None:
        if path := self._ask(what, ".png", "Pictures"):
            with reporting(self._workspace):
                save_picture(widget, path)
                announce(self._workspace, f"Exported {path}")

    def _in_background(self, write: Callable[[], str]) -> None:
        def job(task: Task) -> None:
            task.post(self._finished, write())

        announce(self._workspace, "Exporting…")
        self.worker.submit(job, self._workspace.problem.emit, must_finish=True)

    def _finished(self, notice: str) -> None:
        """A problem that came up meanwhile stays in the banner, unless this export was its cause."""
        if self._banner == _BUSY:
            self._workspace.problem.emit("")
        self._workspace.notice.emit(notice)

    def _remember_banner(self, message: str) -> None:
        self._banner = message
