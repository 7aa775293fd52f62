"""Max–min and least power, against a convex solver and differences."""

import csv
import json

import cvxpy
import numpy as np
import oracle
import pytest
from oracle import at, scene

from fcapa_model import (
    InputError,
    compare,
    evaluate,
    radiated_power,
    random_users,
    save_mesh,
    solve,
    value_and_gradient,
)
from fcapa_model.cli import main
from fcapa_model.studies import Study, load_study, run_study, summarize

pytestmark = pytest.mark.usefixtures("shared_workers")
FAIR, FRUGAL = {"objective": "max_min"}, {"objective": "min_power", "target_rate": 4.0}
SMALL = {"size_x_m": 0.3, "size_z_m": 0.25, "control_points": 5}
RIGID = {"morph_range_wavelengths": 0}


def least_power(result, rates):
    """In A², by a second-order cone program on the downlink."""
    scenario, count = result.scenario, len(rates)
    values, vectors = np.linalg.eigh(
        result.gram / np.sqrt(np.outer(scenario.noise_v2_m2, scenario.noise_v2_m2))
    )
    scale = result.total_power_a2
    channels = vectors * np.sqrt(np.maximum(values, 0) * scale)
    beams = cvxpy.Variable((count, count), complex=True)
    heard = channels @ beams
    cones = [
        cvxpy.norm(cvxpy.hstack([*(heard[k, i] for i in range(count) if i != k), 1]))
        <= cvxpy.real(heard[k, k]) / np.sqrt(2**rate - 1)
        for k, rate in enumerate(rates)
    ]
    size = cvxpy.norm(cvxpy.vec(beams, order="C"))
    return scale * cvxpy.Problem(cvxpy.Minimize(size), cones).solve(solver="CLARABEL") ** 2


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("count", "side", "power"), [(8, 0.5, 0.1), (5, 0.15, 0.1), (6, 0.5, 1e-6)])
def test_the_optimum_is_the_convex_solvers(seed, count, side, power):
    generator = np.random.default_rng(seed)
    users = [
        user.replace(noise_v2_m2=10 ** generator.uniform(-3, -2), target_rate=generator.uniform(0.2, 4))
        for user in random_users(count, seed, {"paths": seed % 2})
    ]
    scenario = scene(users=users, radio={"power_a2": power}, size_x_m=side, size_z_m=side, **RIGID)
    fair, frugal = solve(scenario.replace(solver=FAIR)), solve(scenario.replace(solver=FRUGAL))
    assert fair.rates == pytest.approx(fair.min_rate, rel=1e-5) and fair.total_power_a2 == pytest.approx(
        power
    )
    assert least_power(fair, fair.rates) == pytest.approx(power, rel=1e-3)
    targets = [user.target_rate for user in users]
    assert frugal.rates == pytest.approx(targets, rel=1e-5)
    assert frugal.powers_a2.sum() == pytest.approx(least_power(frugal, targets), rel=1e-3)


@pytest.mark.parametrize("solver", [FAIR, FRUGAL])
@pytest.mark.parametrize("model", ["paper", "coupled"])
def test_the_gradient_against_differences(solver, model):
    users = [user.replace(weight=k) for k, user in enumerate(random_users(5, 2))]
    scenario = scene(users=users, model=model, **SMALL).replace(solver=solver)
    control, step = np.random.default_rng(0).uniform(-1, 1, (2, 5, 5)) * [[[0.02]], [[1e-5]]]
    up, down = (value_and_gradient(scenario, control + sign * step)[0] for sign in (1, -1))
    assert 2 * np.vdot(value_and_gradient(scenario, control)[1], step) == pytest.approx(up - down, rel=1e-3)


