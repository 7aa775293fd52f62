"""What a search under limits needs to know of the sheet. None of it depends on the users, so it is kept."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...arrays import Real
from ...cache import LruCache
from ...errors import CancelCheck
from ...geometry.surface import control_abscissae
from ...physics.models import MODELS
from ...records import Aperture
from .feasible import FeasibleSet
from .interior import InteriorClimb
from .ripples import Ripples
from .sequential import SequentialClimb
from .starts import folds, gentle_shapes

_NEARLY_FLAT = 0.05
"""A base shape whose slopes vary by less than this, rms."""
_GENTLE_SLOPE = 2.5
_SMALL_SHEET = 6.0
"""In square wavelengths."""


class Effort(NamedTuple):
    """How widely the coupled model's search looks."""

    first_steps: int
    finalists: int


BRISK, PATIENT = Effort(first_steps=4, finalists=2), Effort(first_steps=8, finalists=3)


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
        if aperture.backplane_gap_wavelengths is None:
            return SequentialClimb(self.feasible, self.anchor)
        # Before a plane the SNR goes as sin² of k times the distance, so a shift along y is no longer free.
        return SequentialClimb(self.feasible, self.anchor, 2 * (2 * np.pi / self.wavelength_m) ** 2)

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
            return BRISK
        return PATIENT

    @cached_property
    def ripples(self) -> Ripples:
        return Ripples(self.feasible, self.climb, self.wavelength_m)


_SHEETS: LruCache[tuple[Aperture, float], LimitedSheet] = LruCache(4)


def limited_sheet(aperture: Aperture, half_range_m: float, cancelled: CancelCheck = None) -> LimitedSheet:
    """Raises `InputError` where no surface in the band meets the aperture's limits."""
    return _SHEETS.get(
        (aperture, half_range_m), lambda: LimitedSheet(FeasibleSet(aperture, half_range_m, cancelled))
    )
