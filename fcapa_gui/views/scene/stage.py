"""The 3D view: both viewports in one OpenGL widget, with the annotations and the mouse on a layer above."""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QResizeEvent
from pyvistaqt import QtInteractor
from vtkmodules.vtkRenderingCore import vtkLight

from fcapa_model import Result
from fcapa_model.analysis.schemes import SCHEMES
from fcapa_model.arrays import Mask, Real
from fcapa_model.solvers.result import left_out

from ...state.metric_texts import score_text
from ...state.playback import State
from ...state.workspace import Workspace
from ...widgets.basics import column
from ..panel import Panel
from .annotations import annotate_surface, annotate_users, contour_note, paint_frame
from .camera import Viewpoint
from .closeup import CloseUp, Colours
from .mouse import MouseLayer
from .panes import ExportLayout, Pane, pane_with_map, plain_pane, split_views, viewport_of, with_footer
from .world import World

PRESETS = {
    "Default": None,
    "Front": Viewpoint(0, 0, orthographic=True),
    "Side": Viewpoint(90, 0, orthographic=True),
    "Top": Viewpoint(180, 90, orthographic=True),
}
_LIGHT = (0.35, 0.78, 0.52)
"""Right, up and toward the eye. It rakes across the surface, to make the most of a little shading.

Both views must have the same: VTK shares a shader between them, and leaves in it the light that moved last.
"""


