"""The lines that make a surface's shape readable: its contours, a grid draped on it, and its rim."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from contourpy import contour_generator

from fcapa_model.arrays import Real

from ...state.legend import Legend
from .shapes import polylines

_MOST_CONTOURS = 20
_GRID_CELLS = 10


@dataclass(frozen=True, eq=False)
class Relief:
    """Lines are segments (N, 2, 2) whose ends are fractional indices into `points`."""

    points: Real
    """(n, n, 3) in metres; the first index runs along x."""
    legend: Legend
    band_mm: tuple[float, float] | None = None
    """The lowest and the highest y that the band allows, where the legend's limits are others."""

    @cached_property
    def heights_mm(self) -> Real:
        return 1000 * self.points[..., 1]

    @property
    def step_mm(self) -> float:
        """Between contours. It follows the band and not the shape, so each contour keeps its level."""
        low, high = self.band_mm or self.legend.limits
        rough = (high - low) / _MOST_CONTOURS
        power = 10.0 ** math.floor(math.log10(rough))
        return next(factor * power for factor in (1, 2, 2.5, 5, 10) if factor * power >= rough)

    @cached_property
    def contours(self) -> Real:
        # Rounded, or a plateau that lies on a level would show the contours of its rounding errors.
        steps = (self.heights_mm / self.step_mm).round(6)
        generator = contour_generator(z=steps.T, line_type="Separate")
        levels = range(math.floor(steps.min()) + 1, math.ceil(steps.max()))
        lines = [np.asarray(line) for level in levels for line in generator.lines(level)]
        return np.concatenate([np.zeros((0, 2, 2)), *(polylines(line[None]) for line in lines)])

    @property
    def grid(self) -> Real:
        return self._rulings(np.linspace(0, len(self.points) - 1, _GRID_CELLS + 1)[1:-1])

    @property
    def rim(self) -> Real:
        return self._rulings(np.array([0.0, len(self.points) - 1]))

    def positions(self, indices: Real) -> Real:
        """(…, 3) points of the surface at (…, 2) fractional indices."""
        cells = np.minimum(indices.astype(int), len(self.points) - 2)
        i, j = cells[..., 0], cells[..., 1]
        s, t = (indices - cells)[..., :1], (indices - cells)[..., 1:]
        below = (1 - s) * self.points[i, j] + s * self.points[i + 1, j]
        above = (1 - s) * self.points[i, j + 1] + s * self.points[i + 1, j + 1]
        return (1 - t) * below + t * above

    def _rulings(self, places: Real) -> Real:
        lines = np.stack(np.broadcast_arrays(places[:, None], np.arange(len(self.points))), axis=-1)
        return polylines(np.concatenate([lines, lines[..., ::-1]]))
