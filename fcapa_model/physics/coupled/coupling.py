"""The power that goes into N dipoles with the current moments m is (η/4) mᴴ A m, with

    A = (2π/λ²) [κ_nm] + diag(2 R_s / (η a_n))        real, symmetric, positive definite

It does not depend on the users, so its factors are cached.
"""

from collections.abc import Iterator

import numpy as np

from ...arrays import Complex, Real, slices
from ...cache import LruCache
from ...errors import CancelCheck, InputError, stop_if
from ..line_of_sight import IMPEDANCE
from ..sources import Nodes
from .kernel import Dipoles, Pairs

_TILE_ROWS, _TILE_COLUMNS = 96, 128
"""A tile's twenty arrays stay in the processor's cache."""
_FACTORED_AT_ONCE, _PANEL, _PANEL_ROWS = 1400, 256, 768
_CACHE_BYTES = 400e6


class Coupling:
    """A = L Lᵀ for one surface on one rule, and on request the derivatives of κ. Each is (N, N)."""

    def __init__(
        self,
        nodes: Nodes,
        wavelength_m: float,
        resistance_ohm: float,
        derivatives: bool,
        cancelled: CancelCheck,
    ) -> None:
        dipoles, count = Dipoles.of(nodes, wavelength_m), nodes.areas.size
        self.strength = 2 * np.pi / wavelength_m**2
        self.losses = 2 * resistance_ohm / (IMPEDANCE * nodes.areas.ravel())
        matrix = np.zeros((count, count))  # only its lower triangle is filled and read
        self.by_height, self.by_angle = np.empty((2, count, count) if derivatives else (2, 0, 0))
        """[n, m] is the derivative of κ_nm by k y_n, and by θ_n."""
        for rows, columns in _lower_tiles(count):
            stop_if(cancelled)
            pairs = Pairs(dipoles.part(rows), dipoles.part(columns), derivatives)
            matrix[rows, columns] = self.strength * pairs.kernel()
            if derivatives:
                by_height, (by_row_angle, by_column_angle) = pairs.by_height(), pairs.by_angles()
                self.by_height[rows, columns], self.by_height[columns, rows] = by_height, -by_height.T
                self.by_angle[rows, columns], self.by_angle[columns, rows] = by_row_angle, by_column_angle.T
        np.fill_diagonal(matrix, matrix.diagonal() + self.losses)
        self.lower = _cholesky(matrix, cancelled)

    @property
    def nbytes(self) -> int:
        return self.lower.nbytes + self.by_height.nbytes + self.by_angle.nbytes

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


_FACTORS: LruCache[bytes, Coupling] = LruCache(_CACHE_BYTES, lambda coupling: coupling.nbytes)
_WITH_DERIVATIVES: LruCache[bytes, Coupling] = LruCache(_CACHE_BYTES / 10, lambda coupling: coupling.nbytes)
"""Apart, so that a search's trial surfaces do not push out the ones that results rest on."""


def coupling_of(
    nodes: Nodes, wavelength_m: float, resistance_ohm: float, derivatives: bool, cancelled: CancelCheck
) -> Coupling:
    parts = nodes.u, nodes.v, nodes.heights, nodes.areas, nodes.tilts, [wavelength_m, resistance_ohm]
    key = np.concatenate([np.ravel(part) for part in parts if part is not None]).tobytes()
    if found := _WITH_DERIVATIVES.peek(key):
        return found
    cache, matrices = (_WITH_DERIVATIVES, 3) if derivatives else (_FACTORS, 1)
    return cache.get(
        key,
        lambda: Coupling(nodes, wavelength_m, resistance_ohm, derivatives, cancelled),
        expected_size=8 * matrices * nodes.areas.size**2,
    )


def real_product(matrix: Real, vectors: Complex) -> Complex:
    """matrix @ vectors, without the complex copy of the matrix that NumPy would make."""
    return (matrix @ np.ascontiguousarray(vectors).view(float)).view(complex)


def kernel_times(at: Dipoles, sources: Dipoles, moments: Complex, cancelled: CancelCheck) -> Complex:
    """Σ_m κ(at, source m) moments[m], (len(at), streams), in bounded memory."""
    sums = np.zeros((len(at.x), moments.shape[1]), complex)
    for rows in slices(len(at.x), _TILE_ROWS):
        stop_if(cancelled)
        for columns in slices(len(sources.x), _TILE_COLUMNS):
            sums[rows] += real_product(Pairs(at.part(rows), sources.part(columns)).kernel(), moments[columns])
    return sums


def _lower_tiles(count: int) -> Iterator[tuple[slice, slice]]:
    for rows in slices(count, _TILE_ROWS):
        for columns in slices(rows.stop, _TILE_COLUMNS):
            yield rows, columns


def _cholesky(matrix: Real, cancelled: CancelCheck) -> Real:
    """L in place of the lower triangle. A large matrix goes by panels, to cancel between them."""
    from scipy.linalg import solve_triangular
    from scipy.linalg.lapack import dpotrf

    count = len(matrix)
    for panel in slices(count, count if count <= _FACTORED_AT_ONCE else _PANEL):
        done = matrix[panel, : panel.start]
        if panel.start:
            matrix[panel, panel] -= done @ done.T
        # The transpose is in LAPACK's order, and its upper triangle is our lower one.
        upper, failed = dpotrf(matrix[panel, panel].T, overwrite_a=True, clean=False)
        if failed:
            raise InputError("aperture.sheet_resistance_ohm: is too low for double precision here; raise it")
        matrix[panel, panel] = upper.T
        for rows in slices(count, _PANEL_ROWS, panel.stop):
            stop_if(cancelled)
            rest = matrix[rows, panel] - matrix[rows, : panel.start] @ done.T
            matrix[rows, panel] = solve_triangular(upper, rest.T, trans="T", check_finite=False).T
    return matrix
