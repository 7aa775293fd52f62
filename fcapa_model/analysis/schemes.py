"""The schemes that FCAPA is compared with. A new one is a function here and a line in `SCHEMES`."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Complex, Real
from ..beamforming.catalogue import OBJECTIVES
from ..beamforming.fractional import bcd_cov
from ..beamforming.gram import Beams, normalized
from ..errors import CancelCheck, InputError
from ..geometry.limits import LIMITS
from ..geometry.quadrature import Rule, gauss_rule
from ..geometry.surface import Surface
from ..scenario import Scenario, released
from ..solvers.check import require_conditions
from ..solvers.currents import best_design
from ..solvers.frozen import TRAINING_DROPS, frozen_shape
from ..solvers.held import evaluate
from ..solvers.parts import model_of, objective_of, sheet_of, wanted_users
from ..solvers.result import Result
from ..solvers.run import optimize, solve
from .apertures import element_rule, fourier_gram


class Measured(NamedTuple):
    rates: Real
    min_rate: float
    total_power_a2: float
    stretch: float = 1.0
    elements_m: Real | None = None
    note: str = ""
    result: Result | None = None
    """Where the scheme is a continuous sheet with its currents."""

    @classmethod
    def of(cls, result: Result, note: str = "") -> "Measured":
        return cls(result.rates, result.min_rate, result.total_power_a2, result.stretch, None, note, result)

    @classmethod
    def of_rates(cls, scenario: Scenario, rates: Real, used: float = 1.0) -> "Measured":
        """`used` is the part of the budget."""
        return cls(rates, float(rates[wanted_users(scenario)].min()), used * scenario.radio.power_a2)

    @classmethod
    def of_beams(cls, scenario: Scenario, beams: Beams) -> "Measured":
        require_conditions(scenario, beams)
        return cls.of_rates(scenario, beams.rates, float(beams.shares.sum()))

    @property
    def arpu(self) -> float:
        return float(self.rates.mean())


class SolveCache:
    """One scenario, with the solves that its schemes have in common."""

    def __init__(self, scenario: Scenario, result: Result | None, cancelled: CancelCheck) -> None:
        self.scenario, self.cancelled = scenario, cancelled
        self._solved = {} if result is None else {scenario: result}

    def solve(self, scenario: Scenario) -> Result:
        if scenario not in self._solved:
            self._solved[scenario] = solve(scenario, cancelled=self.cancelled)
        return self._solved[scenario]

    def beamform(self, gram: Complex) -> Measured:
        """What the scenario's solver reaches on a Gram matrix that it cannot change."""
        design = best_design(self.scenario, gram, self.cancelled)
        return Measured.of_beams(self.scenario, design.beams(normalized(gram, self.scenario.snr_scale)))


class Style(NamedTuple):
    """Each curve has its own marker and dashes, so that it reads in greyscale. In Matplotlib's terms."""

    colour: str
    marker: str
    dashes: Any


@dataclass(frozen=True)
class Scheme:
    """Has either `plain` or `method`."""

    label: str
    plain: Callable[[Scenario], Scenario] | None = None
    """Gives the scenario whose plain solve this scheme is."""
    method: Callable[[SolveCache], Measured] | None = None
    beamformer: str | None = None
    """None for the scenario's own."""
    morphs: bool = False
    """Whether a legend states its ξ."""
    has_elements: bool = False
    only_sum_rate: bool = False
    """Whether it cannot follow another objective."""
    only_rates: bool = False
    """Whether it gives no `Result`, with a surface and currents to look at."""
    is_slow: bool = False
    """Whether it searches for a shape of its own, so that a table should not wait for it."""
    style: Style | None = None
    settings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """What it sets in a study's drops, by section and key."""

    @property
    def title(self) -> str:
        return f"{self.label} ({self.beamformer})" if self.beamformer else self.label

    def require_objective(self, objective: str) -> None:
        if self.only_sum_rate and not OBJECTIVES[objective].is_weighted_rate:
            raise InputError(f"{self.beamformer} maximizes only the sum rate")

    def measure(self, solves: SolveCache) -> Measured:
        """Raises `InputError` where the scheme cannot be computed for this scenario."""
        self.require_objective(solves.scenario.solver.objective)
        if self.plain is not None:
            return Measured.of(solves.solve(self.plain(solves.scenario)))
        assert self.method is not None
        return self.method(solves)


def unchanged(scenario: Scenario) -> Scenario:
    return scenario


def rigid(scenario: Scenario, **aperture: Any) -> Scenario:
    """The scenario on a sheet that cannot morph. Limits go, since there is nothing left for them to bind."""
    aperture |= {"morph_range_wavelengths": 0.0, "control_points": 8, "held_shape_m": None}
    return scenario.replace(aperture=aperture | dict.fromkeys(LIMITS))


def flat(scenario: Scenario, **aperture: Any) -> Scenario:
    return rigid(scenario, shape="flat", height_map_m=None, **aperture)


def _by_joint_solver(sheet: Callable[[Scenario], Scenario], scenario: Scenario) -> Scenario:
    return sheet(scenario).replace(solver={"method": "joint"})


def _frozen(solves: SolveCache) -> Measured:
    control = frozen_shape(solves.scenario, solves.cancelled)
    result = evaluate(released(solves.scenario), control, cancelled=solves.cancelled)
    note = f"the best one shape for {TRAINING_DROPS} other drops"
    return Measured.of(result, note)


