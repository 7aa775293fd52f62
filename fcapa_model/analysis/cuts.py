"""The beamwidth and the sidelobe level of a pattern along a circle through its main lobe."""

import math
from dataclasses import dataclass, field

import numpy as np

from ..arrays import Real

FLOOR_DBI = -100.0
"""Exact nulls are reported as this."""
_FAINTEST_SIDELOBE = 1e-7


@dataclass(frozen=True, eq=False)
class Cut:
    """A pattern along a circle through its main lobe. Its two arrays are (angles,)."""

    angles_deg: Real = field(repr=False)
    """A full turn, from −180° to 180°."""
    gain_dbi: Real = field(repr=False)
    beamwidth_deg: float
    """Between the half-power points; NaN if the gain never falls that far."""
    sidelobe_db: float
    """The highest other lobe on the main lobe's side of the sheet, over the main lobe; NaN if none."""
    half_power_deg: tuple[float, float]
    """Below and above the main lobe, so one can lie beyond ±180°."""
    sidelobe_deg: float


def in_dbi(gain: Real) -> Real:
    return 10 * np.log10(np.maximum(gain, 10 ** (FLOOR_DBI / 10)))


def cut_of(angles_deg: Real, gain: Real, peak_deg: float) -> Cut:
    """From linear gains at even steps from −180° to 180°. The sheet's plane is at ±90°."""
    from scipy.interpolate import CubicSpline  # slow to import: the window opens without it

    curve = CubicSpline(angles_deg, np.append(gain[:-1], gain[0]), bc_type="periodic")
    peak = float(curve(peak_deg))
    # Angles count upward from the main lobe, so that it spans from `fall` down past 0° to `rise`.
    halves = np.sort((curve.solve(peak / 2, extrapolate=False) - peak_deg) % 360)
    if len(halves) < 2:
        return Cut(angles_deg, in_dbi(gain), math.nan, math.nan, (math.nan, math.nan), math.nan)
    fall, rise = float(halves[0]), float(halves[-1])
    level = curve.derivative().roots(extrapolate=False)
    tops = level[(curve(level, 2) < 0) & (curve(level) > _FAINTEST_SIDELOBE * peak)]
    turned = (tops - peak_deg) % 360
    lobes = tops[(fall < turned) & (turned < rise) & ((np.abs(tops) <= 90) == (abs(peak_deg) <= 90))]
    sidelobe_db = sidelobe_deg = math.nan
    if len(lobes):
        sidelobe_deg = float(lobes[curve(lobes).argmax()])
        sidelobe_db = 10 * math.log10(curve(sidelobe_deg) / peak)
    edges = peak_deg + rise - 360, peak_deg + fall
    return Cut(angles_deg, in_dbi(gain), edges[1] - edges[0], sidelobe_db, edges, sidelobe_deg)
