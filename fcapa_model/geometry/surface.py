"""The morphed surface y = g(u, v): a base shape plus a clamped, uniform, cubic tensor B-spline."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ..arrays import Real, read_only
from ..errors import InputError
from ..records import Aperture
from ..validation import real_array
from .base_shape import base_hessian, base_shape, detail, distances_to_sheet, grid_axes, zoom, zoom_at

DEGREE = 3
_MOST_SAMPLES, _PEAKS_LOCATED = 1200, 6
"""In the search for the sharpest bend: samples a side, and how many of their peaks are followed up."""
_FLAT_BELOW_PER_M = 1e-9


def span_count(aperture: Aperture) -> int:
    return aperture.control_points - DEGREE


def _knots(count: int) -> Real:
    return np.pad(np.linspace(-0.5, 0.5, count - DEGREE + 1), DEGREE, mode="edge")


def control_abscissae(count: int) -> Real:
    """Where each control point acts most (its Greville abscissa), from −½ to ½."""
    return np.convolve(_knots(count)[1:-1], np.ones(DEGREE) / DEGREE, mode="valid")


@lru_cache(maxsize=32)
def _basis(count: int) -> Any:
    from scipy.interpolate import BSpline  # slow to import: the window opens without it

    return BSpline(_knots(count), np.eye(count), DEGREE)


class Grid:
    """The surface's linear map from control points to heights and slopes on the grid u × v."""

    def __init__(self, aperture: Aperture, u: Real, v: Real) -> None:
        self.aperture, self.u, self.v = aperture, u, v
        basis = _basis(aperture.control_points)
        s, t = u / aperture.size_x_m, v / aperture.size_z_m
        self._bu, self._du = basis(s), basis(s, 1) / aperture.size_x_m
        self._bv, self._dv = basis(t), basis(t, 1) / aperture.size_z_m
        self.base, self._base_u, self._base_v = base_shape(aperture, u, v)
        self._last_slopes: tuple[bytes, tuple[Real, Real]] | None = None

    def heights(self, control: Real) -> Real:
        """g, (…, len(u), len(v)), for control points (…, n, n) in metres."""
        return self.base + self._bu @ control @ self._bv.T

    def slopes(self, control: Real) -> tuple[Real, Real]:
        """∂g/∂u and ∂g/∂v, read-only. The last are remembered, since a step asks for them several times."""
        key, last = control.tobytes(), self._last_slopes
        if last is None or last[0] != key:
            along_u, along_v = self.slope_changes(control)
            slopes = read_only(self._base_u + along_u), read_only(self._base_v + along_v)
            self._last_slopes = last = key, slopes
        return last[1]

    def slope_changes(self, step: Real) -> tuple[Real, Real]:
        """What a step of the control points adds to the two slopes."""
        return self._du @ step @ self._bv.T, self._bu @ step @ self._dv.T

    def pull_heights(self, by_height: Real) -> Real:
        """Chain rule: a derivative by the heights, as one by the control points."""
        return self._bu.T @ by_height @ self._bv

    def pull_slopes(self, by_u: Real, by_v: Real) -> Real:
        """Chain rule: derivatives by the two slopes, as one by the control points."""
        return self._du.T @ by_u @ self._bv + self._bu.T @ by_v @ self._dv

    def pull_curvature(self, by_uu: Real, by_uv: Real, by_vv: Real) -> Real:
        """Chain rule: second derivatives by the slopes, as the (n², n²) Hessian by the control points.

        g_u at node (a, b) is Σ du[a, i] bv[b, j] c[i, j], so its term of the Hessian is
        H[ij, kl] = Σ_ab du[a, i] du[a, k] · by_uu[a, b] · bv[b, j] bv[b, l], and likewise the others.
        The two mixed terms are each other's transpose, so half of H is summed.
        """
        along_u, (bb, bd, dd) = self._basis_pairs
        half = _as_hessian(along_u.T @ np.concatenate([by_uu @ bb, by_uv @ bd, by_vv @ dd]))
        return half + half.T

    def pull_height_curvature(self, by_heights: Real) -> Real:
        """Chain rule: a second derivative by each node's height, as the Hessian by the control points."""
        return _as_hessian(_pairs(self._bu, self._bu).T @ by_heights @ _pairs(self._bv, self._bv))

    @cached_property
    def hessian(self) -> "HessianMap":
        return HessianMap(self.aperture, self.u, self.v)

    @cached_property
    def _basis_pairs(self) -> tuple[Real, list[Real]]:
        bu, du, bv, dv = self._bu, self._du, self._bv, self._dv
        along_u = np.concatenate([_pairs(du, du) / 2, _pairs(du, bu), _pairs(bu, bu) / 2])
        return along_u, [_pairs(bv, bv), _pairs(bv, dv), _pairs(dv, dv)]


