"""The power that goes into N dipoles with the current moments m is (η/4) mᴴ A m, with

    A = (2π/λ²) [κ_nm] + diag(2 R_s / (η a_n))        real, symmetric, positive definite

Before a backplane, κ_nm has a second term, of dipole n with the image of m.

A does not depend on the users, so its factors are cached.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...arrays import Complex, Real, slices
from ...cache import LruCache
from ...errors import CancelCheck, InputError, stop_if
from ..line_of_sight import IMPEDANCE
from ..sources import Nodes

_BLOCK_ROWS, _BLOCK_COLUMNS = 64, 1024
_FACTORED_AT_ONCE, _PANEL, _PANEL_ROWS = 1400, 256, 768
_CACHE_BYTES = 400e6
_SINGLE_ABOVE = 1e-4
"""The least loss, in units of κ, that single precision resolves: about 0.01 Ω on a search's rule."""


class Setting(NamedTuple):
    """All that A depends on, beside the nodes."""

    wavelength_m: float
    resistance_ohm: float
    plane_y_m: float | None = None

    def dipoles(self, nodes: Nodes) -> Real:
        """(5, N), as `kernel.py` takes them."""
        return np.ascontiguousarray(
            np.vstack([2 * np.pi / self.wavelength_m * nodes.points.T, nodes.directions.T[1:]])
        )

    def sources(self, nodes: Nodes) -> list[Real]:
        """The dipoles, and then any images."""
        own = self.dipoles(nodes)
        if self.plane_y_m is None:
            return [own]
        x, y, z, t_y, t_z = own
        return [own, np.array([x, 4 * np.pi / self.wavelength_m * self.plane_y_m - y, z, t_y, -t_z])]


class Coupling:
    """A = L Lᵀ for one surface on one rule. `lower` is L, (N, N), and its upper triangle means nothing.

    A `rough` one is factored in single precision where the loss allows. That is exact for a slightly
    different A, so its Gram matrices still have the right rank.
    """

    def __init__(self, nodes: Nodes, setting: Setting, rough: bool, cancelled: CancelCheck) -> None:
        self.strength = 2 * np.pi / setting.wavelength_m**2
        self.losses = 2 * setting.resistance_ohm / (IMPEDANCE * nodes.areas.ravel())
        self._sources = setting.sources(nodes)
        single = rough and self.losses.min() > _SINGLE_ABOVE * self.strength
        matrix = np.zeros((len(self.losses),) * 2, np.float32 if single else np.float64)
        for rows, columns, own, sources in self._lower_blocks(cancelled):
            np.multiply(_kernel_with(own, sources), self.strength, out=matrix[rows, columns])
        np.fill_diagonal(matrix, matrix.diagonal() + self.losses)
        self.lower = _cholesky(matrix, cancelled).astype(float, copy=False)

    @property
    def nbytes(self) -> int:
        return self.lower.nbytes

    def pull(self, left: Complex, right: Complex, cancelled: CancelCheck) -> Real:
        """(2, N): the derivatives of Σ_nm G_nm (2π/λ²) κ_nm by each k y_n and each θ_n.

        G = Re(left rightᴴ) must be symmetric. Both are (N, columns), and G is made a block at a time.
        """
        from .kernel import kernel_gradient

        first, second = (np.ascontiguousarray(one).view(float) for one in (left, right))
        total = np.zeros((2, len(first)))
        for rows, columns, own, sources in self._lower_blocks(cancelled):
            weights = first[rows] @ second[columns].T
            weights[:, : max(0, rows.start - columns.start)] *= 2  # these also stand for the upper triangle
            for source, sign in zip(sources, (1, -1), strict=False):  # an image moves and turns the other way
                by_row, by_column = kernel_gradient(own, source, weights)
                total[:, rows] += by_row
                total[:, columns] += sign * by_column
        return self.strength * total

    def _lower_blocks(self, cancelled: CancelCheck) -> Iterator[tuple[slice, slice, Real, list[Real]]]:
        """The lower triangle, with whole squares along the diagonal. Each has its dipoles and sources."""
        for rows in slices(len(self.losses), _BLOCK_ROWS):
            stop_if(cancelled)
            for columns in slices(rows.stop, _BLOCK_COLUMNS):
                sources = [source[:, columns].copy() for source in self._sources]
                yield rows, columns, self._sources[0][:, rows].copy(), sources

    def whiten(self, vectors: Complex) -> Complex:
        """L⁻¹ vectors, (N, K)."""
        return self._solve(vectors, "N")

    def moments(self, whitened: Complex) -> Complex:
        """L⁻ᵀ whitened, which completes A⁻¹."""
        return self._solve(whitened, "T")

    def _solve(self, vectors: Complex, transposed: str) -> Complex:
        from scipy.linalg import solve_triangular  # slow to import: the window opens without it

        parts = np.ascontiguousarray(vectors).view(float)  # L is real, so it acts on each part alone
        solved = solve_triangular(self.lower, parts, trans=transposed, lower=True, check_finite=False)
        return np.ascontiguousarray(solved).view(complex)


