"""A solver says why it stopped, and which steps do not continue the one before."""

from itertools import pairwise

import numpy as np
import pytest

from fcapa_model import Scenario, User, random_users, result_at, solve
from fcapa_model.solvers.joint import free, limited

LIMITS = {"max_stretch": 1.2}


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({}, "Converged"),
        ({"aperture": LIMITS}, "Converged"),
        ({"aperture": {"morph_range_wavelengths": 0}}, "Rigid sheet"),
        ({"aperture": {"held_shape_m": np.zeros((8, 8))}}, "Shape held"),
        ({"solver": {"method": "paper", "paper_iterations": 3}}, "Ended at its fixed count of 3"),
        ({"users": [User(position_m=(0, 20, 0), line_of_sight=False)]}, "Nothing to gain"),
    ],
)
def test_the_reason(changes, reason):
    scenario = Scenario(users=random_users(3)).replace(**changes)
    result = solve(scenario)
    assert result.stop_reason.startswith(reason)
    assert result_at(scenario, result.history[:1]).stop_reason == ""


def test_a_climb_that_is_cut_short_is_not_called_converged(monkeypatch):
    monkeypatch.setattr(limited, "_COLD_STEPS", 3)
    result = solve(Scenario(users=random_users(8), aperture=LIMITS))
    assert result.stop_reason.startswith("Out of steps")
    monkeypatch.setattr(free, "_ALTERNATIONS", 1)
    assert solve(Scenario(users=random_users(8))).stop_reason.startswith("Out of steps")


@pytest.mark.parametrize("aperture", [{}, LIMITS])
def test_every_change_of_the_served_users_is_marked(aperture):
    jumps = []
    for seed in range(3):
        history = solve(Scenario(users=random_users(16, seed), aperture=aperture)).history
        assert history[0].jump == ""
        for before, step in pairwise(history):
            same_users = np.array_equal(before.rates > 0, step.rates > 0)
            assert step.jump == "start" or (step.jump == "") == same_users
            jumps.append(step.jump)
    assert "users" in jumps


def test_the_first_marked_start_is_where_the_other_starts_first_win(monkeypatch):
    scenario = Scenario(users=random_users(8, 1))
    history = solve(scenario).history
    first = [step.jump for step in history].index("start")
    monkeypatch.setattr(free, "_STARTS_CLIMBED", 0)
    alone = solve(scenario).history
    assert [step.arpu for step in alone[:first]] == [step.arpu for step in history[:first]]
    assert "start" not in [step.jump for step in alone] and alone[-1].arpu < history[first].arpu
