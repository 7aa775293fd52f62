"""The received power on a plane, which the Field panel computes and the 3D view shows too."""

from dataclasses import dataclass

import numpy as np

from fcapa_model.arrays import Real
from fcapa_model.solvers.result import Result

from .legend import Legend


@dataclass(frozen=True, eq=False)
class Plane:
    origin: Real
    directions: Real
    """(2, 3) unit vectors along the map's horizontal and vertical axes."""
    limits: Real
    """(2, 2): (low, high) along each."""
    labels: tuple[str, str]

    def coordinates(self, points: Real) -> tuple[Real, Real]:
        """Each point's place on the map, and its distance from the plane."""
        offsets = points - self.origin
        return offsets @ self.directions.T, np.abs(offsets @ np.cross(*self.directions))


@dataclass(frozen=True, eq=False)
class FieldMap:
    result: Result
    plane: Plane
    axes: tuple[Real, Real]
    points: Real
    decibels: Real
    legend: Legend
