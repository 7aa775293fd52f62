"""Everything that leaves the window. Each export is of the iteration on screen, and never of a stale one."""

import contextlib
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import cast

import numpy as np
from PIL.Image import Image
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QLabel, QProgressDialog, QWidget

from fcapa_model import Result, save_mesh, save_paths, save_result
from fcapa_model.files.disk import write_bytes, write_csv
from fcapa_model.files.exports.dipoles import save_dipoles
from fcapa_model.files.exports.results import RESULT_SUFFIXES, python_script

from ..panels.mesh_dialog import MESH_FORMATS, MeshDialog
from ..panels.picture_dialog import PICTURE_FORMATS, PictureDialog
from ..pictures.animation import Frame, common_limits, gif_of, meaningful_colours, morph_frames
from ..pictures.page import RASTER_SUFFIXES, Page
from ..pictures.subjects import PlotSubject, Subject, ViewSubject
from ..pictures.view_picture import view_image
from ..state.playback import State
from ..state.worker import JobHandle
from ..state.workspace import Workspace
from ..views.plots.plot import Plot
from ..views.scene.stage import Stage
from ..widgets import prompts
from .file_commands import finish_typing
from .screenshots import save_picture

_ANIMATION_MS, _LONGEST_FRAME_MS = 3000, 250
_BUSY = "An export is still being written; try again when it has finished."


