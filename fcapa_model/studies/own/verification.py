"""Hold the result of an own scheme to the drop that it was given."""

import numpy as np

from ...errors import InputError
from ...scenario import Scenario
from ...solvers.check import result_at
from ...solvers.held import evaluate
from ...solvers.result import Result
from ...validation import Record

_CHECKED = ("arpu", "weighted_rate", "rates", "sinr", "powers_a2", "stretch", "max_slope", "coefficients")
_TOLERANCE = 1e-6
_REMEDY = "return what evaluate(scenario, ...) or solve(scenario) gives"


def verified_result(scenario: Scenario, returned: object) -> Result:
    """The same result, computed again. Its scenario may differ only in the solver's method and iterations."""
    if not isinstance(returned, Result):
        raise InputError(f"the scheme returned {type(returned).__name__}, not a Result; {_REMEDY}")
    solver = returned.scenario.solver
    scenario = scenario.replace(solver={"method": solver.method, "paper_iterations": solver.paper_iterations})
    if changed := _differences(scenario, returned.scenario):
        raise InputError(f"the result is for a scenario with other {', '.join(changed)}; {_REMEDY}")
    result = result_at(scenario, returned.history)
    # `result_at` takes any surface and currents. This refuses those beyond the band, limits or budget.
    evaluate(scenario, result.surface.control_points_m, result.coefficients)
    altered = [name for name in _CHECKED if not _agree(getattr(returned, name), getattr(result, name))]
    if not _agree(returned.surface.control_points_m, result.surface.control_points_m):
        altered.append("surface")
    if altered:
        raise InputError(f"the result was altered after it was computed ({', '.join(altered)}); {_REMEDY}")
    return result


def _differences(ours: Record, theirs: Record) -> list[str]:
    keys = []
    for key, value in ours:
        other = getattr(theirs, key)
        if isinstance(value, Record) and isinstance(other, Record):
            keys += [f"{key}.{inner}" for inner in _differences(value, other)]
        elif value != other:
            keys.append(key)
    return keys


def _agree(claimed: np.ndarray, computed: np.ndarray) -> bool:
    if np.shape(claimed) != np.shape(computed):
        return False
    return bool(np.abs(claimed - computed).max() <= _TOLERANCE * np.abs(computed).max())
