"""The main window: it lays the panels out, remembers that layout, and closes everything down."""

from pathlib import Path

from PySide6.QtCore import QByteArray, QPoint, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QIcon
from PySide6.QtWidgets import QMainWindow, QMenu, QStackedWidget, QTabBar, QWidget

from fcapa_model import Scenario

from ..assets import ICON
from ..panels.own_functions import ask_for_missing_objective
from ..panels.scene_page import ANALYSES, ScenePage
from ..panels.sidebar import Sidebar
from ..panels.status_bar import Activity, ExampleNote
from ..panels.transport import Transport
from ..state.workspace import Workspace
from ..theme import THEMES, apply_theme
from ..views.plots.plot import Plot
from ..widgets import prompts
from ..widgets.banner import Banner
from ..widgets.basics import button, column, holder, row, splitter
from ..widgets.lazy import Lazy
from .export_commands import ExportCommands
from .file_commands import FileCommands, finish_typing
from .menus import WindowParts, add_plot_exports, build_menus
from .preferences import Preferences
from .recovery import Recovery

_LARGEST_DEFAULT = (1600, 920)
_TITLE_BAR = 40
_FIRST_PICTURE_MS = 2000
"""The longest wait for it: a window that starts minimized draws nothing."""
_NOTICE_MS = 15_000
_TABS = "Scene", "Analysis", "Studies"
_SCENE, _ANALYSIS, _STUDIES = range(3)


