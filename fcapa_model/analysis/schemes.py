"""The schemes that FCAPA is compared with. A new one is a function here and a line in `SCHEMES`."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Complex, Real
from ..beamforming.catalogue import Chosen, objective_class
from ..beamforming.fractional import bcd_cov
from ..beamforming.gram import Beams, normalized
from ..errors import CancelCheck, InputError, stop_if
from ..geometry.base_shape import base_extremes, grid_axes
from ..geometry.quadrature import FreeElements, Rule, gauss_rule
from ..geometry.surface import Surface, span_count
from ..physics.models import MODELS
from ..physics.sources import Nodes
from ..scenario import Scenario, is_held, plane_y_m, released
from ..solvers.check import require_conditions
from ..solvers.currents import best_design
from ..solvers.frozen import TRAINING_DROPS, frozen_shape
from ..solvers.held import evaluate
from ..solvers.joint.elements import ElementSearch
from ..solvers.parts import heeded_receivers, model_of, objective_of, sheet_of
from ..solvers.performance import Performance, performance, performance_of, rate_difference
from ..solvers.problem import Problem
from ..solvers.result import Result
from ..solvers.run import optimize, solve
from .apertures import QUARTER, element_rule, flat, fourier_gram, free_flat, rigid, two_layer_grams

_SETTLED = 0.01
"""In bit/s/Hz from one rule to the next. The finer one is then about ten times as close."""
SheetChoice = Callable[[Scenario, CancelCheck], Scenario]


class Measured(NamedTuple):
    figures: Performance
    stretch: float = 1.0
    elements_m: Real | None = None
    note: str = ""
    result: Result | None = None
    """Where the scheme is a continuous sheet with its currents."""
    depth_m: float = 0.0
    """From its rearmost metal to its foremost."""
    material_m2: float = math.nan
    """The area of all its sheets. A backplane counts as one footprint, and an array as its board."""

    @classmethod
    def of(cls, result: Result, note: str = "") -> "Measured":
        figures = Performance(*(getattr(result, name) for name in Performance._fields))
        measured = cls(figures, result.stretch, None, note, result)
        aperture = result.scenario.aperture
        return measured.built_as(
            result.scenario, result.surface.heights(*grid_axes(aperture, 20 * span_count(aperture) + 1))
        )

    def built_as(self, scenario: Scenario, heights: Real) -> "Measured":
        """With the depth and material of one sheet at these heights, and of that scenario's backplane."""
        plane, footprint = plane_y_m(scenario), scenario.aperture.footprint_m2
        depth = float(heights.max() - (heights.min() if plane is None else plane))
        return self._replace(depth_m=depth, material_m2=(self.stretch + (plane is not None)) * footprint)

    def built_like(self, result: Result) -> "Measured":
        sheet = Measured.of(result)
        return self._replace(stretch=sheet.stretch, depth_m=sheet.depth_m, material_m2=sheet.material_m2)

    @classmethod
    def of_beams(cls, scenario: Scenario, beams: Beams) -> "Measured":
        require_conditions(scenario, beams)
        return cls(performance_of(scenario, beams))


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
    plain: SheetChoice | None = None
    """Gives the scenario whose plain solve this scheme is."""
    method: Callable[[SolveCache], Measured] | None = None
    beamformer: str | None = None
    """None for the scenario's own."""
    morphs: bool = False
    """Whether a legend states its ξ."""
    has_elements: bool = False
    only_sum_rate: bool = False
    """Whether it cannot follow another objective."""
    needs_watts: bool = False
    """Whether it means nothing unless the budget is the input power."""
    only_rates: bool = False
    """Whether it gives no `Result`, with a surface and currents to look at."""
    is_slow: bool = False
    """Whether it searches for a shape of its own, so that a table should not wait for it."""
    is_placed: bool = False
    """Whether it is flat, keeps a scene's backplane, and stands at its best distance from that."""
    style: Style | None = None
    settings: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    """What it sets in a study's drops, by section and key."""

    @property
    def title(self) -> str:
        return f"{self.label} ({self.beamformer})" if self.beamformer else self.label

    def placing(self, scenario: Scenario) -> str:
        """What its label must add in this scenario, if anything."""
        return ", best-placed" if self.is_placed and plane_y_m(scenario) is not None else ""

    def require_objective(self, objective: Chosen) -> None:
        if self.only_sum_rate and not objective_class(objective).is_weighted_rate:
            raise InputError(f"{self.beamformer} maximizes only the sum rate")

    def require_model(self, model: str) -> None:
        if self.needs_watts and not MODELS[model].budget_is_input_power:
            raise InputError(f"{self.label} needs the coupled model, whose budget is the watts that go in")

    def measure(self, solves: SolveCache) -> Measured:
        """Raises `InputError` where the scheme cannot be computed for this scenario."""
        self.require_objective(solves.scenario.solver.objective)
        self.require_model(solves.scenario.aperture.model)
        if self.plain is not None:
            return Measured.of(solves.solve(self.plain(solves.scenario, solves.cancelled)))
        assert self.method is not None
        return self.method(solves)


