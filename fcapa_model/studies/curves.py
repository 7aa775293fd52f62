"""A study's points as curves, for the window, and as they are drawn on paper."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..analysis.schemes import Style
from ..arrays import Real
from ..beamforming.metrics import with_unit
from ..figures import GRID, add_legend, plain_text, text_scale
from .outcomes import Point
from .settings import Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_FEWEST_FOR_A_BAR = 3
"""Of drops. With two, Student's factor is 12.7, and the bars would flatten the curves."""
_BAR_GAP, _ALL_BARS = 0.0055, 0.04
"""As shares of the x axis: from one curve's bars to the next one's, and from the first to the last."""
_SHORT_BAR = 0.03
"""Of the curves' height. Bars this short cover no others, and beside their markers would be specks."""
_MOST_MARKS = 16


class Curve(NamedTuple):
    """One scheme's means. The arrays are (N,), in the units of the plot's axes."""

    label: str
    points: list[Point]
    x: Real
    mean: Real
    interval: Real
    """Half the 95 % interval, and zero where there are too few drops."""

    @property
    def marked(self) -> slice:
        """The points that get a marker and an error bar."""
        return slice(None, None, 1 + len(self.x) // _MOST_MARKS)


def y_label(study: Study, quantity: str, versus: str | None = None) -> str:
    """The name and the unit of `quantity`, or with `versus` of its difference from that scheme."""
    if quantity == "stretch":
        return "Stretch difference" if versus else "Stretch (area ÷ footprint)"
    metric = study.metric
    return with_unit(f"{metric.title} difference", metric.difference_unit) if versus else metric.label


def curves(study: Study, points: Sequence[Point], quantity: str = "score") -> list[Curve]:
    """The means of `quantity`: "score" in the objective's unit, or "stretch" as area ÷ footprint."""
    groups = defaultdict(list)
    for point in sorted(points, key=lambda point: study.schemes.index(point.scheme)):
        groups[point.scheme, study.kind.curve_label(point, study.label(point.scheme))].append(point)
    drawn = [
        Curve(
            label,
            group,
            np.array([study.kind.x_of(p) for p in group], float),
            np.array([getattr(p, f"{quantity}_mean") for p in group]),
            np.array(
                [getattr(p, f"{quantity}_ci95") if p.drops >= _FEWEST_FOR_A_BAR else 0.0 for p in group]
            ),
        )
        for (_, label), group in groups.items()
    ]
    # The scenario's own ξ can be one of the fixed ones, which gives one curve twice.
    return list({curve.label: curve for curve in drawn}.values())


def error_bars(study: Study, drawn: Sequence[Curve]) -> list[tuple[Real, Real, Real]]:
    """Each curve's bars, as x, middle and half-length. Long ones stand side by side around their point."""
    if not drawn:
        return []
    logarithmic = study.kind.logarithmic
    places = [np.log10(curve.x) if logarithmic else curve.x for curve in drawn]
    every = np.concatenate(places)
    span = float(np.ptp(every)) or 0.2 * abs(float(every[0])) or 2.0
    gap = span * min(_BAR_GAP, _ALL_BARS / len(drawn))
    height = float(np.ptp(np.concatenate([curve.mean for curve in drawn])))
    if max(curve.interval.max() for curve in drawn) < _SHORT_BAR * height:
        gap = 0.0
    bars = []
    for number, (curve, x) in enumerate(zip(drawn, places, strict=True)):
        shifted = x[curve.marked] + gap * (number - (len(drawn) - 1) / 2)
        mean, interval = curve.mean[curve.marked], curve.interval[curve.marked]
        shown = interval > 0
        bars.append(((10**shifted if logarithmic else shifted)[shown], mean[shown], interval[shown]))
    return bars


def styles(study: Study, drawn: Sequence[Curve]) -> list[Style]:
    """Each curve's colour, marker and dashes."""
    firsts = [(study.scheme(curve.points[0].scheme), curve.points[0]) for curve in drawn]
    return study.kind.styles(firsts, study.values)


def caption(study: Study, points: Sequence[Point], versus: str | None = None) -> str:
    """What the means are over, with anything that is missing from them."""
    firsts = [point for point in points if not point.iteration]
    counts = sorted({point.drops + point.failed for point in firsts} or {0})
    drops = str(counts[0]) if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
    text = f"Minus {study.label(versus)}: mean of {drops} paired" if versus else f"Mean of {drops}"
    text += " drop" if counts == [1] else " drops"
    if counts[-1] >= _FEWEST_FOR_A_BAR:
        text += " with 95 % intervals"
    if study.kind.has_one_solver:
        text += f"; {study.scenario.solver.method} solver"
    failed = sum(point.failed for point in firsts)
    return f"{text}; {failed} failed and left out" if failed else text


def draw_curves(
    axes: "Axes",
    study: Study,
    points: Sequence[Point],
    quantity: str,
    versus: str | None = None,
    hidden: Collection[str] = (),
) -> None:
    """The curves whose labels are not `hidden`, with their error bars."""
    scale, drawn = text_scale(axes), curves(study, points, quantity)
    for curve, (colour, marker, dashes), (x, middle, half) in zip(
        drawn, styles(study, drawn), error_bars(study, drawn), strict=True
    ):
        if curve.label not in hidden:
            axes.vlines(x, middle - half, middle + half, color=colour, linewidth=0.8 * scale)
            axes.plot(
                curve.x,
                curve.mean,
                color=colour,
                linestyle=dashes,
                linewidth=1.1 * scale,
                marker=marker,
                markersize=4.5 * scale,
                markeredgewidth=scale,
                markerfacecolor="white",
                markevery=curve.marked,
                label=plain_text(curve.label),
            )
    axes.set(xlabel=study.kind.x_label, ylabel=plain_text(y_label(study, quantity, versus)))
    if study.kind.logarithmic:
        axes.set_xscale("log")
    elif study.kind.whole_numbers:
        axes.locator_params(axis="x", integer=True, steps=[1, 2, 4, 5, 10])
    axes.grid(**GRID)


def draw_study(figure: "Figure", study: Study, points: Sequence[Point], versus: str | None = None) -> None:
    """Size an empty figure, and give it a plot of each published quantity, a caption and a legend.

    With `versus`, the points are differences from that scheme.
    """
    quantities = study.kind.published
    for place, quantity in enumerate(quantities, 1):
        draw_curves(figure.add_subplot(1, len(quantities), place), study, points, quantity, versus)
    figure.set_size_inches(3.4 + 1.6 * len(quantities), 3.4 + 0.17 * ((len(figure.axes[0].lines) + 1) // 2))
    figure.suptitle(plain_text(caption(study, points, versus)), fontsize=8, color="0.3", wrap=True)
    add_legend(figure, line_length=3.6)
