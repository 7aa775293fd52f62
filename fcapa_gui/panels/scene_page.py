"""The Scene tab: headline, 3D view and plots, with the analysis panels to the right when wanted."""

from functools import partial

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QTabWidget

from ..studio import Panel, Studio
from ..views.colouring import COLOURINGS
from ..views.live_plots import LivePlots
from ..views.stage import PRESETS, Stage
from .beams import Interference, Pattern
from .compare import Compare
from .field import Field
from .headline import Headline
from .lazy import Lazy
from .pinned import Pinned
from .section import Section
from .widgets import Choice, action_button, column, holder, label, note, row, splitter, tooltip

ANALYSES = {
    "Compare": (Compare, "Rigid, Fourier and discrete baselines."),
    "Field": (Field, "The received power on a plane through the users."),
    "Pattern": (Pattern, "The far-field pattern of the selected user's stream."),
    "Matrix": (Interference, "The user-to-user interference matrix."),
    "Section": (Section, "A cross-section of the surface."),
    "Pinned": (Pinned, "A pinned result beside the current one."),
}


class ScenePage(Panel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.headline, self.stage, self.plots = Headline(studio), Stage(studio), LivePlots(studio)
        self.analysis = QTabWidget(usesScrollButtons=False)
        self.analysis.tabBar().setFont(note().font())
        self.pages = {name: Lazy(partial(build, studio)) for name, (build, _) in ANALYSES.items()}
        for name, page in self.pages.items():
            self.analysis.setTabToolTip(self.analysis.addTab(page, name), tooltip(ANALYSES[name][1]))

        self.show_analysis = QAction("Analysis", self, checkable=True, shortcut=QKeySequence("F9"))
        self.show_analysis.setToolTip(tooltip("Baselines, the field map, beams and cross-sections (F9)."))
        self.show_analysis.toggled.connect(self.analysis.setVisible)
        self.pin = QAction("Pin result", self, iconText="Pin", shortcut=QKeySequence("Ctrl+P"))
        self.pin.setToolTip(tooltip("Keep this result to compare with the next (Ctrl+P)."))
        self.pin.triggered.connect(self._pin)
        self.colouring = Choice(
            COLOURINGS, "What the surface's colours show.", lambda key: studio.choose(colouring=key)
        )
        self.camera = Choice(
            {name: name for name in PRESETS},
            "Camera presets. Drag to turn, right-drag to pan, scroll to zoom, double-click to reset.",
            self.look_from,
        )
        bar = row(
            label("Colour"), self.colouring, label(" Camera"), self.camera, None,
            action_button(self.pin), action_button(self.show_analysis),
        )  # fmt: skip

        self.beside = splitter("beside", False, self.stage, self.analysis, (1, 1))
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
        self.colouring.show_key(self.studio.choices.colouring)
        self.pin.setEnabled(self.studio.session.is_current)

    def _pin(self) -> None:
        self.studio.pin()
        self.open_analysis("Pinned")