@pytest.mark.parametrize("solver", [FAIR, FRUGAL])
@pytest.mark.parametrize("limits", [{}, {"max_stretch": 1.2}, {"max_slope": 1.0}])
def test_the_shape_gains_within_its_limits_and_the_figures_are_true(solver, limits):
    scenario = scene(**limits).replace(solver=solver)
    result, rigid = solve(scenario), solve(scene(**RIGID).replace(solver=solver))
    rates, powers, _ = oracle.integrate(result)
    assert result.served.all() and rates == pytest.approx(result.rates, abs=0.01)
    assert powers.sum() == pytest.approx(result.total_power_a2, rel=2e-3)
    assert evaluate(scenario, result.surface.control_points_m).powers_a2 == pytest.approx(
        result.powers_a2, rel=1e-4
    )
    if solver is FAIR:
        gains, last = [step.min_rate for step in result.history], result.min_rate
        assert last > rigid.min_rate + 0.2
    else:
        gains, last = [-np.log2(step.total_power_a2) for step in result.history], -np.log2(powers.sum())
        assert result.total_power_a2 < 0.85 * rigid.total_power_a2
    assert gains == sorted(gains) and gains[-1] == pytest.approx(last, abs=0.02)
    moved = oracle.moved(scenario, 0, (0.2, 0, 0))
    warm, cold = solve(moved, start=result), solve(moved)
    assert warm.min_rate - np.log2(warm.total_power_a2) > cold.min_rate - np.log2(cold.total_power_a2) - 0.1


@pytest.mark.parametrize("solver", [FAIR, FRUGAL])
def test_the_coupled_model_and_a_start_from_another_objective(solver):
    first = solve(scene(4, model="coupled", max_slope=1.0, **SMALL))
    result = solve(first.scenario.replace(solver=solver), start=first)
    assert result.rates == pytest.approx(solver.get("target_rate", result.arpu), rel=1e-5)
    assert solve(first.scenario, start=result).total_power_a2 == pytest.approx(0.1)


@pytest.mark.parametrize("power", [1e-20, 1e-7, 1e6, 1e12])
def test_the_least_power_does_not_depend_on_the_budget(power):
    usual = solve(scene(4, **RIGID).replace(solver=FRUGAL))
    other = solve(usual.scenario.replace(radio={"power_a2": power}))
    assert other.powers_a2 == pytest.approx(usual.powers_a2, rel=1e-4)
    assert other.history[-1].total_power_a2 == pytest.approx(usual.total_power_a2, rel=0.01)
    assert np.ptp(solve(other.scenario.replace(solver=FAIR)).rates) < 1e-4


def test_users_without_a_weight_or_a_target_get_nothing():
    first, second, third = random_users(3)
    scenario = scene(users=[first.replace(weight=0), second.replace(target_rate=0), third.replace(weight=9)])
    fair = solve(scenario.replace(solver=FAIR))
    assert fair.rates.tolist() == pytest.approx([0, fair.min_rate, fair.min_rate]) and fair.min_rate > 5
    assert solve(scenario.replace(solver=FRUGAL)).rates == pytest.approx([0, 0, 4])


def test_two_users_in_one_place_share_less_than_a_bit_each():
    users = at((2, 20, 0), name="Ann") + at((-4, 25, 3)) + at((2, 20, 0), name="Bob")
    scenario = scene(users=users, **RIGID)
    assert solve(scenario.replace(solver=FAIR)).rates == pytest.approx(1, abs=1e-3)
    assert solve(scenario.replace(solver=FRUGAL | {"target_rate": 0.99})).rates == pytest.approx(0.99)
    for target in (1.01, 4, 20):
        with pytest.raises(InputError, match="no power meets the targets of Ann and Bob, whom"):
            solve(scenario.replace(solver=FRUGAL | {"target_rate": target}))


def test_more_users_than_the_aperture_separates():
    scenario = scene(60, size_x_m=0.2, size_z_m=0.2, control_points=4)
    fair = solve(scenario.replace(solver=FAIR))
    assert fair.rates == pytest.approx(fair.min_rate, rel=1e-4)
    frugal = evaluate(
        scenario.replace(solver=FRUGAL | {"target_rate": fair.min_rate}), fair.surface.control_points_m
    )
    assert frugal.total_power_a2 == pytest.approx(0.1, rel=0.01)
    with pytest.raises(InputError, match="no power meets the targets of User"):
        solve(scenario.replace(solver=FRUGAL))


@pytest.mark.parametrize(
    ("solver", "message"),
    [
        ({"objective": "min_power"}, "target_rate: min_power needs one for User 1"),
        (FRUGAL | {"target_rate": 0}, "every target is zero"),
        (FAIR | {"method": "paper"}, "only the sum rate"),
    ],
)
def test_bad_settings(solver, message):
    with pytest.raises(InputError, match=message):
        scene().replace(solver=solver)


