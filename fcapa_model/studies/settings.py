"""What a study varies, and the scenario of each of its drops."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from ..analysis.baselines import SCHEMES
from ..errors import InputError
from ..records import Aperture, Number, Whole
from ..scenario import MAX_USERS, Scenario, default_scenario, reshuffled
from ..validation import Record

MAX_DROPS = 1_000_000
CONVERGENCE = "convergence"
SOLVERS = ("joint", "paper")
_OTHER_RANGE = re.compile(r"fcapa_xi(\d{1,2}(?:\.\d+)?)")
_BASELINES = ("capa", "capa_bcd", "fourier", "flexible_mimo", "mimo")
_PAPER_SCHEMES = ("fcapa_xi4", "fcapa", "fcapa_xi1", *_BASELINES)
_LIMIT_SCHEMES = ("fcapa", "frozen", "capa_base", "capa")


def _area(base: Scenario, value: float) -> dict[str, Any]:
    if value <= 0:
        raise InputError("an area must be greater than 0")
    old, factor = base.aperture, math.sqrt(value / base.aperture.footprint_m2)
    return {"aperture": old.replace(size_x_m=old.size_x_m * factor, size_z_m=old.size_z_m * factor)}


def _whole(value: float) -> int:
    if not value.is_integer():
        raise InputError("must be a whole number")
    return int(value)


def _user_count(base: Scenario, value: float) -> dict[str, Any]:
    if not 1 <= value <= MAX_USERS:
        raise InputError(f"must be from 1 to {MAX_USERS}")
    return {"users": [base.users[k % len(base.users)] for k in range(_whole(value))]}


@dataclass(frozen=True)
class Kind:
    """One of the studies: its axis, its defaults, and how a value changes the scenario."""

    quantity: str
    unit: str
    values: tuple[float, ...]
    schemes: tuple[str, ...]
    changes: Callable[[Scenario, float], dict[str, Any]]
    per_unit: float = 1.0
    """Values are in SI units, and plots divide them by this."""
    logarithmic: bool = False

    @property
    def axis_label(self) -> str:
        return f"{self.quantity} ({self.unit})" if self.unit else self.quantity


STUDIES = {
    "aperture": Kind("Aperture area", "m²", tuple(n / 20 for n in range(1, 11)), _PAPER_SCHEMES, _area),
    "power": Kind(
        "Transmit power", "A²", (0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0), _PAPER_SCHEMES,
        lambda base, value: {"radio": base.radio.replace(power_a2=value)}, logarithmic=True,
    ),
    "users": Kind("Number of users", "", (2, 4, 6, 8, 10, 12, 14, 16), _PAPER_SCHEMES, _user_count),
    "frequency": Kind(
        "Carrier frequency", "GHz", (2.4e9, 3.5e9, 5e9, 7.8e9, 10e9, 15e9, 20e9, 30e9), _PAPER_SCHEMES,
        lambda base, value: {"radio": base.radio.replace(frequency_hz=value)}, per_unit=1e9,
    ),
    "morph": Kind(
        "Morphing range ξ", "λ", (0, 0.5, 1, 1.5, 2, 3, 4, 5, 6),
        ("fcapa", "frozen", "capa_base", *_BASELINES),
        lambda base, value: {"aperture": base.aperture.replace(morph_range_wavelengths=value)},
    ),
    CONVERGENCE: Kind("Aperture area", "m²", (0.1, 0.25, 0.5), SOLVERS, _area),
    "resolution": Kind(
        "Control points a side", "", (4, 6, 8, 12, 16, 24, 32), ("fcapa", "capa"),
        lambda base, value: {"aperture": base.aperture.replace(control_points=_whole(value))},
    ),
    "stretch": Kind(
        "Stretch limit", "", (1.02, 1.05, 1.1, 1.2, 1.3, 1.5, 2), _LIMIT_SCHEMES,
        lambda base, value: {"aperture": base.aperture.replace(max_stretch=value)},
    ),
    "slope": Kind(
        "Slope limit", "", (0.25, 0.5, 0.75, 1, 1.5, 2, 3), _LIMIT_SCHEMES,
        lambda base, value: {"aperture": base.aperture.replace(max_slope=value)},
    ),
}  # fmt: skip


def parse_values(text: str) -> list[float]:
    """Numbers with decimal points, between spaces, commas or semicolons."""
    if re.search(r"\d,\d", text) and (re.search(r"\d[\s;]+\d", text) or re.fullmatch(r"\s*\d+,\d+\s*", text)):
        raise InputError(
            f"values: the commas in {text!r:.60} could be decimal; write 2.4 for one number, 2, 4 for two"
        )
    try:
        return [float(word) for word in re.split(r"[\s,;]+", text.strip(" ,;"))]
    except ValueError:
        raise InputError(
            f"values: {text!r:.60} is not a list of numbers; write it as 0.1, 0.2, 0.5"
        ) from None


def other_range(scheme: str) -> float | None:
    """ξ in wavelengths for a scheme such as `fcapa_xi4`."""
    match = _OTHER_RANGE.fullmatch(scheme)
    return float(match[1]) if match else None


class Study(Record):
    """A sweep's settings. The same settings give the same numbers, whatever runs them.

    Each drop keeps the scenario's users, with their weights, polarizations and noise, and draws their
    positions from the paper's region.
    """

    name: str
    values: tuple[Number, ...] = Field(default=())
    """In SI units, ξ in wavelengths. Without any, the study's defaults."""
    schemes: tuple[str, ...] = Field(default=())
    drops: Whole = Field(default=200, ge=1, le=MAX_DROPS)
    seed: Whole = Field(default=0, ge=0, le=2**63 - 1)
    scenario: Scenario = Field(default_factory=default_scenario)

    @model_validator(mode="before")
    @classmethod
    def _with_defaults(cls, given: Any) -> Any:
        if (
            not isinstance(given, dict)
            or not isinstance(given.get("name"), str)
            or given["name"] not in STUDIES
        ):
            return given
        kind = STUDIES[given["name"]]
        return {"values": kind.values, "schemes": kind.schemes} | {
            k: v for k, v in given.items() if v is not None
        }

    @field_validator("name")
    @classmethod
    def _is_a_study(cls, name: str) -> str:
        if name not in STUDIES:
            raise ValueError(f"{name!r} is not a study; use {', '.join(STUDIES)}")
        return name

    @field_validator("values", "schemes")
    @classmethod
    def _once_each(cls, entries: tuple[Any, ...]) -> tuple[Any, ...]:
        if not 1 <= len(entries) <= 1000:
            raise ValueError("must have 1 to 1000 entries")
        once = tuple(dict.fromkeys(entries))
        return once if isinstance(once[0], str) else tuple(sorted(once))

    @model_validator(mode="after")
    def _can_run(self) -> Self:
        for scheme in self.schemes:
            if self.name == CONVERGENCE and scheme not in SOLVERS:
                raise ValueError(f"schemes: convergence compares the solvers; use {' or '.join(SOLVERS)}")
            if self.name != CONVERGENCE and scheme not in SCHEMES and other_range(scheme) is None:
                raise ValueError(f"schemes: {scheme!r} is unknown; use {', '.join(SCHEMES)} or fcapa_xi<ξ>")
        if self.name == CONVERGENCE and "paper" in self.schemes and self.scenario.aperture.has_limits:
            raise ValueError(
                "schemes: the paper solver has no material limits; choose only joint, or remove them"
            )
        for value in self.values:
            try:
                changes = self.kind.changes(self.scenario, value)
            except InputError as error:
                hint = " (values are in Hz: 2.4e9)" if self.name == "frequency" else ""
                raise ValueError(f"values: {value:g} cannot be used{hint}: {error}") from None
            if self.scenario.solver.method == "paper" and changes.get("aperture", Aperture()).has_limits:
                raise ValueError("scenario: the paper solver has no material limits; use the joint solver")
        return self

    @property
    def kind(self) -> Kind:
        return STUDIES[self.name]

    @property
    def task_count(self) -> int:
        return len(self.values) * self.drops

    def scenario_of(self, value: float, drop: int, scheme: str = "fcapa") -> Scenario:
        """A scheme's scenario in one drop, counted from 0. Positions depend on the seed and drop alone."""
        changes = self.kind.changes(self.scenario, float(value))
        changes["users"] = reshuffled(changes.get("users", self.scenario.users), (self.seed, drop))
        if (xi := other_range(scheme)) is not None:
            changes["aperture"] = changes.get("aperture", self.scenario.aperture).replace(
                morph_range_wavelengths=xi
            )
        if scheme in SOLVERS:
            changes["solver"] = {"method": scheme}
        return self.scenario.replace(**changes)

    def label(self, scheme: str) -> str:
        """A scheme's name in a legend."""
        xi = other_range(scheme)
        if scheme in ("fcapa", "flexible_mimo") and self.name != "morph":
            xi = self.scenario.aperture.morph_range_wavelengths
        title = SCHEMES.get(scheme, SCHEMES["fcapa"]).title
        return title if xi is None else f"{title}, ξ = {xi:g}λ"
