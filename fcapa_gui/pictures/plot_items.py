"""A plot's pyqtgraph items, drawn again in Matplotlib. A new kind of item needs one method in `_DRAWERS`."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pyqtgraph as pg
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.offsetbox import AnnotationBbox, TextArea
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from pyqtgraph.graphicsItems.ScatterPlotItem import Symbols
from PySide6.QtCore import Qt
from PySide6.QtGui import QBrush, QColor, QFontInfo, QPainterPath, QPen, QTransform
from PySide6.QtWidgets import QGraphicsEllipseItem, QGraphicsItem

from fcapa_model import InputError

from ..views.plots.plot import Plot
from .page import Page

_LINE_PT_PER_PX, _SYMBOL_PT_PER_PX = 0.69, 0.56
"""Beside text of 9 pt. The screen's usual curve and marker come out as those of a study's figure."""
_THINNEST_PT = 0.5
_LABEL_SHARE = 0.9
"""The size of text inside a plot, beside that of its axes."""
Rgba = tuple[float, float, float, float]


class Translation:
    """Draws the visible items of `plot` into `axes`, from the lowest to the highest."""

    def __init__(self, plot: Plot, axes: Any, page: Page) -> None:
        self._plot, self._axes, self._page = plot, axes, page
        self._zoom = page.font_pt / 9
        self._data = plot.plotItem.vb.childGroup
        self.handles: dict[Any, list[Any]] = {}
        """What stands for an item in a legend."""
        self.images: dict[Any, Any] = {}
        self._order = 1
        for item in _visible(self._data):
            self._order += 1
            draw = next((_DRAWERS[kind] for kind in type(item).__mro__ if kind in _DRAWERS), None)
            if draw:
                draw(self, item)
            elif not item.childItems():
                raise InputError(f"{plot.name}: its {type(item).__name__} cannot be drawn on paper")

    def _curve(self, item: Any) -> None:
        x, y = item.getData()
        if x is None or not len(x):
            return
        if item.opts["fillLevel"] is not None and item.opts["brush"] is not None:
            fill = self._fill(item.opts["brush"])
            self._axes.fill_between(x, y, item.opts["fillLevel"], color=fill, lw=0, zorder=self._order)
        points, look = _polyline(self._in_data(item, item.getPath())), self._line(item.opts["pen"])
        self._keep(item, *self._axes.plot(*points.T, zorder=self._order, **look))

    def _symbols(self, item: Any) -> None:
        """A symbol on the frame is drawn whole, and one beyond it not at all."""
        (left, right), (bottom, top) = self._plot.plotItem.vb.viewRange()
        places = {spot: self._data.mapFromItem(item, spot.pos()).toTuple() for spot in item.points()}
        spots = [
            s for s, (x, y) in places.items() if s.isVisible() and left <= x <= right and bottom <= y <= top
        ]
        for symbol in {id(spot.symbol()): spot.symbol() for spot in spots}.values():
            alike = [spot for spot in spots if spot.symbol() == symbol]
            outline = Symbols[symbol] if isinstance(symbol, str) else symbol
            marker = "o" if symbol == "o" else _path(QTransform().scale(1, -1).map(outline))
            sizes = np.array([spot.size() for spot in alike]) * _SYMBOL_PT_PER_PX * self._zoom
            faces, rims = [self._fill(spot.brush()) for spot in alike], [self._line(s.pen()) for s in alike]
            self._axes.scatter(
                *np.array([places[spot] for spot in alike]).T,
                s=sizes**2, marker=marker, facecolors=faces, edgecolors=[rim["color"] for rim in rims],
                linewidths=[0.7 * rim["linewidth"] for rim in rims], zorder=self._order,
                clip_on=False, in_layout=False,
            )  # fmt: skip
            look = {"mfc": faces[0], "mec": rims[0]["color"], "mew": 0.7 * rims[0]["linewidth"]}
            self._keep(item, Line2D([], [], linestyle="none", marker=marker, markersize=sizes[0], **look))

    def _bars(self, item: Any) -> None:
        """Upright bars from zero, given by their middles, heights and width."""
        middles, heights = item.getData()
        brushes = item.opts["brushes"] if item.opts["brushes"] is not None else [item.opts["brush"]]
        faces, rim = [self._fill(brush) for brush in brushes], self._line(item.opts["pen"])
        self._axes.bar(
            middles, heights, item.opts["width"],
            color=faces, edgecolor=rim["color"], linewidth=rim["linewidth"], zorder=self._order,
        )  # fmt: skip
        self._keep(item, Patch(facecolor=faces[0]))

    def _endless_line(self, item: Any) -> None:
        (x, y), look = item.getPos(), self._line(item.pen) | {"zorder": self._order}
        if item.angle % 180 == 90:
            self._keep(item, self._axes.axvline(x, **look))
        else:
            self._keep(item, self._axes.axline((x, y), slope=np.tan(np.radians(item.angle)), **look))

    def _region(self, item: Any) -> None:
        span = self._axes.axvspan if item.orientation in ("vertical", 0) else self._axes.axhspan
        self._keep(item, span(*item.getRegion(), color=self._fill(item.brush), lw=0, zorder=self._order))

    def _image(self, item: Any) -> None:
        if item.image is None:
            return
        rows = item.image if item.axisOrder == "row-major" else item.image.swapaxes(0, 1)
        first, last = (
            self._data.mapFromItem(item, corner)
            for corner in (item.boundingRect().topLeft(), item.boundingRect().bottomRight())
        )
        table = item.lut(item.image) if callable(item.lut) else item.lut
        levels = item.getLevels() if rows.ndim == 2 else None
        low, high = self._page.colour_range or (levels if levels is not None else (None, None))
        self.images[item] = self._axes.imshow(
            rows, "gray" if table is None else ListedColormap(np.asarray(table) / 255), vmin=low, vmax=high,
            origin="lower", extent=(first.x(), last.x(), first.y(), last.y()),
            aspect="auto", interpolation="nearest", zorder=self._order,
        )  # fmt: skip

    def _text(self, item: Any) -> None:
        """It lies as far from its point as on screen, in units of its letters."""
        pt_per_px = _LABEL_SHARE * self._page.font_pt / QFontInfo(self._plot.font()).pixelSize()
        box, size = item.textItem.boundingRect(), pt_per_px * QFontInfo(item.textItem.font()).pixelSize()
        shift = box.width() * (0.5 - item.anchor.x()), box.height() * (item.anchor.y() - 0.5)
        label = AnnotationBbox(
            TextArea(item.toPlainText(), textprops={"color": self._colour(item.color), "fontsize": size}),
            self._data.mapFromItem(item.parentItem(), item.pos()).toTuple(),
            xybox=(pt_per_px * shift[0], pt_per_px * shift[1]),
            boxcoords="offset points",
            pad=0.1,
            bboxprops={"facecolor": self._fill(item.fill), "linewidth": 0},
            zorder=self._order,
        )
        label.set_in_layout(False)
        self._axes.add_artist(label)

    def _outlined(self, item: Any, outline: QPainterPath, pen: QPen, brush: QBrush | None) -> None:
        if outline.isEmpty():
            return
        look = self._line(pen)
        patch = PathPatch(
            _path(self._in_data(item, outline)), facecolor=self._fill(brush), edgecolor=look.pop("color"),
            zorder=self._order, **look,
        )  # fmt: skip
        self._keep(item, self._axes.add_artist(patch))

    def _ellipse(self, item: Any) -> None:
        outline = QPainterPath()
        outline.addEllipse(item.rect())
        self._outlined(item, outline, item.pen(), item.brush())

    def _error_bars(self, item: Any) -> None:
        item.drawPath()
        self._outlined(item, item.path, pg.mkPen(item.opts["pen"]), None)

    def _group(self, item: Any) -> None:
        """It draws nothing itself; its children come next."""

    def _keep(self, item: Any, handle: Any) -> None:
        parent = item.parentItem()
        self.handles.setdefault(parent if isinstance(parent, pg.PlotDataItem) else item, []).append(handle)

    def _in_data(self, item: Any, outline: QPainterPath) -> QPainterPath:
        return item.itemTransform(self._data)[0].map(outline)

    def _colour(self, colour: QColor) -> Rgba:
        paper = QColor(self._plot.on_paper(colour.name()))
        return paper.redF(), paper.greenF(), paper.blueF(), colour.alphaF()

    def _fill(self, brush: Any) -> Rgba:
        brush = pg.mkBrush(brush)
        return (0, 0, 0, 0) if brush.style() == Qt.BrushStyle.NoBrush else self._colour(brush.color())

    def _line(self, pen: Any) -> dict[str, Any]:
        pen = pg.mkPen(pen)
        if pen.style() == Qt.PenStyle.NoPen:
            return {"color": (0, 0, 0, 0), "linewidth": 0}
        width = max((pen.widthF() or 1) * _LINE_PT_PER_PX * self._zoom, _THINNEST_PT)
        dashes = (0, pen.dashPattern()) if pen.dashPattern() else "-"
        return {"color": self._colour(pen.color()), "linewidth": width, "linestyle": dashes}


_DRAWERS: dict[type, Callable[[Translation, Any], None]] = {
    pg.PlotDataItem: Translation._group,
    pg.PlotCurveItem: Translation._curve,
    pg.ScatterPlotItem: Translation._symbols,
    pg.BarGraphItem: Translation._bars,
    pg.InfiniteLine: Translation._endless_line,
    pg.LinearRegionItem: Translation._region,
    pg.ImageItem: Translation._image,
    pg.TextItem: Translation._text,
    pg.ErrorBarItem: Translation._error_bars,
    QGraphicsEllipseItem: Translation._ellipse,
}


def _visible(parent: QGraphicsItem) -> Iterator[Any]:
    """Qt lists the children in the order in which it paints them."""
    for item in parent.childItems():
        if item.isVisibleTo(parent):
            yield item
            if not isinstance(item, pg.TextItem):
                yield from _visible(item)


def _polyline(outline: QPainterPath) -> Any:
    """(N, 2), with NaN where the pen is lifted."""
    points: list[tuple[float, float]] = []
    for element in map(outline.elementAt, range(outline.elementCount())):
        if element.isMoveTo() and points:
            points.append((np.nan, np.nan))
        if points[-1:] != [(element.x, element.y)]:
            points.append((element.x, element.y))
    return np.array(points).reshape(-1, 2)


def _path(outline: QPainterPath) -> Path:
    elements = [outline.elementAt(n) for n in range(outline.elementCount())]
    codes = [Path.MOVETO if e.isMoveTo() else Path.LINETO if e.isLineTo() else Path.CURVE4 for e in elements]
    points = [(element.x, element.y) for element in elements]
    if points[0] == points[-1]:
        points, codes = [*points, points[0]], [*codes, Path.CLOSEPOLY]
    return Path(points, codes)
