"""Secrecy, sensing and own objectives beside the sum rate: 4 users and 2 others, with a stretch of 1.2."""

import statistics
import time

import numpy as np
from report import finish, report

from fcapa_model import Scenario, random_users, solve

SCENES, ROUNDS = 20, 3


def mean_rate(links):
    return links.weights @ links.rates


def energy_efficiency(links):
    return links.rates.sum() / (links.powers_a2.sum() + 0.01)


def rate_less_leaks(links):
    """It reads `snr`, so each slope takes K² + K calls."""
    return links.rates.sum() - np.log2(1 + links.snr[4:, :4]).sum()


PROBLEMS = {
    "secrecy": ("eavesdropper", {"objective": "secrecy"}, 5),
    "sensing": ("sensing_target", {"objective": "sensing", "target_rate": 6}, 5),
    "own: mean rate": ("eavesdropper", {"objective": mean_rate}, 20),
    "own: energy efficiency": ("eavesdropper", {"objective": energy_efficiency}, 20),
    "own: reads snr": ("eavesdropper", {"objective": rate_less_leaks}, 20),
}
"""The others' role, the solver's keys, and the most time allowed."""


def scene(problem, seed):
    role, solver, _ = PROBLEMS[problem]
    users = random_users(6, seed)
    users = [*users[:4], *(one.replace(role=role) for one in users[4:])]
    return Scenario(users=users, aperture={"max_stretch": 1.2}, solver=solver)


def seconds(scenario):
    began = time.perf_counter()
    solve(scenario)
    return time.perf_counter() - began


if __name__ == "__main__":
    from bench_window import in_new_process

    for problem, (_, _, most) in PROBLEMS.items():
        scenes = [scene(problem, seed) for seed in range(SCENES)]
        solve(scenes[0])  # loads the libraries
        ratios = [seconds(one) / seconds(one.replace(solver={"objective": "sum_rate"})) for one in scenes]
        report(
            f"{problem}: cold solve ÷ the sum rate's, median", statistics.median(ratios), "×", at_most=most
        )
        report(f"{problem}: the same, largest", max(ratios), "×")
        fresh = statistics.median(in_new_process(problem)["fresh"] for _ in range(ROUNDS))
        report(f"{problem}: frames with a new surface", 100 * fresh, "%", at_least=50)
    finish()
