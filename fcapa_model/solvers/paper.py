"""Algorithm 1 of the paper, on the spline surface. docs/method.md lists the departures."""

import numpy as np

from ..arrays import Complex, Real
from ..beamforming.fractional import Currents, Fractional
from ..beamforming.gram import LN2
from ..geometry.surface import control_abscissae
from . import endings
from .problem import Problem, Recorder
from .result import Result

UPDATES_PER_ITERATION = 2
_WARM_ITERATIONS = 5
_ARMIJO = 1e-4
_HALVINGS = 12


def run_paper(problem: Problem, record: Recorder, start: Result | None) -> str:
    """Returns why it stopped."""
    iterations = problem.scenario.solver.paper_iterations
    count = len(problem.receivers)
    control, design = problem.unmorphed, Fractional(np.ones(count, complex), np.zeros(count))
    if start is not None:
        control, iterations = problem.warm_control(start), min(iterations, _WARM_ITERATIONS)
        earlier = start.history[-1].design
        if isinstance(earlier, Fractional) and len(earlier.a) == len(problem.scenario.users):
            # A stream that has been starved never recovers, so every one restarts with some power.
            a = np.abs(earlier.a[problem.receivers])
            design = Fractional(a + 0.01 * a.max() + 0j, earlier.b[problem.receivers])

    gram = problem.gram(control)
    currents = Currents(problem.weights, design.beams(gram))
    for index in range(iterations + 1):
        if index:
            currents = currents.updated(gram)
            design = currents.next
            control, gram, currents = _shape_step(problem, control, gram, currents)
        parts: tuple[Real | Complex, ...] = design.a, design.b, problem.search_scale
        record(
            control, Fractional(*map(problem.for_everyone, parts)), currents.rates, currents.rate, None, ""
        )
    return endings.after_fixed_count(iterations)


def residual(problem: Problem, control: Real, currents: Currents) -> Real:
    """The far-field Euler–Lagrange residual in weak form, with G_d = (Σ C_i) Σ_k |J_k|²."""
    coefficients = currents.beams.coefficients
    by_gram = currents.multiplier / LN2 * coefficients @ coefficients.conj().T
    return problem.sample(control).pull(by_gram).through_slopes


def _shape_step(
    problem: Problem, control: Real, gram: Complex, currents: Currents
) -> tuple[Real, Complex, Currents]:
    """A projected Armijo step.

    Each trial surface gets one update of the currents. So does a surface that stays, which gives
    a rigid aperture as many updates as a flexible one.
    """
    reach = problem.half_range_m
    if reach > 0:
        gradient = residual(problem, control, currents)
        footprints = problem.rule.pull_heights(problem.rule.weights)
        direction = gradient / np.maximum(footprints, 1e-9 * footprints.max())
        if not direction.any():
            # A flat sheet is a minimum of the area, where the residual vanishes: leave it as a bowl.
            squares = control_abscissae(len(control)) ** 2
            direction = squares[:, None] + squares - 0.25
        step = 2 * reach / np.abs(direction).max()
        for _ in range(_HALVINGS):
            trial = np.clip(control + step * direction, -reach, reach)
            if np.array_equal(trial, control):
                break
            trial_gram = problem.gram(trial)
            moved = currents.updated(trial_gram)
            if moved.rate >= currents.rate + _ARMIJO * np.vdot(gradient, trial - control):
                return trial, trial_gram, moved
            step /= 2
    return control, gram, currents.updated(gram)
