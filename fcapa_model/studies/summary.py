"""A study's means and intervals, and their table."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from ..errors import InputError
from .kinds.kind import Table, plain
from .outcomes import Outcome, Point
from .settings import Study


def in_order(study: Study, outcomes: Iterable[Outcome]) -> list[Outcome]:
    """One order whichever worker finished first, so that sums round alike."""
    return sorted(
        outcomes, key=lambda outcome: (outcome.value, outcome.drop, study.schemes.index(outcome.scheme))
    )


def with_their_scores(study: Study, outcomes: Iterable[Outcome]) -> list[Outcome]:
    """In order. Refuses those whose ARPU would otherwise pass for another objective's figure."""
    ordered = in_order(study, outcomes)
    for outcome in ordered:
        if not (study.scores_are_arpus or outcome.error or outcome.has_scores):
            raise InputError(
                f"outcomes: drop {outcome.drop} of {outcome.scheme} at {outcome.value:g} has lost its score, "
                f"the {study.metric.label}, which is not among an outcome's fields; copy an outcome with "
                "_replace or copy.copy, or give the score back by outcome.with_scores((score,))"
            )
    return ordered


def summarize(study: Study, outcomes: Iterable[Outcome]) -> list[Point]:
    """A `Point` for each value and scheme: the means over the drops that did not fail, with intervals."""
    groups = defaultdict(list)
    for outcome in with_their_scores(study, outcomes):
        groups[outcome.value, outcome.scheme].append(outcome)
    points = []
    for (value, scheme), group in groups.items():
        good = [outcome for outcome in group if not outcome.error]
        rest = len(good), len(group) - len(good), *_mean_and_interval([outcome.stretch for outcome in good])
        scores = study.kind.samples(study.scenario, [outcome.scores for outcome in good])
        for iteration, rates in study.kind.samples(study.scenario, [one.arpus for one in good]).items():
            point = Point._make((value, scheme, *_mean_and_interval(rates), *rest, iteration))
            if not study.scores_are_arpus:
                point = point.with_score(*_mean_and_interval(scores[iteration]))
            points.append(point)
    return points


def paired_differences(study: Study, outcomes: Iterable[Outcome], reference: str) -> list[Point]:
    """Each scheme's figures minus the reference's, over the drops in which neither failed.

    All schemes see the same drops, so most of the spread between drops cancels.
    """
    require_reference(study, reference)
    outcomes = with_their_scores(study, outcomes)
    references = {(one.value, one.drop): one for one in outcomes if one.scheme == reference}
    pairs = [(one, references.get((one.value, one.drop))) for one in outcomes]
    return summarize(study, [_difference(one, other) for one, other in pairs if other is not None])


def require_reference(study: Study, reference: str) -> None:
    if reference not in study.schemes:
        raise InputError(
            f"versus: {reference!r:.60} is not among the study's schemes; use {', '.join(study.schemes)}"
        )


def _difference(one: Outcome, other: Outcome) -> Outcome:
    history = _minus(one.history, other.history) if one.history and other.history else ()
    return one._replace(
        arpu=one.arpu - other.arpu,
        stretch=one.stretch - other.stretch,
        error=one.error or other.error,
        history=history,
    ).with_scores(_minus(one.scores, other.scores))


def _minus(first: Sequence[float], second: Sequence[float]) -> tuple[float, ...]:
    """By iteration. A solver that has stopped keeps its last figure."""
    steps = range(max(len(first), len(second)))
    return tuple(first[min(n, len(first) - 1)] - second[min(n, len(second) - 1)] for n in steps)


def _mean_and_interval(samples: Sequence[float]) -> tuple[float, float]:
    from scipy.special import stdtrit  # slow to import: the window opens without it

    count = len(samples)
    if count < 2:
        return (samples[0] if count else math.nan), math.nan
    return float(np.mean(samples)), float(
        stdtrit(count - 1, 0.975) * np.std(samples, ddof=1) / math.sqrt(count)
    )


def summary_table(study: Study, points: Sequence[Point]) -> Table:
    columns, score = study.kind.summary_columns(), study.metric.column
    if not study.scores_are_arpus:
        columns |= {f"{score}_mean": "score_mean", f"{score}_ci95": "score_ci95"}
    if any(point.failed for point in points):
        columns["failed"] = "failed"
    return list(columns), [
        [plain(point.value) if field == "value" else getattr(point, field) for field in columns.values()]
        for point in points
    ]


def difference_table(study: Study, points: Sequence[Point], reference: str) -> Table:
    """Like the summary, with a name for each figure that cannot pass for a mean's."""
    header, rows = summary_table(study, [point for point in points if point.scheme != reference])
    header = [name.replace("_mean", "_difference").replace("_ci95", "_difference_ci95") for name in header]
    return [*header[:2], "reference", *header[2:]], [[*row[:2], reference, *row[2:]] for row in rows]


def drop_table(study: Study, outcomes: Iterable[Outcome]) -> Table:
    ordered = in_order(study, outcomes)
    header, rows = study.kind.drop_table(ordered)
    if study.scores_are_arpus:
        return header, rows
    scores = (score for outcome in ordered for score in outcome.scores)
    return [*header, study.metric.column], [[*row, score] for row, score in zip(rows, scores, strict=True)]
