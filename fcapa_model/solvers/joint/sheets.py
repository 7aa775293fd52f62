"""What a search under limits needs to know of the sheet. None of it depends on the users, so it is kept."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Real
from ...cache import LruCache
from ...errors import CancelCheck
from ...geometry.surface import control_abscissae, span_count
from ...physics.models import MODELS
from ...records import Aperture
from .feasible import FeasibleSet
from .interior import InteriorClimb
from .sequential import SequentialClimb
from .starts import corrugations, folds, gentle_shapes, ripple_heights

_NEARLY_FLAT = 0.05
"""A base shape whose slopes vary by less than this, rms."""
_SHORTEST_RIPPLE, _SHALLOW_RIPPLE = 0.7, 0.06
"""In wavelengths: a period, and an rms height."""
_GENTLE_SLOPE = 2.5
_SMALL_SHEET = 6.0
"""In square wavelengths."""


class Effort(NamedTuple):
    """How widely the coupled model's search looks."""

    starts: int
    """How many are climbed."""
    first_steps: int
    finalists: int


class LimitedSheet:
    def __init__(self, feasible: FeasibleSet) -> None:
        self.feasible = feasible

    @cached_property
    def anchor(self) -> Real:
        """Where the first climb starts, and what wins a tie: the base shape, brought within the limits.

        A flat sheet has the least area and is its own mirror image, so it leaves as a shallow bowl.
        """
        aperture, reach = self.feasible.aperture, self.feasible.half_range_m
        control = np.zeros((aperture.control_points,) * 2)
        if np.hypot(*[slope.std() for slope in self.feasible.rule.slopes(control)]) < _NEARLY_FLAT:
            squares = control_abscissae(aperture.control_points) ** 2
            depth = min(2 * reach, min(aperture.size_x_m, aperture.size_z_m) / 2)
            control = (squares[:, None] + squares - 0.25) * depth
        return self.feasible.restore(control)

    @cached_property
    def climb(self) -> InteriorClimb:
        aperture = self.feasible.aperture
        if not MODELS[aperture.model].has_mutual_coupling:
            return InteriorClimb(self.feasible, self.anchor)
        # Before a plane the SNR goes as sin² of k times the distance, so a shift along y is no longer free.
        stiffness = (
            0 if aperture.backplane_gap_wavelengths is None else 2 * (2 * np.pi / self.wavelength_m) ** 2
        )
        return SequentialClimb(self.feasible, self.anchor, stiffness)

    @property
    def wavelength_m(self) -> float:
        return 2 * self.feasible.half_range_m / self.feasible.aperture.morph_range_wavelengths

    @cached_property
    def starts(self) -> list[Real]:
        """Other shapes to climb from, within the limits."""
        count = self.feasible.aperture.control_points
        patterns = np.concatenate([folds(count), gentle_shapes(count)])
        return [self.feasible.restore(pattern * self.feasible.half_range_m) for pattern in patterns]

    @cached_property
    def effort(self) -> Effort:
        """Where no limit keeps the sheet gentle, its area can go anywhere, and there are far more maxima.

        A small sheet gets the same patience, since it costs so little.
        """
        aperture, reach = self.feasible.aperture, self.feasible.half_range_m
        slopes = [limit.steepest(2 * reach, aperture.size_x_m) for limit in self.feasible.limits.values()]
        is_small = aperture.footprint_m2 < _SMALL_SHEET * self.wavelength_m**2
        if min(slopes, default=math.inf) <= _GENTLE_SLOPE and not is_small:
            return Effort(starts=7, first_steps=4, finalists=2)
        return Effort(starts=7, first_steps=8, finalists=3)

    @cached_property
    def ripples(self) -> list[Real]:
        """Starts for the coupled model, as steep as the limits allow."""
        slope = min([2.0, *(limit.typical_slope for limit in self.feasible.limits.values())])
        fitted = self._fitted([slope * heights for heights in self._waves])
        return [self.feasible.restore(one - (one.max() + one.min()) / 2) for one in fitted] + self._corrugated

    def ripples_on(self, flat: Real) -> list[Real]:
        """Before a backplane: shallow waves on a flat sheet, which stay near its distance from the plane."""
        waves = [wave for wave in self._waves if np.allclose(wave, -wave[::-1])]  # so their mean is zero
        shallow = self._fitted([wave * (_SHALLOW_RIPPLE * self.wavelength_m / wave.std()) for wave in waves])
        return [self.feasible.restore(flat + wave - self.level) for wave in shallow] + self._corrugated

    @cached_property
    def _waves(self) -> list[Real]:
        rule, aperture = self.feasible.rule, self.feasible.aperture
        finest = [
            min(span_count(aperture), math.ceil(2 * size / (_SHORTEST_RIPPLE * self.wavelength_m)))
            for size in (aperture.size_x_m, aperture.size_z_m)
        ]
        return ripple_heights(rule.u, rule.v, *finest)

    @cached_property
    def _corrugated(self) -> list[Real]:
        patterns = corrugations(self.feasible.aperture.control_points)
        return [self.feasible.restore(self.feasible.half_range_m * pattern) for pattern in patterns]

    @cached_property
    def level(self) -> Real:
        """The control points of the plane y = 0, which can lie outside the band. Add y for another."""
        return self._fitted([np.zeros(self.feasible.rule.base.shape)])[0]

    def _fitted(self, surfaces: list[Real]) -> list[Real]:
        """The control points nearest to each of these heights on the rule's grid, by least squares."""
        rule = self.feasible.rule
        moments = np.array(
            [rule.pull_heights(rule.weights * (heights - rule.base)).ravel() for heights in surfaces]
        )
        fitted = np.linalg.solve(rule.pull_height_curvature(rule.weights), moments.T).T
        return [control.reshape(self.anchor.shape) for control in fitted]


_SHEETS: LruCache[tuple[Aperture, float], LimitedSheet] = LruCache(4)


def limited_sheet(aperture: Aperture, half_range_m: float, cancelled: CancelCheck = None) -> LimitedSheet:
    """Raises `InputError` where no surface in the band meets the aperture's limits."""
    return _SHEETS.get(
        (aperture, half_range_m), lambda: LimitedSheet(FeasibleSet(aperture, half_range_m, cancelled))
    )
