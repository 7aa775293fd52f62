"""The base of every 2D plot: themed, fixed in place, and able to hand over its data."""

import html
from collections.abc import Sequence
from dataclasses import astuple
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QContextMenuEvent, QResizeEvent

from fcapa_model.arrays import Real

from ...theme import PAPER, Theme, legible

Table = tuple[Sequence[str], Sequence[Sequence[object]] | Real]
DASHED = Qt.PenStyle.DashLine

pg.setConfigOptions(antialias=True)


class Plot(pg.PlotWidget):
    """Items are made once and given new data, which is also kept in `table` for export.

    Its picture is made from its visible items. Those with a `name` get a legend there.
    """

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
        self._heading = self._key = ""
        self._inks: dict[str, str] = {}
        self.marks: dict[str, Sequence[tuple[float, str]]] = {}
        """The ticks of each side that `set_ticks` has set."""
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

    def restyle(self, theme: Theme) -> bool:
        """Returns whether the theme is new to this plot."""
        if theme is self.theme:
            return False
        self.theme = theme
        self.setBackground(theme.base)
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(theme.line)
            self.getAxis(side).setTextPen(theme.muted)
        self._write_labels()
        self._write_heading()
        return True

    def set_labels(self, x_label: str, y_label: str) -> None:
        if (x_label, y_label) != self._labels:
            self._labels = x_label, y_label
            self._write_labels()

    def set_heading(self, text: str, key: str = "") -> None:
        """`key` explains the marks on screen. On paper, a legend of the named items does."""
        if (text, key) != (self._heading, self._key):
            self._heading, self._key = text, key
            self._write_heading()

    def set_limits(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        self.plotItem.vb.setRange(xRange=x, yRange=y, padding=0)
        self.scene().update()

    def set_ticks(self, side: str, marks: Sequence[tuple[float, str]]) -> None:
        if self.marks.get(side) != marks:
            self.marks[side] = marks
            self.getAxis(side).setTicks([marks])

    @property
    def heading(self) -> str:
        return self._heading

    @property
    def colour_bar(self) -> pg.ColorBarItem | None:
        bars = (item for item in self.scene().items() if isinstance(item, pg.ColorBarItem))
        return next((bar for bar in bars if bar.isVisible()), None)

    def ink(self, colour: str) -> QColor:
        """The screen's form of a colour that is fixed on paper, such as a scheme's."""
        shown = legible(colour, self.theme or PAPER)
        self._inks[shown] = colour
        return QColor(shown)

    def on_paper(self, shown: str) -> str:
        """The paper's form of a colour on screen, both as #rrggbb."""
        roles = dict(zip(astuple(self.theme or PAPER), astuple(PAPER), strict=True))
        return (roles | self._inks).get(shown, shown)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._write_heading()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        window: Any = self.window()
        window.show_plot_menu(self, event.globalPos())

    def _write_labels(self) -> None:
        for side, text in zip(("bottom", "left"), self._labels, strict=True):
            self.plotItem.setLabel(side, html.escape(text), color=self.theme.muted if self.theme else None)

    def _write_heading(self) -> None:
        if self.theme and self._heading:
            # A title that is too long would push the plot beyond its widget.
            room = self.width() - self._heading_margin
            text = f"{self._heading} ({self._key})" if self._key else self._heading
            if self._key and self.fontMetrics().horizontalAdvance(text) > room:
                text = f"{self._heading.split()[0]} ({self._key})"
            if self._key and self.fontMetrics().horizontalAdvance(text) > room:
                text = self._key
            text = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, room)
            self.plotItem.setTitle(
                html.escape(text), color=self.theme.text, size=f"{self.font().pointSize()}pt"
            )
            self.plotItem.resize(self.width(), self.height())
