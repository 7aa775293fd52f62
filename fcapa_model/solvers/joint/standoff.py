"""How far a flat sheet should stand before a backplane.

Its image helps at odd quarter wavelengths and cancels its field in between, so the objective has a peak in
every half wavelength. Oblique paths shift the peaks, so they are searched for.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

_TICKS = 128
"""Heights are whole ticks, this many to a wavelength, so that they recur in a drag and stay cached."""
_COARSE_TICKS, _PEAKS_COMPARED = 16, 3


def best_heights(
    value_at: Callable[[float], float], low_m: float, high_m: float, wavelength_m: float
) -> list[float]:
    """The heights of the best few peaks between two bounds, best first. The first is located to 0.001 bit."""
    last = max(0, round((high_m - low_m) / wavelength_m * _TICKS))
    heights = np.linspace(low_m, high_m, last + 1)

    @cache
    def value(tick: int) -> float:
        return value_at(float(heights[tick])) if 0 <= tick <= last else -np.inf

    peaks = []
    coarse = sorted({*range(0, last, _COARSE_TICKS), last})
    for before, tick, after in zip([-1, *coarse], coarse, [*coarse[1:], -1], strict=False):
        if value(tick) >= max(value(before), value(after)):
            peaks.append(_top_of_parabola(value, before, tick, after))
    ticks = sorted((tick for _, tick in sorted(peaks)[-_PEAKS_COMPARED:]), key=value, reverse=True)
    for step in (4, 2, 1):
        ticks[0] = max((ticks[0], ticks[0] - step, ticks[0] + step), key=value)
    return [float(heights[tick]) for tick in ticks]


def _top_of_parabola(value: Callable[[int], float], *ticks: int) -> tuple[float, int]:
    """Its value and place, through three points with the highest in the middle. At a bound, that point."""
    values = [value(tick) for tick in ticks]
    if not np.isfinite(values).all() or np.ptp(values) == 0:
        return values[1], ticks[1]
    parabola = np.polynomial.Polynomial.fit(ticks, values, 2)
    top = round(float(parabola.deriv().roots()[0]))
    return float(parabola(top)), top
