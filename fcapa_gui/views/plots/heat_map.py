"""A picture of values on a grid, with a colour bar, the users marked, and a readout under the mouse."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Signal

from fcapa_model.arrays import Mask, Real
from fcapa_model.beamforming.roles import ROLES
from fcapa_model.drawing.colours import Limits, pale_colour_of_user
from fcapa_model.drawing.plots import cell_edges, draw_map, draw_users

from ...state.legend import Legend
from ...theme import Theme, user_colour
from ...widgets.ticks import tick_text, ticks
from .plot import SYMBOLS, Plot
from .zoom_plot import ZoomPlot

_COLOURS = "inferno"
_CROWD, _MOST_TAGS = 16, 60
_ELBOW_ROOM_PX = 20
"""In a crowd, only a user with this much room has a number. Zooming makes room."""
_SIDES = np.array([(1, 0), (-1, 0), (0, -1), (0, 1), (1, -1), (-1, -1), (1, 1), (-1, 1)])
_PT_PER_PX = 0.56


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


class UserMarks:
    """A mark for each user, and a number beside it wherever that covers no mark or number."""

    def __init__(self, plot: Plot) -> None:
        self._plot, self._box = plot, plot.plotItem.vb
        # A dark edge shows on a beam's bright colours, and the mark itself on the dark ones.
        self._edges, self.marks = pg.ScatterPlotItem(brush=None), pg.ScatterPlotItem()
        for depth, item in enumerate((self._edges, self.marks), 2):
            item.setZValue(depth)
            plot.addItem(item)
        self.tags: list[pg.TextItem] = []
        self._places: Real = np.zeros((0, 2))
        self._sizes: Real = np.zeros(0)
        self._solid: Mask = np.zeros(0, bool)
        self._markers: list[str] = []
        self._ranking: list[int] = []
        self._sides: dict[int, tuple[int, int]] = {}
        """Where each number that is shown stands, to the right and upward."""
        self._box.sigRangeChanged.connect(self._place_tags)
        self._box.sigResized.connect(self._place_tags)

    def show(self, places: Real, roles: Iterable[str], solid: Mask, selected: int) -> None:
        """Filled where `solid`, and hollow elsewhere. The selected user's is larger, and on top."""
        self._places, self._solid = places, solid
        self._markers = [ROLES[role].marker for role in roles]
        self._sizes = np.full(len(places), 8.0 if len(places) <= _CROWD else 5.0)
        self._sizes[selected] += 2
        self._ranking = sorted(range(len(places)), key=lambda k: (k != selected, not solid[k]))
        order = self._ranking[::-1]
        symbols = [SYMBOLS[self._markers[k]] for k in order]
        self._edges.setData(
            *places[order].T, symbol=symbols, size=self._sizes[order], pen=pg.mkPen((0, 0, 0, 200), width=3.2)
        )
        self.marks.setData(
            *places[order].T,
            symbol=symbols,
            size=self._sizes[order],
            brush=[pg.mkBrush(user_colour(k) if solid[k] else None) for k in order],
            pen=[pg.mkPen("w" if solid[k] else pale_colour_of_user(k), width=1.4) for k in order],
        )
        while len(self.tags) < min(len(places), _MOST_TAGS):
            self.tags.append(tag := pg.TextItem("", "w", fill=(0, 0, 0, 170)))
            font = self._plot.font()
            font.setPointSizeF(0.85 * font.pointSizeF())
            tag.setFont(font)
            tag.textItem.document().setDocumentMargin(1)
            tag.setZValue(1)
            self._plot.addItem(tag)
        self._place_tags()

    def draw_on(self, axes: Any) -> None:
        """On paper, with the same numbers on the same sides."""
        draw_users(axes, self._places, self._markers, self._solid, _PT_PER_PX * self._sizes, self._sides)

    def _place_tags(self) -> None:
        self._sides = {}
        (left, right), (low, high) = self._box.viewRange()
        room = QRectF(0, 0, self._box.width(), self._box.height())
        pixels = (self._places - (left, high)) / (right - left, low - high) * (room.width(), room.height())
        reaches = self._sizes / 2 + 2
        taken = [QRectF(x - r, y - r, 2 * r, 2 * r) for (x, y), r in zip(pixels, reaches, strict=True)]
        for tag in self.tags:
            tag.hide()
        for tag, k in zip(self.tags, self._ranking, strict=False):
            tag.setText(str(k + 1), pale_colour_of_user(k))
            size, (x, y) = tag.textItem.boundingRect().size(), pixels[k]
            half, gap = np.array([size.width(), size.height()]) / 2, reaches[k] + 0.1
            # Away from the other users, so that it is plain whose number it is.
            away = pixels[k] - pixels
            gaps = np.linalg.norm(away, axis=1, keepdims=True)
            if len(pixels) > _CROWD and k != self._ranking[0] and (gaps < _ELBOW_ROOM_PX).sum() > 1:
                continue
            away = (away / (gaps + 1) ** 3).sum(axis=0)
            sides = _SIDES[np.argsort(-(_SIDES @ away) / np.linalg.norm(_SIDES, axis=1), kind="stable")]
            for side in sides if room.contains(x, y) else ():
                place = QRectF(*((x, y) + (half + gap) * side - half), *(2 * half))
                if room.contains(place) and not any(map(place.intersects, taken)):
                    taken.append(place)
                    self._sides[k] = side[0], -side[1]
                    tag.setAnchor(((x - place.left()) / size.width(), (y - place.top()) / size.height()))
                    tag.setPos(*self._places[k])
                    tag.show()
                    break
