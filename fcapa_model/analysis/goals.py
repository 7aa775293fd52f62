"""The figure by which each objective is shown. A new objective needs a line in `GOALS`."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from ..physics.watts import dbm_of, watts_of
from ..scenario import Scenario
from ..solvers.parts import model_of
from ..solvers.result import Result


class Figures(Protocol):
    """A result, an iteration or a baseline."""

    @property
    def arpu(self) -> float: ...

    @property
    def min_rate(self) -> float: ...

    @property
    def total_power_a2(self) -> float: ...


class Goal(NamedTuple):
    column: str
    """Its name in tables."""
    title: str
    unit: str
    score: Callable[[Figures], float]
    difference_unit: str = "bit/s/Hz"
    lower_is_better: bool = False

    @property
    def label(self) -> str:
        return f"{self.title} ({self.unit})"

    def gain(self, score: float, over: float) -> float:
        """Positive where `score` is the better one."""
        return over - score if self.lower_is_better else score - over


def _power_dbm(figures: Figures) -> float:
    """The powers of different drops lie orders of magnitude apart, so they are averaged in decibels."""
    return dbm_of(watts_of(figures.total_power_a2))


GOALS = {
    "sum_rate": Goal("arpu", "ARPU", "bit/s/Hz", lambda figures: figures.arpu),
    "max_min": Goal("min_rate", "Smallest rate", "bit/s/Hz", lambda figures: figures.min_rate),
    "min_power": Goal("power_dbm", "Power", "dBm", _power_dbm, "dB", lower_is_better=True),
}


def goal_of(scenario: Scenario) -> Goal:
    return GOALS[scenario.solver.objective]


def power_kind(scenario: Scenario) -> str:
    """The word that goes with its watts, since the paper's budget is not a power."""
    return "input" if model_of(scenario).in_watts else "nominal"


def nominal_power_a2(result: Result) -> float:
    """The budget, or where the objective has none, the power in use."""
    has_budget = result.scenario.solver.objective != "min_power"
    return result.scenario.radio.power_a2 if has_budget else result.total_power_a2
