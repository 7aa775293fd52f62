"""A kind of study: what it varies, and all that sets its tables and curves apart."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import cycle
from typing import Any, ClassVar

from ...analysis.schemes import SCHEMES, Measured, Scheme, SolveCache, Style
from ...beamforming.catalogue import Chosen, objective_class, objective_metric
from ...beamforming.metrics import Metric, Rated
from ...errors import InputError
from ...scenario import Scenario, require_solver_fits
from ...solvers.check import result_at
from ..outcomes import Outcome, Point
from .named_schemes import SOLVERS, scheme_named, unknown_scheme

Table = tuple[list[str], list[list[object]]]

_COLOURS = ("#8c510a", "#01665e", "#5e3c99", "#e7298a", "#4d4d4d")
_MARKERS = "<h>pXd8"
_DASHES = ("-", "--", ":", "-.")


def _as_it_is(scenario: Scenario) -> Chosen:
    return scenario.solver.objective


@dataclass(frozen=True)
class Kind:
    """A sweep: each scheme is a curve over the values."""

    quantity: str
    unit: str
    values: tuple[float, ...]
    schemes: tuple[str, ...]
    changes: Callable[[Scenario, float], dict[str, Any]]
    """How a value changes the scenario, as arguments for `Scenario.replace`."""
    per_unit: float = 1.0
    """Values are in SI units, and plots divide them by this."""
    logarithmic: bool = False
    whole_numbers: bool = False
    """Whether the plots' x axis counts."""
    varies_range: bool = False
    """Whether ξ is what it varies, so that a legend cannot state it."""
    published: tuple[str, ...] = ("score",)
    """The figures in its summary table and its publication figure. The score is the objective's."""
    value_hint: str = ""
    """For a value that is refused."""
    objective: Callable[[Scenario], Chosen] = _as_it_is
    """The objective that it runs a scenario with."""
    model: str | None = None
    """The sheet model that it switches to. Among all studies, it runs only on a scenario of that model."""

    recorded: ClassVar[tuple[str, ...]] = ("score", "stretch")
    """The figures that can be plotted."""
    has_one_solver: ClassVar[bool] = True
    takes_own_schemes: ClassVar[bool] = True
    offered: ClassVar[tuple[str, ...]] = ("fcapa_xi6", "fcapa_xi4", "fcapa_xi2", "fcapa_xi1", *SCHEMES)
    """The schemes for a menu."""

    @property
    def axis_label(self) -> str:
        return f"{self.quantity} ({self.unit})" if self.unit else self.quantity

    @property
    def x_label(self) -> str:
        return self.axis_label

    def require(self, scheme: str, scenario: Scenario) -> None:
        """Refuse a scheme that this study cannot run."""
        scheme_named(scheme).require_objective(self.objective(scenario))
        scheme_named(scheme).require_model(self.model or scenario.aperture.model)
        if scheme in SOLVERS:
            raise unknown_scheme(scheme)

    def usual_schemes(self, scenario: Scenario, solver: str | None) -> tuple[str, ...]:
        """For a command that names none. `solver` is the one that it asks for, if any."""
        is_sum_rate = objective_class(self.objective(scenario)).is_weighted_rate
        return tuple(name for name in self.schemes if is_sum_rate or not scheme_named(name).only_sum_rate)

    def measure(self, scheme: Scheme, solves: SolveCache, value: float) -> Measured:
        return scheme.measure(solves)

    def history(self, scheme: Scheme, solves: SolveCache) -> Sequence[Rated]:
        """The figures by iteration, where the study keeps them."""
        return ()

    def metric(self, scenario: Scenario) -> Metric:
        """What it plots."""
        return objective_metric(self.objective(scenario))

    def samples(self, scenario: Scenario, runs: Sequence[Sequence[float]]) -> dict[int | None, list[float]]:
        """From each drop's figures by iteration, those to average at each iteration."""
        return {None: [run[-1] for run in runs]}

    def summary_columns(self) -> dict[str, str]:
        """Each column's released name, with the field of `Point` that it holds."""
        fields = ["value", "scheme", "arpu_mean", "arpu_ci95", "drops"]
        if "stretch" in self.published:
            fields += ["stretch_mean", "stretch_ci95"]
        return {field: field for field in fields}

    def drop_table(self, outcomes: Sequence[Outcome]) -> Table:
        header = ["value", "scheme", "drop", "arpu", "stretch", "error"]
        return header, [[plain(o.value), o.scheme, o.drop, o.arpu, o.stretch, o.error] for o in outcomes]

    def curve_label(self, point: Point, scheme_label: str) -> str:
        """Points with the same label and scheme make a curve."""
        return scheme_label

    def x_of(self, point: Point) -> float:
        return point.value / self.per_unit

    def styles(self, curves: Sequence[tuple[Scheme, Point]], values: Sequence[float]) -> list[Style]:
        """For each curve's scheme and first point. The usual schemes look the same in every figure."""
        spare = map(Style, cycle(_COLOURS), cycle(_MARKERS), cycle(_DASHES))
        return [scheme.style or next(spare) for scheme, _ in curves]


