"""The objectives, by their names in a scenario. A new one is a class like these, and a line here."""

from ..own.functions import OwnFunction, name_of
from .direct.own import OwnObjective
from .direct.secrecy import Secrecy
from .max_min import MaxMin
from .metrics import Metric, own_metric
from .min_power import MinPower
from .objective import Objective
from .sensing.objective import Sensing
from .sum_rate import SumRate

OBJECTIVES: dict[str, type[Objective]] = {
    "sum_rate": SumRate,
    "max_min": MaxMin,
    "min_power": MinPower,
    "secrecy": Secrecy,
    "sensing": Sensing,
}

Chosen = str | OwnFunction
"""What a scenario holds: a name in that table, or a user's function."""


def objective_class(chosen: Chosen) -> type[Objective]:
    return OBJECTIVES[chosen] if isinstance(chosen, str) else OwnObjective


def objective_name(chosen: Chosen) -> str:
    return chosen if isinstance(chosen, str) else name_of(chosen)


def objective_metric(chosen: Chosen) -> Metric:
    return OBJECTIVES[chosen].metric if isinstance(chosen, str) else own_metric(name_of(chosen))


def objectives_reading(key: str) -> str:
    """For a message: the names of those that read a setting, as in `"a" or "b"`."""
    return " or ".join(f'"{name}"' for name, objective in OBJECTIVES.items() if key in objective.reads)
