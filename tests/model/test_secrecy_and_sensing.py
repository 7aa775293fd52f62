"""Roles, and the two built-in problems, against closed forms and a convex solver."""

import json
import math
import pickle

import numpy as np
import pytest
from oracle import ROOT
from problems import RIGID, best_illumination_db, mean_rate, placed, secrecy_of, seeded, wiretap_capacity

from fcapa_model import (
    InputError,
    Scenario,
    User,
    arpu_with_shape_error,
    compare,
    evaluate,
    received_power,
    result_at,
    solve,
    value_and_gradient,
)

REFERENCE = json.loads((ROOT / "tests/data/problems.json").read_text())
STRETCH = {"max_stretch": 1.2}
SMALL = {"size_x_m": 0.25, "size_z_m": 0.25, "control_points": 5}
SENSING = {"role": "sensing_target", "objective": "sensing", "target_rate": 6}
PROBLEMS = {"secrecy": {"objective": "secrecy"}, "sensing": SENSING, "own": {"objective": mean_rate}}


@pytest.mark.parametrize(
    "solver",
    [{}, {"method": "paper"}, {"objective": "max_min"}, {"objective": "min_power", "target_rate": 5}],
)
def test_under_the_older_objectives_the_others_change_nothing(solver):
    alone = seeded(1, 3, aperture={}, **solver)
    others = (
        User(position_m=(1, 20, 1), role="eavesdropper", weight=9),
        User(position_m=(0, 22, 0), role="sensing_target"),
    )
    result, expected = solve(alone.replace(users=[others[0], *alone.users, others[1]])), solve(alone)
    assert result.rates[1:4] == pytest.approx(expected.rates, abs=2e-3)
    for figure in ("arpu", "weighted_rate", "min_rate", "fairness", "score"):
        assert getattr(result, figure) == pytest.approx(getattr(expected, figure), abs=2e-3)
    assert result.history[-1].arpu == pytest.approx(result.arpu, abs=0.05)
    for figure in (result.rates, result.sinr, result.powers_a2, result.served, result.scenario.weights):
        assert not figure[[0, 4]].any()
    assert arpu_with_shape_error(result, 0.0) == pytest.approx(result.arpu, abs=0.01)
    # What reaches them is the field of the currents at their places.
    streams = np.array([received_power(result, others[0].position_m, stream=k) for k in (1, 2, 3)]) / 5.6e-3
    assert result.illumination_db[0] == pytest.approx(10 * np.log10(streams.sum()), abs=0.01)
    best = (streams / (1 + streams.sum() - streams)).max()
    assert result.overheard_rates == pytest.approx([np.log2(1 + best), 0, 0, 0, 0], abs=0.01)


@pytest.mark.parametrize("case", REFERENCE["secrecy"])
def test_secrecy_reaches_the_reference(case):
    users = placed([case["user_m"]], [case["eavesdropper_m"]], "eavesdropper")
    result = solve(Scenario(users=users, aperture=RIGID, solver={"objective": "secrecy"}))
    assert result.score == pytest.approx(case["secrecy_rate"], abs=1e-3)


@pytest.mark.parametrize("aperture", [RIGID, {}, STRETCH, SMALL | {"model": "coupled", "max_slope": 1.0}])
@pytest.mark.parametrize("seed", range(3))
def test_one_user_and_one_eavesdropper_reach_the_wiretap_capacity_of_their_surface(seed, aperture):
    result = solve(seeded(seed, 1, 1, aperture=aperture, objective="secrecy"))
    assert result.score == pytest.approx(wiretap_capacity(result), abs=1e-3)


def test_an_eavesdropper_on_the_users_own_channel_leaves_no_secret():
    users = placed([(0, 20, 0)], [(0, 20, 0)], "eavesdropper")
    result = solve(Scenario(users=users, solver={"objective": "secrecy"}))
    assert result.score == pytest.approx(0, abs=1e-6) and "no secret can be kept" in result.stop_reason