_FACTORS: LruCache[object, Coupling] = LruCache(_CACHE_BYTES, lambda coupling: coupling.nbytes)
_ROUGH: LruCache[object, Coupling] = LruCache(_CACHE_BYTES / 10, lambda coupling: coupling.nbytes)
"""Apart, so that a search's trial surfaces do not push out the ones that results rest on."""


def coupling_of(nodes: Nodes, setting: Setting, rough: bool, cancelled: CancelCheck) -> Coupling:
    parts = nodes.u, nodes.v, nodes.heights, nodes.areas, nodes.tilts
    key = setting, np.concatenate([np.ravel(part) for part in parts if part is not None]).tobytes()
    return (_ROUGH if rough else _FACTORS).get(
        key, lambda: Coupling(nodes, setting, rough, cancelled), expected_size=8 * nodes.areas.size**2
    )


def real_product(matrix: Real, vectors: Complex) -> Complex:
    """matrix @ vectors, without the complex copy of the matrix that NumPy would make."""
    return (matrix @ np.ascontiguousarray(vectors).view(float)).view(complex)


def _kernel_with(dipoles: Real, sources: list[Real]) -> Real:
    from .kernel import kernel

    values = kernel(dipoles, sources[0])
    for images in sources[1:]:
        values += kernel(dipoles, images)
    return values


def kernel_times(at: Real, sources: list[Real], moments: Complex, cancelled: CancelCheck) -> Complex:
    """Σ_m κ(at, source m) moments[m], (dipoles of `at`, streams), in bounded memory."""
    sums = np.zeros((at.shape[1], moments.shape[1]), complex)
    for rows in slices(len(sums), _BLOCK_ROWS):
        stop_if(cancelled)
        sums[rows] = real_product(_kernel_with(at[:, rows].copy(), sources), moments)
    return sums


def _cholesky(matrix: Real, cancelled: CancelCheck) -> Real:
    """L in place of the lower triangle. A large matrix goes by panels, to cancel between them."""
    from scipy.linalg import get_lapack_funcs, solve_triangular

    count, factor = len(matrix), get_lapack_funcs("potrf", [matrix])
    for panel in slices(count, count if count <= _FACTORED_AT_ONCE else _PANEL):
        done = matrix[panel, : panel.start]
        if panel.start:
            matrix[panel, panel] -= done @ done.T
        # The transpose is in LAPACK's order, and its upper triangle is our lower one.
        upper, failed = factor(matrix[panel, panel].T, overwrite_a=True, clean=False)
        if failed:
            raise InputError("aperture.sheet_resistance_ohm: is too low for double precision here; raise it")
        matrix[panel, panel] = upper.T
        for rows in slices(count, _PANEL_ROWS, panel.stop):
            stop_if(cancelled)
            rest = matrix[rows, panel] - matrix[rows, : panel.start] @ done.T
            matrix[rows, panel] = solve_triangular(upper, rest.T, trans="T", check_finite=False).T
    return matrix