def _by_bcd(sheet: Callable[[Scenario], Scenario], solves: SolveCache) -> Measured:
    result = solves.solve(sheet(solves.scenario))
    gram = normalized(result.gram, solves.scenario.snr_scale)
    rates = bcd_cov(gram, solves.scenario.weights, solves.cancelled)
    return Measured.of_rates(solves.scenario, rates)._replace(stretch=result.stretch)


def _zero_forcing(solves: SolveCache) -> Measured:
    scenario, wanted = solves.scenario, wanted_users(solves.scenario)
    gram = normalized(solves.solve(flat(scenario)).gram, scenario.snr_scale)
    beams, nulls_all = objective_of(scenario).zero_forced(gram[np.ix_(wanted, wanted)])
    note = "" if nulls_all else "the aperture cannot separate all users; the others go unserved"
    return Measured.of_beams(scenario, beams.among_all(gram, wanted))._replace(note=note)


def _equal_area(solves: SolveCache) -> Measured:
    aperture, factor = solves.scenario.aperture, math.sqrt(solves.solve(solves.scenario).stretch)
    width, height = aperture.size_x_m * factor, aperture.size_z_m * factor
    result = solves.solve(flat(solves.scenario, size_x_m=width, size_z_m=height))
    return Measured.of(result, f"{width:.3g} m × {height:.3g} m")


def _fourier(solves: SolveCache) -> Measured:
    return solves.beamform(fourier_gram(flat(solves.scenario), solves.cancelled))


def _elements_note(scenario: Scenario, rule: Rule) -> str:
    kind = "coupled short dipoles" if model_of(scenario).has_mutual_coupling else "elements"
    return f"{len(rule.u)} × {len(rule.v)} {kind}"


def _mimo(solves: SolveCache) -> Measured:
    scenario = flat(solves.scenario)
    rule, surface = element_rule(scenario), Surface(scenario.aperture, np.zeros((8, 8)))
    gram = sheet_of(scenario, rule, solves.cancelled).gram(surface.control_points_m)
    elements = surface.points(rule.u, rule.v).reshape(-1, 3)
    return solves.beamform(gram)._replace(elements_m=elements, note=_elements_note(scenario, rule))


def _flexible_mimo(solves: SolveCache) -> Measured:
    aperture, rule = solves.scenario.aperture, element_rule(solves.scenario)
    last = optimize(released(solves.scenario), rule, cancelled=solves.cancelled).history[-1]
    area = gauss_rule(aperture, (16, 16)).node_weights(last.control_points_m).sum()
    elements = Surface(aperture, last.control_points_m).points(rule.u, rule.v).reshape(-1, 3)
    gram = sheet_of(solves.scenario, rule, solves.cancelled).gram(last.control_points_m)
    beams = last.design.beams(normalized(gram, solves.scenario.snr_scale))
    note = _elements_note(solves.scenario, rule)
    if rule.area_power:
        note += ", each with a gain of ζ² as in the paper"
    stretch = float(area / aperture.footprint_m2)
    return Measured.of_beams(solves.scenario, beams)._replace(stretch=stretch, elements_m=elements, note=note)


HELD_LABEL = "FCAPA, shape held"
_BASE, _FLAT = "Rigid CAPA, base shape", "Rigid CAPA, flat"
SCHEMES = {
    "fcapa": Scheme("FCAPA", unchanged, morphs=True, style=Style("#0072b2", "o", "-")),
    "frozen": Scheme("Frozen shape", method=_frozen, is_slow=True, style=Style("#b8860b", "d", (0, (3, 1)))),
    "capa_base": Scheme(_BASE, rigid),
    "capa": Scheme(_FLAT, flat, style=Style("#000000", "s", "--")),
    "equal_area": Scheme("Flat CAPA of equal area", method=_equal_area),
    "fourier": Scheme(
        "Fourier method, flat", method=_fourier, only_rates=True, style=Style("#009e73", "x", "-.")
    ),
    "flexible_mimo": Scheme(
        "Flexible MIMO", method=_flexible_mimo, morphs=True, has_elements=True, only_rates=True,
        is_slow=True, style=Style("#d55e00", "P", (0, (5, 1, 1, 1, 1, 1))),
    ),
    "mimo": Scheme(
        "Conventional MIMO", method=_mimo, has_elements=True, only_rates=True,
        style=Style("#a4508b", "*", (0, (7, 2))),
    ),
    "capa_base_joint": Scheme(_BASE, partial(_by_joint_solver, rigid), beamformer="joint"),
    "capa_joint": Scheme(_FLAT, partial(_by_joint_solver, flat), beamformer="joint"),
    "capa_base_bcd": Scheme(
        _BASE, method=partial(_by_bcd, rigid), beamformer="BCD-CoV", only_sum_rate=True, only_rates=True,
    ),
    "capa_bcd": Scheme(
        _FLAT, method=partial(_by_bcd, flat), beamformer="BCD-CoV", only_sum_rate=True, only_rates=True,
        style=Style("#666666", "D", ":"),
    ),
    "zero_forcing": Scheme(_FLAT, method=_zero_forcing, beamformer="zero forcing", only_rates=True),
}  # fmt: skip
