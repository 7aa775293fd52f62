"""Each plot of a result as it is on paper, for the `plot_` functions and for the window's export.

A `draw_` function draws into Matplotlib axes, and labels what belongs in a legend.
"""

import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ..arrays import Mask, Real
from ..beamforming.metrics import with_unit
from ..beamforming.roles import EAVESDROPPER, ROLES, SENSING_TARGET
from ..figures import GRID, plain_text, text_scale
from ..solvers.result import Jump, Result, left_out
from .colours import BLUE, GREY, ORANGE, Limits, colour_of_user, pale_colour_of_user

if TYPE_CHECKING:
    from matplotlib.axes import Axes

JUMP_MARKS = {"start": ("D", "◆", "new start"), "users": ("^", "▲", "other users")}
"""For each kind of jump: its Matplotlib marker, the same as a character, and its name."""
RATE_MARKS = {EAVESDROPPER: "overheard", SENSING_TARGET: "target"}
"""What a role's mark is called among the rates."""
USER_TICKS: Any = {"integer": True, "min_n_ticks": 1, "nbins": 9}
_POINTED_ENDS = {(False, False): "neither", (True, False): "min", (False, True): "max", (True, True): "both"}
"""By whether any value lies below the colour bar, and any above it."""
_ALIGNMENTS_X, _ALIGNMENTS_Y = {-1: "right", 0: "center", 1: "left"}, {-1: "top", 0: "center", 1: "bottom"}


def draw_rates(axes: "Axes", result: Result, pinned: Real | None = None) -> None:
    """A bar for each user's rate. `pinned` is (K,) other rates in bit/s/Hz, with NaN where there is none.

    The other receivers have their marks: an eavesdropper's is at the rate that it overhears.
    """
    scale, numbers = text_scale(axes), np.arange(1, len(result.rates) + 1)
    colours = np.array([colour_of_user(k) for k in range(len(numbers))])
    axes.bar(numbers, result.rates, 0.7, color=colours)
    _level(axes, result.arpu, GREY, "--", f"ARPU {result.arpu:.3g}")
    if (unserved := left_out(result)).any():
        size = scale * min(5, 100 / len(numbers))
        axes.scatter(
            numbers[unserved], np.full(unserved.sum(), 0.05), size**2, colours[unserved], marker="x",
            linewidths=size / 4, label="Not served", transform=axes.get_xaxis_transform(),
        )  # fmt: skip
    for role, name in RATE_MARKS.items():
        if (whose := result.scenario.roles == role).any():
            axes.scatter(
                numbers[whose], result.overheard_rates[whose], (6 * scale) ** 2, colours[whose],
                marker=ROLES[role].marker, label=name.capitalize(), clip_on=False, zorder=3,
            )  # fmt: skip
    if pinned is not None and np.isfinite(pinned).any():
        _marks(axes, numbers, pinned, "D", "Pinned")
    axes.set(xlabel="User", ylabel="Rate (bit/s/Hz)", xlim=(0.4, len(numbers) + 0.6))
    axes.set_ylim(0, None if result.rates.any() else 1)
    axes.locator_params("x", **USER_TICKS)


def draw_convergence(
    axes: "Axes",
    values: Sequence[float],
    jumps: Sequence[Jump],
    label: str,
    flat: float = math.nan,
    pinned: float = math.nan,
) -> None:
    """A value and a jump for each iteration from 0, and two levels. `label` has the unit of them all."""
    scale = text_scale(axes)
    axes.plot(values, "o-", color=BLUE, lw=1.1 * scale, markersize=3.4 * scale, markeredgewidth=0)
    for jump, (marker, _, name) in JUMP_MARKS.items():
        if marked := [n for n, one in enumerate(jumps) if one == jump]:
            _marks(axes, marked, [values[n] for n in marked], marker, name.capitalize())
    _level(axes, flat, GREY, "--", "Flat, rigid")
    _level(axes, pinned, ORANGE, "-.", "Pinned")
    axes.set(xlabel="Iteration", ylabel=plain_text(label))
    axes.locator_params("x", integer=True, min_n_ticks=1)
    axes.grid(**GRID)


def draw_changes(axes: "Axes", changes: Real, jumps: Sequence[Jump], unit: str) -> None:
    """A positive change in `unit` for each iteration from 1, and a jump for each from 0."""
    draw_convergence(axes, [math.nan, *changes], jumps, with_unit("Change", unit))
    axes.set_ylim(1, 10)  # any positive range, since the start has no change to fit one to
    axes.set_yscale("log")
    axes.minorticks_off()


