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

    @property
    def score(self) -> float: ...


class Metric(NamedTuple):
    column: str
    """Its name in tables."""
    title: str
    """On an axis."""
    name: str
    """In the window's headline."""
    meaning: str
    from_rates: Callable[[Rated], float] | None = None
    """None where the rates and the power do not give it. Then it is the value of its objective."""
    unit: str = "bit/s/Hz"
    difference_unit: str = "bit/s/Hz"
    lower_is_better: bool = False
    is_power: bool = False
    """Whether it is the power in use, which people read in watts although it is averaged in dBm."""

    @property
    def label(self) -> str:
        return with_unit(self.title, self.unit)

    def score(self, rated: Rated) -> float:
        return rated.score if self.from_rates is None else self.from_rates(rated)

    def text(self, value: float, sign: str = "") -> str:
        """For a terminal. A figure without a unit can have any size."""
        return format(value, f"{sign}z.3f" if self.unit else f"{sign}z.5g")

    def gain(self, score: float, over: float) -> float:
        """Positive where `score` is the better one."""
        return over - score if self.lower_is_better else score - over


def with_unit(title: str, unit: str) -> str:
    """An own objective has none."""
    return f"{title} ({unit})" if unit else title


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
SECRECY = Metric(
    "secrecy_rate", "Secrecy rate", "Secrecy rate per user",
    "The weighted mean of what each user receives beyond the best-placed eavesdropper, in bit/s/Hz.",
)  # fmt: skip
ILLUMINATION = Metric(
    "illumination_db", "Illumination", "Weakest target's illumination",
    "The power of all streams at the worst-lit sensing target, in dB over its noise.", None, "dB", "dB",
)  # fmt: skip


def own_metric(name: str) -> Metric:
    return Metric("score", name, name, "The value of your own function.", None, "", "")