def test_own_currents_must_meet_the_targets_whatever_the_budget(tmp_path):
    result = solve(scene(3, radio={"power_a2": 1e-9}).replace(solver=FRUGAL))
    scenario, control = result.scenario, result.surface.control_points_m
    assert evaluate(scenario, control, 2 * result.coefficients).total_power_a2 == pytest.approx(
        4 * result.total_power_a2
    )
    with pytest.raises(InputError, match=r"User \d gets .* under its target_rate of 4"):
        evaluate(scenario, control, 0.9 * result.coefficients)
    assert save_mesh(result, tmp_path / "s.stl").resolution <= 257


@pytest.mark.parametrize("solver", [FAIR, FRUGAL])
def test_every_baseline_follows_or_says_why_not(solver):
    users = [user.replace(target_rate=k + 1) for k, user in enumerate(random_users(4))]
    rows = {
        row.scheme: row for row in compare(solve(scene(users=users, max_stretch=1.2).replace(solver=solver)))
    }
    for name in ("capa_bcd", "capa_base_bcd"):
        assert "only the sum rate" in rows.pop(name).note
    for row in rows.values():
        assert row.rates == pytest.approx(row.min_rate if solver is FAIR else [1, 2, 3, 4], rel=1e-4), (
            row.scheme
        )
    merit = {name: row.min_rate - np.log2(row.total_power_a2) for name, row in rows.items()}
    assert merit["fcapa"] > merit["frozen"] > merit["capa"] > merit["zero_forcing"] > merit["mimo"]


def test_the_command_line_shows_the_objective(capsys):
    assert main(["solve", "--objective", "min_power", "--target-rate", "3", "--json"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert figures["arpu"] == pytest.approx(3) and figures["total_power_a2"] == pytest.approx(
        sum(figures["powers_a2"])
    )
    assert main(["solve", "--objective", "max_min", "--compare"]) == 0
    printed = capsys.readouterr().out
    assert printed.startswith("smallest rate") and "n/a" in printed.split() and "nan" not in printed.split()
    assert main(["solve", "--target-rate", "3"]) == 2


def test_a_study_keeps_its_columns_and_adds_the_objectives(tmp_path):
    study = Study(name="target_rate", values=[2, 5], schemes=["fcapa", "capa"], drops=2, scenario=scene(3))
    outcomes = run_study(study, tmp_path, workers=1)
    watts = 30 * np.pi * solve(study.scenario_of(2, 0)).total_power_a2
    assert outcomes[0].score == pytest.approx(10 * np.log10(1000 * watts)) and len(outcomes[0]) == 7
    resumed = run_study(load_study(tmp_path / "target_rate.json"), tmp_path, workers=1)
    assert [one.score for one in resumed] == [one.score for one in outcomes]
    with open(tmp_path / "target_rate.csv", encoding="utf-8-sig") as file:
        first = next(csv.DictReader(file))
    assert list(first)[:5] == ["value", "scheme", "arpu_mean", "arpu_ci95", "drops"]
    assert float(first["arpu_mean"]) == pytest.approx(2)
    assert float(first["power_dbm_mean"]) == pytest.approx((outcomes[0].score + outcomes[2].score) / 2)
    assert (tmp_path / "target_rate_drops.csv").read_text().splitlines()[0].endswith("error,power_dbm")
    assert "Power (dBm)" in (tmp_path / "target_rate.svg").read_text()


def test_studies_leave_out_what_cannot_follow_the_objective():
    scenario = scene(3).replace(solver=FRUGAL)
    assert "capa_bcd" not in Study(name="power", scenario=scenario).schemes
    with pytest.raises(InputError, match="only the sum rate"):
        Study(name="power", scenario=scenario, schemes=["capa_bcd"])
    study = Study(name="convergence", values=[0.25], drops=1, scenario=scenario)
    powers = [point.score_mean for point in summarize(study, run_study(study, workers=1))]
    assert powers[0] > powers[-1] + 1


@pytest.mark.parametrize("model", ["paper", "coupled"])
def test_the_radiated_share_of_the_least_power_does_not_depend_on_the_unused_budget(model):
    scenario = scene(2, model=model, morph_range_wavelengths=0)
    scenario = scenario.replace(solver={"objective": "min_power", "target_rate": 3})
    other = scenario.replace(radio=scenario.radio.replace(power_a2=5))
    first, second = (radiated_power(solve(one)).ratio for one in (scenario, other))
    assert 0.5 < first < 1.2 and first == pytest.approx(second, rel=1e-3)
