"""The numbers by which results are shown and compared. Each objective names one as its own."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

from ..arrays import Real
from ..watts import dbm_of, watts_of


class Rated(Protocol):
    """A result, an iteration or a baseline."""

    @property
    def rates(self) -> Real: ...

    @property
    def arpu(self) -> float: ...

    @property
    def min_rate(self) -> float: ...

    @property
    def total_power_a2(self) -> float: ...


class Metric(NamedTuple):
    column: str
    """Its name in tables."""
    title: str
    """On an axis."""
    name: str
    """In the window's headline."""
    meaning: str
    score: Callable[[Rated], float]
    unit: str = "bit/s/Hz"
    difference_unit: str = "bit/s/Hz"
    lower_is_better: bool = False
    is_power: bool = False
    """Whether it is the power in use, which people read in watts although it is averaged in dBm."""

    @property
    def label(self) -> str:
        return f"{self.title} ({self.unit})"

    def gain(self, score: float, over: float) -> float:
        """Positive where `score` is the better one."""
        return over - score if self.lower_is_better else score - over


ARPU = Metric(
    "arpu", "ARPU", "Average rate per user (ARPU)", "The mean of the users' rates, in bit/s/Hz.",
    lambda rated: rated.arpu,
)  # fmt: skip
MIN_RATE = Metric(
    "min_rate", "Smallest rate", "Smallest rate of any user",
    "In bit/s/Hz, among the users that have a weight.", lambda rated: rated.min_rate,
)  # fmt: skip
POWER = Metric(
    "power_dbm", "Power", "Least power",
    "The power that meets every target: the input in the coupled model, and nominal in the paper's.",
    lambda rated: dbm_of(watts_of(rated.total_power_a2)), "dBm", "dB", lower_is_better=True, is_power=True,
)  # fmt: skip
