"""A cut through a pattern, with its half-power width and its highest sidelobe marked."""

import math

import numpy as np
import pyqtgraph as pg

from fcapa_model import Cut

from ...theme import Theme
from ...widgets.ticks import tick_text, ticks
from .plot import DASHED
from .zoom_plot import ZoomPlot

_BEAMWIDTHS_SHOWN = 5


def signed(value: float, digits: int = 1) -> str:
    return f"{round(value, digits) + 0.0:.{digits}f}".replace("-", "−")


class CutPlot(ZoomPlot):
    _heading_margin = 60

    def __init__(self, angle: str, other: str) -> None:
        """The names of the angle along the cut and of the one that is held."""
        super().__init__(f"{angle} cut", f"{angle} (°)", "Gain (dBi)", angles=("bottom",))
        self._angle, self._other = angle, other
        self.curve, self.half_power, self.sidelobe = (pg.PlotCurveItem() for _ in range(3))
        self.points = pg.ScatterPlotItem(size=5, pen=None)
        for item in (self.sidelobe, self.curve, self.half_power, self.points):
            self.addItem(item)
        self.setMinimumHeight(110)

    def show_cut(
        self,
        cut: Cut,
        peak: tuple[float, float, float],
        levels: tuple[float, float],
        whole: bool,
        theme: Theme,
    ) -> None:
        """`peak` is the main lobe's angle along the cut, its other angle, and its gain."""
        along, held, peak_dbi = peak
        angles, gains = cut.angles_deg, cut.gain_dbi
        self.table = (
            (f"{self._angle.lower()}_deg", f"{self._other}_deg", "gain_dbi"),
            np.column_stack([angles, np.full_like(angles, held), gains]),
        )
        # A beam to the back is drawn from 0° to 360°, so that the ends do not cut it in two.
        start = 0.0 if abs(along) > 90 else -180.0
        if start == 0:
            angles, gains = (
                angles + 180,
                np.append(np.roll(gains[:-1], len(gains) // 2), gains[len(gains) // 2]),
            )
        middle = (along - start) % 360 + start
        self.curve.setData(angles, gains, pen=pg.mkPen(theme.accent, width=1.4))
        reach = 180.0 if whole or math.isnan(cut.beamwidth_deg) else _BEAMWIDTHS_SHOWN * cut.beamwidth_deg
        circle = np.array([[start, start + 360], levels])
        home = np.array([np.clip([middle - reach, middle + reach], start, start + 360), levels])
        self.frame(circle if reach >= 180 else home, circle, along_y=False)
        self.set_ticks("left", [(mark, tick_text(mark)) for mark in ticks(*levels, 3)])

        marked, figures = [], "No half-power points"
        self.half_power.clear()
        self.sidelobe.clear()
        if not math.isnan(cut.beamwidth_deg):
            marked = [(edge + middle - along, peak_dbi + 10 * math.log10(0.5)) for edge in cut.half_power_deg]
            self.half_power.setData(*np.transpose(marked), pen=pg.mkPen(theme.warning, width=1.4))
            figures = f"Beamwidth {cut.beamwidth_deg:.3g}°, no sidelobe"
        if not math.isnan(cut.sidelobe_db):
            level = peak_dbi + cut.sidelobe_db
            marked.append(((cut.sidelobe_deg - start) % 360 + start, level))
            self.sidelobe.setData(circle[0], np.full(2, level), pen=pg.mkPen(theme.muted, style=DASHED))
            figures = f"Beamwidth {cut.beamwidth_deg:.3g}°, sidelobe {signed(cut.sidelobe_db)} dB"
        self.points.setData(*np.reshape(marked, (-1, 2)).T, brush=pg.mkBrush(theme.warning))
        self.set_heading(figures)
        self.set_labels(f"{self._angle} (°), at {signed(held)}° {self._other}", "Gain (dBi)")

    def show_nothing(self) -> None:
        for item in (self.curve, self.half_power, self.sidelobe, self.points):
            item.clear()
        self.table = (), ()
        self.set_heading("No pattern")
        self.set_labels(f"{self._angle} (°)", "Gain (dBi)")