class MainWindow(QMainWindow):
    def __init__(
        self,
        scenario: Scenario,
        path: Path | None = None,
        home: Path | None = None,
        example: str | None = None,
    ) -> None:
        """`home` holds the preferences, the recovery copies and the studies. Without it nothing is kept."""
        super().__init__()
        self.setWindowIcon(QIcon(str(ICON)))
        self.setAcceptDrops(True)
        self._home, self._closed = home, False
        self.preferences = Preferences(home)
        self.workspace = workspace = Workspace(self, scenario, path)
        workspace.document.example = example
        self.recovery = home and Recovery(workspace, home / "recovery")
        self.set_theme(self.preferences.get("theme", "light"))

        self.sidebar, self.transport = Sidebar(workspace), Transport(workspace)
        self.scene, self.studies = ScenePage(workspace), Lazy(workspace, self._build_studies)
        self.files = FileCommands(self, workspace, self.preferences)
        self.exports = ExportCommands(self, workspace, self.scene.stage, self.show_stage)
        self.scene.analysis_wanted.connect(self.show_analysis)
        self._lay_out()
        build_menus(
            WindowParts(
                self, workspace, self.preferences, self.files, self.exports, self.sidebar, self.scene,
                self.transport, self.show_scene, self.show_analysis, self.show_studies, self.show_stage,
                self.set_theme, self.reset_layout,
            )
        )  # fmt: skip
        self.example_note = ExampleNote(workspace)
        self.statusBar().addWidget(self.example_note, 1)
        self.activity = Activity(workspace)
        self.statusBar().addPermanentWidget(self.activity)
        self.activity.hide()
        # Its height with the activity in it, so that the views do not move when that appears.
        self.statusBar().setFixedHeight(self.activity.sizeHint().height() + 5)
        self.banner = Banner(self)
        workspace.problem.connect(self.banner.show_message)
        workspace.problem.connect(self.statusBar().clearMessage)
        workspace.document.changed.connect(self.banner.hide)
        workspace.notice.connect(lambda text: self.statusBar().showMessage(text, _NOTICE_MS))
        workspace.document.file_changed.connect(self._show_title)
        self._show_title()
        self.reset_layout()
        self._restore_layout()
        prompts.last_folder.name = self.preferences.get("folder", "")
        if path:
            self.preferences.add_recent(path)
            prompts.last_folder.note_file(path)

    def begin(self) -> None:
        """Play the first solve, and offer whatever a crash left behind."""
        # After the first picture, which the solver's imports would otherwise hold up.
        self._first_picture = QTimer(self, singleShot=True, interval=_FIRST_PICTURE_MS)
        self._first_picture.timeout.connect(self._begin_now)
        self._first_picture.start()
        self.scene.stage.plotter.frameSwapped.connect(
            self._on_first_frame, Qt.ConnectionType.SingleShotConnection
        )

    def show_scene(self) -> None:
        self.tabs.setCurrentIndex(_SCENE)

    def show_analysis(self, name: str | None = None) -> None:
        """That one, or else the last one shown."""
        if name:
            self.scene.choose_analysis(name)
        self.tabs.setCurrentIndex(_ANALYSIS)

    def show_studies(self) -> None:
        self.tabs.setCurrentIndex(_STUDIES)

    def show_stage(self) -> None:
        """An analysis stays open, since its field map or its lobes may be what the 3D view is wanted for."""
        if not self.scene.isVisible():
            self.show_scene()

    def show_plot_menu(self, plot: Plot, at: QPoint) -> None:
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        add_plot_exports(menu, self.exports, plot)
        menu.popup(at)

    def set_theme(self, name: str) -> None:
        theme = THEMES.get(name, THEMES["light"])
        apply_theme(theme)
        self.workspace.choose(theme=theme)
        self.preferences.set("theme", theme.name)

    def reset_layout(self) -> None:
        self.show_scene()
        for fold in self.sidebar.folds.values():
            fold.set_open(False)
        if not self.isVisible():
            room = QGuiApplication.primaryScreen().availableSize()
            self.resize(min(room.width(), _LARGEST_DEFAULT[0]), min(room.height(), _LARGEST_DEFAULT[1]))
            if room.height() < _LARGEST_DEFAULT[1] + _TITLE_BAR:
                self.setWindowState(Qt.WindowState.WindowMaximized)
        side, plots = self.sidebar.minimumWidth(), 60 + 0.12 * self.height()
        width = self.width() - side
        sizes = (side, width), (self.height() - 150 - plots, plots), (0.44 * width, 0.56 * width)
        for one, parts in zip(self._splitters, sizes, strict=True):
            one.setSizes([round(part) for part in parts])

    def close_unasked(self) -> None:
        """For a signal from the terminal: unsaved work stays as a recovery copy."""
        if not self._closed:
            finish_typing()
            self.workspace.document.commit("Unfinished drag")
        self._shut_down(keep_unsaved=True)
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._closed or self.files.may_discard():
            self._shut_down(keep_unsaved=False)
        else:
            event.ignore()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        path = next(Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile())
        # Later, so that a question does not freeze the program that the file came from.
        QTimer.singleShot(0, self, lambda: self.files.open_dropped(path))

    def _on_first_frame(self) -> None:
        if self._first_picture.isActive():
            self._first_picture.start(0)

    def _begin_now(self) -> None:
        self.workspace.playback.play()
        if self.recovery:
            self.files.offer_recovery(self.recovery)
        ask_for_missing_objective(self, self.workspace)

    def _lay_out(self) -> None:
        self.tabs = QTabBar(drawBase=False, expanding=False, usesScrollButtons=False)
        for title in _TABS:
            self.tabs.addTab(title)
        self.tabs.currentChanged.connect(self._turn_to)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.scene)
        self._pages.addWidget(self.studies)
        self.export_mesh = button(
            "Export mesh…",
            "Write the surface on screen for an EM solver or a printer (Ctrl+E).",
            self.exports.mesh,
        )
        self._scene_commands = holder(row(self.transport, self.export_mesh, stretch=self.transport))
        policy = self._scene_commands.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self._scene_commands.setSizePolicy(policy)
        top = row(self.tabs, self._scene_commands, stretch=self._scene_commands, spacing=14)
        right = column(top, self._pages, stretch=self._pages, margin=(0, 4, 6, 0))
        main = splitter("sidebar_beside_pages", False, self.sidebar, holder(right), (0, 1))
        self.setCentralWidget(main)
        self._splitters = main, self.scene.above, self.scene.beside

    def _turn_to(self, tab: int) -> None:
        self._scene_commands.setVisible(tab != _STUDIES)
        if tab != _STUDIES:
            self.scene.set_analysing(tab == _ANALYSIS)
        self._pages.setCurrentWidget(self.studies if tab == _STUDIES else self.scene)

    def _build_studies(self) -> QWidget:
        from ..panels.studies import Studies

        return Studies(
            self.workspace, self._home and self._home / "studies", self.show_scene, self.show_analysis
        )

    def _show_title(self) -> None:
        document = self.workspace.document
        name = document.path.name if document.path else document.example or "Untitled"
        self.setWindowTitle(f"{name.replace('[*]', '[*][*]')}[*] — FCAPA Studio")
        self.setWindowModified(document.modified)

    def _restore_layout(self) -> None:
        self.restoreGeometry(self.preferences.get("geometry", QByteArray()))
        for title in self.preferences.get("open_groups", []):
            if title in self.sidebar.folds:
                self.sidebar.folds[title].set_open(True)
        if (name := self.preferences.get("analysis", "")) in ANALYSES:
            self.scene.choose_analysis(name)
        if self.preferences.get("analysis_shown", False):
            self.show_analysis()
        for one in self._splitters:
            one.restoreState(self.preferences.get(one.objectName(), QByteArray()))

    def _shut_down(self, *, keep_unsaved: bool) -> None:
        if self._closed:
            return
        self._closed = True
        self.preferences.set("folder", prompts.last_folder.name)
        self.preferences.set("geometry", self.saveGeometry())
        for one in self._splitters:
            self.preferences.set(one.objectName(), one.saveState())
        self.preferences.set(
            "open_groups", [title for title, fold in self.sidebar.folds.items() if fold.is_open]
        )
        self.preferences.set("analysis", self.scene.analysis_name)
        self.preferences.set("analysis_shown", self.tabs.currentIndex() == _ANALYSIS)
        if self.recovery:
            self.recovery.close(keep=keep_unsaved)
        self.hide()
        self.workspace.close()
        self.scene.stage.plotter.close()