@contextlib.contextmanager
def _waiting() -> Iterator[None]:
    """A large picture takes seconds, and only the window's own thread can draw it."""
    QApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)
    try:
        yield
    finally:
        QApplication.restoreOverrideCursor()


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

    @cached_property
    def picture_dialog(self) -> PictureDialog:
        return PictureDialog(self._window)

    @cached_property
    def animation_dialog(self) -> PictureDialog:
        return PictureDialog(self._window, animated=True)

    def mesh(self) -> None:
        result = self._result()
        choice = result and self.mesh_dialog.ask(result)
        if result and choice and (path := self._ask("surface", choice[0], "Meshes", MESH_FORMATS)):
            self._in_background(lambda: f"Exported {path}: {save_mesh(result, path, **choice[1])}")

    def result(self, suffix: str) -> None:
        result, name = self._result(), "users" if suffix == ".csv" else "result"
        if result and (path := self._ask(name, suffix, "Results", RESULT_SUFFIXES)):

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
            with self._exporting(path):
                save_paths(users, path)

    def copy_as_python(self) -> None:
        if result := self._result():
            finished = self._workspace.playback.state is State.SOLVED
            QApplication.clipboard().setText(python_script(result, finished=finished))
            self._workspace.announce("Copied a script that reproduces this result")

    def view_picture(self) -> None:
        self._show_scene()
        if self._result():
            self._picture(*self._views())

    def window_picture(self) -> None:
        if path := self._ask("window", ".png", "Pictures", RASTER_SUFFIXES):
            with self._exporting(path):
                save_picture(self._window, path)

    def plot_picture(self, plot: Plot) -> None:
        if self._is_ready(plot):
            self._picture([PlotSubject(plot)])

    def plot_data(self, plot: Plot) -> None:
        if self._is_ready(plot) and (path := self._ask(plot.name, ".csv", "Tables")):
            with self._exporting(path):
                header, rows = plot.table  # a finer map may have arrived meanwhile
                write_csv(path, header, rows.tolist() if isinstance(rows, np.ndarray) else rows)

    def table(self, name: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        if not rows:
            self._workspace.problem.emit(f"{name}: there is nothing to export yet")
        elif path := self._ask(name, ".csv", "Tables"):
            with self._exporting(path):
                write_csv(path, header, rows)

    def animation(self) -> None:
        self._show_scene()
        result = self._result()
        choice = result and self.animation_dialog.ask(*self._views())
        if not result or not choice or not (path := self._ask("morph", ".gif", "Animations")):
            return
        subject, page = cast(ViewSubject, choice[0]), choice[1]
        run, choices = self._workspace.playback.run, self._workspace.choices
        steps, stream = list(run.steps), self._workspace.stream_in(result)

        def job(handle: JobHandle) -> None:
            frames = list(morph_frames(run.scenario, steps, handle.cancelled))
            fitted = None if subject.view == "users" else common_limits(frames, choices, stream)
            handle.post(
                self._record, frames, subject, replace(page, colour_range=page.colour_range or fitted), path
            )

        self._workspace.problem.emit("")
        self.worker.submit(
            job, self._workspace.problem.emit, doing="Preparing the animation", on_stop=self._say_stopped
        )

    def _record(self, frames: list[Frame], subject: ViewSubject, page: Page, path: Path) -> None:
        """Only the window's own thread can draw the frames. The dialog keeps the scene still meanwhile."""
        if frames[0].result.scenario != self._workspace.document.scenario:
            self._workspace.problem.emit(
                "The scene changed while its animation was prepared; export it again."
            )
            return
        progress = QProgressDialog("Drawing the animation…", "Stop", 0, len(frames), self._window)
        progress.setWindowTitle("Export animation")
        progress.findChild(QLabel).setTextFormat(Qt.TextFormat.PlainText)  # type: ignore[union-attr]
        progress.setModal(True)
        progress.show()
        pictures: list[Image] = []
        with self._workspace.reporting(), contextlib.closing(progress):
            for frame in frames:
                progress.setValue(len(pictures))
                if progress.wasCanceled():
                    self._say_stopped()
                    break
                with self._stage.showing(*frame):
                    pictures.append(view_image(self._stage, subject.view, page))
        progress.deleteLater()
        if len(pictures) < len(frames):
            return
        kept = meaningful_colours(len(frames[0].result.rates), subject.legends)

        def write() -> str:
            write_bytes(path, gif_of(pictures, min(_ANIMATION_MS // len(pictures), _LONGEST_FRAME_MS), kept))
            return f"Exported {path}: {len(pictures)} frames"

        self._in_background(write)

    def _say_stopped(self) -> None:
        self._workspace.notice.emit("The animation was not exported")

    def _views(self) -> tuple[list[ViewSubject], int]:
        """With the one to offer first."""
        views = list(ViewSubject.NAMES)
        first = views.index(self._workspace.choices.enlarged or "surface")
        return [ViewSubject(self._stage, view) for view in views], first

    def _is_ready(self, plot: Plot) -> bool:
        if not plot.table[0]:
            self._workspace.problem.emit(f"{plot.name}: there is nothing to export yet")
            return False
        return not plot.follows_scene or self._result() is not None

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

    def _ask(self, what: str, suffix: str, kind: str, others: Collection[str] = ()) -> Path | None:
        document, name = self._workspace.document, what.lower().replace(" ", "_") + suffix
        suggestion = Path(f"{document.stem}_{name}" if document.stem else name)
        return prompts.ask_to_save(self._window, "Export", suggestion, kind, others)

    def _picture(self, subjects: Sequence[Subject], first: int = 0) -> None:
        if choice := self.picture_dialog.ask(subjects, first):
            subject, page, suffix = choice
            if path := self._ask(subject.name, suffix, "Pictures", PICTURE_FORMATS):
                self._workspace.notice.emit(f"Drawing {path.name}…")
                with self._exporting(path), _waiting():
                    write_bytes(path, subject.file(page, path.suffix.lower()))

    @contextlib.contextmanager
    def _exporting(self, path: Path) -> Iterator[None]:
        """Say that the file is written, or why it is not."""
        with self._workspace.reporting():
            yield
            self._workspace.announce(f"Exported {path}")

    def _in_background(self, write: Callable[[], str]) -> None:
        def job(handle: JobHandle) -> None:
            handle.post(self._finished, write())

        self._workspace.announce("")
        self.worker.submit(job, self._workspace.problem.emit, must_finish=True, doing="Exporting")

    def _finished(self, notice: str) -> None:
        """A problem that came up meanwhile stays in the banner, unless this export was its cause."""
        if self._banner == _BUSY:
            self._workspace.problem.emit("")
        self._workspace.notice.emit(notice)

    def _remember_banner(self, message: str) -> None:
        self._banner = message