@dataclass(frozen=True)
class Convergence(Kind):
    """Its schemes are the solvers, and each solver and value is a curve over the iterations."""

    recorded = ("score",)
    has_one_solver = False
    takes_own_schemes = False
    offered = tuple(SOLVERS)

    @property
    def x_label(self) -> str:
        return "Iteration"

    def require(self, scheme: str, scenario: Scenario) -> None:
        if scheme not in SOLVERS:
            raise InputError(f"convergence compares the solvers; use {' or '.join(SOLVERS)}")
        require_solver_fits(scenario.aperture, scenario.solver.replace(method=scheme))

    def usual_schemes(self, scenario: Scenario, solver: str | None) -> tuple[str, ...]:
        if solver:
            return (solver,)
        try:
            self.require("paper", scenario)
        except InputError:
            return ("joint",)
        return self.schemes

    def history(self, scheme: Scheme, solves: SolveCache) -> Sequence[Rated]:
        steps = solves.solve(solves.scenario).history
        return [
            result_at(solves.scenario, steps[: n + 1], cancelled=solves.cancelled) for n in range(len(steps))
        ]

    def samples(self, scenario: Scenario, runs: Sequence[Sequence[float]]) -> dict[int | None, list[float]]:
        """A solver that has stopped keeps its last figure."""
        length = max([scenario.solver.paper_iterations + 1, *map(len, runs)])
        return {n: [run[min(n, len(run) - 1)] for run in runs] for n in range(length)}

    def summary_columns(self) -> dict[str, str]:
        same = ("iteration", "arpu_mean", "arpu_ci95", "drops")
        return {"aperture_m2": "value", "solver": "scheme"} | {field: field for field in same}

    def drop_table(self, outcomes: Sequence[Outcome]) -> Table:
        return ["aperture_m2", "solver", "drop", "iteration", "arpu", "error"], [
            [plain(o.value), o.scheme, o.drop, n, arpu, o.error]
            for o in outcomes
            for n, arpu in enumerate(o.arpus)
        ]

    def curve_label(self, point: Point, scheme_label: str) -> str:
        return f"{point.scheme} solver, {point.value:g} m²"

    def x_of(self, point: Point) -> float:
        return point.iteration or 0

    def styles(self, curves: Sequence[tuple[Scheme, Point]], values: Sequence[float]) -> list[Style]:
        """A colour and a marker for each value, and dashes for the paper's solver."""
        by_value = dict(zip(values, zip(cycle(_COLOURS), cycle(_MARKERS)), strict=False))
        return [
            Style(*by_value[point.value], "--" if point.scheme == "paper" else "-") for _, point in curves
        ]


def plain(value: float) -> float:
    """A whole number without its decimal point, for a table."""
    return int(value) if float(value).is_integer() else value