class Stage(Panel):
    panes_changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.setMinimumSize(300, 200)
        self.plotter = QtInteractor(
            self, shape=(1, 2), border=False, auto_update=False, multi_samples=4, lighting="none"
        )
        self.plotter.setAcceptDrops(False)  # it would add a dropped mesh to the scene
        self.plotter.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # its keys close the plotter and change the style
        self.setLayout(column(self.plotter))
        self.closeup, self.world = CloseUp(self.plotter.renderers[0]), World(self.plotter.renderers[1])
        self.views: dict[str, CloseUp | World] = {"surface": self.closeup, "users": self.world}
        for view in self.views.values():
            light = vtkLight()
            light.SetLightTypeToCameraLight()
            light.SetPosition(*_LIGHT)
            view.renderer.AddLight(light)
        self.panes: dict[str, Pane] = {}
        """Of the views that are shown."""
        self.button_width = 0
        """What the headings leave free at their right."""
        self.layer = _Layer(self)
        self._recorded: Result | None = None
        self._recorded_name = ""
        self._export: ExportLayout | None = None
        self._last: dict[str, object] = {}

    def look_from(self, preset: str) -> None:
        for camera in (self.closeup.camera, self.world.camera):
            camera.look_from(*(PRESETS[preset] or camera.home))
        self.draw()

    @contextlib.contextmanager
    def showing(self, frame: Result, name: str) -> Iterator[None]:
        """Show another surface of the current run for a moment, to record it. Its heading has the `name`."""
        self._recorded, self._recorded_name = frame, name
        try:
            self.draw()
            yield
        finally:
            self._recorded = None
            self.draw()

    @contextlib.contextmanager
    def exporting(self, export: ExportLayout, **choices: Any) -> Iterator[None]:
        """Draw for an exported picture for a moment: without the selection and the hints for the mouse."""
        before, self._export = self._export, export
        if export.colour_range and choices.get("enlarged") == "users":
            for name in ("field_map", "lobes"):
                if shown := getattr(self.workspace.choices, name):
                    choices[name] = replace(shown, legend=shown.legend._replace(limits=export.colour_range))
        try:
            with self.workspace.choosing(**choices):
                self.draw()
                yield
        finally:
            self._export = before
            self.draw()

    @property
    def _users_result(self) -> Result | None:
        return self._recorded or self.workspace.users_result

    def served(self) -> Mask:
        result = self._users_result
        return ~left_out(result) if result else np.ones(len(self.workspace.document.scenario.users), bool)

    def inputs(self) -> object:
        workspace, playback = self.workspace, self.workspace.playback
        return (
            workspace.document.scenario,
            playback.shown,
            playback.state,
            workspace.choices,
            id(self._elements()),
        )

    def draw(self) -> None:
        workspace, choices = self.workspace, self.workspace.choices
        scenario, theme = workspace.document.scenario, choices.theme
        result, export = self._recorded or workspace.playback.shown, self._export
        scale = export.scale if export else self.devicePixelRatioF()
        banded = result.scenario if result else scenario
        self._when_changed("band", self.closeup.show_band, banded, theme, scale)
        if result:
            in_drag = workspace.playback.state is State.PREVIEW
            self._when_changed("surface", self.closeup.show_surface, result, self._colours(result), in_drag)
        self._when_changed("field", self.world.show_field, choices.field_map)
        self.closeup.show_elements(self._elements(), banded.radio.wavelength_m, theme)
        if not self.layer.is_dragging_user:
            self._when_changed("extent", self.world.fit, scenario)
        self.world.lobes.follow(choices.lobes, refit=not self.layer.is_dragging_user)
        self._lay_out()
        self.closeup.show_overlays(choices.overlays, scenario.positions_m, scale)
        self.world.show(scenario, self.served(), theme, scale)
        self.plotter.update()
        self.layer.update()

    def annotate(self, painter: QPainter) -> None:
        workspace, choices, theme = self.workspace, self.workspace.choices, self.workspace.choices.theme
        kept_free, titled = 0 if self._export else self.button_width, self._is_titled
        if pane := self.panes.get("surface"):
            paint_frame(painter, pane, theme, self._surface_heading() if titled else [], kept_free)
            annotate_surface(painter, pane, self.closeup, choices, clickable=not self._export)
            kept_free = 0
        if pane := self.panes.get("users"):
            paint_frame(painter, pane, theme, self._users_heading() if titled else [], kept_free)
            annotate_users(
                painter,
                pane,
                self.world,
                workspace,
                self._users_result,
                self.served(),
                ringed=not self._export,
            )
        painter.setClipping(False)
        if self._export:
            return
        # At a fractional display scale OpenGL's picture can be a pixel short of the widget.
        painter.setPen(QPen(QColor(theme.base), 3))
        painter.drawRect(QRectF(self.rect()))
        if len(self.panes) > 1:
            second = self.panes["users"].rect
            painter.setPen(QColor(theme.faint))
            painter.drawLine(
                QLineF(second.topLeft(), second.topRight() if second.top() else second.bottomLeft())
            )

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.layer.setGeometry(self.rect())
        self.redraw()

    @property
    def _is_titled(self) -> bool:
        return self._export is None or self._export.titled

    def _colours(self, result: Result) -> Colours:
        choices, playback = self.workspace.choices, self.workspace.playback
        limits = (self._export and self._export.colour_range) or choices.colour_limits
        is_settled = playback.is_current and playback.is_at_end and not self._recorded
        return Colours(
            choices.colouring, self.workspace.stream_in(result), choices.decibels, limits, not is_settled
        )

    def _lay_out(self) -> None:
        choices, whole = self.workspace.choices, self._export.rect if self._export else QRectF(self.rect())
        rects = split_views(whole, choices.enlarged)
        panes = {name: self._pane(name, rect) for name, rect in rects.items()}
        for name, view in self.views.items():
            view.renderer.SetDraw(name in panes)
            if pane := panes.get(name):
                view.renderer.SetViewport(*viewport_of(pane.rect, whole))
                view.renderer.SetBackground(*QColor(choices.theme.base).getRgbF()[:3])  # type: ignore[index]
                view.camera.rect, view.camera.holds_zoom = pane.scene, self._export is not None
                view.camera.update()
                view.camera.apply(view.renderer, pane.rect)
            else:
                view.camera.rect = QRectF()  # so that the mouse finds nothing of it
        if panes != self.panes:
            self.panes = panes
            self.layer.colour_bar = panes["surface"].bars[0] if "surface" in panes else QRectF()
            self.panes_changed.emit()

    def _pane(self, view: str, rect: QRectF) -> Pane:
        choices, line = self.workspace.choices, self.fontMetrics().height()
        if view == "users":
            return plain_pane(rect, choices.scene_legend is not None, line)
        bar_count = 1 if choices.colouring == "height" else 2
        mapped = "height_map" in choices.overlays
        is_tight = self._export is not None or self.height() > self.width()
        pane = pane_with_map(rect, bar_count, line, is_tight) if mapped else None
        pane = pane or plain_pane(rect, True, line)
        return with_footer(pane, line) if self._export and "contours" in choices.overlays else pane

    def _surface_heading(self) -> list[str]:
        result, playback = self.closeup.result, self.workspace.playback
        if result is None:
            return ["Surface"]
        if self._elements() is not None:
            return [f"{SCHEMES[self.workspace.choices.elements].label} over FCAPA"]
        parts = ["Surface"]
        if self._recorded:
            parts.append(self._recorded_name)
        elif not playback.is_current:
            parts.append("preview" if playback.state in (State.PREVIEW, State.GLIDING) else "out of date")
        elif playback.state is not State.SOLVED:
            parts.append(f"iteration {result.iterations}")
        if self._export:
            return [*parts, f"ξ = {result.scenario.aperture.morph_range_wavelengths:g}λ", score_text(result)]
        overlays = self.workspace.choices.overlays
        if "contours" in overlays and (contours := contour_note(self.closeup)):
            parts.append(contours)
        return [*parts, "arrows point to the users"] if "directions" in overlays else parts

    def _users_heading(self) -> list[str]:
        camera = self.world.camera
        if self._export:
            return ["Users"]
        if self.workspace.document.scenario.users[self.workspace.selected].paths:
            return ["Users", "dashed paths stay put"]
        if camera.is_square_on and camera.elevation == 0:
            return ["Users", "drag to move"]
        return ["Users", "drag to move", "Shift: up and down"]

    def _elements(self) -> Real | None:
        rows, scheme = self.workspace.slow.rows, self.workspace.choices.elements
        if self._recorded or not isinstance(rows, tuple):
            return None
        return next((row.elements_m for row in rows if row.scheme == scheme), None)

    def _when_changed(self, part: str, show: Callable[..., None], *inputs: Any) -> None:
        if self._last.get(part) != inputs:
            self._last[part] = inputs
            show(*inputs)


class _Layer(MouseLayer):
    def __init__(self, stage: Stage) -> None:
        super().__init__(stage, stage.workspace, stage.closeup.camera, stage.world)
        self._stage = stage
        self.view_changed.connect(stage.redraw)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter, self._stage.workspace.catching_errors():
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._stage.annotate(painter)
