"""A study's points as curves, for the publication figure and for the window alike."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..analysis.schemes import Style
from ..arrays import Real
from .outcomes import Point
from .settings import Study

_FEWEST_FOR_A_BAR = 3
"""Of drops. With two, Student's factor is 12.7, and the bars would flatten the curves."""
_BAR_GAP, _ALL_BARS = 0.0055, 0.04
"""As shares of the x axis: from one curve's bars to the next one's, and from the first to the last."""
_SHORT_BAR = 0.03
"""Of the curves' height. Bars this short cover no others, and beside their markers would be specks."""
_MOST_MARKS = 16


class Curve(NamedTuple):
    label: str
    points: list[Point]
    x: Real
    mean: Real
    interval: Real
    """Zero where there are too few drops."""

    @property
    def marked(self) -> slice:
        """The points that get a marker and an error bar."""
        return slice(None, None, 1 + len(self.x) // _MOST_MARKS)


def y_label(study: Study, figure: str, versus: str | None = None) -> str:
    if figure == "stretch":
        return "Stretch difference" if versus else "Stretch (area ÷ footprint)"
    return (
        f"{study.metric.title} difference ({study.metric.difference_unit})" if versus else study.metric.label
    )


def curves(study: Study, points: Sequence[Point], figure: str = "score") -> list[Curve]:
    """`figure` is "score" or "stretch"."""
    groups = defaultdict(list)
    for point in sorted(points, key=lambda point: study.schemes.index(point.scheme)):
        groups[point.scheme, study.kind.curve_label(point, study.label(point.scheme))].append(point)
    drawn = [
        Curve(
            label,
            group,
            np.array([study.kind.x_of(p) for p in group], float),
            np.array([getattr(p, f"{figure}_mean") for p in group]),
            np.array([getattr(p, f"{figure}_ci95") if p.drops >= _FEWEST_FOR_A_BAR else 0.0 for p in group]),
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
