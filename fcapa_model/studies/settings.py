"""A study's settings, and the scenario of each of its drops."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, Self

from pydantic import Field, InstanceOf, field_validator, model_validator

from ..analysis.schemes import HELD_LABEL, Scheme
from ..beamforming.metrics import ARPU, Metric
from ..drops import reshuffled
from ..errors import InputError
from ..own.functions import FunctionCopy, name_of
from ..records import Number, Whole
from ..scenario import Scenario, default_scenario, is_held, own_objective_of, require_solver_fits
from ..validation import Record
from .kinds.catalogue import STUDIES
from .kinds.kind import Kind
from .kinds.named_schemes import scheme_named
from .own.schemes import OwnScheme, own_scheme

MAX_DROPS = 1_000_000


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


class Study(Record):
    """A sweep's settings. The same settings give the same numbers, whatever runs them.

    Each drop keeps the scenario's users, with their roles, weights, polarizations and noise, and draws their
    positions and paths as the scenario's `drops` say. An own objective is copied as it is now.
    """

    name: str
    values: tuple[Number, ...] = Field(default=())
    """In SI units, ξ in wavelengths. Without any, the study's defaults."""
    schemes: tuple[str, ...] = Field(default=())
    """Names. A function from a scenario to a `Result` can be given among them, and leaves its name here."""
    drops: Whole = Field(default=200, ge=1, le=MAX_DROPS)
    seed: Whole = Field(default=0, ge=0, le=2**63 - 1)
    scenario: Scenario = Field(default_factory=default_scenario)
    own_schemes: tuple[InstanceOf[OwnScheme], ...] = Field(default=(), exclude=True, repr=False)
    """Internal: copies of those functions. Only instances are taken, so that no record can hold code."""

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
        settings = {k: v for k, v in given.items() if v is not None}
        schemes = kind.schemes
        if isinstance(settings.get("scenario"), Scenario):
            schemes = kind.usual_schemes(settings["scenario"], None)
        return _with_functions_named({"values": kind.values, "schemes": schemes} | settings)

    @field_validator("name")
    @classmethod
    def _is_a_study(cls, name: str) -> str:
        if name not in STUDIES:
            raise ValueError(f"{name!r} is not a study; use {', '.join(STUDIES)}")
        return name

    @field_validator("scenario")
    @classmethod
    def _can_travel(cls, scenario: Scenario) -> Scenario:
        function = own_objective_of(scenario)
        if function is None or isinstance(function, FunctionCopy):
            return scenario
        return scenario.replace(solver={"objective": FunctionCopy.of(function, name_of(function))})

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
            if scheme in self.fingerprints and self.kind.takes_own_schemes:
                continue
            try:
                self.kind.require(scheme, self.scenario)
            except InputError as error:
                raise ValueError(f"schemes: {error}") from None
        for value in self.values:
            try:
                changes = self.kind.changes(self.scenario, value)
                if is_held(self.scenario):
                    self.scenario.replace(**changes)
            except InputError as error:
                raise ValueError(f"values: {value:g} cannot be used{self.kind.value_hint}: {error}") from None
            aperture, solver = (
                changes.get(key, getattr(self.scenario, key)) for key in ("aperture", "solver")
            )
            require_solver_fits(aperture, solver)
        return self

    @property
    def kind(self) -> Kind:
        """Its entry in `STUDIES`."""
        return STUDIES[self.name]

    @property
    def metric(self) -> Metric:
        """What its scores measure."""
        return self.kind.metric(self.scenario)

    @property
    def scores_are_arpus(self) -> bool:
        """Whether its outcomes need no score beside their ARPU."""
        return self.metric is ARPU

    @property
    def task_count(self) -> int:
        """A task runs every scheme for one value and one drop."""
        return len(self.values) * self.drops

    @property
    def fingerprints(self) -> dict[str, str]:
        """Of the own schemes, by name. One changes with its function, or with anything that it uses."""
        return {own.name: own.fingerprint for own in self.own_schemes}

    @property
    def own_objective(self) -> FunctionCopy | None:
        """Internal: the copy of the scenario's function, if its objective is one."""
        chosen = self.scenario.solver.objective
        return chosen if isinstance(chosen, FunctionCopy) else None

    def scenario_of(self, value: float, drop: int, scheme: str = "fcapa") -> Scenario:
        """A scheme's scenario in one drop, counted from 0. Positions depend on the seed and drop alone."""
        changes = self.kind.changes(self.scenario, float(value))
        users, drops = changes.get("users", self.scenario.users), changes.get("drops", self.scenario.drops)
        changes["users"] = reshuffled(users, (self.seed, drop), drops)
        for section, keys in self.scheme(scheme).settings.items():
            changes[section] = changes.get(section, getattr(self.scenario, section)).replace(**keys)
        return self.scenario.replace(**changes)

    def scheme(self, name: str) -> Scheme:
        """Raises `InputError` for an unknown one."""
        for own in self.own_schemes:
            if own.name == name:
                return own.scheme
        return scheme_named(name)

    def label(self, scheme: str) -> str:
        """A scheme's name in a legend."""
        record = self.scheme(scheme)
        if scheme == "fcapa" and is_held(self.scenario):
            return HELD_LABEL
        if record.morphs and not self.kind.varies_range:
            return f"{record.title}, ξ = {self.scenario.aperture.morph_range_wavelengths:g}λ"
        return record.title + record.placing(self.scenario)


def _with_functions_named(settings: dict[str, Any]) -> dict[str, Any]:
    """Move the functions among the schemes to `own_schemes`, where `replace` brings along earlier ones."""
    entries, earlier = settings["schemes"], settings.get("own_schemes", ())
    if callable(entries):
        raise ValueError("schemes: must be a list; put the function in one")
    if isinstance(entries, str | bytes | Mapping) or not isinstance(entries, Iterable):
        return settings  # for the field to refuse
    if not isinstance(earlier, tuple) or not all(isinstance(own, OwnScheme) for own in earlier):
        raise ValueError("own_schemes: is not a setting; give the functions among the schemes")
    names, given = [], dict[str, OwnScheme]()
    for entry in entries:
        if not (callable(entry) or isinstance(entry, OwnScheme)):
            names.append(entry)
            continue
        try:
            own = own_scheme(entry)
        except InputError as error:
            raise ValueError(f"schemes: {error}") from None
        if given.setdefault(own.name, own) != own:
            raise ValueError(f"schemes: two functions are named {own.name}; rename one, or set its __name__")
        names.append(own.name)
    kept = {own.name: own for own in earlier if own.name in names} | given
    return settings | {"schemes": names, "own_schemes": tuple(kept[name] for name in sorted(kept))}