class HessianMap:
    """The linear map from control points to h = (g_uu, g_uv, g_vv), which is (3, len(u), len(v))."""

    def __init__(self, aperture: Aperture, u: Real, v: Real) -> None:
        basis, width, height = _basis(aperture.control_points), aperture.size_x_m, aperture.size_z_m
        self._along_u = np.array([basis(u / width, n) / width**n for n in (2, 1, 0)])  # (3, len(u), n)
        self._along_v = np.array([basis(v / height, n) / height**n for n in (0, 1, 2)])
        self._base = base_hessian(aperture, u, v)

    def of(self, control: Real) -> Real:
        return self._base + self.change(control)

    def change(self, step: Real) -> Real:
        return self._along_u @ step @ self._along_v.transpose(0, 2, 1)

    def pull(self, by_entry: Real) -> Real:
        """Chain rule: a derivative by h, as one by the control points."""
        return (self._along_u.transpose(0, 2, 1) @ by_entry @ self._along_v).sum(axis=0)

    def pull_curvature(self, by_entries: Real) -> Real:
        """The same for second derivatives, (3, 3, len(u), len(v)); see `Grid.pull_curvature`."""
        along_u, along_v = self._basis_pairs
        by_pair = by_entries.reshape(9, *self._base.shape[1:]) @ along_v
        return _as_hessian(np.concatenate(along_u).T @ np.concatenate(by_pair))

    @cached_property
    def _basis_pairs(self) -> tuple[Real, Real]:
        along_u, along_v = (
            np.array([_pairs(first, second) for first in bases for second in bases])
            for bases in (self._along_u, self._along_v)
        )
        return along_u, along_v


def _pairs(first: Real, second: Real) -> Real:
    """(nodes, n²): first[a, i] · second[a, k]."""
    return (first[:, :, None] * second[:, None, :]).reshape(len(first), -1)


def _as_hessian(blocks: Real) -> Real:
    """From the index order [ik, jl] to [ij, kl]."""
    count = math.isqrt(len(blocks))
    return blocks.reshape((count,) * 4).transpose(0, 2, 1, 3).reshape(blocks.shape)


def area_factor(slope_u: Real, slope_v: Real) -> Real:
    """ζ = √(1 + g_u² + g_v²), the area of the surface per unit of footprint."""
    return np.sqrt(1 + slope_u * slope_u + slope_v * slope_v)


def unit_normals(slope_u: Real, slope_v: Real) -> Real:
    """(…, 3), on the side of +y."""
    normals = np.stack([-slope_u, np.ones_like(slope_u), -slope_v], axis=-1)
    return normals / area_factor(slope_u, slope_v)[..., None]


def hessian_norm(entries: Real) -> Real:
    """‖∇²g‖₂, the larger absolute eigenvalue, from (g_uu, g_uv, g_vv). No principal curvature exceeds it."""
    g_uu, g_uv, g_vv = entries
    half_difference = (g_uu - g_vv) / 2
    return np.abs(g_uu + g_vv) / 2 + np.sqrt(half_difference * half_difference + g_uv * g_uv)


