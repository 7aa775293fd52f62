"""The solvers' speed, memory, cancellation and rates."""

import json
import multiprocessing
import resource
import time
import timeit
from pathlib import Path

import numpy as np
from report import finish, report

from fcapa_model import Scenario, evaluate, random_users, solve
from fcapa_model.solvers.blas import one_blas_thread
from fcapa_model.solvers.parts import sheet_of, solver_rule

DATA = Path(__file__).parent.parent / "data"
LARGE = {
    "80 users": ({"users": random_users(80)}, 5, 500, 100),
    "32 × 32 control points": ({"users": random_users(), "aperture": {"control_points": 32}}, 5, 500, 100),
    "coupled, no limit": ({"users": random_users(), "aperture": {"model": "coupled"}}, 60, 1500, 200),
}
"""Each scenario, with its most seconds, megabytes, and milliseconds for a cancel."""


def seconds(work, *arguments, **options):
    start = time.perf_counter()
    work(*arguments, **options)
    return time.perf_counter() - start


def unit():
    """Small arguments are the fastest for np.exp, which makes this the strictest unit."""
    values = 1j * np.random.default_rng(0).random((400, 8))
    return min(timeit.repeat(lambda: np.exp(values), number=20, repeat=3)) / 20


def progress(scenario):
    start, steps = time.perf_counter(), []
    solve(scenario, on_iteration=lambda step: steps.append((time.perf_counter() - start, step.arpu)))
    return steps


def nudged(scenario):
    first, *others = scenario.users
    return scenario.replace(users=[first.replace(position_m=np.add(first.position_m, (0.2, 0, 0))), *others])


def default_scenes():
    solve(Scenario(users=random_users()))
    units, cold, warm, sooner = [], [], [], []
    for seed in range(40):
        scenario = Scenario(users=random_users(8, seed))
        units.append(unit())
        cold.append(seconds(solve, scenario) / units[-1])
        warm.append(seconds(solve, nudged(scenario), start=solve(scenario)) / units[-1])
        paper_time, paper_arpu = progress(scenario.replace(solver={"method": "paper"}))[-1]
        sooner.append(
            paper_time / next((at for at, arpu in progress(scenario) if arpu >= paper_arpu), np.inf)
        )
    report("one unit", 1e6 * np.median(units), "µs")
    report("cold default solve, median", np.median(cold), "units", at_most=400)
    report("warm solve after 0.2 m, median", np.median(warm), "units", at_most=100)
    report("joint reaches paper's final ARPU, median", np.median(sooner), "× sooner", at_least=5)


def limited_scenes():
    """What depends on the aperture alone is kept between solves, so the first of its kind is timed apart."""
    for case in json.loads((DATA / "limits.json").read_text())[:3]:
        limits, cold, warm, first, gains = case["aperture"], [], [], [], []
        for seed in range(40):
            scenario = Scenario(users=random_users(8, seed), aperture=limits)
            one = unit()
            first.append(
                seconds(solve, scenario.replace(aperture={"curvature_per_m": 1 + 1e-6 * (seed + 1)})) / one
            )
            result = solve(scenario)
            cold.append(seconds(solve, scenario) / one)
            warm.append(seconds(solve, nudged(scenario), start=result) / one)
            gains += [result.arpu - known for known in case["arpu_by_seed"][seed : seed + 1]]
        name = ", ".join(f"{key[4:]} ≤ {value}" for key, value in limits.items())
        alone = len(limits) == 1
        report(f"{name}: cold, median", np.median(cold), "units", at_most=1200 if alone else None)
        report(f"{name}: cold on a new aperture", np.median(first), "units")
        report(f"{name}: warm after 0.2 m", np.median(warm), "units", at_most=150 if alone else None)
        report(f"{name}: ARPU above limits.json, mean", np.mean(gains), "bit", at_least=-0.01)


def releases():
    """How far the surface moves when a drag of 3 m ends and the fresh solve takes over."""
    axis = np.linspace(-0.25, 0.25, 41)
    for limits in ({"max_stretch": 1.2}, {"max_slope": 1.0}):
        jumps = []
        for seed in range(40):
            result = solve(Scenario(users=random_users(8, seed), aperture=limits))
            for _ in range(15):
                result = solve(nudged(result.scenario), start=result)
            change = solve(result.scenario).surface.heights(axis, axis) - result.surface.heights(axis, axis)
            jumps.append(1000 * np.sqrt(np.mean(change**2)))
        report(f"{limits}: move on release, median", np.median(jumps), "mm rms")
        report(f"{limits}: move on release, largest", max(jumps), "mm rms")


