"""The objectives, by their names in a scenario. A new one is a class like these, and a line here."""

from .max_min import MaxMin
from .min_power import MinPower
from .objective import Objective
from .sum_rate import SumRate

OBJECTIVES: dict[str, type[Objective]] = {"sum_rate": SumRate, "max_min": MaxMin, "min_power": MinPower}


def objectives_reading(key: str) -> str:
    """For a message: the names of those that read a setting, as in `"a" or "b"`."""
    return " or ".join(f'"{name}"' for name, objective in OBJECTIVES.items() if key in objective.reads)
