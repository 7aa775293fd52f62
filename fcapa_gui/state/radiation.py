"""What the Field and Pattern panels compute and the 3D view shows too: power on a plane, and 3D lobes."""

from dataclasses import dataclass

import numpy as np

from fcapa_model import Pattern
from fcapa_model.analysis.sphere import directions_of
from fcapa_model.arrays import Real
from fcapa_model.solvers.result import Result

from .legend import Legend

_RANGE_DB = 30
_LEAST_SAMPLES, _MOST_SAMPLES = 97, 161
_SAMPLES_PER_LOBE = 4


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


@dataclass(frozen=True, eq=False)
class Lobes:
    directions: Real
    """(n, n, 3) unit vectors, closed around the sphere."""
    gain_dbi: Real
    legend: Legend
    nearest_user_m: float

    @classmethod
    def of(cls, pattern: Pattern, title: str, top_dbi: float, positions_m: Real) -> "Lobes":
        step = pattern.finest_lobe_deg / _SAMPLES_PER_LOBE
        count = int(np.clip(180 / step, _LEAST_SAMPLES // 2, _MOST_SAMPLES // 2))
        azimuth, elevation = pattern.peak_azimuth_deg, pattern.peak_elevation_deg
        azimuths = _outward(azimuth, 180, 180, step, count)
        elevations = _outward(elevation, 90 + elevation, 90 - elevation, step, count)
        directions = directions_of(np.radians(elevations), np.radians(azimuths)).swapaxes(0, 1)
        legend = Legend(title, "plasma", (min(top_dbi - _RANGE_DB, 0), top_dbi))
        nearest = float(np.linalg.norm(positions_m, axis=1).min())
        return cls(directions, pattern.gain_dbi(azimuths, elevations), legend, nearest)


def _outward(peak: float, below: float, above: float, step: float, count: int) -> Real:
    """`count` angles to each side of the peak. Their steps grow from `step`, to keep a narrow beam."""
    share = np.arange(1, count + 1) / count

    def side(reach: float) -> Real:
        even = min(step * count, reach)
        return even * share + (reach - even) * share**4

    return peak + np.concatenate([-side(below)[::-1], [0], side(above)])
