"""The unmorphed surface, and the band around it."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from ..arrays import Real
from ..records import Aperture

# g = curvature · (a u² + b v²)
_QUADRICS = {"flat": (0, 0), "paraboloid": (1, 1), "cylinder": (1, 0), "saddle": (1, -1)}


def grid_axes(aperture: Aperture, count: int) -> tuple[Real, Real]:
    """Even samples of u and of v, edges included."""
    unit = np.linspace(-0.5, 0.5, count)
    return unit * aperture.size_x_m, unit * aperture.size_z_m


def base_shape(aperture: Aperture, u: Real, v: Real) -> tuple[Real, Real, Real]:
    """g, ∂g/∂u and ∂g/∂v on the grid of the axes u and v, each (len(u), len(v))."""
    if aperture.shape == "height_map":
        spline = _height_map_spline(aperture.height_map_m)
        s, t = u[:, None] / aperture.size_x_m, v[None, :] / aperture.size_z_m
        along_u = spline(s.ravel())
        return (
            _across(along_u, t.ravel(), 0),
            _across(spline(s.ravel(), 1), t.ravel(), 0) / aperture.size_x_m,
            _across(along_u, t.ravel(), 1) / aperture.size_z_m,
        )
    a, b = (aperture.curvature_per_m * sign for sign in _QUADRICS[aperture.shape])
    zero = np.zeros((len(u), len(v)))
    u, v = u[:, None], v[None, :]
    return a * u**2 + b * v**2, zero + 2 * a * u, zero + 2 * b * v


def base_hessian(aperture: Aperture, u: Real, v: Real) -> Real:
    """g_uu, g_uv and g_vv on the grid of the axes u and v, (3, len(u), len(v))."""
    if aperture.shape == "height_map":
        spline = _height_map_spline(aperture.height_map_m)
        width, height = aperture.size_x_m, aperture.size_z_m
        return np.array(
            [
                _across(spline(u / width, n) / width**n, v / height, 2 - n) / height ** (2 - n)
                for n in (2, 1, 0)
            ]
        )
    a, b = (aperture.curvature_per_m * sign for sign in _QUADRICS[aperture.shape])
    return np.multiply.outer([2 * a, 0, 2 * b], np.ones((len(u), len(v))))


@lru_cache(maxsize=64)
def base_extremes(aperture: Aperture) -> tuple[float, float]:
    """The lowest and the highest y of the base shape."""
    extremes = []
    for sign in (-1, 1):
        u, v = grid_axes(aperture, max(65, 4 * detail(aperture) + 1))
        u, v = zoom(u, v, sign * base_shape(aperture, u, v)[0])
        extremes.append(sign * float((sign * base_shape(aperture, u, v)[0]).max()))
    return extremes[0] + 0.0, extremes[1] + 0.0


def detail(aperture: Aperture) -> int:
    """How many polynomial pieces the base shape has along its finer axis."""
    rows = aperture.height_map_m
    return max(len(rows), len(rows[0])) - 1 if rows and aperture.shape == "height_map" else 1


def _interpolant(values: Real) -> Any:
    from scipy.interpolate import make_interp_spline  # slow to import, and most scenes never need it

    return make_interp_spline(np.linspace(-0.5, 0.5, len(values)), values, k=min(3, len(values) - 1))


@lru_cache(maxsize=4)
def _height_map_spline(rows: tuple[tuple[float, ...], ...]) -> Any:
    return _interpolant(np.array(rows).T)


def _across(rows: Real, t: Real, derivative: int) -> Real:
    return np.ascontiguousarray(_interpolant(rows.T)(t, derivative).T)


def distances_to_band(aperture: Aperture, width_m: float, points: Real, exact_within_m: float) -> Real:
    """From (K, 3) points to the volume within ±width/2 of the base shape; see `distances_to_sheet`."""
    axes = grid_axes(aperture, max(65, 2 * detail(aperture) + 1))
    return distances_to_sheet(
        lambda u, v: base_shape(aperture, u, v)[0], axes, width_m, points, exact_within_m
    )


def distances_to_sheet(
    heights_at: Callable[[Real, Real], Real],
    axes: tuple[Real, Real],
    width_m: float,
    points: Real,
    exact_within_m: float,
) -> Real:
    """From (K, 3) points to a sheet that is `width_m` thick along y.

    Beyond `exact_within_m` it is the distance to the sheet's bounding box, a lower bound.
    """
    u, v = axes
    heights = heights_at(u, v)
    low = np.array([u[0], heights.min() - width_m / 2, v[0]])
    high = np.array([u[-1], heights.max() + width_m / 2, v[-1]])
    distances = np.linalg.norm(points - points.clip(low, high), axis=1)
    for k in np.flatnonzero(distances < exact_within_m):
        (x, y, z), (u, v) = points[k], axes
        for _ in range(4):
            gap = np.maximum(np.abs(y - heights_at(u, v)) - width_m / 2, 0)
            squares = (x - u[:, None]) ** 2 + gap**2 + (z - v) ** 2
            u, v = zoom(u, v, -squares)
        distances[k] = np.sqrt(squares.min())
    return distances


def zoom(u: Real, v: Real, values: Real) -> tuple[Real, Real]:
    """A finer grid over the cells that touch the largest of the values."""
    return zoom_at(u, v, *divmod(int(values.argmax()), len(v)))


def zoom_at(u: Real, v: Real, i: int, j: int) -> tuple[Real, Real]:
    steps = np.arange(17) / 16
    (u0, u1), (v0, v1) = (
        (axis[max(n - 1, 0)], axis[min(n + 1, len(axis) - 1)]) for axis, n in ((u, i), (v, j))
    )
    return u0 + (u1 - u0) * steps, v0 + (v1 - v0) * steps
