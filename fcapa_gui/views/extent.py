"""How much of space the view of the users and the field maps take in."""

import numpy as np

from fcapa_model import Scenario
from fcapa_model.arrays import Real
from fcapa_model.scenario import USER_REGION_M

from ..widgets.ticks import tick_step

REGION = np.array(USER_REGION_M).T


def extent(scenario: Scenario) -> Real:
    """The box around the aperture and the users, on whole grid lines.

    It takes in the paper's user region unless every user is far nearer than that.
    """
    aperture, positions = scenario.aperture, scenario.positions_m
    half = np.array([aperture.size_x_m, 0, aperture.size_z_m]) / 2
    points = np.vstack([positions, half, -half, *([REGION] if shows_region(scenario) else [])])
    step = tick_step(float(np.ptp(points, axis=0).max()), 7)
    low, high = np.floor(points.min(axis=0) / step) * step, np.ceil(points.max(axis=0) / step) * step
    return np.array([np.minimum(low, (-step, 0, -step)), np.maximum(high, (step, step, step))])


def shows_region(scenario: Scenario) -> bool:
    return bool(np.abs(scenario.positions_m).max() > REGION[0, 1] / 2)
