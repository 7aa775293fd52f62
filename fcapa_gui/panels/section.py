"""A cut through the surface, with the base shape and the limits of the band."""

from functools import partial

import numpy as np
import pyqtgraph as pg

from fcapa_model import Result
from fcapa_model.arrays import Real
from fcapa_model.drawing.plots import draw_section
from fcapa_model.geometry.base_shape import base_shape, grid_axes
from fcapa_model.scenario import plane_y_m

from ..state.workspace import Workspace
from ..views.panel import Panel
from ..views.plots.plot import DASHED, Plot
from ..widgets.basics import Choice, column, label, note, row
from ..widgets.numbers import Slider

_SAMPLES = 401
_POSITIONS = 100


class Section(Panel):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.plot, self.key = Plot("Cross-section", "x (mm)", "y (mm)"), note()
        curves = [pg.PlotCurveItem() for _ in range(6)]
        self.plane, self.low, self.high, self.base, self.pinned, self.surface = curves
        for curve in curves:
            self.plot.addItem(curve)
        self.along = Choice(
            {"x": "Along x", "z": "Along z"}, "The direction of the cut.", lambda _: workspace.mark_dirty()
        )
        self.position, self.position_text = Slider("Where the cut lies.", _POSITIONS), label()
        self.position.setValue(_POSITIONS // 2)
        self.position.valueChanged.connect(lambda: workspace.mark_dirty())
        self.position_text.setFixedWidth(self.fontMetrics().horizontalAdvance("z = -8888 mm"))
        controls = row(label("Cut"), self.along, self.position, self.position_text, stretch=self.position)
        self.setLayout(column(controls, self.plot, self.key, stretch=self.plot, margin=4))

    def inputs(self) -> object:
        playback = self.workspace.playback
        return (
            playback.shown,
            playback.is_current,
            self.workspace.choices.pinned,
            self.along.currentData(),
            self.position.value(),
        )

    def draw(self) -> None:
        playback, choices = self.workspace.playback, self.workspace.choices
        theme, pinned = choices.theme, choices.pinned
        self.plot.restyle(theme)
        if playback.shown is None:
            return
        along, across = ("x", "z") if self.along.currentData() == "x" else ("z", "x")
        axis, at, heights, base = self._cut(playback.shown)
        low, high = (base + side * 500 * playback.shown.scenario.morph_range_m for side in (-1, 1))
        self.surface.setData(
            axis, heights, pen=pg.mkPen(theme.accent if playback.is_current else theme.muted, width=2)
        )
        self.base.setData(axis, base, pen=pg.mkPen(theme.text))
        for curve, limit in ((self.low, low), (self.high, high)):
            curve.setData(axis, limit, pen=pg.mkPen(theme.muted, style=DASHED))
        self.pinned.setVisible(pinned is not None)
        levels, pinned_curve = [low, high], None
        if pinned:
            pinned_axis, _, pinned_heights, _ = self._cut(pinned)
            pinned_curve = np.array([pinned_axis, pinned_heights])
            self.pinned.setData(*pinned_curve, pen=pg.mkPen(theme.warning, width=1.5))
            levels.append(pinned_heights)
        plane = plane_y_m(playback.shown.scenario)
        plane_mm = None if plane is None else 1000 * plane
        self.plane.setVisible(plane_mm is not None)
        if plane_mm is not None:
            levels.append(np.full(len(axis), plane_mm))
            self.plane.setData(axis, levels[-1], pen=pg.mkPen(theme.muted, width=4))
        pad = 0.06 * float(np.ptp(levels)) or 1
        self.plot.set_labels(f"{along} (mm)", "y (mm)")
        self.plot.set_limits((1.04 * axis[0], 1.04 * axis[-1]), (np.min(levels) - pad, np.max(levels) + pad))
        header = f"{along}_mm", "surface_mm", "base_mm", "lower_limit_mm", "upper_limit_mm"
        section = np.array([axis, heights, base, low, high])
        self.plot.table = header, section.T
        self.plot.drawing = partial(
            draw_section, along=along, section=section, pinned=pinned_curve, plane=plane_mm
        )
        self.position_text.setText(f"{across} = {at:.4g} mm")
        others = (" Grey: backplane." if plane_mm is not None else "") + (
            " Orange: pinned." if pinned else ""
        )
        self.key.setText(f"Thick: surface. Thin: base shape. Dashed: ξ limits.{others}")

    def _cut(self, result: Result) -> tuple[Real, float, Real, Real]:
        """The axis, the cut's place, the surface and the base shape, in millimetres."""
        aperture, along = result.scenario.aperture, int(self.along.currentData() == "z")
        axes = list(grid_axes(aperture, _SAMPLES))
        axes[1 - along] = axes[1 - along][-1:] * (2 * self.position.value() / _POSITIONS - 1)
        heights, base = result.surface.heights(*axes).ravel(), base_shape(aperture, *axes)[0].ravel()
        return 1000 * axes[along], 1000 * float(axes[1 - along][0]), 1000 * heights, 1000 * base
