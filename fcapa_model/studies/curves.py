"""A study's points as curves, for the publication figure and for the window alike."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Real
from .outputs import Point
from .settings import CONVERGENCE, Study

ARPU_LABEL = "ARPU (bit/s/Hz)"
STRETCH_LABEL = "Stretch (area ÷ footprint)"


class Curve(NamedTuple):
    label: str
    points: list[Point]
    x: Real
    mean: Real
    interval: Real


def x_label(study: Study) -> str:
    return "Iteration" if study.name == CONVERGENCE else study.kind.axis_label


def curves(study: Study, points: Sequence[Point], figure: str = "arpu") -> list[Curve]:
    """One for each scheme, or for each solver and aperture. `figure` is "arpu" or "stretch"."""
    by_iteration = study.name == CONVERGENCE
    groups = defaultdict(list)
    for point in sorted(points, key=lambda point: study.schemes.index(point.scheme)):
        groups[point.scheme, point.value if by_iteration else None].append(point)
    drawn = [
        Curve(
            f"{scheme} solver, {value:g} m²" if by_iteration else study.label(scheme),
            group,
            np.array([p.iteration if by_iteration else p.value / study.kind.per_unit for p in group], float),
            np.array([getattr(p, f"{figure}_mean") for p in group]),
            np.nan_to_num([getattr(p, f"{figure}_ci95") for p in group]),
        )
        for (scheme, value), group in groups.items()
    ]
    # The scenario's own ξ can be one of the fixed ones, which gives one curve twice.
    return list({curve.label: curve for curve in drawn}.values())


def caption(study: Study, points: Sequence[Point]) -> str:
    """What the means are over, with anything that is missing from them."""
    firsts = [point for point in points if not point.iteration]
    counts = sorted({point.drops + point.failed for point in firsts} or {0})
    drops = str(counts[0]) if len(counts) == 1 else f"{counts[0]} to {counts[-1]}"
    text = f"Mean of {drops} drops with 95 % intervals"
    if study.name != CONVERGENCE:
        text += f"; {study.scenario.solver.method} solver"
    failed = sum(point.failed for point in firsts)
    return f"{text}; {failed} failed and left out" if failed else text