@pytest.mark.parametrize("seed", range(4))
def test_the_secrecy_rate_is_its_definition_and_beats_the_sum_rates_currents(seed):
    scenario = seeded(seed, 3, 2, objective="secrecy")
    scenario = scenario.replace(users=[user.replace(weight=k + 1) for k, user in enumerate(scenario.users)])
    result, unaware = solve(scenario), solve(scenario.replace(solver={"objective": "sum_rate"}))
    assert result.score == pytest.approx(secrecy_of(result.snr, scenario), abs=1e-9)
    assert result.score == pytest.approx(scenario.weights @ result.secrecy_rates)
    assert result.score > secrecy_of(unaware.snr, scenario)
    assert result.total_power_a2 <= 0.1 * (1 + 1e-6)


def test_artificial_noise_jams_eavesdroppers_that_cannot_all_be_nulled():
    around = [(x, 20, z) for x in (-1.5, 0, 1.5) for z in (-1.5, 0, 1.5) if x or z]
    users = placed([(0, 20, 0)], around, "eavesdropper")
    scenario = Scenario(users=users, aperture=RIGID, solver={"objective": "secrecy"})
    result = solve(scenario)
    silent = result.coefficients * (np.arange(9) == 0)
    assert result.powers_a2[1:].sum() > 0.01 and not result.rates[1:].any()
    assert result.score > evaluate(scenario, np.zeros((8, 8)), silent).score + 1


@pytest.mark.parametrize("case", REFERENCE["sensing"])
def test_sensing_reaches_the_reference(case):
    users = placed(case["users_m"], case["sensing_targets_m"], "sensing_target")
    solver = {"objective": "sensing", "target_rate": case["target_rate"]}
    result = solve(Scenario(users=users, aperture=RIGID, solver=solver))
    assert result.score == pytest.approx(case["illumination_db"], abs=2e-3)


@pytest.mark.parametrize("seed", range(8))
def test_sensing_matches_the_semidefinite_relaxation(seed):
    users, targets = 1 + seed % 4, 1 + seed % 3
    scenario = seeded(seed, users, targets, aperture=STRETCH if seed % 2 else RIGID, **SENSING)
    scenario = scenario.replace(
        users=[scenario.users[0].replace(target_rate=3 + seed / 2), *scenario.users[1:]]
    )
    result = solve(scenario)
    assert result.score == pytest.approx(best_illumination_db(result), abs=3e-3)
    assert result.score == pytest.approx(result.illumination_db[users:].min())
    assert (result.rates[:users] >= np.array([3 + seed / 2, 6, 6, 6])[:users] - 1e-4).all()
    assert result.total_power_a2 <= 0.1 * (1 + 1e-6)


def test_without_target_rates_one_target_gets_the_matched_filter():
    result = solve(seeded(0, 2, 1, **SENSING | {"target_rate": 0}))
    assert result.score == pytest.approx(10 * np.log10(result.gram[2, 2].real * 0.1 / 5.6e-3), abs=1e-3)


def test_impossible_rates_are_refused_with_the_users_names():
    users = [
        User(position_m=(0, 20, 0), name="Near", target_rate=2),
        User(position_m=(30, 300, 0), name="Far"),
        User(position_m=(3, 20, 2), role="sensing_target"),
    ]
    scenario = Scenario(users=users, solver={"objective": "sensing", "target_rate": 12})
    with pytest.raises(InputError, match=r"^target_rate: Far cannot get the target rate .* dB more"):
        solve(scenario)
    twins = [users[0].replace(target_rate=4), users[0].replace(name="Twin", target_rate=4), users[2]]
    with pytest.raises(InputError, match="Near and Twin"):
        solve(scenario.replace(users=twins))


def test_a_rate_that_only_a_morphed_sheet_meets_is_found_and_the_baselines_say_so():
    scenario = seeded(0, 1, 1, aperture={}, **SENSING)
    rigid = solve(scenario.replace(aperture={"morph_range_wavelengths": 0}, solver={"objective": "sum_rate"}))
    result = solve(scenario.replace(solver={"target_rate": rigid.arpu + 0.5}))
    for count in range(1, len(result.history) + 1):
        assert result_at(result.scenario, result.history[:count]).rates[0] >= rigid.arpu + 0.499
    flat = next(row for row in compare(result) if row.scheme == "capa")
    assert math.isnan(flat.score) and "User 1 cannot get the target rate" in flat.note


