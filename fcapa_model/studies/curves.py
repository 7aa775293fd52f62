"""A study's points as curves, for the publication figure and for the window alike."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..analysis.schemes import Style
from ..arrays import Real
from .outcomes import Point
from .settings import Study


class Curve(NamedTuple):
    label: str
    points: list[Point]
    x: Real
    mean: Real
    interval: Real


def y_label(study: Study, figure: str) -> str:
    return "Stretch (area ÷ footprint)" if figure == "stretch" else study.goal.label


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
            np.nan_to_num([getattr(p, f"{figure}_ci95") for p in group]),
        )
        for (_, label), group in groups.items()
    ]
    # The scenario's own ξ can be one of the fixed ones, which gives one curve twice.
    return list({curve.label: curve for curve in drawn}.values())


def styles(study: Study, drawn: Sequence[Curve]) -> list[Style]:
    firsts = [(study.scheme(curve.points[0].scheme), curve.points[0]) for curve in drawn]
    return study.kind.styles(firsts, study.values)


def caption(study: Study, points: Sequence[Point]) -> str:
    """What the means are over, with anything that is missing from them."""
    firsts = [point for point in points if not point.iteration]
    counts = sorted({point.drops + point.failed for point in firsts} or {0})
    drops = str(counts[0]) if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
    text = f"Mean of {drops} drops with 95 % intervals"
    if study.kind.has_one_solver:
        text += f"; {study.scenario.solver.method} solver"
    failed = sum(point.failed for point in firsts)
    return f"{text}; {failed} failed and left out" if failed else text
