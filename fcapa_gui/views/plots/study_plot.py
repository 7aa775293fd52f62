"""A study's curves. A click on a point asks for its drops, and one in the legend switches a curve."""

import html
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QColor

from fcapa_model.analysis.schemes import Style
from fcapa_model.studies import Point, Study
from fcapa_model.studies.curves import Curve, caption, curves, draw_curves, error_bars, styles, y_label
from fcapa_model.studies.summary import difference_table, summary_table

from ...theme import PAPER, Theme, legible
from ...widgets.ticks import tick_text, ticks
from .plot import SYMBOLS, Plot

_DASHES = {"-": (), "--": (3.7, 1.6), ":": (1, 1.65), "-.": (6.4, 1.6, 1, 1.6)}


class _Series:
    def __init__(self, plot: "StudyPlot") -> None:
        self.line = pg.PlotDataItem(symbolSize=9, symbolPen=None)
        self.bars = pg.PlotCurveItem(connect="pairs")
        self.points: list[Point] = []
        plot.addItem(self.bars)
        plot.addItem(self.line)

    def look_like(self, style: Style, colour: QColor) -> None:
        """As in the publication figure."""
        pen = pg.mkPen(colour, width=1.6)
        pen.setCapStyle(Qt.PenCapStyle.FlatCap)
        if dashes := _DASHES[style.dashes] if isinstance(style.dashes, str) else style.dashes[1]:
            pen.setDashPattern(list(dashes))
        self.line.setPen(pen)
        self.line.setSymbol(SYMBOLS.get(style.marker, "o"))
        self.line.setSymbolBrush(colour)
        self.bars.setPen(pg.mkPen(colour, width=1.3))

    def set_visible(self, visible: bool) -> None:
        self.line.setVisible(visible)
        self.bars.setVisible(visible)


class StudyPlot(Plot):
    follows_scene = False
    picked = Signal(object)

    def __init__(self) -> None:
        super().__init__("Study", "", "")
        self._series: list[_Series] = []
        self._labels_shown: list[str] = []
        self._hidden: set[str] = set()
        """The labels of the curves that are switched off."""
        self._shown: tuple[Study, Sequence[Point], str, str | None] | None = None
        self._legend = pg.LegendItem()
        self.plotItem.layout.addItem(self._legend, 2, 3, Qt.AlignmentFlag.AlignTop)
        self.plotItem.showGrid(x=True, y=True, alpha=0.3)
        self.scene().sigMouseClicked.connect(self._click)

    def _use_theme(self, theme: Theme) -> None:
        self._legend.setLabelTextColor(theme.text)
        self._labels_shown = []
        super()._use_theme(theme)

    def show_all_curves(self) -> None:
        self._hidden.clear()

    def show_points(
        self, study: Study, points: Sequence[Point], quantity: str, versus: str | None = None
    ) -> None:
        """With `versus`, the points are differences from that scheme."""
        self._shown = study, points, quantity, versus
        measured = [point for point in points if point.drops]
        drawn = curves(study, measured, quantity)
        self.drawing = partial(
            draw_curves, study=study, points=measured, quantity=quantity, versus=versus, hidden=self._hidden
        )
        place = np.log10 if study.kind.logarithmic else np.asarray
        self.table = difference_table(study, points, versus) if versus else summary_table(study, points)
        self.set_labels(study.kind.x_label, y_label(study, quantity, versus))
        self.set_heading(caption(study, points, versus) if points else "Starting the workers…")
        self._series += [_Series(self) for _ in range(len(self._series), len(drawn))]
        for series in self._series[len(drawn) :]:
            series.points = []
            series.set_visible(False)
        for series, curve, style, (x, middle, half) in zip(
            self._series, drawn, styles(study, drawn), error_bars(study, drawn), strict=False
        ):
            visible = curve.label not in self._hidden
            series.points = curve.points if visible else []
            series.set_visible(visible)
            series.look_like(style, QColor(legible(style.colour, self.theme or PAPER)))
            series.line.setData(place(curve.x), curve.mean)
            series.bars.setData(place(x).repeat(2), np.column_stack([middle - half, middle + half]).ravel())
        self._show_legend([curve.label for curve in drawn])
        if in_view := [curve for curve in drawn if curve.label not in self._hidden]:
            self._fit(in_view, study.kind.logarithmic)

    def _show_legend(self, labels: list[str]) -> None:
        if labels != self._labels_shown:
            self._labels_shown = labels
            self._legend.clear()
            for series, text in zip(self._series, labels, strict=False):
                self._legend.addItem(series.line, html.escape(text))
            self._legend.setMaximumHeight(len(labels) * (self.fontMetrics().height() + 10) + 18)
        for (sample, name), text in zip(self._legend.items, labels, strict=True):
            sample.setEnabled(False)  # its own click would hide the line but not the bars
            sample.update()
            name.setOpacity(0.45 if text in self._hidden else 1)

    def _fit(self, drawn: Sequence[Curve], logarithmic: bool) -> None:
        x = np.concatenate([curve.x for curve in drawn])
        y = np.concatenate([curve.mean + side * curve.interval for curve in drawn for side in (-1, 1)])
        across, up = _padded(np.log10(x) if logarithmic else x), _padded(y)
        marks = ticks(*across, 5 if logarithmic else 11)
        decades = [n for n in marks if float(n).is_integer()]
        marks = decades if logarithmic and len(decades) > 1 else marks
        self.set_ticks("bottom", [(n, tick_text(10**n if logarithmic else n)) for n in marks])
        self.set_ticks("left", [(n, tick_text(n)) for n in ticks(*up, 10)])
        self.set_limits(across, up)

    def pixel_of(self, series: int, index: int) -> Any:
        x, y = self._series[series].line.getData()
        return self.plotItem.vb.mapViewToScene(pg.Point(x[index], y[index]))

    def legend_row(self, series: int) -> QRectF:
        sample, name = self._legend.items[series]
        return sample.sceneBoundingRect() | name.sceneBoundingRect()

    def _click(self, event: Any) -> None:
        if event.button() != Qt.MouseButton.LeftButton or self._shown is None:
            return
        for number, text in enumerate(self._labels_shown):
            if self.legend_row(number).contains(event.scenePos()):
                self._hidden ^= {text}
                self.show_points(*self._shown)
                return
        near = [
            ((self.pixel_of(number, index) - event.scenePos()).manhattanLength(), number, index)
            for number, series in enumerate(self._series)
            for index in range(len(series.points))
        ]
        if near and min(near)[0] <= 14:
            _, number, index = min(near)
            self.picked.emit(self._series[number].points[index])


def _padded(values: Any) -> tuple[float, float]:
    pad = 0.04 * float(np.ptp(values)) or 0.1 * abs(float(values[0])) or 1
    return float(values.min()) - pad, float(values.max()) + pad
