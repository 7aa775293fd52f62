"""A picture of values on a grid, with a colour bar, the users marked, and a readout under the mouse."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Signal

from fcapa_model.arrays import Real

from ...state.legend import Legend
from ...theme import Theme
from ...widgets.ticks import tick_text, ticks
from .user_marks import UserMarks
from .zoom_plot import ZoomPlot


class HeatMap(ZoomPlot):
    _heading_margin = 130
    hovered = Signal(float, float, float)
    """A sample's coordinates and its value."""
    left = Signal()
    """The mouse is off the map."""

    def __init__(self, name: str, x_label: str, y_label: str, angles: tuple[str, ...] = ()) -> None:
        super().__init__(name, x_label, y_label, angles)
        self.image = pg.ImageItem(axisOrder="col-major")
        self.addItem(self.image)
        self.users = UserMarks(self)
        self._bar = pg.ColorBarItem(colorMap="inferno", interactive=False, width=10, colorMapMenu=False)
        self._bar.setImageItem(self.image, insert_in=self.plotItem)
        self._bar.axis.setWidth(self.fontMetrics().horizontalAdvance("−888") + 10)
        self.plotItem.layout.setContentsMargins(2, 8, 2, 2)
        self._grid: tuple[Real, Real, Real] | None = None
        self.scene().sigMouseMoved.connect(self._hover)

    def restyle(self, theme: Theme) -> bool:
        if theme is not self.theme:
            self._bar.axis.setTextPen(theme.muted)
        return super().restyle(theme)

    def show_values(
        self, x: Real, y: Real, values: Real, legend: Legend, columns: tuple[str, str, str]
    ) -> None:
        """Follow it with `frame`."""
        self._grid = x, y, values
        grid = np.stack(np.broadcast_arrays(x[:, None], y, values), axis=-1)
        self.table = columns, grid.reshape(-1, 3)
        dx, dy = (axis[1] - axis[0] if len(axis) > 1 else 1.0 for axis in (x, y))
        area = QRectF(x[0] - dx / 2, y[0] - dy / 2, dx * len(x), dy * len(y))
        self.image.setImage(values, autoLevels=False, levels=legend.limits, rect=area)
        self._bar.setLevels(legend.limits)
        self._bar.axis.setTicks([[(mark, tick_text(mark)) for mark in ticks(*legend.limits, 6)]])
        self.set_heading(legend.title)

    def show_nothing(self) -> None:
        self.image.clear()
        self._grid, self.table = None, ((), ())

    def leaveEvent(self, event: QEvent) -> None:
        super().leaveEvent(event)
        self.left.emit()

    def _hover(self, pixel: QPointF) -> None:
        if self._grid is not None and self.plotItem.vb.sceneBoundingRect().contains(pixel):
            (x, y, values), at = self._grid, self.plotItem.vb.mapSceneToView(pixel)
            i, j = np.abs(x - at.x()).argmin(), np.abs(y - at.y()).argmin()
            self.hovered.emit(x[i], y[j], values[i, j])
        else:
            self.left.emit()
