"""The apertures that FCAPA is compared with: rigid sheets, discrete arrays and the Fourier series."""

import math
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np

from ..arrays import Complex
from ..cache import LruCache
from ..errors import CancelCheck, InputError
from ..geometry.base_shape import base_extremes
from ..geometry.limits import LIMITS
from ..geometry.quadrature import Rule
from ..physics.orders import MAX_SOLVER_NODES, MAX_SOLVER_SAMPLES
from ..physics.sources import Nodes
from ..scenario import Scenario, channel_of, plane_y_m
from ..solvers.joint.reduced import ReducedObjective
from ..solvers.joint.standoff import best_heights
from ..solvers.parts import model_of, objective_key, sheet_of, solver_rule
from ..solvers.problem import Problem

QUARTER = 0.25
"""Wavelengths from a rigid sheet to its plate, or to its second layer."""
_SHIFTS: LruCache[Hashable, float] = LruCache(16)


def rigid(scenario: Scenario, **aperture: Any) -> Scenario:
    """The scenario on a sheet that cannot morph. Limits go, since there is nothing left for them to bind.

    A backplane stays where it is.
    """
    own, gap = scenario.aperture, scenario.aperture.backplane_gap_wavelengths
    changes = {
        "morph_range_wavelengths": 0.0,
        "control_points": 8,
        "held_shape_m": None,
        "backplane_gap_wavelengths": gap and gap + own.morph_range_wavelengths / 2,
    }
    return scenario.replace(aperture=changes | dict.fromkeys(LIMITS) | aperture)


def flat(
    scenario: Scenario, cancelled: CancelCheck = None, *, discrete: bool = False, **aperture: Any
) -> Scenario:
    """A rigid, flat sheet at y = 0, or before a backplane where it does best, or else its `discrete` array.

    It may stand anywhere from the back of the band to ξ before that, or as far as the base shape is deep.
    """
    plane, wavelength = plane_y_m(scenario), scenario.radio.wavelength_m
    if plane is None:
        return free_flat(scenario, **aperture)

    def at(height: float) -> Scenario:
        gap, heights = (height - plane) / wavelength, [[height] * 2] * 2
        return rigid(
            scenario,
            shape="height_map",
            height_map_m=heights,
            backplane_gap_wavelengths=round(gap, 12),
            **aperture,
        )

    low, high = base_extremes(scenario.aperture)
    rear, travel = low - scenario.morph_range_m / 2, max(scenario.morph_range_m, high - low)
    key = at(rear), travel, discrete
    return at(rear + _SHIFTS.get((key, objective_key(scenario)), lambda: _best_shift(*key, cancelled)))


def free_flat(scenario: Scenario, **aperture: Any) -> Scenario:
    """A rigid, flat sheet at y = 0, without the scenario's backplane."""
    return rigid(
        scenario, **{"shape": "flat", "height_map_m": None, "backplane_gap_wavelengths": None} | aperture
    )


def _best_shift(rearmost: Scenario, travel_m: float, discrete: bool, cancelled: CancelCheck) -> float:
    rule = element_rule(rearmost) if discrete else solver_rule(rearmost)
    problem = Problem(rearmost, rule, cancelled)
    reduced, wavelength = ReducedObjective([problem], [None]), rearmost.radio.wavelength_m
    return best_heights(lambda shift: reduced.value(problem.unmorphed + shift), 0.0, travel_m, wavelength)[0]


def two_layer_grams(scenario: Scenario, cancelled: CancelCheck = None) -> Iterator[Complex]:
    """Q of two flat sheets in free space, a quarter wavelength apart and both driven, on ever finer rules."""
    single, model = free_flat(scenario), model_of(scenario)
    half_gap, unmorphed = QUARTER / 2 * scenario.radio.wavelength_m, np.zeros((8, 8))
    for rule, _ in model.check_rules(single.aperture, channel_of(single), unmorphed):
        if 2 * rule.weights.size > model.most_check_nodes(len(scenario.users), settled=False):
            raise InputError("two layers do not fit in memory; lower the frequency or the aperture's size")
        heights = np.vstack([rule.base - half_gap, rule.base + half_gap])
        nodes = Nodes(np.tile(rule.u, 2), rule.v, heights, np.vstack([rule.weights] * 2))
        yield sheet_of(single, rule, cancelled).gram_of_nodes(nodes)


def element_rule(scenario: Scenario) -> Rule:
    """The paper's array: elements of area λ²/4π, λ/2 apart, from one corner of the aperture.

    In the coupled model they are short dipoles, and that area sets their loss.
    """
    aperture, wavelength = scenario.aperture, scenario.radio.wavelength_m
    spacing, sizes = wavelength / 2, (aperture.size_x_m, aperture.size_z_m)
    # With the exact c the paper's 8 × 8 array has L/d = 8.005, so allow 1 % of a spacing.
    counts = [max(1, math.ceil(size / spacing - 0.01)) for size in sizes]
    _require_room(math.prod(counts), len(scenario.users), "elements")
    u, v = (np.arange(count) * spacing - size / 2 for count, size in zip(counts, sizes, strict=True))
    return Rule(
        aperture, u, v, np.full(counts, wavelength**2 / (4 * np.pi)), model_of(scenario).element_area_power
    )


def fourier_gram(scenario: Scenario, cancelled: CancelCheck = None) -> Complex:
    """Q of a flat aperture's channels, projected on the orthonormal harmonics with |n| ≤ ⌈L/λ⌉."""
    sizes = scenario.aperture.size_x_m, scenario.aperture.size_z_m
    highest = [math.ceil(size / scenario.radio.wavelength_m) for size in sizes]
    _require_room(math.prod(2 * n + 1 for n in highest), len(scenario.users), "harmonics")
    return sheet_of(scenario, solver_rule(scenario), cancelled).fourier_gram(highest)


def _require_room(count: int, users: int, what: str) -> None:
    if count > min(MAX_SOLVER_NODES, MAX_SOLVER_SAMPLES // users):
        raise InputError(f"{count:,} {what} do not fit in memory; lower the frequency or the aperture's size")
