"""Publication figures."""

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..files.disk import write_bytes
from .curves import caption, curves, error_bars, styles, y_label
from .outcomes import Point
from .settings import Study
from .store import FIGURE_SUFFIXES

TRUETYPE: Any = {"pdf.fonttype": 42, "ps.fonttype": 42}
"""Matplotlib's usual fonts are of Type 3, which IEEE's checker rejects."""
STYLE: Any = TRUETYPE | {
    "font.size": 9,
    "svg.fonttype": "none",
    "svg.hashsalt": "fcapa",
    "text.usetex": False,
    "text.parse_math": True,
}
GRID: Any = {"color": "0.88", "linewidth": 0.6}
NO_DATE = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}, ".png": {}}


def save_figures(study: Study, points: Sequence[Point], folder: Path, versus: str | None = None) -> None:
    """With `versus`, the points are differences from that scheme."""
    name = f"{study.name}_differences" if versus else study.name
    with matplotlib.rc_context(STYLE):
        figure = Figure(layout="constrained")
        draw_study(figure, study, points, versus)
        for suffix in FIGURE_SUFFIXES:
            buffer = io.BytesIO()
            figure.savefig(buffer, format=suffix[1:], dpi=300, metadata=NO_DATE[suffix])
            write_bytes(folder / f"{name}{suffix}", buffer.getvalue())


def draw_study(figure: Figure, study: Study, points: Sequence[Point], versus: str | None = None) -> None:
    panels = {figure: y_label(study, figure, versus) for figure in study.kind.published}
    labels = [curve.label for curve in curves(study, points)]
    legend_rows = (len(labels) + 1) // 2
    figure.set_size_inches(3.4 + 1.6 * len(panels), 3.4 + 0.17 * legend_rows)
    for place, (quantity, label) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(1, len(panels), place, xlabel=study.kind.x_label, ylabel=label)
        drawn = curves(study, points, quantity)
        for curve, (colour, marker, dashes), (x, middle, half) in zip(
            drawn, styles(study, drawn), error_bars(study, drawn), strict=True
        ):
            axes.vlines(x, middle - half, middle + half, color=colour, linewidth=0.8)
            axes.plot(
                curve.x,
                curve.mean,
                color=colour,
                linestyle=dashes,
                linewidth=1.1,
                marker=marker,
                markersize=4.5,
                markerfacecolor="white",
                markevery=curve.marked,
                label=curve.label,
            )
        if study.kind.logarithmic:
            axes.set_xscale("log")
        elif study.kind.whole_numbers:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 4, 5, 10]))
        axes.grid(**GRID)
    figure.suptitle(caption(study, points, versus), fontsize=8, color="0.3", wrap=True, parse_math=False)
    if points:
        _add_legend(figure, labels)


def _add_legend(figure: Figure, labels: list[str]) -> None:
    """The labels go in afterwards: Matplotlib hides one that starts with _, and reads $ as mathematics."""
    legend = figure.legend(
        figure.axes[0].get_lines(), [""] * len(labels),
        loc="outside lower center", ncols=2, frameon=False, fontsize=8, handlelength=3.6,
    )  # fmt: skip
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=label, parse_math=False)
