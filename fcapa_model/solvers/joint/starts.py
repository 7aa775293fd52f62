"""Where the shape search starts.

The rate grows with area, which is convex in the control points, so its maxima lie at corners of
the band's box. The good ones are folds: rings or stripes of control points at alternate limits.
"""

from functools import lru_cache

import numpy as np

from ...arrays import Real, read_only
from ...geometry.surface import control_abscissae


@lru_cache(maxsize=32)
def folds(count: int) -> Real:
    """(patterns, n, n), each within ±1."""
    index = np.arange(count)
    depth = np.minimum(index, index[::-1])
    alternate = (-1.0) ** index
    # By depth from the edge. The first span of a clamped spline is the steepest, so each has a rim.
    rim = np.where(index == 0, 1.0, -1.0)
    profiles = [rim, alternate, np.where(index < 2, alternate, -alternate)]
    rings = [profile[np.minimum.outer(depth, depth)] for profile in profiles]
    stripes = [np.tile(line, (count, 1)) for line in (rim[depth], profiles[2][depth], alternate)]
    framed = [np.where(depth[:, None] == 0, 1.0, stripe) for stripe in stripes[1:]]
    return _with_mirrors(rings + stripes + framed)


@lru_cache(maxsize=32)
def gentle_shapes(count: int) -> Real:
    """Tilts, ridges and cones spread a limited slope evenly. Corners spend a limited area where it counts."""
    u, v = np.meshgrid(*[2 * control_abscissae(count)] * 2)
    cone, corners = np.sqrt(2 * (u**2 + v**2)) - 1, np.where(np.abs(u * v) > 0.999, 1.0, -1.0)
    return _with_mirrors([u, (u + v) / 2, (u - v) / 2, 2 * np.abs(u) - 1, cone, u * v, corners])


def ripple_heights(u: Real, v: Real, finest_u: int, finest_v: int) -> list[Real]:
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


def corrugations(count: int) -> list[Real]:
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


def _with_mirrors(patterns: list[Real]) -> Real:
    stack = np.array(patterns)
    stack = np.concatenate([stack, stack.transpose(0, 2, 1)])
    return read_only(np.unique(np.concatenate([stack, -stack]) + 0.0, axis=0))
