"""A user's paths, with how strong each is at the aperture's centre."""

from typing import Literal, NamedTuple

import numpy as np

from ..arrays import Real
from ..physics.line_of_sight import LineOfSight
from ..physics.multipath import scatterer_gains
from ..scenario import Scenario, behind_plane, plane_y_m


class PathStrength(NamedTuple):
    kind: Literal["direct", "scatterer", "own"]
    name: str
    point_m: Real
    """What it leaves the sheet for."""
    decibels: float
    """Its power over that of the user's strongest path."""


def path_strengths(scenario: Scenario, user: int) -> list[PathStrength]:
    own, wavelength = scenario.users[user], scenario.radio.wavelength_m
    paths: list[tuple[PathStrength, complex]] = []
    if own.line_of_sight:
        paths.append((PathStrength("direct", "Line of sight", np.array(own.position_m), 0), 1))
    bounces = scatterer_gains(scenario.scatterers, scenario.positions_m[user : user + 1], wavelength)[0]
    for n, (scatterer, gain) in enumerate(zip(scenario.scatterers, bounces, strict=True), 1):
        paths.append((PathStrength("scatterer", f"Scatterer {n}", np.array(scatterer.position_m), 0), gain))
    for n, path in enumerate(own.paths, 1):
        paths.append((PathStrength("own", f"Path {n}", np.array(path.source_m), 0), complex(*path.gain)))
    if not paths:
        return []
    points, centre = np.array([path.point_m for path, _ in paths]), np.zeros(1)
    receivers = LineOfSight(points, np.tile(scenario.polarizations[user], (len(paths), 1)), wavelength)
    fields = receivers.rays(centre, centre).channel(centre)[:, 0] * [gain for _, gain in paths]
    if (plane := plane_y_m(scenario)) is not None:
        fields *= points[:, 1] > plane
    if behind_plane(scenario)[user]:
        return []
    decibels = 20 * np.log10(np.maximum(np.abs(fields), 1e-150))
    return [
        path._replace(decibels=float(level - decibels.max()))
        for (path, _), level in zip(paths, decibels, strict=True)
    ]
