"""The colours that the window and the figures share: of curves, of users, and the scale of |J|."""

import colorsys

import numpy as np

from ..arrays import Real

Limits = tuple[float, float]

BLUE, ORANGE, GREY = "#1f66d0", "#b54708", "#303030"
"""For a result, for what is marked on it or pinned beside it, and for levels and limits."""
_USER_COLOURS = (
    "#2f7ed8", "#f28e2b", "#2ca05a", "#e0484f", "#9467d6", "#17b3c1",
    "#e062b0", "#b5a400", "#a0704f", "#5f6fe8", "#7cb342", "#c2185b",
)  # fmt: skip
_NARROWEST = 0.004
"""Of a fitted range, over its top. Any narrower, and the bar's numbers would all read the same."""
_NEARLY_UNIFORM = 0.1
_DEEPEST_DB = 40.0


def colour_of_user(index: int) -> str:
    """As #rrggbb, for a user counted from 0."""
    if index < len(_USER_COLOURS):
        return _USER_COLOURS[index]
    return _hex(index * 0.381966 % 1, 0.55 + 0.1 * (index % 3), 0.85 - 0.1 * (index % 2))


def pale_colour_of_user(index: int) -> str:
    """As #rrggbb, light enough for the dark parts of a map."""
    hue, saturation, _ = colorsys.rgb_to_hsv(*bytes.fromhex(colour_of_user(index)[1:]))
    return _hex(hue, 0.6 * saturation, 1.0)


def amplitude_db(magnitudes: Real) -> Real:
    """20 log₁₀(|J| ÷ 1 A/m)."""
    return 20 * np.log10(np.maximum(magnitudes, 1e-150))


def fitted_limits(magnitudes: Real, decibels: bool = False) -> Limits:
    """A range that shows the pattern of the bulk of the samples of |J|, in A/m or in dB.

    It is that of the central 96 %, cut at Tukey's fences: 1.5 interquartile ranges beyond the quartiles.
    The current on the rim of a coupled sheet lies far outside those, and would leave the rest one colour.
    """
    least, lower, upper, most = np.percentile(magnitudes, [2, 25, 75, 98]).tolist()
    fence = 1.5 * (upper - lower)
    low, high = max(least, lower - fence), min(most, upper + fence)
    if high == 0:
        high = float(magnitudes.max()) or 1.0
    missing = max(_NARROWEST * high - (high - low), 0)
    low, high = low - missing / 2, high + missing / 2
    if not decibels:
        return low, high
    bottom, top = amplitude_db(np.array([low, high])).tolist()
    return max(bottom, top - _DEEPEST_DB), top


def uniformity_note(limits: Limits, decibels: bool = False) -> str:
    """A warning where the colours blow a small variation up into a pattern, and else nothing."""
    low, high = limits
    if not decibels and high <= 0:
        return ""
    span = 1 - 10 ** ((low - high) / 20) if decibels else 1 - low / high
    return f"Nearly uniform: the bar spans {100 * span:.2g} %" if span < _NEARLY_UNIFORM else ""


def _hex(hue: float, saturation: float, value: float) -> str:
    return "#" + "".join(f"{round(255 * part):02x}" for part in colorsys.hsv_to_rgb(hue, saturation, value))
