"""The Scene and the Analysis tab: the headline and the 3D view, with either the plots or an analysis."""

from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QTabWidget

from ..state.workspace import Workspace
from ..views.panel import Panel
from ..views.plots.live_plots import LivePlots
from ..views.scene.stage import Stage
from ..widgets.basics import column, note, splitter, tooltip
from ..widgets.lazy import Lazy
from .compare import Compare
from .field import Field
from .headline import Headline
from .matrix import Interference
from .pattern import PatternPanel
from .pinned import Pinned
from .power import Power
from .section import Section
from .stage_frame import StageFrame
from .summary import Summary

ANALYSES = {
    "Summary": (Summary, "Stretch, slope, fairness and the other small figures, with any warnings."),
    "Compare": (Compare, "Rigid, Fourier and discrete baselines."),
    "Field": (Field, "The received power on a plane through the users."),
    "Pattern": (PatternPanel, "The selected user's stream in dBi: sphere, cuts and lobes."),
    "Matrix": (Interference, "The user-to-user interference matrix."),
    "Power": (Power, "Watts, gains, and what an error of the shape costs."),
    "Section": (Section, "A cross-section of the surface."),
    "Pinned": (Pinned, "A pinned result beside the current one."),
}


class ScenePage(Panel):
    analysis_wanted = Signal(str)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.headline = Headline(workspace, lambda: self.analysis_wanted.emit("Summary"))
        self.stage, self.plots = Stage(workspace), LivePlots(workspace)
        self.frame = StageFrame(self.stage)
        self.analysis = QTabWidget(usesScrollButtons=False)
        self.analysis.tabBar().setFont(note().font())
        self.pages = {
            name: Lazy(workspace, partial(build, workspace)) for name, (build, _) in ANALYSES.items()
        }
        for name, page in self.pages.items():
            self.analysis.setTabToolTip(self.analysis.addTab(page, name), tooltip(ANALYSES[name][1]))
        self.above = splitter("views_above_plots", True, self.frame, self.plots, (5, 1))
        self.beside = splitter("views_beside_analysis", False, self.above, self.analysis, (2, 3))
        self.setLayout(column(self.headline, self.beside, stretch=self.beside))
        self.analysis.hide()

    @property
    def analysis_name(self) -> str:
        return self.analysis.tabText(self.analysis.currentIndex())

    def choose_analysis(self, name: str) -> None:
        self.analysis.setCurrentWidget(self.pages[name])

    def set_analysing(self, on: bool) -> None:
        self.analysis.setVisible(on)
        self.redraw()

    def draw(self) -> None:
        # A view is as often short of height as of width, so an enlarged one takes the plots' room too.
        self.plots.setVisible(self.analysis.isHidden() and self.workspace.choices.enlarged is None)