def unchanged(scenario: Scenario, cancelled: CancelCheck = None) -> Scenario:
    return scenario


def _base(scenario: Scenario, cancelled: CancelCheck = None) -> Scenario:
    return rigid(scenario)


def _backed(scenario: Scenario, cancelled: CancelCheck = None) -> Scenario:
    return free_flat(scenario, backplane_gap_wavelengths=QUARTER)


def _by_joint_solver(sheet: SheetChoice, scenario: Scenario, cancelled: CancelCheck) -> Scenario:
    return sheet(scenario, cancelled).replace(solver={"method": "joint"})


def _frozen(solves: SolveCache) -> Measured:
    control = frozen_shape(solves.scenario, solves.cancelled)
    result = evaluate(released(solves.scenario), control, cancelled=solves.cancelled)
    note = f"the best one shape for {TRAINING_DROPS} other drops"
    return Measured.of(result, note)


def _by_bcd(sheet: SheetChoice, solves: SolveCache) -> Measured:
    result = solves.solve(sheet(solves.scenario, solves.cancelled))
    gram = normalized(result.gram, solves.scenario.snr_scale)
    rates = bcd_cov(gram, solves.scenario.weights, solves.cancelled)
    return Measured(performance(solves.scenario, rates)).built_like(result)


def _zero_forcing(solves: SolveCache) -> Measured:
    scenario, wanted = solves.scenario, heeded_receivers(solves.scenario)
    result = solves.solve(flat(scenario, solves.cancelled))
    gram = normalized(result.gram, scenario.snr_scale)
    beams, nulls_all = objective_of(scenario, solves.cancelled).zero_forced(gram[np.ix_(wanted, wanted)])
    note = "" if nulls_all else "the aperture cannot separate all users; the others go unserved"
    return Measured.of_beams(scenario, beams.among_all(gram, wanted))._replace(note=note).built_like(result)


def _equal_area(solves: SolveCache) -> Measured:
    aperture, factor = solves.scenario.aperture, math.sqrt(solves.solve(solves.scenario).stretch)
    width, height = aperture.size_x_m * factor, aperture.size_z_m * factor
    result = solves.solve(flat(solves.scenario, solves.cancelled, size_x_m=width, size_z_m=height))
    return Measured.of(result, f"{width:.3g} m × {height:.3g} m")


def _fourier(solves: SolveCache) -> Measured:
    scenario = flat(solves.scenario, solves.cancelled)
    measured = solves.beamform(fourier_gram(scenario, solves.cancelled))
    return measured.built_as(scenario, np.array(base_extremes(scenario.aperture)))


def _two_layers(solves: SolveCache) -> Measured:
    """Its rule is refined until the rates settle, as in a result's final check."""
    scenario, coarser = solves.scenario, None
    for gram in two_layer_grams(scenario, solves.cancelled):
        measured = solves.beamform(gram)
        figures = measured.figures
        if coarser is not None and rate_difference(scenario, figures, coarser) < _SETTLED:
            break
        coarser = figures
    depth, material = QUARTER * scenario.radio.wavelength_m, 2 * scenario.aperture.footprint_m2
    return measured._replace(depth_m=depth, material_m2=material, note="both driven, with no plane")


def _elements_note(scenario: Scenario, rule: Rule) -> str:
    kind = "coupled short dipoles" if model_of(scenario).has_mutual_coupling else "elements"
    return f"{len(rule.u)} × {len(rule.v)} {kind}"


