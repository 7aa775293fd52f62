"""How far a flat sheet should stand before a backplane.

Its image helps at odd quarter wavelengths and cancels its field in between, so the objective has a peak in
every half wavelength. The peaks shift and sharpen with the distance, so they are searched for.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from ...geometry.base_shape import base_extremes
from ...records import Aperture

_TICKS = 128
"""Heights are whole ticks, this many to a wavelength, so that they recur in a drag and stay cached."""
_COARSE_TICKS, _PEAKS_COMPARED = 16, 8


def heights_before_plane(
    aperture: Aperture, reach_m: float, wavelength_m: float, value_at: Callable[[float], float]
) -> list[float]:
    """`best_heights` within the band, at the base shape's rearmost point."""
    rear = base_extremes(aperture)[0]
    return best_heights(value_at, rear - reach_m, rear + reach_m, wavelength_m)


def best_heights(
    value_at: Callable[[float], float], low_m: float, high_m: float, wavelength_m: float
) -> list[float]:
    """The heights of the two best peaks between two bounds, or of the only one. Best first."""
    last = max(0, round((high_m - low_m) / wavelength_m * _TICKS))
    heights = np.linspace(low_m, high_m, last + 1)

    @cache
    def value(tick: int) -> float:
        return value_at(float(heights[tick])) if 0 <= tick <= last else -np.inf

    def located(ticks: list[int], steps: tuple[int, ...]) -> list[int]:
        for step in steps:
            ticks = [max((tick, tick - step, tick + step), key=value) for tick in ticks]
        return sorted(set(ticks), key=value, reverse=True)

    coarse = sorted({*range(0, last, _COARSE_TICKS), last})
    neighbours = zip([-1, *coarse], coarse, [*coarse[1:], -1], strict=False)
    peaks = [tick for before, tick, after in neighbours if value(tick) >= max(value(before), value(after))]
    roughly = located(sorted(peaks, key=value, reverse=True)[:_PEAKS_COMPARED], (8, 4))
    return [float(heights[tick]) for tick in located(roughly[:2], (2, 1))]
