"""A plot that scrolling zooms, dragging pans, and a double-click puts back."""

from typing import Any

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QMouseEvent

from fcapa_model.arrays import Real
from fcapa_model.drawing.plots import tick_degrees

from ...widgets.ticks import tick_step, tick_text
from .plot import Plot

_MOST_ZOOM = 2000
_ANGLE_STEPS = (15, 30, 45, 90, 180)
_PIXELS_PER_TICK = {"bottom": 48, "left": 26}


class ZoomPlot(Plot):
    """Ranges are (2, 2): (low, high) along x and along y."""

    zoomed = Signal()

    def __init__(self, name: str, x_label: str, y_label: str, angles: tuple[str, ...] = ()) -> None:
        """`angles` names the sides whose ticks are degrees."""
        super().__init__(name, x_label, y_label)
        self.zoom: Real | None = None
        """The range that the user chose, which new data leaves alone."""
        self._home: Real | None = None
        self._angles = angles
        self.getAxis("bottom").setStyle(hideOverlappingLabels=25)  # pixels that “−180” may stand out
        self.plotItem.vb.sigRangeChangedManually.connect(self._keep_zoom)
        self.plotItem.vb.sigRangeChanged.connect(self._write_angles)
        self.plotItem.vb.sigResized.connect(self._write_angles)

    def frame(self, home: Real, bounds: Real | None = None, along_y: bool = True) -> None:
        """Show `home` unless zoomed. The view stays within `bounds`, or else within `home`."""
        self._home = home
        (left, right), (low, high) = (home if bounds is None else bounds).tolist()
        self.plotItem.setMouseEnabled(True, along_y)
        self.plotItem.vb.setLimits(
            xMin=left, xMax=right, minXRange=(right - left) / _MOST_ZOOM,
            yMin=low, yMax=high, minYRange=(high - low) / _MOST_ZOOM,
        )  # fmt: skip
        x, y = (home if self.zoom is None else self.zoom).tolist()
        self.set_limits(x, y if along_y else home[1].tolist())

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton and self.zoom is not None and self._home is not None:
            self.zoom = None
            self.set_limits(*self._home.tolist())
            self.zoomed.emit()

    def _copy_range(self, axes: Any) -> None:
        super()._copy_range(axes)
        for side in self._angles:
            tick_degrees(axes.xaxis if side == "bottom" else axes.yaxis)

    def _keep_zoom(self) -> None:
        view = np.array(self.plotItem.vb.viewRange(), float)
        at_home = self._home is None or np.allclose(view, self._home, rtol=1e-9, atol=1e-9)
        self.zoom = None if at_home else view
        self.zoomed.emit()

    def _write_angles(self) -> None:
        box = self.plotItem.vb
        for side, (low, high), pixels in zip(
            ("bottom", "left"), box.viewRange(), (box.width(), box.height()), strict=True
        ):
            if side in self._angles:
                most = max(pixels / _PIXELS_PER_TICK[side], 2)
                step = tick_step(high - low, most)
                if step > 10:
                    step = next(one for one in _ANGLE_STEPS if (high - low) / one <= most or one == 180)
                marks = np.arange(np.ceil(low / step - 1e-6), np.floor(high / step + 1e-6) + 1) * step
                # Rounding would drop a tick at the very end.
                places = marks.clip(low + 1e-9 * step, high - 1e-9 * step).tolist()
                self.set_ticks(side, list(zip(places, map(_angle_text, marks), strict=True)))


def _angle_text(degrees: float) -> str:
    return tick_text(degrees) if abs(degrees) < 10 else f"{degrees:.6g}".replace("-", "−")
