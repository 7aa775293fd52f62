"""A study's publication figure, to show or to change rather than as files."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from ..errors import InputError
from ..studies import Outcome, Study, paired_differences, summarize

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def plot_study(study: Study, outcomes: Iterable[Outcome], *, versus: str | None = None) -> "Figure":
    """The figure that `save_study` writes, of the outcomes that `run_study` returned."""
    import matplotlib

    from ..studies.figures import STYLE, draw_study
    from .notebook import NotebookFigure

    outcomes = list(outcomes)
    for outcome in outcomes:
        if not isinstance(outcome, Outcome) or outcome.scheme not in study.schemes:
            raise InputError(
                f"outcomes: {outcome!r:.60} is not one of this study's; give what run_study returns"
            )
    points = summarize(study, outcomes) if versus is None else paired_differences(study, outcomes, versus)
    with matplotlib.rc_context(STYLE):
        figure = NotebookFigure(layout="constrained")
        draw_study(figure, study, points, versus)
    return figure
