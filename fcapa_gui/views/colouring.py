"""What the colours of the surface mean."""

import numpy as np

from fcapa_model import Result, Scenario
from fcapa_model.arrays import Real
from fcapa_model.geometry.base_shape import base_shape, detail, grid_axes

from ..state.legend import Legend

COLOURINGS = {
    "height": "Height of the surface",
    "current": "Current, all users",
    "user": "Current of the selected user",
    "phase": "Phase of the selected user",
    "displacement": "Displacement",
    "slope": "Slope",
}


def in_decibels(ratio: Real) -> Real:
    return 10 * np.log10(np.maximum(ratio, 1e-300))


def height_legend(scenario: Scenario) -> Legend:
    """It spans the band, so it holds still however the users and the surface move."""
    aperture = scenario.aperture
    base = base_shape(aperture, *grid_axes(aperture, max(65, 2 * detail(aperture) + 1)))[0]
    low = 1000 * (float(base.min()) - scenario.morph_range_m / 2)
    high = 1000 * (float(base.max()) + scenario.morph_range_m / 2)
    if high - low < 1e-3:
        low, high = low - 1, high + 1
    return Legend("Height y (mm)", "relief", (low, high))


def colour(kind: str, result: Result, user: int, u: Real, v: Real) -> tuple[Real, Legend]:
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
    currents = result.sheet_currents.sketch(u, v, list(range(len(result.rates))))
    if kind != "current" and not result.powers_a2[user]:
        return np.full(currents.shape[:2], np.nan), Legend(f"{name} has no current", "", (0, 1))
    if kind == "phase":
        return np.angle(currents[..., user], deg=True), Legend(f"Phase (°), {name}", "CET-C6", (-180, 180))
    values = np.linalg.norm(currents, axis=-1) if kind == "current" else np.abs(currents[..., user])
    title = "Current |J| (A/m)" if kind == "current" else f"|J| (A/m), {name}"
    return values, Legend(title, "viridis", (0, float(values.max()) or 1))
