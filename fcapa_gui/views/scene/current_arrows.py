"""Double arrows on the sheet along its current, as long as the current is strong."""

import numpy as np

from fcapa_model import Result
from fcapa_model.arrays import Real
from fcapa_model.geometry.surface import unit_normals

_A_SIDE = 11
_HEAD = 0.3
"""Of half an arrow's length."""


def current_arrows(result: Result) -> Real:
    """(segments, 2, 3). The current alternates, so each arrow has two heads."""
    aperture = result.scenario.aperture
    unit = (np.arange(_A_SIDE) + 0.5) / _A_SIDE - 0.5
    u, v = unit * aperture.size_x_m, unit * aperture.size_z_m
    strength = np.linalg.norm(
        result.sheet_currents.for_display(u, v, list(range(len(result.rates)))), axis=-1
    )
    longest = 0.42 * min(aperture.size_x_m, aperture.size_z_m) / _A_SIDE
    half = longest * (strength / (strength.max() or 1))[..., None] * result.current_directions(u, v)
    across = np.cross(half, unit_normals(*result.surface.slopes(u, v)))
    middles = result.surface.points(u, v)
    segments = [(middles - half, middles + half)]
    for end in (half, -half):
        segments += [
            (middles + end, middles + end + _HEAD * (side - 1.5 * end)) for side in (across, -across)
        ]
    return np.concatenate([np.stack(pair, axis=-2).reshape(-1, 2, 3) for pair in segments])
