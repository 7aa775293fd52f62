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
_SHORTEST_RIPPLE = 0.7
"""Its period, in wavelengths."""


class Effort(NamedTuple):
    """How widely the coupled model's search looks."""

    starts: int
    """How many of the best are climbed, beside the base shape."""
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
        is_costly = MODELS[self.feasible.aperture.model].has_mutual_coupling
        return (SequentialClimb if is_costly else InteriorClimb)(self.feasible, self.anchor)

    @cached_property
    def starts(self) -> list[Real]:
        """Other shapes to climb from, within the limits."""
        count = self.feasible.aperture.control_points
        patterns = np.concatenate([folds(count), gentle_shapes(count)])
        return [self.feasible.restore(pattern * self.feasible.half_range_m) for pattern in patterns]

    @cached_property
    def effort(self) -> Effort:
        """Where no limit keeps the sheet gentle, its area can go anywhere, and there are far more maxima."""
        aperture, reach = self.feasible.aperture, self.feasible.half_range_m
        slopes = [limit.steepest(2 * reach, aperture.size_x_m) for limit in self.feasible.limits.values()]
        if min(slopes, default=math.inf) <= 2.5:
            return Effort(starts=4, first_steps=4, finalists=2)
        return Effort(starts=6, first_steps=8, finalists=3)

    @cached_property
    def ripples(self) -> list[Real]:
        """Starts for the coupled model, as steep as the limits allow."""
        feasible, rule, aperture = self.feasible, self.feasible.rule, self.feasible.aperture
        wavelength = 2 * feasible.half_range_m / aperture.morph_range_wavelengths
        finest = [
            min(span_count(aperture), math.ceil(2 * size / (_SHORTEST_RIPPLE * wavelength)))
            for size in (aperture.size_x_m, aperture.size_z_m)
        ]
        slope = min([2.0, *(limit.typical_slope for limit in feasible.limits.values())])
        # The control points whose surfaces are nearest to the waves, by least squares.
        targets = [
            rule.weights * (slope * heights - rule.base)
            for heights in ripple_heights(rule.u, rule.v, *finest)
        ]
        moments = np.array([rule.pull_heights(target).ravel() for target in targets])
        fitted = np.linalg.solve(rule.pull_height_curvature(rule.weights), moments.T).T
        centred = [one.reshape(self.anchor.shape) - (one.max() + one.min()) / 2 for one in fitted]
        corrugated = [feasible.half_range_m * pattern for pattern in corrugations(aperture.control_points)]
        return [feasible.restore(control) for control in centred + corrugated]


_SHEETS: LruCache[tuple[Aperture, float], LimitedSheet] = LruCache(4)


def limited_sheet(aperture: Aperture, half_range_m: float, cancelled: CancelCheck = None) -> LimitedSheet:
    """Raises `InputError` where no surface in the band meets the aperture's limits."""
    return _SHEETS.get(
        (aperture, half_range_m), lambda: LimitedSheet(FeasibleSet(aperture, half_range_m, cancelled))
    )
