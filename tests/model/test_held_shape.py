import json

import numpy as np
import pytest
from oracle import ROOT

from fcapa_model import (
    InputError,
    Scenario,
    compare,
    evaluate,
    load_scenario,
    random_users,
    save_scenario,
    solve,
)
from fcapa_model.cli import main
from fcapa_model.files.exports.results import python_script
from fcapa_model.studies import Study, run_study

FORMAT_3 = ROOT / "tests/data/format_3.toml"
FREE = Scenario(users=random_users(3, seed=2), aperture={"max_slope": 0.9, "max_stretch": 1.2})


def holding(scenario, control):
    return scenario.replace(aperture={"held_shape_m": control})


@pytest.fixture(scope="module")
def shape():
    return solve(FREE).surface.control_points_m


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"solver": {"objective": "min_power", "target_rate": 3}},
        {"aperture": {"model": "coupled"}},
        {"aperture": {"max_slope": None, "max_stretch": None}, "solver": {"method": "paper"}},
    ],
)
def test_a_solve_keeps_the_shape_and_fits_the_currents(shape, changes):
    elsewhere, seen = FREE.replace(users=random_users(3, seed=5), **changes), []
    result = solve(holding(elsewhere, shape), on_iteration=seen.append)
    assert np.array_equal(result.surface.control_points_m, shape) and seen == list(result.history)
    assert np.array_equal(result.rates, evaluate(elsewhere, shape).rates)


def test_the_baselines_ignore_it(shape):
    held, free = compare(solve(holding(FREE, shape / 2))), compare(solve(FREE))
    assert held[0].label == "FCAPA, shape held" and held[0].arpu < free[0].arpu
    for one, other in zip(held[1:], free[1:], strict=True):
        assert one.arpu == other.arpu or one.scheme == "equal_area"


def test_it_is_saved_whole_and_solved_by_the_command(shape, tmp_path, capsys):
    scenario = holding(FREE, shape / 2)
    save_scenario(scenario, tmp_path / "held.toml")
    assert load_scenario(tmp_path / "held.toml") == scenario and scenario.format == 3
    assert holding(scenario, None) == FREE and FREE.format == 1
    assert main(["solve", str(tmp_path / "held.toml"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["arpu"] == evaluate(FREE, shape / 2).arpu
    names = {}
    exec(python_script(solve(scenario)), names)
    assert np.array_equal(names["result"].surface.control_points_m, shape / 2)


def test_format_3_opens_whole(tmp_path):
    scenario = load_scenario(FORMAT_3)
    assert solve(scenario).surface.displacements(-0.25, 0.25).item() == pytest.approx(0.03)
    save_scenario(scenario, tmp_path / "again.toml")
    assert (tmp_path / "again.toml").read_bytes() == FORMAT_3.read_bytes()


def spike(height):
    control = np.zeros((8, 8))
    control[1, 2] = height
    return control


@pytest.mark.parametrize(
    ("aperture", "message"),
    [
        ({"held_shape_m": np.zeros((6, 6))}, r"held_shape_m: has 6 rows of 6 numbers, .* needs 8 rows of 8"),
        ({"held_shape_m": [[0] * 8] * 7 + [[0] * 7]}, "held_shape_m: has 8 rows of 7 or 8 numbers"),
        ({"held_shape_m": []}, "held_shape_m: has 0 rows"),
        ({"held_shape_m": spike(np.nan)}, r"held_shape_m\[2\]\[3\]: must be a finite number"),
        ({"held_shape_m": spike(-0.2)}, r"held_shape_m\[2\]\[3\]: -0.2 m is outside the band of ±0.1249"),
        ({"held_shape_m": spike(0.1)}, r"held_shape_m: the surface's slope .* over aperture.max_slope = 0.9"),
        ({"held_shape_m": spike(0), "max_stretch": 1.05}, r"held_shape_m: the surface's stretch is 1.079"),
    ],
)
def test_one_that_does_not_fit_is_refused_by_name(aperture, message):
    with pytest.raises(InputError, match=message):
        FREE.replace(aperture=aperture)


def test_a_study_keeps_it_for_its_own_curve_alone(shape):
    study = Study(
        name="power", values=[0.1], schemes=["fcapa", "fcapa_xi1"], drops=1, scenario=holding(FREE, shape)
    )
    held, morphing = run_study(study, workers=1)
    drop = holding(study.scenario_of(0.1, 0), None)
    assert study.label("fcapa") == "FCAPA, shape held" and held.arpu == evaluate(drop, shape).arpu
    assert morphing.arpu == solve(drop.replace(aperture={"morph_range_wavelengths": 1})).arpu
    with pytest.raises(
        InputError, match=r"values: 0 cannot be used: aperture.held_shape_m.* outside the band"
    ):
        Study(name="morph", scenario=study.scenario)