@dataclass(frozen=True, eq=False)
class Surface:
    """s(u, v) = (u, g(u, v), v). Methods take two 1-D axes in metres and return (len(u), len(v))."""

    aperture: Aperture
    control_points_m: Real
    """(n, n) displacements from the base shape; the first index runs along x."""

    def heights(self, u: Real, v: Real) -> Real:
        """g, which is y in metres."""
        return self._grid(u, v).heights(self.control_points_m)

    def displacements(self, u: Real, v: Real) -> Real:
        """From the base shape along y, in metres."""
        grid = self._grid(u, v)
        return grid.heights(self.control_points_m) - grid.base

    def slopes(self, u: Real, v: Real) -> tuple[Real, Real]:
        """∂g/∂u and ∂g/∂v."""
        slope_u, slope_v = self._grid(u, v).slopes(self.control_points_m)
        return slope_u.copy(), slope_v.copy()

    def points(self, u: Real, v: Real) -> Real:
        """(len(u), len(v), 3) positions."""
        heights = self.heights(u, v)
        return np.stack(np.broadcast_arrays(np.reshape(u, (-1, 1)), heights, np.reshape(v, (1, -1))), axis=-1)

    def distances(self, points: Real, exact_within_m: float) -> Real:
        """From (N, 3) points to the surface; beyond `exact_within_m`, a lower bound."""
        count = max(65, 4 * span_count(self.aperture) + 1)
        return distances_to_sheet(self.heights, grid_axes(self.aperture, count), 0.0, points, exact_within_m)

    def max_slope(self) -> float:
        """The largest ‖∇g‖: sampled finely, then located around the best sample."""
        count = max(20 * span_count(self.aperture), 4 * detail(self.aperture)) + 1
        u, v = grid_axes(self.aperture, count)
        for _ in range(2):
            slope_u, slope_v = self.slopes(u, v)
            squares = slope_u * slope_u + slope_v * slope_v
            u, v = zoom(u, v, squares)
        return float(np.sqrt(squares.max()))

    def curvatures(self, u: Real, v: Real) -> Real:
        """The larger absolute principal curvature in 1/m, which is 1 ÷ the bend radius at each point.

        It is |H| + √(H² − K), with the mean curvature H and the Gaussian curvature K of a graph.
        """
        grid = self._grid(u, v)
        g_u, g_v = grid.slopes(self.control_points_m)
        g_uu, g_uv, g_vv = grid.hessian.of(self.control_points_m)
        zeta = area_factor(g_u, g_v)
        square = zeta * zeta
        mean = ((1 + g_v * g_v) * g_uu - 2 * g_u * g_v * g_uv + (1 + g_u * g_u) * g_vv) / (2 * zeta * square)
        gaussian = (g_uu * g_vv - g_uv * g_uv) / (square * square)
        return np.abs(mean) + np.sqrt(np.maximum(mean * mean - gaussian, 0))

    def bend_radius_m(self) -> float:
        """The smallest radius of curvature anywhere, in any direction. It is infinite for a plane."""
        from scipy.ndimage import maximum_filter  # slow to import: the window opens without it

        # A crest is about as wide as its radius, so the samples must be closer. They include the knots.
        aperture, spans = self.aperture, span_count(self.aperture)
        per_span = max(20, math.ceil(4 * detail(aperture) / spans))
        coarse = self._grid(*grid_axes(aperture, 4 * spans + 1))
        sharpest = hessian_norm(coarse.hessian.of(self.control_points_m)).max()
        needed = math.ceil(1.5 * sharpest * max(aperture.size_x_m, aperture.size_z_m) / spans)
        u, v = grid_axes(aperture, spans * max(per_span, min(needed, _MOST_SAMPLES // spans)) + 1)
        sampled = self.curvatures(u, v)
        peaks, largest = np.flatnonzero(sampled == maximum_filter(sampled, 3)), sampled.max()
        for peak in peaks[np.argsort(-sampled.flat[peaks])[:_PEAKS_LOCATED]]:
            near = zoom_at(u, v, *divmod(int(peak), len(v)))
            largest = max(largest, self.curvatures(*zoom(*near, self.curvatures(*near))).max())
        return 1 / float(largest) if largest > _FLAT_BELOW_PER_M else math.inf

    def _grid(self, u: Real, v: Real) -> Grid:
        u, v = real_array("u", u), real_array("v", v)
        u, v = np.ravel(u).astype(float), np.ravel(v).astype(float)
        for name, axis, size in (("u", u, self.aperture.size_x_m), ("v", v, self.aperture.size_z_m)):
            if not (np.abs(axis) <= size * 0.500001).all():
                raise InputError(f"{name}: the aperture spans ±{size / 2:g} m; give points inside it")
        return Grid(self.aperture, u, v)
