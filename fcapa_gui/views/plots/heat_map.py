"""A picture of values on a grid, with a colour bar, the users marked, and a readout under the mouse."""

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Signal

from fcapa_model.arrays import Mask, Real

from ...state.legend import Legend
from ...theme import Theme, user_colour
from ...widgets.ticks import tick_text, ticks
from .plot import Plot

_NUMBERED_USERS = 24


class HeatMap(Plot):
    _heading_margin = 130
    hovered = Signal(float, float, float)
    """A sample's coordinates and its value."""

    def __init__(self, name: str, x_label: str, y_label: str) -> None:
        super().__init__(name, x_label, y_label)
        self.image = pg.ImageItem(axisOrder="col-major")
        self.marks = pg.ScatterPlotItem(size=10)
        self.addItem(self.image)
        self.addItem(self.marks)
        self._numbers: list[pg.TextItem] = []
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
        self._grid = x, y, values
        grid = np.stack(np.broadcast_arrays(x[:, None], y, values), axis=-1)
        self.table = columns, grid.reshape(-1, 3)
        dx, dy = (axis[1] - axis[0] if len(axis) > 1 else 1.0 for axis in (x, y))
        area = QRectF(x[0] - dx / 2, y[0] - dy / 2, dx * len(x), dy * len(y))
        self.image.setImage(values, autoLevels=False, levels=legend.limits, rect=area)
        self._bar.setLevels(legend.limits)
        self._bar.axis.setTicks([[(mark, tick_text(mark)) for mark in ticks(*legend.limits, 6)]])
        self.set_heading(legend.title)
        self.set_limits((area.left(), area.right()), (area.top(), area.bottom()))

    def show_users(self, places: Real, solid: Mask) -> None:
        """Discs where `solid`, and rings elsewhere."""
        colours = [user_colour(k) for k in range(len(places))]
        self.marks.setData(
            *places.T,
            brush=[
                pg.mkBrush(colour if filled else None) for colour, filled in zip(colours, solid, strict=True)
            ],
            pen=[
                pg.mkPen("w" if filled else colour, width=1.6)
                for colour, filled in zip(colours, solid, strict=True)
            ],
        )
        count = len(places) if len(places) <= _NUMBERED_USERS else 0
        while len(self._numbers) < count:
            self._numbers.append(
                pg.TextItem(str(len(self._numbers) + 1), "w", anchor=(-0.1, 0.9), fill=(0, 0, 0, 110))
            )
            self._numbers[-1].textItem.document().setDocumentMargin(1)
            self.addItem(self._numbers[-1])
        for k, number in enumerate(self._numbers):
            number.setVisible(k < count)
            if k < count:
                number.setPos(*places[k])

    def _hover(self, pixel: QPointF) -> None:
        if self._grid is not None and self.plotItem.vb.sceneBoundingRect().contains(pixel):
            (x, y, values), at = self._grid, self.plotItem.vb.mapSceneToView(pixel)
            i, j = np.abs(x - at.x()).argmin(), np.abs(y - at.y()).argmin()
            self.hovered.emit(x[i], y[j], values[i, j])
