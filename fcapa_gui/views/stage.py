"""The 3D view: both viewports in one OpenGL widget, with the annotations and the mouse on a layer above."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QVBoxLayout
from pyvistaqt import QtInteractor
from vtkmodules.vtkRenderingCore import vtkLight

from fcapa_model import Result
from fcapa_model.arrays import Mask, Real
from fcapa_model.solvers.baselines import SCHEMES

from ..panels.figures import figure_text
from ..session import State
from ..studio import Panel, Studio
from .annotations import Annotator, margins
from .closeup import CloseUp
from .extent import REGION
from .mouse import MouseLayer
from .world import World

PRESETS = {"Default": None, "Front": (0.0, 0.0), "Side": (90.0, 0.0), "Top": (180.0, 89.9)}
_SPLIT = 0.46


class Stage(Panel):
    def __init__(self, studio: Studio) -> None:
        super().__init__(studio)
        self.setMinimumSize(420, 200)
        self.plotter = QtInteractor(
            self, shape=(1, 2), border=False, auto_update=False, multi_samples=4, lighting="none"
        )
        self.plotter.setAcceptDrops(False)  # it would add a dropped mesh to the scene
        self.plotter.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # its keys close the plotter and change the style
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.plotter)
        self.closeup, self.world = CloseUp(self.plotter.renderers[0]), World(self.plotter.renderers[1])
        for view, viewport in ((self.closeup, (0, 0, _SPLIT, 1)), (self.world, (_SPLIT, 0, 1, 1))):
            light = vtkLight()
            light.SetLightTypeToCameraLight()
            light.SetPosition(-0.35, 0.5, 1)
            view.renderer.SetViewport(*viewport)
            view.renderer.AddLight(light)
        self.layer = _Layer(self)
        self._recorded: Result | None = None
        self._last: dict[str, object] = {}

    def look_from(self, preset: str) -> None:
        for camera in (self.closeup.camera, self.world.camera):
            camera.look_from(*(PRESETS[preset] or camera.home))
        self.draw()

    @contextlib.contextmanager
    def showing(self, frame: Result) -> Iterator[None]:
        """Show another iteration of the current run for a moment, to record it."""
        self._recorded = frame
        try:
            self.draw()
            yield
        finally:
            self._recorded = None
            self.draw()

    def served(self) -> Mask:
        result = self._recorded or self.studio.users_result
        return result.served if result else np.ones(len(self.studio.document.scenario.users), bool)

    def inputs(self) -> object:
        studio, session = self.studio, self.studio.session
        return studio.document.scenario, session.shown, session.state, studio.choices, id(self._elements())

    def draw(self) -> None:
        studio, scenario, theme = self.studio, self.studio.document.scenario, self.studio.choices.theme
        result, scale = self._recorded or studio.session.shown, self.devicePixelRatioF()
        banded = result.scenario if result else scenario
        self._when_changed("band", self.closeup.show_band, banded, theme, scale)
        if result:
            user = studio.selected_in(result)
            self._when_changed("surface", self.closeup.show_surface, result, studio.choices.colouring, user)
        self._when_changed("field", self.world.show_field, studio.choices.field_map)
        self.closeup.show_elements(self._elements(), banded.radio.wavelength_m, theme)
        if not self.layer.is_dragging_user:
            self._when_changed("extent", self.world.fit, scenario)
        split = self.width() * _SPLIT
        self.closeup.camera.rect = QRectF(0, 0, split, self.height())
        self.world.camera.rect = QRectF(split, 0, self.width() - split, self.height())
        for view, has_bar in ((self.closeup, True), (self.world, studio.choices.field_map is not None)):
            view.camera.margins = margins(view.camera.rect, has_bar)
            view.camera.update()
            view.camera.apply(view.renderer)
            view.renderer.SetBackground(*QColor(theme.base).getRgbF()[:3])  # type: ignore[index]
        self.world.show(scenario, self.served(), theme, scale)
        self.plotter.update()
        self.layer.update()

    def annotate(self, painter: QPainter) -> None:
        studio, theme = self.studio, self.studio.choices.theme
        # At a fractional display scale OpenGL's picture can be a pixel short of the widget.
        painter.setPen(QPen(QColor(theme.base), 3))
        painter.drawRect(QRectF(self.rect()))
        painter.setPen(QColor(theme.faint))
        painter.drawLine(QLineF(self.world.camera.rect.topLeft(), self.world.camera.rect.bottomLeft()))

        notes = Annotator(painter, self.closeup.camera, theme)
        notes.heading(self._surface_heading())
        if self.closeup.legend:
            notes.colour_bar(self.closeup.legend)
        notes.axes()

        notes, project = Annotator(painter, self.world.camera, theme), self.world.camera.project
        notes.heading("Users · drag to move, Shift+drag for height")
        if studio.choices.field_map:
            notes.colour_bar(studio.choices.field_map.legend)
        notes.axes()
        names, served = studio.document.scenario.user_names, self.served()
        if len(names) == len(self.world.positions):
            notes.users(names, self.world.positions, served, studio.selected)
        notes.label("Aperture", project(np.zeros(3)), theme.text)
        if self.world.has_region:
            notes.label("User region", project(REGION[1] * (-1, 1, 1)), theme.accent, always=False)

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.layer.setGeometry(self.rect())
        self.draw()

    def _surface_heading(self) -> str:
        result, session = self.closeup.result, self.studio.session
        if result is None:
            return "Surface"
        if self._elements() is not None:
            return f"{SCHEMES[self.studio.choices.elements].label} over FCAPA"
        if not session.is_current:
            return "Surface · preview" if session.state is State.PREVIEW else "Surface · out of date"
        step = (
            f" · iteration {result.iterations}" if self._recorded or session.state is not State.SOLVED else ""
        )
        xi = result.scenario.aperture.morph_range_wavelengths
        return f"Surface{step} · ξ = {xi:g}λ · ARPU {figure_text(result.arpu)}"

    def _elements(self) -> Real | None:
        rows = self.studio.details.rows
        chosen = (
            [row for row in rows if row.scheme == self.studio.choices.elements]
            if isinstance(rows, tuple)
            else []
        )
        return chosen[0].elements_m if chosen and not self._recorded else None

    def _when_changed(self, part: str, show: Callable[..., None], *inputs: Any) -> None:
        if self._last.get(part) != inputs:
            self._last[part] = inputs
            show(*inputs)


class _Layer(MouseLayer):
    def __init__(self, stage: Stage) -> None:
        super().__init__(stage, stage.studio, stage.closeup.camera, stage.world)
        self._stage = stage
        self.view_changed.connect(stage.draw)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._stage.annotate(painter)