def objectives():
    for solver in ({"objective": "max_min"}, {"objective": "min_power", "target_rate": 4.0}):
        cold = [
            seconds(solve, Scenario(users=random_users(8, seed), solver=solver)) / unit()
            for seed in range(40)
        ]
        report(f"{solver['objective']}: cold, median", np.median(cold), "units", at_most=600)


def paths():
    """The time of one Gram matrix, on one rule, as the users or their paths grow fourfold."""
    rule = solver_rule(Scenario(users=random_users(32, 0, {"paths": 15})))

    sizes = [(8, 15), (32, 15), (8, 63)]
    sheets = [sheet_of(Scenario(users=random_users(count, 0, {"paths": n})), rule) for count, n in sizes]
    with one_blas_thread():  # as in a solve
        times = [[seconds(sheet.gram, np.zeros((8, 8))) for sheet in sheets] for _ in range(30)]
    base, more_users, more_paths = np.min(times, axis=0)
    report("32 users ÷ 8, with 16 paths each", more_users / base, "×", at_most=4.4)
    report("64 paths ÷ 16, for 8 users", more_paths / base, "×", at_most=4.4)
    cold = [
        seconds(solve, Scenario(users=random_users(8, seed, {"paths": 4}))) / unit() for seed in range(10)
    ]
    report("four scattered paths each: cold, median", np.median(cold), "units")


def coupled_scenes():
    cold, held, gains = [], [], []
    for case in json.loads((DATA / "coupled.json").read_text())["cases"]:
        users = [{"position_m": position} for position in case["positions_m"]]
        scenario, one = Scenario(users=users, aperture={"model": "coupled", "max_slope": 1.0}), unit()
        start = time.perf_counter()
        result = solve(scenario)
        cold.append((time.perf_counter() - start) / one)
        gains.append(result.arpu - case["morphed"])
        for _ in range(10):
            scenario = nudged(scenario)
            held.append(seconds(evaluate, scenario, result.surface.control_points_m) / unit())
    report("coupled, slope ≤ 1: cold, median", np.median(cold), "units", at_most=60_000)
    report("coupled, slope ≤ 1: cold, slowest", max(cold), "units", at_most=60_000)
    report("coupled, slope ≤ 1: ARPU above coupled.json, least", min(gains), "bit", at_least=0)
    report("coupled: new currents on a held surface, median", np.median(held), "units", at_most=200)


def large(name):
    """In a process of its own, so that the peak of memory is this solve's."""
    solve(Scenario(users=random_users(1)))
    polls = [time.perf_counter()]
    solve(Scenario(**LARGE[name][0]), cancelled=lambda: polls.append(time.perf_counter()))
    polls.append(time.perf_counter())
    return (
        polls[-1] - polls[0],
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        np.diff(polls).max(),
    )


def rates():
    cases = json.loads((DATA / "morphing.json").read_text())

    def gain(known, **aperture):
        scenes = [
            Scenario(aperture=aperture, users=[{"position_m": p} for p in case["positions_m"]])
            for case in cases
        ]
        return np.mean(
            [solve(scene).arpu - known(scene, case) for scene, case in zip(scenes, cases, strict=True)]
        )

    for xi in "0124":
        above = gain(lambda _, case, xi=xi: case["best_known_arpu"][xi], morph_range_wavelengths=int(xi))
        report(f"ARPU above the best known at ξ = {xi}λ, mean", above, "bit", at_least=-0.02)
    for limit in ({"max_stretch": 1.2}, {"max_slope": 1.0}):
        above = gain(
            lambda scene, _: solve(Scenario(users=scene.users, aperture={"morph_range_wavelengths": 0})).arpu,
            **limit,
        )
        report(f"ARPU above the rigid paraboloid with {limit}", above, "bit")


if __name__ == "__main__":
    # These come first, because a new process inherits the peak of memory that its parent has reached.
    for name, (_, most_seconds, most_megabytes, most_wait) in LARGE.items():
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            duration, megabytes, gap = pool.apply(large, (name,))
        report(f"{name}: time", duration, "s", at_most=most_seconds)
        report(f"{name}: peak memory", megabytes, "MB", at_most=most_megabytes)
        report(f"{name}: longest wait for a cancel", 1000 * gap, "ms", at_most=most_wait)
    default_scenes()
    limited_scenes()
    releases()
    objectives()
    paths()
    coupled_scenes()
    rates()
    finish()
