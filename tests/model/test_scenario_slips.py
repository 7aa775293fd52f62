"""Keys that have no effect, and TOML written as if it were Python or MATLAB."""

import pytest
from oracle import ROOT

from fcapa_model import InputError, Scenario, load_scenario
from fcapa_model.cli import main
from fcapa_model.files.unused_keys import unused_keys

USER = {"position_m": (1, 20, -2)}
LEAST_POWER = {"objective": "min_power", "target_rate": 2}


@pytest.mark.parametrize(
    ("key", "values", "remedy"),
    [
        (
            "aperture.height_map_m",
            {"aperture": {"height_map_m": [[0, 0], [0, 0.05]]}},
            {"aperture": {"shape": "height_map"}},
        ),
        (
            "aperture.curvature_per_m",
            {"aperture": {"shape": "flat", "curvature_per_m": 2}},
            {"aperture": {"shape": "saddle"}},
        ),
        (
            "aperture.sheet_resistance_ohm",
            {"aperture": {"sheet_resistance_ohm": 5}},
            {"aperture": {"model": "coupled"}},
        ),
        ("solver.paper_iterations", {"solver": {"paper_iterations": 5}}, {"solver": {"method": "paper"}}),
        ("solver.target_rate", {"solver": {"target_rate": 4}}, {"solver": LEAST_POWER}),
        (
            "solver.target_rate",
            {"solver": LEAST_POWER, "users": [USER | {"target_rate": 1}]},
            {"users": [USER]},
        ),
        ("users.target_rate", {"users": [USER | {"target_rate": 1}]}, {"solver": {"objective": "min_power"}}),
        (
            "users.weight",
            {"users": [USER, USER | {"weight": 2}], "solver": {"objective": "max_min"}},
            {"solver": {"objective": "sum_rate"}},
        ),
        (
            "radio.power_a2",
            {"radio": {"power_a2": 1}, "solver": LEAST_POWER},
            {"solver": {"objective": "max_min", "target_rate": None}},
        ),
        (
            "radio.noise_v2_m2",
            {"radio": {"noise_v2_m2": 1}, "users": [USER | {"noise_v2_m2": 2}]},
            {"users": [USER]},
        ),
        ("drops.scattered_db", {"drops": {"scattered_db": -6}}, {"drops": {"paths": 2}}),
    ],
)
def test_a_key_without_effect_is_named_until_it_has_one(key, values, remedy):
    scenario = Scenario(**{"users": [USER]} | values)
    (line,) = unused_keys(scenario)
    assert line.startswith(f"{key} has no effect") and unused_keys(scenario.replace(**remedy)) == []


def test_the_examples_have_none():
    found = {
        path.name: unused_keys(load_scenario(path)) for path in (ROOT / "assets/examples").glob("*.toml")
    }
    assert found and not any(found.values()), found


def test_the_command_solves_and_says_so(tmp_path, capsys):
    path = tmp_path / "s.toml"
    path.write_text("[solver]\ntarget_rate = 4\n[[users]]\nposition_m = [1, 20, -2]\n")
    assert main(["solve", str(path), "--json"]) == 0
    assert (
        'solver.target_rate has no effect; to use it, set solver.objective = "min_power" or "sensing"'
        in capsys.readouterr().err
    )
    assert main(["solve", str(path), "--json", "--objective", "min_power"]) == 0
    assert not capsys.readouterr().err


@pytest.mark.parametrize(
    ("value", "remedy"),
    [
        ("[1., 20., -2.]", "a digit on each side"),
        (".5", "a digit on each side"),
        ("2.e9  # it's S band", "a digit on each side"),
        ("[1, 020, 3]", "without a leading zero"),
        ("False", "in lower case"),
        ("None", "leave out a key"),
        ("[1 20 -2]", "put commas between"),
        ("(1, 20, -2)", "square brackets"),
        ("2.4*10^9", "does not calculate"),
        ("2.4 GHz", "the number alone"),
        ("flat", "put text in quotes"),
    ],
)
def test_a_slip_in_toml_is_named(tmp_path, value, remedy):
    (tmp_path / "s.toml").write_text(f"[radio]\nfrequency_hz = {value}\n")
    with pytest.raises(InputError, match=f"line 2.*{remedy}"):
        load_scenario(tmp_path / "s.toml")
