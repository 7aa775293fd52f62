"""What a search under limits needs to know of the sheet. None of it depends on the users, so it is kept."""

from functools import cached_property

import numpy as np

from ...arrays import Real
from ...cache import LruCache
from ...errors import CancelCheck
from ...geometry.surface import control_abscissae
from ...records import Aperture
from .feasible import FeasibleSet
from .interior import InteriorClimb
from .starts import folds, gentle_shapes

_NEARLY_FLAT = 0.05
"""A base shape whose slopes vary by less than this, rms."""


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
        return InteriorClimb(self.feasible, self.anchor)

    @cached_property
    def starts(self) -> list[Real]:
        """Other shapes to climb from, within the limits."""
        count = self.feasible.aperture.control_points
        patterns = np.concatenate([folds(count), gentle_shapes(count)])
        return [self.feasible.restore(pattern * self.feasible.half_range_m) for pattern in patterns]


_SHEETS: LruCache[tuple[Aperture, float], LimitedSheet] = LruCache(4)


def limited_sheet(aperture: Aperture, half_range_m: float, cancelled: CancelCheck = None) -> LimitedSheet:
    """Raises `InputError` where no surface in the band meets the aperture's limits."""
    return _SHEETS.get(
        (aperture, half_range_m), lambda: LimitedSheet(FeasibleSet(aperture, half_range_m, cancelled))
    )
