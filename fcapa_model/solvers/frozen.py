"""The frozen shape: the one surface that does best over training drops. The currents still adapt."""

import contextlib
from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Real, read_only
from ..cache import LruCache
from ..drops import reshuffled
from ..errors import CancelCheck, InputError
from ..physics.channel import wave_count
from ..physics.orders import MAX_SOLVER_SAMPLES
from ..scenario import Scenario, channel_of, released
from .blas import one_blas_thread
from .joint.interior import NARROW, WIDE
from .joint.multistart import STARTS, Climb, finalists, first_starts, further_starts
from .joint.reduced import ReducedObjective
from .joint.sheets import PATIENT, LimitedSheet, limited_sheet
from .parts import model_of, objective_key
from .problem import Problem
from .run import optimize

TRAINING_DROPS = 24
"""Four times as many give the same rate on other drops, to 0.003 bit."""
_DROPS_SOLVED = 4
"""Their own best shapes are the candidates to start from."""
_STEPS = 45
_MOST_SAMPLES = 4 * MAX_SOLVER_SAMPLES
"""Nodes × users × drops. A drop keeps a quarter of the memory that a solve takes."""

_SHAPES: LruCache[Hashable, Real] = LruCache(256)


class _Candidate(NamedTuple):
    value: float
    control: Real
    allocations: list[Any]


def frozen_shape(scenario: Scenario, cancelled: CancelCheck = None) -> Real:
    """Its (n, n) control points. They depend on the settings alone, so they are trained once and kept."""
    scenario = released(scenario)
    with one_blas_thread():
        return _SHAPES.get(_settings(scenario), lambda: read_only(_train(scenario, cancelled)))


def is_trained(scenario: Scenario) -> bool:
    return _SHAPES.peek(_settings(released(scenario))) is not None


def training_seed(drop: int) -> tuple[int, ...]:
    """Four words of entropy, where a study's (seed, drop) has at most three: no study can draw these."""
    return 0, 0, 0, drop + 1


def _settings(scenario: Scenario) -> Hashable:
    """All that a training drop keeps."""
    users = tuple(
        (user.role, user.weight, user.polarization, user.noise_v2_m2, user.target_rate, user.line_of_sight)
        for user in scenario.users
    )
    objective = objective_key(scenario), scenario.solver.target_rate
    return scenario.radio, scenario.aperture, objective, scenario.drops, scenario.scatterers, users


def _train(scenario: Scenario, cancelled: CancelCheck) -> Real:
    aperture, reach = scenario.aperture, scenario.morph_range_m / 2
    if reach == 0:
        return np.zeros((aperture.control_points,) * 2)
    problems = _training_problems(scenario, cancelled)
    sheet = limited_sheet(aperture, reach, cancelled)

    is_coupled = model_of(scenario).has_mutual_coupling
    candidates = _by_multistart(problems, sheet) if is_coupled else _from_own_shapes(problems, sheet)
    return max(candidates, key=lambda one: one.value).control


def _from_own_shapes(problems: list[Problem], sheet: LimitedSheet) -> list[_Candidate]:
    """Some drops' own best shapes, a climb from the best of them, and one from the base shape."""

    def climbed(start: _Candidate, barrier: float) -> _Candidate:
        reduced, control = ReducedObjective(problems, start.allocations), start.control
        for iterate in sheet.climb.steps(reduced, sheet.climb.start(control, barrier), _STEPS):
            control = iterate.control
        return _rated(problems, sheet.feasible.restore(control), reduced.allocations)

    own = _own_shapes(problems[:_DROPS_SOLVED]) or [sheet.anchor]
    distinct = np.unique(own, axis=0)
    candidates = [_rated(problems, control) for control in distinct]
    candidates.append(climbed(max(candidates, key=lambda one: one.value), NARROW))
    if sheet.feasible.limits:
        candidates.append(climbed(_rated(problems, sheet.anchor), WIDE))
    return candidates


def _own_shapes(problems: list[Problem]) -> list[Real]:
    """A drop whose targets no surface meets has none."""
    shapes = []
    for problem in problems:
        with contextlib.suppress(InputError):
            history = optimize(problem.scenario, problem.rule, cancelled=problem.cancelled).history
            shapes.append(history[-1].control_points_m)
    return shapes


def _by_multistart(problems: list[Problem], sheet: LimitedSheet) -> list[_Candidate]:
    """The coupled solver's own search, on the mean over the drops, and with more patience."""
    allocations = _rated(problems, sheet.anchor).allocations
    reduced = ReducedObjective(problems, allocations)
    starts = first_starts(sheet, reduced)
    ranked = sorted(further_starts(sheet, starts[0]), key=reduced.value, reverse=True)
    starts += ranked[: STARTS - len(starts)]
    climbs = finalists(PATIENT, [Climb(sheet, problems, allocations, start) for start in starts])
    ends = [
        _rated(problems, sheet.feasible.restore(one.at.control), one.reduced.allocations) for one in climbs
    ]
    return [*ends, _rated(problems, starts[0], allocations)]


def _training_problems(scenario: Scenario, cancelled: CancelCheck) -> list[Problem]:
    """All on one rule, the finest that any of them needs."""
    try:
        drops = [
            scenario.replace(
                users=reshuffled(scenario.users, training_seed(drop), scenario.drops),
                solver={"method": "joint"},
            )
            for drop in range(TRAINING_DROPS)
        ]
    except InputError as error:
        raise InputError(f"a training drop of the frozen shape cannot be solved: {error}") from None
    channels = [channel_of(drop) for drop in drops]
    rule = model_of(scenario).search_rule(scenario.aperture, channels)
    if rule.weights.size * sum(map(wave_count, channels)) > _MOST_SAMPLES:
        raise InputError(
            "the frozen shape's training drops do not fit in memory; lower the frequency, "
            "the aperture's size or the number of users or paths"
        )
    return [Problem(drop, rule, cancelled) for drop in drops]


def _rated(problems: list[Problem], control: Real, known: list[Any] | None = None) -> _Candidate:
    """The objective's mean, with each drop's served users chosen for this surface."""
    found = []
    for drop, problem in enumerate(problems):
        gram, objective = problem.gram(control), problem.objective
        start = objective.first_guess(gram).allocation if known is None else known[drop]
        found.append(objective.improve(gram, start))
    return _Candidate(
        float(np.mean([one.value for one in found])), control, [one.allocation for one in found]
    )
