"""A cut through a pattern, with its half-power width and its highest sidelobe marked."""

import math
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from fcapa_model import Cut
from fcapa_model.arrays import Real
from fcapa_model.drawing.plots import draw_cut

from ...theme import Theme
from ...widgets.ticks import tick_text, ticks
from .plot import DASHED
from .zoom_plot import ZoomPlot

_BEAMWIDTHS_SHOWN = 8
_NAME_PX = 70


def signed(value: float) -> str:
    """To one decimal, with a true minus sign."""
    return f"{round(value, 1) + 0.0:.1f}".replace("-", "−")


class CutPlot(ZoomPlot):
    _heading_margin = 65

    def __init__(self, angle: str, other: str) -> None:
        """The names of the angle along the cut and of the one that is held."""
        super().__init__(f"{angle} cut", f"{angle} (°)", "Gain (dBi)", angles=("bottom",))
        self._angle, self._other = angle, other
        self.curve, self.half_power, self.sidelobe = (pg.PlotCurveItem() for _ in range(3))
        self.points = pg.ScatterPlotItem(size=6, pen=None)
        for item in (self.sidelobe, self.curve, self.half_power, self.points):
            self.addItem(item)
        self.plotItem.layout.setContentsMargins(2, 8, 18, 2)

    def show_cut(
        self, cut: Cut, name: str, peak: tuple[float, float, float], levels: tuple[float, float], theme: Theme
    ) -> None:
        """`peak` is the main lobe's angle along the cut (°), its other angle (°), and its gain (dBi)."""
        along, held, peak_dbi = peak
        angles, gains = cut.angles_deg, cut.gain_dbi
        self.table = (
            (f"{self._angle.lower()}_deg", f"{self._other}_deg", "gain_dbi"),
            np.column_stack([angles, np.full_like(angles, held), gains]),
        )
        # A beam to the back is drawn from 0° to 360°, so that the ends do not cut it in two.
        start, half = 0.0 if abs(along) > 90 else -180.0, len(gains) // 2
        if start == 0:
            angles, gains = angles + 180, np.concatenate([gains[half:-1], gains[: half + 1]])
        self.curve.setData(angles, gains, pen=pg.mkPen(theme.accent, width=1.4))
        middle = (along - start) % 360 + start
        half_power, sidelobe = _marked_points(cut, middle - along, start, peak_dbi)
        self.half_power.setData(*half_power, pen=pg.mkPen(theme.warning, width=1.4))
        self.points.setData(*np.hstack([half_power, sidelobe]), brush=pg.mkBrush(theme.warning))
        ends = np.tile([start, start + 360], len(sidelobe[1]))
        self.sidelobe.setData(ends, sidelobe[1].repeat(2), pen=pg.mkPen(theme.muted, style=DASHED))

        home = circle = np.array([[start, start + 360], levels])
        if (reach := _BEAMWIDTHS_SHOWN * cut.beamwidth_deg) < 180:
            home = np.array([np.clip([middle - reach, middle + reach], start, start + 360), levels])
        self.frame(home, circle, along_y=False)
        self.set_ticks("left", [(mark, tick_text(mark)) for mark in ticks(*levels, 8)])
        name = self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, _NAME_PX)
        self.set_heading(f"{name}: {_summary(cut)}")
        self._name_axes(label := f"{self._angle} (°), at {signed(held)}° {self._other}")
        curve = np.array([angles, gains])
        self.drawing = partial(draw_cut, curve=curve, half_power=half_power, sidelobe=sidelobe, label=label)

    def show_nothing(self) -> None:
        for item in (self.curve, self.half_power, self.sidelobe, self.points):
            item.clear()
        self.table = (), ()
        self.set_heading("No pattern")
        self._name_axes(f"{self._angle} (°)")

    def _name_axes(self, x_label: str) -> None:
        self.set_labels(x_label, "Gain (dBi)")
        self.getAxis("bottom").resizeEvent()  # only this centres a label of a new length


def _marked_points(cut: Cut, turn: float, start: float, peak_dbi: float) -> tuple[Real, Real]:
    """The half-power points and the sidelobe, each as (2, N) angles and gains, with N = 0 if there is none.

    The drawn circle begins at `start`, and has the main lobe `turn` degrees from the cut's own.
    """
    half_power = np.array([np.add(cut.half_power_deg, turn), np.full(2, peak_dbi + 10 * math.log10(0.5))])
    sidelobe = np.array([[(cut.sidelobe_deg - start) % 360 + start], [peak_dbi + cut.sidelobe_db]])
    return half_power[:, np.isfinite(half_power[0])], sidelobe[:, np.isfinite(sidelobe[0])]


def _summary(cut: Cut) -> str:
    if math.isnan(cut.beamwidth_deg):
        return "never falls to half power"
    sidelobe = "no sidelobe" if math.isnan(cut.sidelobe_db) else f"sidelobe {signed(cut.sidelobe_db)} dB"
    return f"beamwidth {cut.beamwidth_deg:.3g}°, {sidelobe}"