def draw_section(
    axes: "Axes", along: str, section: Real, pinned: Real | None = None, plane: float | None = None
) -> None:
    """A cut along "x" or "z", in mm. `pinned` is (2, N): the places and the heights of another surface.

    `section` is (5, N): the places, the surface, the base shape, and the band's lower and upper limit.
    """
    scale, (places, surface, base, low, high) = text_scale(axes), section
    limits = axes.plot(places, low, places, high, color=GREY, linestyle="--", lw=0.7 * scale)
    limits[0].set_label("Limits ±ξ/2")
    axes.plot(places, base, color="black", lw=0.7 * scale, label="Base shape")
    if plane is not None:
        axes.plot(places[[0, -1]], [plane] * 2, color=GREY, lw=2.5 * scale, label="Backplane")
    if pinned is not None:
        axes.plot(*pinned, color=ORANGE, lw=scale, label="Pinned")
    axes.plot(places, surface, color=BLUE, lw=1.4 * scale, label="Surface")
    axes.set(xlabel=f"{along} (mm)", ylabel="y (mm)")


def draw_cut(axes: "Axes", curve: Real, half_power: Real, sidelobe: Real, label: str) -> None:
    """A cut through a pattern. Each array is (2, N): degrees of the angle that `label` names, and dBi."""
    scale = text_scale(axes)
    for level in sidelobe[1]:
        _level(axes, level, GREY, "--")
    axes.plot(*curve, color=BLUE, lw=scale)
    for points in (half_power, sidelobe):
        axes.plot(*points, "o-", color=ORANGE, lw=scale, markersize=3.4 * scale, markeredgewidth=0)
    axes.set(xlabel=label, ylabel="Gain (dBi)")


def draw_map(axes: "Axes", x: Real, y: Real, values: Real, colours: str, limits: Limits, label: str) -> None:
    """`values` is (len(x), len(y)). The colour bar spans `limits`, and is pointed where values lie beyond."""
    low, high = limits
    mesh = axes.pcolormesh(
        cell_edges(x), cell_edges(y), values.T, cmap=colours, vmin=low, vmax=high, rasterized=True
    )
    ends = _POINTED_ENDS[bool((values < low).any()), bool((values > high).any())]
    bar = axes.figure.colorbar(mesh, ax=axes, extend=ends, aspect=28, pad=0.03)
    bar.set_label(plain_text(label), wrap=True)


def draw_users(
    axes: "Axes", places: Real, markers: Sequence[str], solid: Mask, sizes: Real, sides: Mapping[int, Any]
) -> None:
    """The receivers within a map's limits, each with its marker: filled where `solid`, and hollow elsewhere.

    `places` is (K, 2) in the map's units, and `sizes` (K,) diameters in points; the largest mark is on top.
    A user in `sides` gets its number on that side: (1, 0) is to the right, and (−1, 1) above on the left.
    """
    from matplotlib.markers import MarkerStyle  # Matplotlib is loaded only to draw

    scale, (low, high) = text_scale(axes), np.transpose([axes.get_xbound(), axes.get_ybound()])
    shown = [k for k in np.lexsort((solid, sizes)) if ((low <= places[k]) & (places[k] <= high)).all()]
    faces = [colour_of_user(k) if solid[k] else "none" for k in shown]
    rims = ["white" if solid[k] else pale_colour_of_user(k) for k in shown]
    shapes = [MarkerStyle(markers[k]) for k in shown]
    for face, rim, width in (("none", "#000000c8", 1.55), (faces, rims, 0.7)):
        marks = axes.scatter(
            places[shown, 0], places[shown, 1], (scale * sizes[shown]) ** 2, facecolors=face, edgecolors=rim,
            linewidths=scale * width, zorder=4, clip_on=False, in_layout=False,
        )  # fmt: skip
        marks.set_paths([shape.get_path().transformed(shape.get_transform()) for shape in shapes])
    for k, (right, up) in sides.items():
        gap = scale * (sizes[k] / 2 + 2)
        axes.annotate(
            str(k + 1), places[k], (gap * right, gap * up), textcoords="offset points",
            ha=_ALIGNMENTS_X[right], va=_ALIGNMENTS_Y[up], color=pale_colour_of_user(k), fontsize=7 * scale,
            bbox={"boxstyle": "square,pad=0.12", "facecolor": "#000000aa", "linewidth": 0}, in_layout=False,
        )  # fmt: skip


def tick_degrees(axis: Any) -> None:
    """Give a Matplotlib axis ticks at multiples of 15°, if its limits span enough."""
    if np.ptp(axis.get_view_interval()) > 90:
        axis.get_major_locator().set_params(steps=[1, 1.5, 3, 4.5, 9, 10])


def cell_edges(centres: Real) -> Real:
    """(N + 1,) around N evenly spaced samples. A single sample is one unit wide."""
    step = centres[1] - centres[0] if len(centres) > 1 else 1.0
    return np.append(centres, centres[-1] + step) - step / 2


def _level(axes: "Axes", y: float, colour: str, dashes: str, label: str = "") -> None:
    if math.isfinite(y):
        axes.axhline(y, color=colour, linestyle=dashes, linewidth=0.7 * text_scale(axes), label=label)


def _marks(axes: "Axes", x: Any, y: Any, marker: str, label: str) -> None:
    size = (5 * text_scale(axes)) ** 2
    axes.scatter(x, y, size, ORANGE, marker=marker, ec="white", lw=0.5, zorder=3, clip_on=False, label=label)
