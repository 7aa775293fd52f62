"""Where the coupled model's search starts: its good shapes have ripples."""

import math
from functools import cached_property

import numpy as np

from ...arrays import Real
from ...geometry.surface import span_count
from .feasible import FeasibleSet
from .interior import InteriorClimb

_SHORTEST, _SHALLOW = 0.7, 0.06
"""In wavelengths: a ripple's period, and its rms height before a backplane."""


class Ripples:
    """All are (n, n) control points within the band and the limits."""

    def __init__(self, feasible: FeasibleSet, climb: InteriorClimb, wavelength_m: float) -> None:
        self._feasible, self._climb, self._wavelength_m = feasible, climb, wavelength_m
        aperture, rule = feasible.aperture, feasible.rule
        sizes = aperture.size_x_m, aperture.size_z_m
        finest = [
            min(span_count(aperture), math.ceil(2 * size / (_SHORTEST * wavelength_m))) for size in sizes
        ]
        self._waves = _wave_heights(rule.u, rule.v, *finest)
        self._level = self._fitted([np.zeros(rule.base.shape)])[0]
        patterns = _corrugations(aperture.control_points)
        self._corrugated = [feasible.restore(feasible.half_range_m * pattern) for pattern in patterns]

    @cached_property
    def steep(self) -> list[Real]:
        """As steep as the limits allow."""
        limits, rule = self._feasible.limits.values(), self._feasible.rule
        if not all(limit.scales_well for limit in limits):
            directions = [
                rule.pull_heights(rule.weights * (wave - wave.mean()) / wave.std()) for wave in self._waves
            ]
            return [self._climb.furthest(one / self._wavelength_m) for one in directions] + self._corrugated
        slope = min([2.0, *(limit.typical_slope for limit in limits)])
        fitted = self._fitted([slope * heights for heights in self._waves])
        return [
            self._feasible.restore(one - (one.max() + one.min()) / 2) for one in fitted
        ] + self._corrugated

    def flat_at(self, y_m: float) -> Real:
        return self._feasible.restore(self._level + y_m)

    def shallow_on(self, flat: Real) -> list[Real]:
        """Waves on a flat sheet that stay near its distance from a backplane, and the corrugations."""
        waves = [wave for wave in self._waves if np.allclose(wave, -wave[::-1])]  # so their mean is zero
        shallow = self._fitted([wave * (_SHALLOW * self._wavelength_m / wave.std()) for wave in waves])
        return [self._feasible.restore(flat + wave - self._level) for wave in shallow] + self._corrugated

    def _fitted(self, surfaces: list[Real]) -> list[Real]:
        """The control points nearest to each of these heights on the rule's grid, by least squares."""
        rule = self._feasible.rule
        moments = [rule.pull_heights(rule.weights * (heights - rule.base)).ravel() for heights in surfaces]
        fitted = np.linalg.solve(rule.pull_height_curvature(rule.weights), np.transpose(moments))
        return [control.reshape(rule.control_shape) for control in fitted.T]


def _wave_heights(u: Real, v: Real, finest_u: int, finest_v: int) -> list[Real]:
    """Waves on the grid of the axes u and v in metres, each with a slope of about 1.

    They give a sheet the depth with which the coupled model sends more forward than backward. The best
    run across the current. `finest` is the number of half periods in the shortest wave along each axis.
    """

    def waves(axis: Real, half_periods: int) -> tuple[Real, Real]:
        wavenumber = np.pi * half_periods / np.ptp(axis)
        return np.cos(wavenumber * axis) / wavenumber, np.sin(wavenumber * axis) / wavenumber

    counts = sorted({max(1, round(share * finest_u)) for share in (0.6, 0.8, 1.0)})
    across = [np.outer(wave, np.ones(len(v))) for count in counts for wave in waves(u, count)]
    along = np.outer(np.ones(len(u)), waves(v, finest_v)[0])
    valley = np.outer(np.abs(u), np.ones(len(v)))
    return [sign * heights for heights in (*across, along) for sign in (1, -1)] + [valley]


def _corrugations(count: int) -> list[Real]:
    """(n, n) control points of ±1, for the coupled model where the sheet may be steep.

    The finest stripes, raised sides, a tray, and two egg crates with a horn at each corner.
    """
    index = np.arange(count)
    depth, alternate = np.minimum(index, index[::-1]), (-1.0) ** index
    sides = np.outer(np.where(depth == 0, 1.0, -1.0), np.ones(count))
    patterns = [np.outer(alternate, np.ones(count)), sides, np.maximum(sides, sides.T)]
    for sign in (1, -1):
        crate = sign * np.outer(alternate, alternate)
        crate[np.ix_(depth == 0, depth <= 1)] = 1
        crate[np.ix_(depth == 1, depth <= 1)] = -1
        patterns.append(crate)
    return patterns
