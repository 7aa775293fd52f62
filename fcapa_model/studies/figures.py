"""Publication figures. Each curve has its own marker and dashes, so that they read in greyscale."""

import io
from collections.abc import Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..files.disk import write_bytes
from .curves import ARPU_LABEL, STRETCH_LABEL, Curve, caption, curves, x_label
from .outputs import Point
from .settings import CONVERGENCE, Study
from .store import FIGURE_SUFFIXES

_USUAL = {
    "fcapa_xi4": ("#08306b", "^", "-"),
    "fcapa": ("#0072b2", "o", "-"),
    "fcapa_xi1": ("#3f9bd0", "v", "-"),
    "frozen": ("#b8860b", "d", (0, (3, 1))),
    "capa": ("#000000", "s", "--"),
    "capa_bcd": ("#666666", "D", ":"),
    "fourier": ("#009e73", "x", "-."),
    "flexible_mimo": ("#d55e00", "P", (0, (5, 1, 1, 1, 1, 1))),
    "mimo": ("#a4508b", "*", (0, (7, 2))),
}
_COLOURS = ("#8c510a", "#01665e", "#5e3c99", "#b2182b", "#4d4d4d")
_MARKERS = "<h>pXd8"
_STYLE = {
    "font.size": 9,
    "pdf.fonttype": 42,
    "svg.hashsalt": "fcapa",
    "text.usetex": False,
    "text.parse_math": True,
}
_NO_DATE = {".pdf": {"CreationDate": None}, ".svg": {"Date": None}, ".png": {}}


def save_figures(study: Study, points: Sequence[Point], folder: Path) -> None:
    with matplotlib.rc_context(_STYLE):  # type: ignore[arg-type]
        figure = _draw(study, points)
        for suffix in FIGURE_SUFFIXES:
            buffer = io.BytesIO()
            figure.savefig(buffer, format=suffix[1:], dpi=300, metadata=_NO_DATE[suffix])
            write_bytes(folder / f"{study.name}{suffix}", buffer.getvalue())


def _styles(study: Study, drawn: Sequence[Curve]) -> list[tuple[str, str, Any]]:
    """The usual schemes look the same in every figure."""
    others = zip(cycle(_COLOURS), cycle(_MARKERS), cycle(("-", "--", ":", "-.")))
    if study.name != CONVERGENCE:
        return [_USUAL.get(curve.points[0].scheme) or next(others) for curve in drawn]
    by_area = dict(zip(study.values, others, strict=False))
    return [(*by_area[c.points[0].value][:2], "-" if c.points[0].scheme == "joint" else "--") for c in drawn]


def _draw(study: Study, points: Sequence[Point]) -> Figure:
    panels = {"arpu": ARPU_LABEL} | ({"stretch": STRETCH_LABEL} if study.name == "resolution" else {})
    legend_rows = (len(curves(study, points)) + 1) // 2
    figure = Figure(figsize=(3.4 + 1.6 * len(panels), 3.4 + 0.17 * legend_rows), layout="constrained")
    for place, (quantity, label) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(1, len(panels), place, xlabel=x_label(study), ylabel=label)
        drawn = curves(study, points, quantity)
        for curve, (colour, marker, dashes) in zip(drawn, _styles(study, drawn), strict=True):
            axes.fill_between(
                curve.x,
                curve.mean - curve.interval,
                curve.mean + curve.interval,
                color=colour,
                alpha=0.13,
                lw=0,
            )
            axes.plot(
                curve.x,
                curve.mean,
                color=colour,
                linestyle=dashes,
                linewidth=1.1,
                marker=marker,
                markersize=4.5,
                markerfacecolor="white",
                markevery=1 + len(curve.x) // 16,
                label=curve.label if place == 1 else None,
            )
        if study.kind.logarithmic:
            axes.set_xscale("log")
        elif study.name in (CONVERGENCE, "users", "resolution"):
            axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 4, 5, 10]))
        axes.grid(color="0.88", linewidth=0.6)
    figure.suptitle(caption(study, points), fontsize=8, color="0.3")
    if points:
        figure.legend(loc="outside lower center", ncols=2, frameon=False, fontsize=8, handlelength=3.6)
    return figure
