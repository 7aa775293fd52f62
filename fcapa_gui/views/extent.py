"""How much of space the view of the users and the field maps take in."""

import numpy as np

from fcapa_model import Scenario
from fcapa_model.arrays import Real
from fcapa_model.physics.multipath import scatterer_positions

from ..widgets.ticks import tick_step


def extent(scenario: Scenario) -> Real:
    """The box around the aperture, the users and the scatterers, on whole grid lines."""
    aperture, region = scenario.aperture, shown_region(scenario)
    half = np.array([aperture.size_x_m, 0, aperture.size_z_m]) / 2
    parts = [scenario.positions_m, scatterer_positions(scenario.scatterers), half, -half]
    points = np.vstack(parts if region is None else [*parts, region])
    step = tick_step(float(np.ptp(points, axis=0).max()), 7)
    low, high = np.floor(points.min(axis=0) / step) * step, np.ceil(points.max(axis=0) / step) * step
    return np.array([np.minimum(low, (-step, 0, -step)), np.maximum(high, (step, step, step))])


def shown_region(scenario: Scenario) -> Real | None:
    """The low and the high corner of the drops' region, unless every user is far nearer than that."""
    region = np.array(scenario.drops.region_m).T
    nearest = np.linalg.norm(np.zeros(3).clip(*region))
    return region if np.abs(scenario.positions_m).max() > nearest / 2 else None
