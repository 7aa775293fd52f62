"""The one way into the solvers, for the window, the command line and the sweeps."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..arrays import Real
from ..beamforming.gram import Design
from ..errors import CancelCheck, InputError, stop_if
from ..geometry.quadrature import Rule
from ..scenario import Scenario, is_held, plane_y_m
from . import endings
from .blas import one_blas_thread
from .check import result_at
from .currents import only_iteration
from .joint.free import FreeSearch
from .joint.limited import LimitedSearch
from .joint.multistart import MultistartSearch
from .paper import run_paper
from .parts import model_of, solver_rule
from .problem import Problem
from .result import Iteration, Jump, Result


class Solved(NamedTuple):
    history: list[Iteration]
    stop_reason: str


def solve(
    scenario: Scenario,
    *,
    start: Result | None = None,
    on_iteration: Callable[[Iteration], None] | None = None,
    cancelled: CancelCheck = None,
) -> Result:
    """Optimize the surface and the currents.

    Without `start`, the result depends on the scenario alone. With it, the solver only refines that
    earlier result: much faster, but it can stay in a poorer local maximum.

    With `aperture.held_shape_m`, it keeps that shape and fits only the currents.

    `on_iteration` gets each snapshot as it is made. `cancelled` is polled many times a second, and
    `Cancelled` is raised once it returns true. Limits or targets that no surface meets raise `InputError`.
    """
    with one_blas_thread():
        if is_held(scenario):
            history, stop_reason = _fit_currents(scenario, on_iteration, cancelled)
        else:
            history, stop_reason = optimize(scenario, solver_rule(scenario), start, on_iteration, cancelled)
        return replace(result_at(scenario, history, cancelled=cancelled), stop_reason=stop_reason)


def optimize(
    scenario: Scenario,
    rule: Rule,
    start: Result | None = None,
    on_iteration: Callable[[Iteration], None] | None = None,
    cancelled: CancelCheck = None,
) -> Solved:
    """Run the scenario's solver on a quadrature rule or on a discrete array's elements."""
    problem = Problem(scenario, rule, cancelled)
    history: list[Iteration] = []

    def record(control: Real, design: Design, rates: Real, value: float, resume: object, jump: Jump) -> None:
        stop_if(cancelled)
        history.append(problem.snapshot(len(history), control, design, rates, value, resume, jump))
        if on_iteration is not None:
            on_iteration(history[-1])

    if scenario.solver.method == "paper":
        return Solved(history, run_paper(problem, record, start))
    search = _search_for(scenario)(problem, record)
    if start is None:
        stop_reason = search.cold()
    else:
        search.warm(start)
        stop_reason = endings.REFINED
    if refusal := problem.objective.refusal(search.best.allocation):
        raise InputError(refusal)
    return Solved(history, problem.objective.standstill(search.best.allocation) or stop_reason)


def _search_for(scenario: Scenario) -> type[FreeSearch | LimitedSearch]:
    if not scenario.aperture.has_limits and plane_y_m(scenario) is None:
        return FreeSearch
    return MultistartSearch if model_of(scenario).has_mutual_coupling else LimitedSearch


def _fit_currents(
    scenario: Scenario, on_iteration: Callable[[Iteration], None] | None, cancelled: CancelCheck
) -> Solved:
    step = only_iteration(scenario, np.array(scenario.aperture.held_shape_m), None, cancelled)
    if on_iteration is not None:
        on_iteration(step)
    return Solved([step], endings.HELD)
