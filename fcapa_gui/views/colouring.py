"""What the colours of the surface mean."""

import numpy as np

from fcapa_model import Result, Scenario
from fcapa_model.arrays import Real
from fcapa_model.drawing.colours import Limits, amplitude_db, fitted_limits, uniformity_note
from fcapa_model.geometry.base_shape import base_shape, detail, grid_axes

from ..state.legend import Legend

COLOURINGS = {
    "current": "Current, all users",
    "user": "Current of the selected user",
    "phase": "Phase of the selected user",
    "height": "Height of the surface",
    "displacement": "Displacement",
    "slope": "Slope",
    "bend": "Bend radius",
}
CURRENTS = ("current", "user")
"""The colourings whose scale is fitted to their values, and can be in dB."""
_MOST_BEYOND, _LEAST_SPAN = 0.4, 0.25
"""A steady scale gives way once so much of the sheet is beyond it, or the pattern spans so little of it."""
_FLAT_BELOW_PER_M = 1e-6
_RADIUS_SPANS = 2.0, 30.0
"""The least and the most ratio of a bar's largest bend radius to its smallest."""


def in_decibels(ratio: Real) -> Real:
    return 10 * np.log10(np.maximum(ratio, 1e-300))


def height_legend(scenario: Scenario, colours: str = "relief") -> Legend:
    """It spans the band, so it holds still however the users and the surface move."""
    aperture = scenario.aperture
    base = base_shape(aperture, *grid_axes(aperture, max(65, 2 * detail(aperture) + 1)))[0]
    low = 1000 * (float(base.min()) - scenario.morph_range_m / 2)
    high = 1000 * (float(base.max()) + scenario.morph_range_m / 2)
    if high - low < 1e-3:
        low, high = low - 1, high + 1
    return Legend("Height y (mm)", colours, (low, high))


def colour(
    kind: str, result: Result, user: int, u: Real, v: Real, decibels: bool = False
) -> tuple[Real, Legend]:
    """The values on the grid u × v, and their colour bar."""
    name = result.scenario.user_names[user]
    if kind == "height":
        return 1000 * result.surface.heights(u, v), height_legend(result.scenario)
    if kind == "displacement":
        reach = max(500 * result.scenario.morph_range_m, 1e-3)
        return 1000 * result.surface.displacements(u, v), Legend(
            "Displacement (mm)", "CET-D1", (-reach, reach)
        )
    if kind == "slope":
        return np.hypot(*result.surface.slopes(u, v)), Legend(
            "Slope ‖∇g‖", "plasma", (0, result.max_slope or 1)
        )
    if kind == "bend":
        return _bend_radii(result, u, v)
    currents = result.sheet_currents.for_display(u, v, list(range(len(result.rates))))
    if kind != "current" and not result.powers_a2[user]:
        return np.full(currents.shape[:2], np.nan), Legend(f"{name} has no current", "", (0, 1))
    if kind == "phase":
        return np.angle(currents[..., user], deg=True), Legend(f"Phase (°), {name}", "CET-C6", (-180, 180))
    values = np.linalg.norm(currents, axis=-1) if kind == "current" else np.abs(currents[..., user])
    unit = "dB A/m" if decibels else "A/m"
    title = f"Current |J| ({unit})" if kind == "current" else f"|J| ({unit}), {name}"
    return amplitude_db(values) if decibels else values, Legend(
        title, "glow", fitted_limits(values, decibels)
    )


def _bend_radii(result: Result, u: Real, v: Real) -> tuple[Real, Legend]:
    """The bar starts at the sharpest bend, or at the limit, where it then holds still in a drag."""
    radii = 1000 / np.maximum(result.surface.curvatures(u, v), _FLAT_BELOW_PER_M)
    if radii.min() >= 1000 / _FLAT_BELOW_PER_M:
        return np.full(radii.shape, np.nan), Legend("The sheet is not bent", "", (0, 1))
    limit = result.scenario.aperture.min_bend_radius_m
    low = float(radii.min()) if limit is None else 1000 * limit
    high = float(np.clip(np.percentile(radii, 80), *np.multiply(_RADIUS_SPANS, low)))
    return radii, Legend("Bend radius (mm)", "plasma", (low, high))


def still_serves(limits: Limits, values: Real, fitted: Limits) -> bool:
    """Whether an earlier scale still shows the pattern of these values, whose own would be `fitted`."""
    low, high = limits
    beyond = float(((values < low) | (values > high)).mean())
    return beyond <= _MOST_BEYOND and fitted[1] - fitted[0] >= _LEAST_SPAN * (high - low)


def with_limits(legend: Legend, limits: Limits, values: Real, kind: str, decibels: bool) -> Legend:
    """The bar with these ends, and with what it must then own up to."""
    if not legend.colours:
        return legend
    slack = 1e-3 * (limits[1] - limits[0])
    beyond = bool(values.min() < limits[0] - slack), bool(values.max() > limits[1] + slack)
    remark = uniformity_note(limits, decibels) if kind in CURRENTS else ""
    return legend._replace(limits=limits, beyond=beyond, remark=remark)
