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


def _with_mirrors(patterns: list[Real]) -> Real:
    stack = np.array(patterns)
    stack = np.concatenate([stack, stack.transpose(0, 2, 1)])
    return read_only(np.unique(np.concatenate([stack, -stack]) + 0.0, axis=0))
