"""The Scene tab: headline, 3D view and plots, with the analysis panels to the right when wanted."""

from functools import partial

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QPushButton, QTabWidget

from ..state.workspace import Workspace
from ..views.colouring import COLOURINGS
from ..views.panel import Panel
from ..views.plots.live_plots import LivePlots
from ..views.scene.closeup import OVERLAYS
from ..views.scene.stage import PRESETS, Stage
from ..views.scene.stage_frame import StageFrame
from ..widgets.basics import Choice, action_button, column, holder, label, note, row, splitter, tooltip
from ..widgets.lazy import Lazy
from .compare import Compare
from .field import Field
from .headline import Headline
from .matrix import Interference
from .pattern import PatternPanel
from .pinned import Pinned
from .power import Power
from .section import Section

ANALYSES = {
    "Compare": (Compare, "Rigid, Fourier and discrete baselines."),
    "Field": (Field, "The received power on a plane through the users."),
    "Pattern": (PatternPanel, "The selected user's stream in dBi: sphere, cuts and lobes."),
    "Matrix": (Interference, "The user-to-user interference matrix."),
    "Power": (Power, "Watts, gains, and what an error of the shape costs."),
    "Section": (Section, "A cross-section of the surface."),
    "Pinned": (Pinned, "A pinned result beside the current one."),
}


class ScenePage(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.headline, self.stage, self.plots = Headline(workspace), Stage(workspace), LivePlots(workspace)
        self.frame = StageFrame(self.stage)
        self.analysis = QTabWidget(usesScrollButtons=False)
        self.analysis.tabBar().setFont(note().font())
        self.pages = {
            name: Lazy(workspace, partial(build, workspace)) for name, (build, _) in ANALYSES.items()
        }
        for name, page in self.pages.items():
            self.analysis.setTabToolTip(self.analysis.addTab(page, name), tooltip(ANALYSES[name][1]))

        self.show_analysis = QAction("Analysis", self, checkable=True, shortcut=QKeySequence("F9"))
        self.show_analysis.setToolTip(tooltip("Baselines, the field map, beams and cross-sections (F9)."))
        self.show_analysis.toggled.connect(self.analysis.setVisible)
        self.pin = QAction("Pin result", self, iconText="Pin", shortcut=QKeySequence("Ctrl+P"))
        self.pin.setToolTip(tooltip("Keep this result to compare with the next (Ctrl+P)."))
        self.pin.triggered.connect(self._pin)
        self.colouring = Choice(
            COLOURINGS, "What the surface's colours show.", lambda key: workspace.choose(colouring=key)
        )
        self.camera = Choice(
            {name: name for name in PRESETS},
            "Front, Side and Top have no perspective, so positions read true against the axes. "
            "Drag to turn, right-drag to pan, scroll to zoom, double-click to reset.",
            self.look_from,
        )
        self.overlays = {key: self._overlay_switch(key) for key in OVERLAYS}
        menu = QMenu(self, toolTipsVisible=True)
        menu.addActions(list(self.overlays.values()))
        self.overlay_button = QPushButton("Show")
        self.overlay_button.setMenu(menu)
        self.overlay_button.setToolTip(tooltip("Contours, a grid, the band's limits and the height map."))
        bar = row(
            label("Colour"), self.colouring, label(" Camera"), self.camera, self.overlay_button, None,
            action_button(self.pin), action_button(self.show_analysis),
        )  # fmt: skip

        self.beside = splitter("beside", False, self.frame, self.analysis, (1, 1))
        upper = holder(column(bar, self.beside, stretch=self.beside))
        self.above = splitter("above", True, upper, self.plots, (1, 1))
        self.setLayout(column(self.headline, self.above, stretch=self.above))
        self.analysis.hide()

    def open_analysis(self, name: str) -> None:
        self.analysis.setCurrentWidget(self.pages[name])
        self.show_analysis.setChecked(True)

    def look_from(self, preset: str) -> None:
        self.camera.show_key(preset)
        self.stage.look_from(preset)

    def draw(self) -> None:
        choices = self.workspace.choices
        self.colouring.show_key(choices.colouring)
        for key, action in self.overlays.items():
            action.setChecked(key in choices.overlays)
        # A view is as often short of height as of width, so an enlarged one takes the plots' room too.
        self.plots.setVisible(choices.enlarged is None)
        self.pin.setEnabled(self.workspace.playback.is_current)

    def _overlay_switch(self, key: str) -> QAction:
        title, tip = OVERLAYS[key]
        action = QAction(title, self, checkable=True, toolTip=tooltip(tip))
        action.triggered.connect(
            lambda: self.workspace.choose(overlays=self.workspace.choices.overlays ^ {key})
        )
        return action

    def _pin(self) -> None:
        self.workspace.pin()
        self.open_analysis("Pinned")
