"""The `plot_` functions. Each makes a Matplotlib figure, or draws into `axes`, and returns the figure."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Real
from ..errors import InputError
from ..figures import STYLE, shortened, text_scale
from ..geometry.base_shape import detail, grid_axes
from ..geometry.surface import span_count
from ..solvers.parts import metric_of, objective_of
from ..solvers.result import Result
from ..studies import Outcome, Study, paired_differences, summarize
from ..studies.curves import draw_study
from ..validation import real_array, whole_number
from .colours import Limits, amplitude_db, fitted_limits, uniformity_note
from .plots import draw_convergence, draw_map, draw_rates

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SIZE_INCHES = (5.0, 3.8)
_SAMPLES, _MOST_SAMPLES = 129, 513
_FLAT_MM = 1e-3
_MOST_NAMES, _LONGEST_NAME = 24, 16


def plot_surface(result: Result, *, axes: "Axes | None" = None) -> "Figure":
    """The height y in mm over the aperture's x and z in m, as a map with contours."""
    require_result(result)
    u, v = _grid(result)
    heights = 1000 * result.surface.heights(u, v)
    axes, is_flat = _or_new(axes), np.ptp(heights) <= _FLAT_MM
    limits = (heights.mean() - 1, heights.mean() + 1) if is_flat else (heights.min(), heights.max())
    _draw_on_aperture(axes, u, v, heights, "cividis", limits, "Height y (mm)")
    if not is_flat:
        axes.contour(u, v, heights.T, levels=8, colors="black", linewidths=0.4, linestyles="solid", alpha=0.5)
    axes.set_title(f"Stretch {result.stretch:.2f}, largest slope {result.max_slope:.2f}", fontsize="medium")
    return _figure_of(axes)


def plot_current(
    result: Result,
    stream: int | None = None,
    *,
    axes: "Axes | None" = None,
    limits: tuple[float, float] | None = None,
    decibels: bool = False,
) -> "Figure":
    """|J| over the aperture: of all streams together, or of one, counted from 0.

    The colours are fitted to the bulk of the sheet, unless `limits` gives their ends: in A/m, or with
    `decibels` in dB over 1 A/m. A pointed end of the bar shows that some values lie beyond it.
    """
    require_result(result)
    streams, title = list(range(len(result.rates))), "All users"
    if stream is not None:
        if whole_number("stream", stream) not in streams:
            raise InputError(f"stream: must be from 0 to {streams[-1]} (got {stream})")
        streams, title = [int(stream)], result.scenario.user_names[stream]
    u, v = _grid(result)
    # Row by row, so that memory does not grow with the users times the grid.
    magnitude = np.array([np.linalg.norm(result.currents(x, v)[:, streams], axis=-1) for x in u])
    limits = fitted_limits(magnitude, decibels) if limits is None else _rising(limits)
    values = amplitude_db(magnitude) if decibels else magnitude
    label = f"Current |J| ({'dB A/m' if decibels else 'A/m'})"
    if remark := uniformity_note(limits, decibels):
        label += f"\n{remark}"
    axes = _or_new(axes)
    _draw_on_aperture(axes, u, v, values, "viridis", limits, label)
    axes.set_title(title, fontsize="medium", parse_math=False)
    return _figure_of(axes)


def plot_convergence(result: Result, *, axes: "Axes | None" = None) -> "Figure":
    """The objective's score by iteration, such as the ARPU in bit/s/Hz.

    The weighted rate is drawn too, where that is the objective and the weights differ. A diamond marks an
    iteration that came from a new start, and a triangle one that serves other users.
    """
    require_result(result)
    axes, history, metric = _or_new(axes), result.history, metric_of(result.scenario)
    scores, jumps = [metric.score(step) for step in history], [step.jump for step in history]
    draw_convergence(axes, scores, jumps, metric.label)
    if objective_of(result.scenario).is_weighted_rate and np.ptp(result.scenario.weights) > 0:
        scale, weighted = text_scale(axes), [step.weighted_rate for step in history]
        axes.lines[-1].set_label(metric.title)
        axes.plot(weighted, "s--", color="#157f45", lw=scale, ms=3 * scale, label="Weighted rate")
        axes.set_ylabel("Rate (bit/s/Hz)")
    if axes.get_legend_handles_labels()[0]:
        axes.legend()
    return _figure_of(axes)


def plot_rates(result: Result, *, axes: "Axes | None" = None) -> "Figure":
    """Each user's rate in bit/s/Hz, with their mean. A cross marks a user who is not served.

    A triangle is the rate that an eavesdropper overhears, and a square stands for a sensing target.
    """
    require_result(result)
    axes, numbers = _or_new(axes), np.arange(1, len(result.rates) + 1)
    draw_rates(axes, result)
    if len(numbers) <= _MOST_NAMES:
        axes.set_xticks(numbers)
        if any(user.name for user in result.scenario.users) or not result.scenario.is_user.all():
            names = [shortened(name, _LONGEST_NAME) for name in result.scenario.user_names]
            axes.set_xticklabels(names, rotation=40, ha="right", rotation_mode="anchor", parse_math=False)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0)
    return _figure_of(axes)


def plot_study(study: Study, outcomes: Iterable[Outcome], *, versus: str | None = None) -> "Figure":
    """The figure that `save_study` writes, of the outcomes that `run_study` returned.

    `versus` names a scheme, and gives the figure of the paired differences from it.
    """
    import matplotlib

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


def require_result(result: object) -> None:
    """Refuse anything but a `Result`."""
    if not isinstance(result, Result):
        raise InputError(f"result: must be what solve or evaluate returns, not {type(result).__name__}")


def _or_new(axes: "Axes | None") -> "Axes":
    from .notebook import NotebookFigure

    if axes is not None:
        return axes
    return NotebookFigure(figsize=_SIZE_INCHES, layout="constrained").add_subplot()


def _figure_of(axes: Any) -> "Figure":
    """The whole figure, also for the axes of a subfigure."""
    return axes.figure.figure


def _grid(result: Result) -> tuple[Real, Real]:
    """Fine enough for the base shape, and for the rule that resolves the currents."""
    aperture = result.scenario.aperture
    needed = max(_SAMPLES, 2 * detail(aperture), 2 * max(result.settled_order) * span_count(aperture))
    return grid_axes(aperture, min(needed, _MOST_SAMPLES))


def _rising(limits: Limits) -> Limits:
    ends = real_array("limits", limits)
    if ends.shape != (2,) or not (np.isfinite(ends).all() and ends[0] < ends[1]):
        raise InputError(f"limits: must be two numbers, the lower first (got {limits!r:.60})")
    return float(ends[0]), float(ends[1])


def _draw_on_aperture(
    axes: "Axes", u: Real, v: Real, values: Real, colours: str, limits: Limits, label: str
) -> None:
    """`values` is (len(u), len(v)), with x to the right and z up."""
    draw_map(axes, u, v, values, colours, limits, label)
    axes.set(xlabel="x (m)", ylabel="z (m)", xlim=(u[0], u[-1]), ylim=(v[0], v[-1]), aspect="equal")
