"""The best currents for a surface that cannot change."""

from typing import Any

import numpy as np

from ..arrays import Complex, Real
from ..beamforming.fractional import Currents, Fractional
from ..beamforming.gram import Beams, Design, normalized, search_scale
from ..errors import CancelCheck, stop_if
from ..scenario import Scenario
from .paper import UPDATES_PER_ITERATION
from .parts import heeded_receivers, objective_of, sheet_of, solver_rule
from .problem import performance_on, snapshot_of
from .result import Iteration


def best_allocation(scenario: Scenario, gram: Complex, cancelled: CancelCheck = None) -> Any:
    """The joint solver's, on a Gram matrix Q that it cannot change."""
    objective, heeded = objective_of(scenario, cancelled), heeded_receivers(scenario)
    gram = normalized(gram, scenario.snr_scale)[np.ix_(heeded, heeded)]
    # Only a search for a shape needs the SNR lowered.
    lifted = normalized(gram, objective.search_scale(gram.diagonal().real).clip(min=1))
    return objective.best(lifted).allocation


def best_design(scenario: Scenario, gram: Complex, cancelled: CancelCheck = None) -> Design:
    """What the scenario's solver reaches on a Gram matrix Q that it cannot change."""
    wanted = heeded_receivers(scenario)
    if scenario.solver.method == "joint":
        allocation = best_allocation(scenario, gram, cancelled)
        return objective_of(scenario, cancelled).design(allocation, wanted, len(gram))
    weights, gram = scenario.weights, normalized(gram, scenario.snr_scale)
    scale = search_scale(gram.diagonal().real)
    searched, matched = normalized(gram, scale), np.zeros_like(gram)
    matched[wanted, wanted] = 1
    currents = Currents(weights, Beams.of(searched, matched))
    for _ in range(UPDATES_PER_ITERATION * scenario.solver.paper_iterations - 1):
        stop_if(cancelled)
        currents = currents.updated(searched)
    return Fractional(currents.next.a, currents.next.b, scale)


def only_iteration(
    scenario: Scenario, control: Real, design: Design | None, cancelled: CancelCheck = None
) -> Iteration:
    """The whole history of given (n, n) control points: with this design, or else with the best."""
    gram = sheet_of(scenario, solver_rule(scenario), cancelled).gram(control)
    if design is None:
        design = best_design(scenario, gram, cancelled)
    return snapshot_of(0, control, performance_on(scenario, gram, design), design)
