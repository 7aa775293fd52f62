"""A cut through a pattern, with its half-power width and its highest sidelobe marked."""

import math

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt

from fcapa_model import Cut

from ...theme import Theme
from ...widgets.ticks import tick_text, ticks
from .plot import DASHED
from .zoom_plot import ZoomPlot

_BEAMWIDTHS_SHOWN = 8
_NAME_PX = 70


def signed(value: float) -> str:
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
        """`peak` is the main lobe's angle along the cut, its other angle, and its gain."""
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
        self._mark(cut, middle - along, start, peak_dbi, theme)

        home = circle = np.array([[start, start + 360], levels])
        if (reach := _BEAMWIDTHS_SHOWN * cut.beamwidth_deg) < 180:
            home = np.array([np.clip([middle - reach, middle + reach], start, start + 360), levels])
        self.frame(home, circle, along_y=False)
        self.set_ticks("left", [(mark, tick_text(mark)) for mark in ticks(*levels, 8)])
        name = self.fontMetrics().elidedText(name, Qt.TextElideMode.ElideRight, _NAME_PX)
        self.set_heading(f"{name}: {_figures(cut)}")
        self._name_axes(f"{self._angle} (°), at {signed(held)}° {self._other}")

    def show_nothing(self) -> None:
        for item in (self.curve, self.half_power, self.sidelobe, self.points):
            item.clear()
        self.table = (), ()
        self.set_heading("No pattern")
        self._name_axes(f"{self._angle} (°)")

    def _mark(self, cut: Cut, turn: float, start: float, peak_dbi: float, theme: Theme) -> None:
        """The drawn circle begins at `start`, and has the main lobe `turn` degrees from the cut's own."""
        marked = []
        self.half_power.clear()
        self.sidelobe.clear()
        if not math.isnan(cut.beamwidth_deg):
            marked = [(edge + turn, peak_dbi + 10 * math.log10(0.5)) for edge in cut.half_power_deg]
            self.half_power.setData(*np.transpose(marked), pen=pg.mkPen(theme.warning, width=1.4))
        if not math.isnan(cut.sidelobe_db):
            level = peak_dbi + cut.sidelobe_db
            marked.append(((cut.sidelobe_deg - start) % 360 + start, level))
            self.sidelobe.setData(
                [start, start + 360], [level, level], pen=pg.mkPen(theme.muted, style=DASHED)
            )
        self.points.setData(*np.reshape(marked, (-1, 2)).T, brush=pg.mkBrush(theme.warning))

    def _name_axes(self, x_label: str) -> None:
        self.set_labels(x_label, "Gain (dBi)")
        self.getAxis("bottom").resizeEvent()  # only this centres a label of a new length


def _figures(cut: Cut) -> str:
    if math.isnan(cut.beamwidth_deg):
        return "never falls to half power"
    sidelobe = "no sidelobe" if math.isnan(cut.sidelobe_db) else f"sidelobe {signed(cut.sidelobe_db)} dB"
    return f"beamwidth {cut.beamwidth_deg:.3g}°, {sidelobe}"