@pytest.mark.parametrize(
    ("role", "solver", "message"),
    [
        ("sensing_target", {"objective": "secrecy"}, 'secrecy needs a receiver with role = "eavesdropper"'),
        ("eavesdropper", {"objective": "sensing", "target_rate": 1}, 'needs .* "sensing_target"'),
        ("sensing_target", {"objective": "sensing"}, "needs one for User 1"),
        ("eavesdropper", {"objective": "secrecy", "method": "paper"}, "only the sum rate"),
        ("spy", {}, "role.*eavesdropper"),
    ],
)
def test_a_scene_that_does_not_fit_its_objective_is_refused(role, solver, message):
    with pytest.raises(InputError, match=message):
        seeded(0, 1, 1, role, **solver)


def test_a_scene_needs_a_user():
    with pytest.raises(InputError, match='none has the role "user"'):
        seeded(0, 0, 2)


@pytest.mark.parametrize("model", ["paper", "coupled"])
@pytest.mark.parametrize("problem", PROBLEMS)
def test_the_gradient_matches_differences(problem, model):
    scenario = seeded(3, 2, 2, aperture=SMALL | {"model": model}, **PROBLEMS[problem])
    points, direction = 0.01 * np.random.default_rng(0).normal(size=(2, 5, 5))
    gradient = value_and_gradient(scenario, points)[1]
    direction += 0.01 * gradient / np.abs(gradient).max()
    up, down = (value_and_gradient(scenario, points + step * direction)[0] for step in (0.02, -0.02))
    # Secrecy's is that of a smooth maximum over the eavesdroppers, which for two is within 0.7 %.
    assert np.vdot(gradient, direction) == pytest.approx(
        (up - down) / 0.04, rel=7e-3 if problem == "secrecy" else 2e-3
    )


@pytest.mark.parametrize(
    "aperture",
    [
        {},
        {"max_slope": 0.8, "max_stretch": 1.1, "min_bend_radius_m": 0.08},
        {"model": "coupled", "max_slope": 1.0, "backplane_gap_wavelengths": 0.25},
    ],
)
@pytest.mark.parametrize("problem", PROBLEMS)
def test_morphing_gains_within_the_limits_and_every_way_in_agrees(problem, aperture):
    scenario = seeded(5, 2, 1, aperture=SMALL | aperture, **PROBLEMS[problem])
    result = solve(scenario)
    points = result.surface.control_points_m
    assert result.score > evaluate(scenario, 0 * points).score + 0.02
    assert evaluate(scenario, points).score == pytest.approx(result.score, abs=0.01)  # it checks the limits
    assert evaluate(scenario, points, result.coefficients).score == pytest.approx(result.score, abs=0.01)
    assert solve(scenario.replace(aperture={"held_shape_m": points})).score == pytest.approx(
        result.score, abs=0.01
    )
    moved = [*scenario.users[:2], scenario.users[2].replace(position_m=scenario.positions_m[2] + 0.1)]
    scenario = scenario.replace(users=moved)
    assert solve(scenario, start=pickle.loads(pickle.dumps(result))).score == pytest.approx(
        solve(scenario).score, abs=0.1
    )


@pytest.mark.parametrize("problem", PROBLEMS)
def test_every_baseline_follows_the_objective(problem):
    scenario = seeded(2, 2, 1, aperture=SMALL | STRETCH, **PROBLEMS[problem])
    scenario = scenario.replace(solver={"target_rate": 3})  # which the smallest array can meet
    rows = {row.scheme: row for row in compare(solve(scenario))}
    assert {name for name, row in rows.items() if math.isnan(row.score)} == {"capa_bcd", "capa_base_bcd"}
    assert rows["capa"].score == pytest.approx(solve(scenario.replace(aperture=RIGID)).score, abs=2e-3)
    assert rows["fcapa"].score > rows["capa"].score > rows["mimo"].score
    assert rows["capa"].score >= max(rows["zero_forcing"].score, rows["fourier"].score) - 1e-3
    assert rows["fcapa"].score > rows["frozen"].score - 0.02
    assert rows["mimo"].arpu == pytest.approx(rows["mimo"].rates[:2].mean()) and not rows["mimo"].rates[2]
