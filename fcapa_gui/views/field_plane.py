"""A plane through the users, and the received power on it."""

from collections.abc import Iterator

import numpy as np

from fcapa_model import Result, Scenario, received_power
from fcapa_model.errors import CancelCheck
from fcapa_model.scenario import plane_y_m

from ..state.legend import Legend
from ..state.radiation import FieldMap, Plane
from .colouring import in_decibels
from .extent import extent

PLANES = {"level": "Level (x–y)", "side": "Upright (y–z)", "facing": "Facing (x–z)", "pair": "Two users"}
COARSE, FINE = 36, 144
_DYNAMIC_RANGE_DB = 50


def plane_through(scenario: Scenario, kind: str, user: int, other: int, offset_m: float) -> Plane:
    """A plane `offset_m` from the user. A "pair" plane also holds the aperture and the other user."""
    box, position, identity = extent(scenario), scenario.positions_m[user], np.eye(3)
    if kind != "pair":
        axes, normal = {"level": ([0, 1], 2), "side": ([1, 2], 0), "facing": ([0, 2], 1)}[kind]
        limits = box[:, axes].T + np.ptp(box[:, axes], axis=0)[:, None] * (-0.1, 0.1)
        labels = f"{'xyz'[axes[0]]} (m)", f"{'xyz'[axes[1]]} (m)"
        return Plane(identity[normal] * (position[normal] + offset_m), identity[axes], limits, labels)
    along = position / np.linalg.norm(position) if position.any() else identity[1]
    sideways = (toward - along * (toward @ along) for toward in (scenario.positions_m[other], *identity))
    across = next(vector for vector in sideways if np.linalg.norm(vector) > 1e-6)
    directions = np.array([across / np.linalg.norm(across), along])
    pair = scenario.positions_m[[user, other]] @ directions.T
    reach = float(np.abs(pair).max()) or 1.0
    limits = np.array([[-0.25 * reach, pair[1, 0] + 0.25 * reach], [min(0, 1.15 * pair[1, 1]), 1.15 * reach]])
    return Plane(np.cross(*directions) * offset_m, directions, limits, ("across (m)", "toward the user (m)"))


def field_maps(
    result: Result,
    plane: Plane,
    user: int,
    stream: int | None,
    sizes: tuple[int, ...],
    cancelled: CancelCheck,
) -> Iterator[FieldMap]:
    """Maps at each size, in the user's polarization, of one stream or, with None, of all.

    The grid is shifted to have a sample on the user's foot, so that the map there is not interpolated.
    """
    scenario = result.scenario
    foot = plane.coordinates(scenario.positions_m[user])[0]
    strongest = max(float((np.abs(result.amplitudes) ** 2).sum(axis=1).max()), 1e-300)
    top = 5 * float(np.ceil(2 * np.log10(strongest))) + 5
    title = "Received power" if stream is None else f"{scenario.user_names[stream]}'s stream"
    legend = Legend(f"{title} (dB V²/m²)", "inferno", (top - _DYNAMIC_RANGE_DB, top))
    for size in sizes:
        first, second = (np.linspace(low, high, size) for low, high in plane.limits)
        first, second = (
            axis + (at - axis[np.abs(axis - at).argmin()]) * (axis[0] <= at <= axis[-1])
            for axis, at in zip((first, second), foot, strict=True)
        )
        points = (
            plane.origin + first[:, None, None] * plane.directions[0] + second[:, None] * plane.directions[1]
        )
        power = received_power(
            result,
            points,
            stream=stream,
            polarization=scenario.polarizations[user],
            cancelled=cancelled,
        )
        if (backplane := plane_y_m(scenario)) is not None:
            power[points[..., 1] <= backplane] = np.nan  # left blank, since no level in dB stands for nothing
        yield FieldMap(result, plane, (first, second), points, in_decibels(power), legend)
