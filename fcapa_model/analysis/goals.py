"""What a scenario's power means."""

from ..scenario import Scenario, reads
from ..solvers.parts import model_of
from ..solvers.result import Result


def power_kind(scenario: Scenario) -> str:
    """The word that goes with its watts, since the paper's budget is not a power."""
    return "input" if model_of(scenario).budget_is_input_power else "nominal"


def nominal_power_a2(result: Result) -> float:
    """The budget, or where the objective has none, the power in use."""
    return result.scenario.radio.power_a2 if reads(result.scenario, "power_a2") else result.total_power_a2