def _mimo(solves: SolveCache) -> Measured:
    scenario = flat(solves.scenario, solves.cancelled, discrete=True)
    rule, surface = element_rule(scenario), Surface(scenario.aperture, np.zeros((8, 8)))
    gram = sheet_of(scenario, rule, solves.cancelled).gram(surface.control_points_m)
    elements = surface.points(rule.u, rule.v).reshape(-1, 3)
    measured = solves.beamform(gram)._replace(elements_m=elements, note=_elements_note(scenario, rule))
    return measured.built_as(scenario, elements[:, 1])


def _fim(solves: SolveCache) -> Measured:
    scenario, fixed = solves.scenario, element_rule(solves.scenario)
    rule = FreeElements(scenario.aperture, fixed.u, fixed.v, fixed.weights, area_power=0)
    search = ElementSearch(Problem(scenario, rule, solves.cancelled), lambda *_: stop_if(solves.cancelled))
    search.cold()
    elements = Nodes.on(rule, search.best.control, tilted=False).points
    measured = solves.beamform(sheet_of(scenario, rule, solves.cancelled).gram(search.best.control))
    note = f"{_elements_note(scenario, rule)}, each moving on its own"
    return measured._replace(elements_m=elements, note=note).built_as(scenario, elements[:, 1])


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
    measured = Measured.of_beams(solves.scenario, beams)._replace(
        stretch=stretch, elements_m=elements, note=note
    )
    return measured.built_as(solves.scenario, elements[:, 1])


RIGID_RIVALS = ("capa", "capa_backed", "two_layers")
HELD_LABEL = "FCAPA, shape held"
_BASE, _FLAT = "Rigid CAPA, base shape", "Rigid CAPA, flat"
SCHEMES = {
    "fcapa": Scheme("FCAPA", unchanged, morphs=True, style=Style("#0072b2", "o", "-")),
    "frozen": Scheme("Frozen shape", method=_frozen, is_slow=True, style=Style("#b8860b", "d", (0, (3, 1)))),
    "capa_base": Scheme(_BASE, _base),
    "capa": Scheme(_FLAT, flat, is_placed=True, style=Style("#000000", "s", "--")),
    "capa_backed": Scheme(
        "Flat, λ/4 before a plane", _backed, needs_watts=True, style=Style("#5e3c99", "<", (0, (4, 1, 1, 1))),
    ),
    "two_layers": Scheme(
        "Two flat layers, λ/4 apart", method=_two_layers, needs_watts=True, only_rates=True,
        style=Style("#01665e", ">", (0, (1, 1))),
    ),
    "equal_area": Scheme("Flat CAPA of equal area", method=_equal_area, is_placed=True),
    "fourier": Scheme(
        "Fourier method, flat", method=_fourier, only_rates=True, is_placed=True,
        style=Style("#009e73", "x", "-."),
    ),
    "flexible_mimo": Scheme(
        "Flexible MIMO", method=_flexible_mimo, morphs=True, has_elements=True, only_rates=True,
        is_slow=True, style=Style("#d55e00", "P", (0, (5, 1, 1, 1, 1, 1))),
    ),
    "fim": Scheme(
        "Moving elements (FIM)", method=_fim, morphs=True, has_elements=True, only_rates=True, is_slow=True,
        style=Style("#e7298a", "h", (0, (2, 2))),
    ),
    "mimo": Scheme(
        "Conventional MIMO", method=_mimo, has_elements=True, only_rates=True, is_placed=True,
        style=Style("#a4508b", "*", (0, (7, 2))),
    ),
    "capa_base_joint": Scheme(_BASE, partial(_by_joint_solver, _base), beamformer="joint"),
    "capa_joint": Scheme(_FLAT, partial(_by_joint_solver, flat), beamformer="joint", is_placed=True),
    "capa_base_bcd": Scheme(
        _BASE, method=partial(_by_bcd, _base), beamformer="BCD-CoV", only_sum_rate=True, only_rates=True,
    ),
    "capa_bcd": Scheme(
        _FLAT, method=partial(_by_bcd, flat), beamformer="BCD-CoV", only_sum_rate=True, only_rates=True,
        is_placed=True, style=Style("#666666", "D", ":"),
    ),
    "zero_forcing": Scheme(
        _FLAT, method=_zero_forcing, beamformer="zero forcing", only_rates=True, is_placed=True
    ),
}  # fmt: skip


def label_in(scenario: Scenario, name: str) -> str:
    """A scheme's label, with what this scenario changes of it."""
    if name == "fcapa" and is_held(scenario):
        return HELD_LABEL
    return SCHEMES[name].label + SCHEMES[name].placing(scenario)
