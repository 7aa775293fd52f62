"""The files that a study ends in."""

from collections.abc import Sequence
from pathlib import Path

from ..files.disk import PathLike, write_csv
from .outcomes import Outcome
from .settings import Study
from .store import claim, save_record
from .summary import drop_table, summarize, summary_table


def save_study(
    study: Study, outcomes: Sequence[Outcome], folder: PathLike, *, overwrite: bool = False
) -> None:
    """Write the summary, the drops, the record and the figure, of a whole study or of a part."""
    with claim(study, Path(folder), overwrite, len(outcomes)):
        write_outputs(study, outcomes, Path(folder))


def write_outputs(study: Study, outcomes: Sequence[Outcome], folder: Path) -> None:
    from .figures import save_figures  # Matplotlib is loaded only to draw

    points, failed = summarize(study, outcomes), sum(bool(outcome.error) for outcome in outcomes)
    save_record(study, folder, len(outcomes), failed)
    write_csv(folder / f"{study.name}.csv", *summary_table(study, points))
    write_csv(folder / f"{study.name}_drops.csv", *drop_table(study, outcomes))
    save_figures(study, points, folder)
