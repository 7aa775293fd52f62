"""The base of every 2D plot: themed, fixed in place, and able to hand over its data and its drawing."""

import html
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QContextMenuEvent, QResizeEvent

from fcapa_model.arrays import Real
from fcapa_model.drawing.colours import Limits

from ...theme import Theme

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Table = tuple[Sequence[str], Sequence[Sequence[object]] | Real]
DASHED = Qt.PenStyle.DashLine
SYMBOLS = {
    "o": "o", "s": "s", "^": "t1", "v": "t", "<": "t3", ">": "t2", "d": "d", "D": "d",
    "x": "x", "X": "x", "P": "+", "*": "star", "p": "p", "h": "h", "8": "o",
}  # fmt: skip
"""Matplotlib's markers in pyqtgraph."""

pg.setConfigOptions(antialias=True)


class Plot(pg.PlotWidget):
    """Items are made once and given new data. For export, that data also goes into `table` and `drawing`."""

    drawing: Callable[["Axes"], None]
    """The plot on paper: one of the model's `draw_` functions, with all of its arguments but the axes."""
    colour_range: Limits | None = None
    """The ends of its colour bar, if it has one."""
    theme: Theme | None = None
    follows_scene = True
    """Whether its data is the scene's result, and so can be stale."""
    _heading_margin = 90
    """The width that the axes leave no room for a title in."""

    def __init__(self, name: str, x_label: str, y_label: str) -> None:
        super().__init__(enableMenu=False)
        self.name = name
        self.table: Table = ((), ())
        self._labels = x_label, y_label
        self.heading = self._key = ""
        self._ticks: dict[str, Sequence[tuple[float, str]]] = {}
        self.setMinimumSize(170, 130)
        # Qt repaints the window at once for each scene, and composes it with OpenGL each time, unless
        # someone listens to the scene and it is dirty as a whole (see `set_limits`).
        self.scene().changed.connect(lambda _: None)
        self.plotItem.setMouseEnabled(False, False)
        self.plotItem.hideButtons()
        self.plotItem.disableAutoRange()
        self.plotItem.layout.setContentsMargins(6, 0, 10, 5)
        for side in ("left", "bottom"):
            self.getAxis(side).enableAutoSIPrefix(False)
            self.getAxis(side).setStyle(
                maxTickLevel=0, maxTextLevel=0, tickLength=4, hideOverlappingLabels=False
            )

    def restyle(self, theme: Theme) -> None:
        if theme is not self.theme:
            self.theme = theme
            self._use_theme(theme)

    def set_labels(self, x_label: str, y_label: str) -> None:
        if (x_label, y_label) != self._labels:
            self._labels = x_label, y_label
            self._write_labels()

    def set_heading(self, text: str, key: str = "") -> None:
        """`key` explains the marks on screen. On paper, a legend does."""
        if (text, key) != (self.heading, self._key):
            self.heading, self._key = text, key
            self._write_heading()

    def set_limits(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        self.plotItem.vb.setRange(xRange=x, yRange=y, padding=0)
        self.scene().update()

    def set_ticks(self, side: str, marks: Sequence[tuple[float, str]]) -> None:
        if self._ticks.get(side) != marks:
            self._ticks[side] = marks
            self.getAxis(side).setTicks([marks])

    def draw_on(self, axes: "Axes", colour_range: Limits | None = None) -> None:
        """On paper, over the range that is on screen. `colour_range` replaces that of a colour bar."""
        self.drawing(axes)
        self._copy_range(axes)

    def _copy_range(self, axes: "Axes") -> None:
        box = self.plotItem.vb
        x, y = np.array(box.viewRange(), float)
        # On screen, a logarithmic axis holds the logarithms.
        axes.set_xlim(*(10**x if axes.get_xscale() == "log" else x))
        axes.set_ylim(*(10**y if axes.get_yscale() == "log" else y))
        axes.yaxis.set_inverted(box.yInverted())

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        # Left to itself, it grows to hold whatever was ever off the axes, until Qt's repainting overflows.
        if scene := self.scene():
            scene.setSceneRect(self.rect())
        self._write_heading()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        window: Any = self.window()
        window.show_plot_menu(self, event.globalPos())

    def _use_theme(self, theme: Theme) -> None:
        self.setBackground(theme.base)
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(theme.line)
            self.getAxis(side).setTextPen(theme.muted)
        self._write_labels()
        self._write_heading()

    def _write_labels(self) -> None:
        for side, text in zip(("bottom", "left"), self._labels, strict=True):
            self.plotItem.setLabel(side, html.escape(text), color=self.theme.muted if self.theme else None)

    def _write_heading(self) -> None:
        if self.theme and self.heading:
            # A title that is too long would push the plot beyond its widget.
            room = self.width() - self._heading_margin
            text = f"{self.heading} ({self._key})" if self._key else self.heading
            if self._key and self.fontMetrics().horizontalAdvance(text) > room:
                text = f"{self.heading.split()[0]} ({self._key})"
            if self._key and self.fontMetrics().horizontalAdvance(text) > room:
                text = self._key
            text = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, room)
            self.plotItem.setTitle(
                html.escape(text), color=self.theme.text, size=f"{self.font().pointSize()}pt"
            )
            self.plotItem.resize(self.width(), self.height())
