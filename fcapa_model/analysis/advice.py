"""What the window and the command line both say about a result."""

import numpy as np

from ..scenario import Scenario, behind_plane, is_held, plane_y_m
from ..solvers.parts import model_of
from ..solvers.result import Result
from .power import PowerBudget

AREA_NOTE = "This shape maximizes area, whoever the users are. Tight material limits make it follow them."
_AT_LIMIT, _NEARLY_ALL = 0.99, 0.9


def maximizes_area(result: Result) -> bool:
    """Whether nearly every control point is at a limit of the band, in the model that rewards area."""
    if not model_of(result.scenario).rewards_area or is_held(result.scenario):
        return False
    reach = result.scenario.morph_range_m / 2
    at_limit = np.abs(result.surface.control_points_m) >= _AT_LIMIT * reach
    return reach > 0 and bool(at_limit.mean() >= _NEARLY_ALL)


def plane_notes(scenario: Scenario) -> list[str]:
    """What must go with any comparison in the coupled model."""
    notes = ["A plane is endless here. A plate of the sheet's size would gain less."]
    if plane_y_m(scenario) is not None:
        notes.append("Best-placed: before this scene's plane, at the best distance within the band.")
    if behind_plane(scenario).any():
        notes.append("The two layers have no plane, so they also serve the users behind it.")
    return notes


def bend_radius_text(result: Result) -> str:
    radius = result.bend_radius_m
    if np.isinf(radius):
        return "not bent"
    return f"{1000 * radius:.3g} mm" if radius < 0.9995 else f"{radius:.3g} m"


def superdirective_note(budget: PowerBudget) -> str:
    return (
        f"This design is superdirective: its currents, with {budget.current_ratio:.0f} times the nominal "
        "∫|J|², nearly cancel."
    )
