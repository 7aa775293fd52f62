"""A study's means and intervals, and the files that hold them."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ..files.disk import PathLike, write_csv
from .settings import CONVERGENCE, Study
from .store import claim, save_record
from .tasks import Outcome


class Point(NamedTuple):
    """A mean over drops, with the half-width of its 95 % interval (Student's t; NaN for one drop)."""

    value: float
    scheme: str
    arpu_mean: float
    arpu_ci95: float
    drops: int
    """How many are in the mean."""
    failed: int
    stretch_mean: float
    stretch_ci95: float
    iteration: int | None = None
    """In the convergence study. A solver that has stopped keeps its last ARPU."""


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
        samples: dict[int | None, list[float]] = {None: [outcome.arpu for outcome in good]}
        if study.name == CONVERGENCE:
            length = max([study.scenario.solver.paper_iterations + 1, *(len(run.history) for run in good)])
            samples = {n: [run.history[min(n, len(run.history) - 1)] for run in good] for n in range(length)}
        for iteration, rates in samples.items():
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


def save_study(
    study: Study, outcomes: Sequence[Outcome], folder: PathLike, *, overwrite: bool = False
) -> None:
    """Write the summary, the drops, the record and the figure, of a whole study or of a part."""
    with claim(study, Path(folder), overwrite, len(outcomes)):
        write_outputs(study, outcomes, Path(folder))


def write_outputs(study: Study, outcomes: Sequence[Outcome], folder: Path) -> None:
    from .figures import save_figures

    points, failed = summarize(study, outcomes), sum(bool(outcome.error) for outcome in outcomes)
    save_record(study, folder, len(outcomes), failed)
    write_csv(folder / f"{study.name}.csv", *summary_table(study, points))
    write_csv(folder / f"{study.name}_drops.csv", *_drop_table(study, in_order(study, outcomes)))
    save_figures(study, points, folder)


def summary_table(study: Study, points: Sequence[Point]) -> tuple[list[str], list[list[object]]]:
    fields = [
        "value",
        "scheme",
        *["iteration"] * (study.name == CONVERGENCE),
        "arpu_mean",
        "arpu_ci95",
        "drops",
    ]
    fields += ["stretch_mean", "stretch_ci95"] * (study.name == "resolution")
    fields += ["failed"] * any(point.failed for point in points)
    rows = [[_plain(point.value), *(getattr(point, field) for field in fields[1:])] for point in points]
    return (["aperture_m2", "solver", *fields[2:]] if study.name == CONVERGENCE else fields), rows


def _drop_table(study: Study, outcomes: Sequence[Outcome]) -> tuple[list[str], list[list[object]]]:
    if study.name != CONVERGENCE:
        header = ["value", "scheme", "drop", "arpu", "stretch", "error"]
        return header, [[_plain(o.value), o.scheme, o.drop, o.arpu, o.stretch, o.error] for o in outcomes]
    return ["aperture_m2", "solver", "drop", "iteration", "arpu", "error"], [
        [_plain(o.value), o.scheme, o.drop, n, arpu, o.error]
        for o in outcomes
        for n, arpu in enumerate(o.history or (math.nan,))
    ]


def _plain(value: float) -> float:
    return int(value) if float(value).is_integer() else value
