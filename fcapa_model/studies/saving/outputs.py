"""The files that a study ends in."""

from collections.abc import Sequence
from pathlib import Path

from ...figures import STYLE, figure_file
from ...files.disk import PathLike, write_bytes, write_csv
from ..curves import draw_study
from ..outcomes import Outcome, Point
from ..settings import Study
from ..summary import (
    difference_table,
    drop_table,
    paired_differences,
    require_reference,
    summarize,
    summary_table,
    with_their_scores,
)
from .store import FIGURE_SUFFIXES, Origin, claim, save_record


def save_study(
    study: Study,
    outcomes: Sequence[Outcome],
    folder: PathLike,
    *,
    overwrite: bool = False,
    versus: str | None = None,
) -> None:
    """Write the summary, the drops, the record and the figure, of a whole study or of a part.

    `versus` names a scheme, and adds the table and the figure of the paired differences from it.
    """
    export_run(study, outcomes, Path(folder), overwrite, versus, None)


def export_run(
    study: Study,
    outcomes: Sequence[Outcome],
    folder: Path,
    overwrite: bool,
    versus: str | None,
    origin: Origin | None,
) -> None:
    """`save_study`, also for a run that another release computed."""
    if versus is not None:
        require_reference(study, versus)
    with_their_scores(study, outcomes)  # before an earlier run is cleared
    with claim(study, folder, overwrite, len(outcomes)):
        write_outputs(study, outcomes, folder, versus, origin)


def write_outputs(
    study: Study, outcomes: Sequence[Outcome], folder: Path, versus: str | None, origin: Origin | None = None
) -> None:
    """The files of `save_study`, into a folder that is already claimed."""
    points, failed = summarize(study, outcomes), sum(bool(outcome.error) for outcome in outcomes)
    save_record(study, folder, len(outcomes), failed, origin)
    write_csv(folder / f"{study.name}.csv", *summary_table(study, points))
    write_csv(folder / f"{study.name}_drops.csv", *drop_table(study, outcomes))
    save_figures(study, points, folder)
    if versus is not None:
        differences = paired_differences(study, outcomes, versus)
        write_csv(folder / f"{study.name}_differences.csv", *difference_table(study, differences, versus))
        save_figures(study, differences, folder, versus)


def save_figures(study: Study, points: Sequence[Point], folder: Path, versus: str | None = None) -> None:
    """The study's figure in each format. With `versus`, the points are differences from that scheme."""
    import matplotlib  # it is loaded only to draw
    from matplotlib.figure import Figure

    name = f"{study.name}_differences" if versus else study.name
    with matplotlib.rc_context(STYLE):
        figure = Figure(layout="constrained")
        draw_study(figure, study, points, versus)
        for suffix in FIGURE_SUFFIXES:
            write_bytes(folder / f"{name}{suffix}", figure_file(figure, suffix))
