"""Any `Plot` as a Matplotlib figure in the studies' style: its axes, title, colour bar and legend."""

import io
import itertools
import math
import textwrap
import warnings
from typing import Any

import matplotlib
import pyqtgraph as pg
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend_handler import HandlerTuple
from matplotlib.ticker import FixedLocator, MaxNLocator
from PySide6.QtGui import QTextDocumentFragment

from fcapa_model import InputError
from fcapa_model.studies.figures import GRID, NO_DATE, STYLE

from ..views.plots.plot import Plot
from ..widgets.ticks import tick_text
from .page import Page
from .plot_items import Translation

_VECTOR_DPI = 300
"""Of a map's picture inside a PDF or an SVG."""
_LETTER_WIDTH = 0.58
"""A usual one, in units of the font's size."""
_LONGEST_LABEL = 48


def plot_file(plot: Plot, page: Page, suffix: str) -> bytes:
    buffer = io.BytesIO()
    with matplotlib.rc_context(_style(page)), warnings.catch_warnings():
        # The preview shows a letter that the font lacks as a box.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        warnings.filterwarnings("error", "constrained_layout not applied")
        try:
            plot_figure(plot, page).savefig(
                buffer,
                format=suffix[1:],
                dpi=page.dpi if suffix == ".png" else _VECTOR_DPI,
                transparent=page.transparent,
                metadata=NO_DATE[suffix],
            )
        except UserWarning:
            raise InputError("The text leaves no room for the plot; choose a smaller font.") from None
    return buffer.getvalue()


def plot_figure(plot: Plot, page: Page) -> Figure:
    # Matplotlib rounds a size down to whole pixels.
    width, height = ((side + 1e-3) / page.dpi for side in page.pixels)
    figure = Figure((width, height), layout="constrained")
    FigureCanvasAgg(figure)
    axes = figure.add_subplot()
    drawn = Translation(plot, axes, page)
    _copy_axes(plot, axes)
    title = plot.heading or plot.name
    if plot.colour_bar and drawn.images:
        # On screen, a map's heading is the legend of its colours.
        mapped = next(iter(drawn.images.values()))
        label = _wrapped(title, page.height_in * 0.8, page)
        figure.colorbar(mapped, label=label, aspect=28, pad=0.03, format=lambda value, _: tick_text(value))
        title = plot.name
    if page.titled:
        axes.set_title(_wrapped(title, page.width_in * 0.8, page), fontsize="medium")
    _add_legend(figure, _legend_entries(plot, drawn))
    _thin_ticks(figure, axes)
    return figure


def _style(page: Page) -> Any:
    """From Matplotlib's defaults, whatever the user's own settings file says. All text is plain."""
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    rule = 0.8 * page.font_pt / 9
    sizes = dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width"), rule)
    return (
        defaults
        | STYLE
        | sizes
        | {"font.size": page.font_pt, "text.parse_math": False, "axes.axisbelow": True}
    )


def _copy_axes(plot: Plot, axes: Any) -> None:
    box = plot.plotItem.vb
    x, y = box.viewRange()
    for side, axis, (low, high) in (("bottom", axes.xaxis, x), ("left", axes.yaxis, y)):
        source = plot.getAxis(side)
        axis.set_label_text(_plain(source.labelText))
        if side in plot.marks:
            marks = [(value, text) for value, text in plot.marks[side] if low <= value <= high]
            axis.set_ticks([value for value, _ in marks], [text for _, text in marks])
        else:
            axis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=source.logMode))
            axis.set_major_formatter(lambda n, _, log=source.logMode: tick_text(10**n if log else n))
        axis.set_visible(source.isVisibleTo(plot.plotItem))
        if source.grid:
            axis.grid(**GRID)
    axes.set_frame_on(axes.xaxis.get_visible() or axes.yaxis.get_visible())
    axes.set_xlim(x[::-1] if box.xInverted() else x)
    axes.set_ylim(y[::-1] if box.yInverted() else y)
    if ratio := box.state["aspectLocked"]:
        axes.set_aspect(1 / ratio)


def _legend_entries(plot: Plot, drawn: Translation) -> list[tuple[tuple[Any, ...], str]]:
    """Those of the legends on screen, and every other item that has a name."""
    names = {
        sample.item: _plain(label.text)
        for legend in plot.scene().items()
        if isinstance(legend, pg.LegendItem)
        for sample, label in legend.items
    }
    for item in drawn.handles:
        if item not in names and hasattr(item, "name") and item.name():
            names[item] = item.name()
    return [(tuple(drawn.handles[item]), name) for item, name in names.items() if item in drawn.handles]


def _add_legend(figure: Figure, entries: list[tuple[tuple[Any, ...], str]]) -> None:
    """Below the plot, in as many columns as fit."""
    handles: list[Any] = [parts for parts, _ in entries]
    for rows in range(1, len(entries) + 1):
        columns = math.ceil(len(entries) / rows)
        legend = figure.legend(
            handles, [""] * len(entries), handler_map={tuple: HandlerTuple(ndivide=1)}, ncols=columns,
            loc="outside lower center", frameon=False, fontsize=0.89 * matplotlib.rcParams["font.size"],
            handlelength=2.8, columnspacing=1.2, labelspacing=0.3, borderaxespad=0.1,
        )  # fmt: skip
        # Afterwards, because Matplotlib hides a label that starts with _.
        for text, (_, name) in zip(legend.get_texts(), entries, strict=True):
            text.set_text(textwrap.fill(name, _LONGEST_LABEL))
        if columns == 1 or legend.get_window_extent().width <= figure.bbox.width:
            return
        legend.remove()


def _thin_ticks(figure: Figure, axes: Any) -> None:
    """Ticks that were chosen for a large plot on screen can crowd a column: keep every second, or third."""
    figure.draw_without_rendering()
    for axis in (axes.xaxis, axes.yaxis):
        if not isinstance(axis.get_major_locator(), FixedLocator):
            continue
        values, labels = axis.get_ticklocs(), axis.get_ticklabels()
        boxes, step = [label.get_window_extent().padded(1.5) for label in labels], 1
        while any(first.overlaps(second) for first, second in itertools.pairwise(boxes[::step])):
            step += 1
        if step > 1:
            axis.set_ticks(values[::step], [label.get_text() for label in labels[::step]])


def _wrapped(text: str, room_in: float, page: Page) -> str:
    letters = max(int(72 * room_in / (_LETTER_WIDTH * page.font_pt)), 12)
    if len(text) > letters:  # lines of like length, rather than one word on the last
        letters = min(letters, len(text) // math.ceil(len(text) / letters) + 8)
    return textwrap.fill(text, letters, max_lines=3, placeholder="…")


def _plain(markup: str) -> str:
    return QTextDocumentFragment.fromHtml(markup).toPlainText()
