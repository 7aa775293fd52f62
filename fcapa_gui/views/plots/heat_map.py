"""A picture of values on a grid, with a colour bar, the users marked, and a readout under the mouse."""

from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Signal

from fcapa_model.arrays import Real
from fcapa_model.drawing.colours import Limits
from fcapa_model.drawing.plots import cell_edges, draw_map

from ...state.legend import Legend
from ...theme import Theme
from ...widgets.ticks import tick_text, ticks
from .user_marks import UserMarks
from .zoom_plot import ZoomPlot

_COLOURS = "inferno"


class HeatMap(ZoomPlot):
    _heading_margin = 130
    hovered = Signal(float, float, float)
    """A sample's coordinates and its value."""
    left = Signal()
    """The mouse is off the map."""

    def __init__(self, name: str, x_label: str, y_label: str, angles: tuple[str, ...] = ()) -> None:
        super().__init__(name, x_label, y_label, angles)
        self.paper_ticks: dict[str, Any] = {}
        """Options for Matplotlib's `locator_params`."""
        self.image = pg.ImageItem(axisOrder="col-major")
        self.addItem(self.image)
        self.users = UserMarks(self)
        self._bar = pg.ColorBarItem(colorMap=_COLOURS, interactive=False, width=10, colorMapMenu=False)
        self._bar.setImageItem(self.image, insert_in=self.plotItem)
        self._bar.axis.setWidth(self.fontMetrics().horizontalAdvance("−888") + 10)
        self.plotItem.layout.setContentsMargins(2, 8, 2, 2)
        self._grid: tuple[Real, Real, Real] | None = None
        self.scene().sigMouseMoved.connect(self._hover)

    def _use_theme(self, theme: Theme) -> None:
        self._bar.axis.setTextPen(theme.muted)
        super()._use_theme(theme)

    def show_values(
        self, x: Real, y: Real, values: Real, legend: Legend, columns: tuple[str, str, str]
    ) -> None:
        """`values` is (len(x), len(y)); `columns` names the three in the table. Follow it with `frame`."""
        self._grid = x, y, values
        grid = np.stack(np.broadcast_arrays(x[:, None], y, values), axis=-1)
        self.table = columns, grid.reshape(-1, 3)
        self.colour_range = legend.limits
        across, up = cell_edges(x), cell_edges(y)
        area = QRectF(QPointF(across[0], up[0]), QPointF(across[-1], up[-1]))
        self.image.setImage(values, autoLevels=False, levels=legend.limits, rect=area)
        self._bar.setLevels(legend.limits)
        self._bar.axis.setTicks([[(mark, tick_text(mark)) for mark in ticks(*legend.limits, 6)]])
        self.set_heading(legend.title)

    def show_nothing(self) -> None:
        self.image.clear()
        self._grid, self.table = None, ((), ())

    def draw_on(self, axes: Any, colour_range: Limits | None = None) -> None:
        if self._grid and self.colour_range:
            draw_map(axes, *self._grid, _COLOURS, colour_range or self.colour_range, self.heading)
        axes.set(xlabel=self._labels[0], ylabel=self._labels[1])
        axes.locator_params(**self.paper_ticks)
        self._copy_range(axes)
        self.users.draw_on(axes)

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
