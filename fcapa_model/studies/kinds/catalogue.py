"""The studies. A new one is a line in `STUDIES`."""

import math
from typing import Any

from ...analysis.tolerance import MOST_SHAPE_ERROR_M
from ...beamforming.catalogue import Chosen, objective_metric
from ...beamforming.roles import USER
from ...errors import InputError
from ...geometry.limits import LIMITS
from ...scenario import MAX_USERS, Scenario, reads, require_few_enough
from .kind import Convergence, Kind
from .named_schemes import SOLVERS
from .shape_error import ShapeError

_BASELINES = ("capa", "capa_bcd", "fourier", "flexible_mimo", "mimo")
_PAPER_SCHEMES = ("fcapa_xi4", "fcapa", "fcapa_xi1", *_BASELINES)
_MOVING_SCHEMES = ("fcapa", "frozen", "capa")
_LIMIT_SCHEMES = ("fcapa", "frozen", "capa_base", "capa")


def _area(base: Scenario, value: float) -> dict[str, Any]:
    if value <= 0:
        raise InputError("an area must be greater than 0")
    old, factor = base.aperture, math.sqrt(value / base.aperture.footprint_m2)
    return {"aperture": old.replace(size_x_m=old.size_x_m * factor, size_z_m=old.size_z_m * factor)}


def _whole(value: float) -> int:
    if not value.is_integer():
        raise InputError("must be a whole number")
    return int(value)


def _user_count(base: Scenario, value: float) -> dict[str, Any]:
    """The other receivers stay. They come first, so that a drop places them alike for every count."""
    users = [one for one in base.users if one.role == USER]
    others = [one for one in base.users if one.role != USER]
    if not 1 <= value <= MAX_USERS - len(others):
        raise InputError(f"must be from 1 to {MAX_USERS - len(others)}")
    require_few_enough(base.solver, len(others) + _whole(value))
    return {"users": others + [users[k % len(users)] for k in range(_whole(value))]}


def _resistance(base: Scenario, value: float) -> dict[str, Any]:
    return {"aperture": base.aperture.replace(model="coupled", sheet_resistance_ohm=value)}


def _shape_error(base: Scenario, value: float) -> dict[str, Any]:
    if not 0 <= value <= MOST_SHAPE_ERROR_M:
        raise InputError(f"must be from 0 to {MOST_SHAPE_ERROR_M:g}")
    return {}


def _spread(base: Scenario, value: float) -> dict[str, Any]:
    if value < 0:
        raise InputError("a width must be at least 0")
    (left, right), *others = base.drops.region_m
    middle = (left + right) / 2
    return {"drops": base.drops.replace(region_m=[(middle - value / 2, middle + value / 2), *others])}


def _with_targets(base: Scenario) -> Chosen:
    return base.solver.objective if reads(base, "target_rate") else "min_power"


def _target_rate(base: Scenario, value: float) -> dict[str, Any]:
    objective = _with_targets(base)
    if value <= 0 and objective_metric(objective).is_power:
        raise InputError("a target must be greater than 0")
    return {"solver": base.solver.replace(objective=objective, target_rate=value)}


def _limit_study(key: str) -> Kind:
    return Kind(
        f"{LIMITS[key].name.capitalize()} limit", LIMITS[key].unit, LIMITS[key].study_values, _LIMIT_SCHEMES,
        lambda base, value: {"aperture": base.aperture.replace(**{key: value})},
    )  # fmt: skip


STUDIES = {
    "aperture": Kind("Aperture area", "m²", tuple(n / 20 for n in range(1, 11)), _PAPER_SCHEMES, _area),
    "power": Kind(
        "Transmit power", "A²", (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0), _PAPER_SCHEMES,
        lambda base, value: {"radio": base.radio.replace(power_a2=value)}, logarithmic=True,
    ),
    "users": Kind(
        "Number of users", "", (2, 4, 6, 8, 10, 12, 14, 16), _PAPER_SCHEMES, _user_count, whole_numbers=True,
    ),
    "frequency": Kind(
        "Carrier frequency", "GHz", (2.4e9, 3.5e9, 5e9, 7.8e9, 10e9, 15e9, 20e9, 30e9), _PAPER_SCHEMES,
        lambda base, value: {"radio": base.radio.replace(frequency_hz=value)}, per_unit=1e9,
        value_hint=" (values are in Hz: 2.4e9)",
    ),
    "morph": Kind(
        "Morphing range ξ", "λ", (0, 0.5, 1, 1.5, 2, 3, 4, 5, 6),
        ("fcapa", "frozen", "capa_base", *_BASELINES),
        lambda base, value: {"aperture": base.aperture.replace(morph_range_wavelengths=value)},
        varies_range=True,
    ),
    "convergence": Convergence(
        "Aperture area", "m²", (0.1, 0.25, 0.5), tuple(SOLVERS), _area, whole_numbers=True,
    ),
    "resolution": Kind(
        "Control points a side", "", (4, 6, 8, 12, 16, 24, 32), ("fcapa", "capa"),
        lambda base, value: {"aperture": base.aperture.replace(control_points=_whole(value))},
        whole_numbers=True, published=("score", "stretch"),
    ),
    **{LIMITS[key].name.replace(" ", "_"): _limit_study(key) for key in reversed(LIMITS)},
    "resistance": Kind(
        "Sheet resistance", "Ω", (0.0128, 0.1, 0.5, 2, 10, 50),
        ("fcapa", "capa_base", "capa", "flexible_mimo", "mimo"), _resistance,
        logarithmic=True, model="coupled",
    ),
    "shape_error": ShapeError(
        "Shape error, rms", "mm", (0, 1e-4, 2e-4, 5e-4, 1e-3, 2e-3, 5e-3), ("fcapa", "capa_base", "capa"),
        _shape_error, per_unit=1e-3, value_hint=" (values are in metres: 0.001)",
    ),
    "paths": Kind(
        "Scattered paths a user", "", (0, 1, 2, 4, 8), _MOVING_SCHEMES,
        lambda base, value: {"drops": base.drops.replace(paths=_whole(value))}, whole_numbers=True,
    ),
    "spread": Kind("Width of the region", "m", (2, 5, 10, 20, 40, 80), _MOVING_SCHEMES, _spread),
    "target_rate": Kind(
        "Target rate", "bit/s/Hz", (1, 2, 4, 6, 8, 10), _MOVING_SCHEMES, _target_rate,
        objective=_with_targets,
    ),
}  # fmt: skip
