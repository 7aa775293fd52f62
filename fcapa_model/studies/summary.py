"""A study's means and intervals, and their table."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from .kind import Table, plain
from .outcomes import Outcome, Point
from .settings import Study


def in_order(study: Study, outcomes: Iterable[Outcome]) -> list[Outcome]:
    """One order whichever worker finished first, so that sums round alike."""
    return sorted(
        outcomes, key=lambda outcome: (outcome.value, outcome.drop, study.schemes.index(outcome.scheme))
    )


def summarize(study: Study, outcomes: Iterable[Outcome]) -> list[Point]:
    groups = defaultdict(list)
    for outcome in in_order(study, outcomes):
        groups[outcome.value, outcome.scheme].append(outcome)
    points = []
    for (value, scheme), group in groups.items():
        good = [outcome for outcome in group if not outcome.error]
        rest = len(good), len(group) - len(good), *_mean_and_interval([outcome.stretch for outcome in good])
        for iteration, rates in study.kind.samples(study.scenario, good).items():
            points.append(Point._make((value, scheme, *_mean_and_interval(rates), *rest, iteration)))
    return points


def _mean_and_interval(samples: Sequence[float]) -> tuple[float, float]:
    from scipy.special import stdtrit  # slow to import: the window opens without it

    count = len(samples)
    if count < 2:
        return (samples[0] if count else math.nan), math.nan
    return float(np.mean(samples)), float(
        stdtrit(count - 1, 0.975) * np.std(samples, ddof=1) / math.sqrt(count)
    )


def summary_table(study: Study, points: Sequence[Point]) -> Table:
    columns = study.kind.summary_columns()
    if any(point.failed for point in points):
        columns["failed"] = "failed"
    rows = [point._replace(value=plain(point.value))._asdict() for point in points]
    return list(columns), [[row[field] for field in columns.values()] for row in rows]
