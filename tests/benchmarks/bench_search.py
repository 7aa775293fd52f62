"""How near the solver's shape is to the best that a slower search finds."""

import multiprocessing

import numpy as np
from report import finish, report

from fcapa_model import Scenario, evaluate, random_users, solve
from fcapa_model.solvers.blas import one_blas_thread
from fcapa_model.solvers.frozen import frozen_shape
from fcapa_model.solvers.joint.interior import NARROW, WIDE
from fcapa_model.solvers.joint.reduced import ReducedObjective
from fcapa_model.solvers.joint.sheets import limited_sheet
from fcapa_model.solvers.parts import solver_rule
from fcapa_model.solvers.problem import Problem

RESTARTS, FIRST_SEED = 8, 100
CASES = {
    "slope ≤ 1": (8, 0, {"max_slope": 1.0}, 10),
    "slope ≤ 1, 4 paths": (8, 4, {"max_slope": 1.0}, 10),
    "stretch ≤ 1.2": (8, 0, {"max_stretch": 1.2}, 10),
    "stretch ≤ 1.2, 4 paths, 1 user": (1, 4, {"max_stretch": 1.2}, 10),
    "radius ≥ 120 mm": (8, 0, {"min_bend_radius_m": 0.12}, 10),
    "slope ≤ 1, backplane": (8, 0, {"max_slope": 1.0, "backplane_gap_wavelengths": 0.25}, 10),
    "no limit": (8, 0, {}, 4),
}
"""Each one's users, paths, limits and drops."""


def restart(scenario, generator):
    """From random control points, climb to the end, choose the served users again, and climb once more."""
    problem = Problem(scenario, solver_rule(scenario))
    sheet, reach = limited_sheet(scenario.aperture, problem.half_range_m), problem.half_range_m
    control = sheet.feasible.restore(generator.uniform(-reach, reach, problem.unmorphed.shape))
    for barrier in (WIDE / 2, NARROW / 4):
        reduced = ReducedObjective([problem], [problem.objective.best(problem.gram(control))[0]])
        *_, last = sheet.climb.steps(reduced, sheet.climb.start(control, barrier), 60)
        control = sheet.feasible.restore(last.control)
    return evaluate(scenario, control).arpu


def gaps(model, name):
    """(drops, 2): the solver's ARPU above the frozen shape's, and above the best restart's."""
    count, paths, limits, drops = CASES[name]
    rows = []
    for seed in range(FIRST_SEED, FIRST_SEED + drops):
        users = random_users(count, seed, {"paths": paths})
        scenario = Scenario(users=users, drops={"paths": paths}, aperture={"model": model} | limits)
        generator = np.random.default_rng(seed)
        with one_blas_thread():
            best = max(restart(scenario, generator) for _ in range(RESTARTS))
        rows.append(solve(scenario).arpu - np.array([evaluate(scenario, frozen_shape(scenario)).arpu, best]))
    return np.array(rows)


if __name__ == "__main__":
    with multiprocessing.get_context("spawn").Pool(2) as pool:
        jobs = {
            (model, name): pool.apply_async(gaps, (model, name))
            for model in ("coupled", "paper")
            for name in reversed(CASES)
            if model == "coupled" or "backplane" not in name
        }
        for (model, name), job in reversed(jobs.items()):
            over_frozen, over_restarts = job.get().T
            least, mean = (-0.01, -0.02) if model == "coupled" else (None, None)
            report(f"{model}, {name}: over frozen, least", over_frozen.min(), "bit", at_least=least)
            report(f"{model}, {name}: over restarts, mean", over_restarts.mean(), "bit", at_least=mean)
    finish()
