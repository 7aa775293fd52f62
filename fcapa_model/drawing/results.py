"""Matplotlib figures of one result. Each function makes a figure, or draws into `axes`, and returns it."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Real
from ..errors import InputError
from ..geometry.base_shape import detail, grid_axes
from ..geometry.surface import span_count
from ..solvers.parts import metric_of, objective_of
from ..solvers.result import Result
from ..validation import real_array, whole_number
from .colours import colour_of_user
from .current_scale import amplitude_db, fitted_limits, uniformity_note

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_SIZE_INCHES = (5.0, 3.8)
_BLUE = "#0072b2"
_SAMPLES, _MOST_SAMPLES = 129, 513
_FLAT_MM = 1e-3
_MOST_NAMES, _LONGEST_NAME = 24, 16
_POINTED_ENDS = {(False, False): "neither", (True, False): "min", (False, True): "max", (True, True): "both"}
"""By whether any value lies below the colour bar, and any above it."""


def plot_surface(result: Result, *, axes: "Axes | None" = None) -> "Figure":
    """The height y over the aperture, as a map with contours."""
    require_result(result)
    u, v = _grid(result)
    heights = 1000 * result.surface.heights(u, v)
    axes = _or_new(axes)
    if np.ptp(heights) > _FLAT_MM:
        _show_map(axes, u, v, heights, "Height y (mm)", cmap="cividis")
        axes.contour(u, v, heights.T, levels=8, colors="black", linewidths=0.4, linestyles="solid", alpha=0.5)
    else:
        level = heights.mean()
        _show_map(axes, u, v, heights, "Height y (mm)", cmap="cividis", vmin=level - 1, vmax=level + 1)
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
    low, high = fitted_limits(magnitude, decibels) if limits is None else _rising(limits)
    values = amplitude_db(magnitude) if decibels else magnitude
    label = f"Current |J| ({'dB A/m' if decibels else 'A/m'})"
    if remark := uniformity_note((low, high), decibels):
        label += f"\n{remark}"
    axes, beyond = _or_new(axes), _POINTED_ENDS[bool(values.min() < low), bool(values.max() > high)]
    _show_map(axes, u, v, values, label, beyond, cmap="viridis", vmin=low, vmax=high)
    axes.set_title(title, fontsize="medium", parse_math=False)
    return _figure_of(axes)


def plot_convergence(result: Result, *, axes: "Axes | None" = None) -> "Figure":
    """The objective's figure by iteration, and the weighted rate where that is the objective."""
    require_result(result)
    axes, history = _or_new(axes), result.history
    steps = [step.index for step in history]
    metric = metric_of(result.scenario)
    axes.plot(steps, list(map(metric.score, history)), "o-", color=_BLUE, markersize=3.5, label=metric.title)
    if objective_of(result.scenario).is_weighted_rate and np.ptp(result.scenario.weights) > 0:
        weighted = [step.weighted_rate for step in history]
        axes.plot(steps, weighted, "s--", color="#d55e00", markersize=3.5, label="Weighted rate")
        axes.legend(frameon=False)
        axes.set_ylabel("Rate (bit/s/Hz)")
    else:
        axes.set_ylabel(metric.label)
    axes.set_xlabel("Iteration")
    axes.locator_params(axis="x", integer=True, min_n_ticks=1)
    axes.grid(color="0.88", linewidth=0.6)
    return _figure_of(axes)


def plot_rates(result: Result, *, axes: "Axes | None" = None) -> "Figure":
    """Each user's rate, with their mean. A cross marks a user who is not served."""
    require_result(result)
    axes, numbers = _or_new(axes), np.arange(1, len(result.rates) + 1)
    axes.bar(numbers, result.rates, color=[colour_of_user(k) for k in range(len(numbers))])
    axes.axhline(result.arpu, color="black", linestyle="--", linewidth=1, label=f"ARPU {result.arpu:.3g}")
    if not result.served.all():
        unserved = numbers[~result.served]
        axes.plot(unserved, np.zeros(len(unserved)), "x", color="#b2182b", clip_on=False, label="Not served")
    if len(numbers) > _MOST_NAMES:
        axes.locator_params(axis="x", integer=True)
    elif any(user.name for user in result.scenario.users):
        names = [_shortened(name) for name in result.scenario.user_names]
        axes.set_xticks(numbers, names, rotation=40, ha="right", rotation_mode="anchor", parse_math=False)
    else:
        axes.set_xticks(numbers)
    axes.set(xlabel="User", ylabel="Rate (bit/s/Hz)", xlim=(0.3, len(numbers) + 0.7))
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, borderaxespad=0)
    return _figure_of(axes)


def require_result(result: object) -> None:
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


def _rising(limits: tuple[float, float]) -> tuple[float, float]:
    ends = real_array("limits", limits)
    if ends.shape != (2,) or not (np.isfinite(ends).all() and ends[0] < ends[1]):
        raise InputError(f"limits: must be two numbers, the lower first (got {limits!r:.60})")
    return float(ends[0]), float(ends[1])


def _show_map(
    axes: "Axes", u: Real, v: Real, values: Real, label: str, beyond: str = "neither", **colours: Any
) -> None:
    """`values` is (len(u), len(v)), with x to the right and z up."""
    picture = axes.pcolormesh(u, v, values.T, shading="nearest", rasterized=True, **colours)
    axes.set(xlabel="x (m)", ylabel="z (m)", xlim=(u[0], u[-1]), ylim=(v[0], v[-1]), aspect="equal")
    axes.figure.colorbar(picture, ax=axes, label=label, extend=beyond)


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…"
