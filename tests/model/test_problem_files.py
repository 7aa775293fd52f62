"""Roles and own objectives in files, in both commands and in studies."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from oracle import ROOT
from problems import mean_rate, seeded
from scipy.io import loadmat
from sweeps import dask_address, table

import fcapa_model as fcapa
from fcapa_model import InputError, drawing, load_scenario, load_users, save_result, save_scenario, solve
from fcapa_model.cli import main
from fcapa_model.files.exports.results import python_script
from fcapa_model.files.unused_keys import unused_keys
from fcapa_model.studies import Study, load_study, run_study, summarize
from fcapa_model.studies.running.function_files import FunctionFile, functions_in, load_objective

MINE = """
import circuit

print("loading")

def efficiency(links):
    return links.rates.sum() / (links.powers_a2.sum() + circuit.POWER_A2)

def chatty(links):
    print("called")
    return links.rates.mean()

def broken(links):
    return links.power_a2
"""
OWN = ["--own-objective", "code/mine.py:efficiency"]
SWEEP = ["sweep", "morph", "--values", "1", "--drops", "2", "--schemes", "fcapa", "capa", "--workers", "1"]
SENSING = {"role": "sensing_target", "objective": "sensing", "target_rate": 6}


def efficiency(links):
    return links.rates.sum() / (links.powers_a2.sum() + 0.01)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "code").mkdir()
    (tmp_path / "code/mine.py").write_text(MINE)
    (tmp_path / "code/circuit.py").write_text("POWER_A2 = 0.01")
    save_scenario(seeded(0, 2, aperture={}, objective=efficiency), "own.toml")
    return tmp_path


@pytest.fixture(scope="module")
def mixed():
    scenario = seeded(1, 2, 1, objective="secrecy")
    target = fcapa.User(position_m=(2, 18, 1), role="sensing_target")
    return solve(scenario.replace(users=[*scenario.users, target]))


def test_the_frozen_files_of_roles_and_own_objectives_open():
    scenario = load_scenario(ROOT / "tests/data/format_3_roles.toml", own_objective=efficiency)
    assert scenario.roles.tolist() == ["user", "eavesdropper", "sensing_target"]
    study = load_study(ROOT / "tests/data/study_format_3.json", own_objective=efficiency)
    assert (study.name, study.values, study.metric.title) == ("morph", (1,), "efficiency")


def test_roles_and_the_new_objectives_need_format_3(mixed, tmp_path):
    assert [seeded(0, 2, n).format for n in (0, 1)] == [1, 3] and seeded(
        0, 2, objective=mean_rate
    ).format == 3
    save_scenario(mixed.scenario, tmp_path / "a.toml")
    assert load_scenario(tmp_path / "a.toml") == mixed.scenario


def test_a_file_keeps_only_the_functions_name_and_asks_for_it_again(folder):
    assert (
        'function = "efficiency"' in Path("own.toml").read_text()
        and "links" not in Path("own.toml").read_text()
    )
    with pytest.raises(InputError, match=r"own\.toml: .*FILE\.py:efficiency.*own_objective=efficiency"):
        load_scenario("own.toml")
    assert load_scenario("own.toml", own_objective=efficiency) == seeded(
        0, 2, aperture={}, objective=efficiency
    )


def test_results_hold_the_roles_and_what_reaches_them(mixed, tmp_path):
    for suffix in ("csv", "npz", "mat"):
        save_result(mixed, tmp_path / f"a.{suffix}", resolution=5)
    assert load_users(tmp_path / "a.csv") == mixed.scenario.users
    rows, arrays = table(tmp_path / "a.csv"), np.load(tmp_path / "a.npz")
    assert [float(row["illumination_db"]) for row in rows] == mixed.illumination_db.tolist()
    assert arrays["roles"].tolist() == [row["role"] for row in rows] == mixed.scenario.roles.tolist()
    assert arrays["score"] == mixed.score and arrays["secrecy_rates"].tolist() == mixed.secrecy_rates.tolist()
    assert loadmat(tmp_path / "a.mat")["roles"][3, 0][0] == "sensing_target"


def test_a_table_gives_roles_in_plain_words_and_asks_about_any_other(tmp_path):
    path = tmp_path / "a.csv"
    cells = ["", "User", "EVE", "Eavesdropper", "sensing target", "Sensing-Target", "target"]
    path.write_text("x,y,z,Role\n" + "".join(f"{k},20,0,{cell}\n" for k, cell in enumerate(cells)))
    assert [user.role[0] for user in load_users(path)] == list("uueesss")
    path.write_text("x,y,z,role\n0,20,0,user\n1,20,0,relay\n")
    with pytest.raises(InputError, match=r"row 3: role: 'relay' is unknown.*role= or None chooses no column"):
        load_users(path)
    assert len(load_users(path, columns={"role": None})) == 2
    path.write_text("x,y,z,type\n0,20,0,user\n1,20,0,eavesdropper\n")
    with pytest.raises(InputError, match="did you mean 'role'"):
        load_users(path)
    path.write_text("x,y,z,type\n0,20,0,phone\n1,20,0,laptop\n")
    assert [user.role for user in load_users(path)] == ["user", "user"]


def test_an_eavesdroppers_weight_is_named_as_idle(mixed):
    assert not unused_keys(mixed.scenario.replace(aperture={"shape": "paraboloid"}))
    users = [user.replace(weight=2) for user in mixed.scenario.users]
    assert "unless the role" in unused_keys(mixed.scenario.replace(users=users))[-1]


def test_the_rate_plot_marks_the_others_and_does_not_call_them_unserved(mixed):
    axes = drawing.plot_rates(mixed).axes[0]
    assert sorted(axes.get_legend_handles_labels()[1])[1:] == ["Overheard", "Target"]
    assert axes.collections[0].get_offsets().tolist() == [[3, mixed.overheard_rates[2]]]


def test_the_command_reports_the_others(mixed, folder, capsys):
    save_scenario(mixed.scenario, "a.toml")
    assert main(["solve", "a.toml"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert f"secrecy rate {mixed.score:.3f} bit/s/Hz" in lines and "users served 2 of 2" in lines
    assert f"Target 4 sensing_target {mixed.illumination_db[3]:.1f} 0" in lines
    assert main(["solve", "a.toml", "--json", "--objective", "sensing", "--target-rate", "5"]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert figures["score"] == pytest.approx(figures["illumination_db"][3]) and figures["rates"][2:] == [0, 0]


def test_a_shape_error_fills_the_null_and_the_command_says_so(capsys):
    assert (
        main(["solve", str(ROOT / "assets/examples/eavesdropper.toml"), "--shape-error", "1", "--json"]) == 0
    )
    figures = json.loads(capsys.readouterr().out)
    assert figures["arpu_with_shape_error"] == pytest.approx(figures["arpu"], abs=0.01)
    assert figures["score"] - figures["secrecy_rate_with_shape_error"] == pytest.approx(2.7, abs=0.05)


def test_a_lambda_is_offered_among_a_files_functions(tmp_path):
    (tmp_path / "a.py").write_text("one = lambda links: 1\ntwo = lambda a, b: 2\nx = 3\ndef four(links): ...")
    assert functions_in(tmp_path / "a.py") == ["one", "four"]


def test_the_command_takes_a_function_from_a_file(folder, capfd):
    assert main(["solve", "own.toml"]) == 2 and "--own-objective FILE.py:efficiency" in capfd.readouterr().err
    assert main(["solve", "own.toml", *OWN, "--json"]) == 0
    expected = solve(load_scenario("own.toml", own_objective=efficiency))
    assert json.loads(capfd.readouterr().out)["score"] == pytest.approx(expected.score, rel=1e-9)
    assert main(["solve", "own.toml", "--own-objective", "code/mine.py:chatty", "--json"]) == 0
    assert json.loads(capfd.readouterr().out)["total_power_a2"] == pytest.approx(0.1)
    assert main(["solve", "own.toml", "--objective", "max_min"]) == 0
    assert main(["solve", "--objective", "max_min", *OWN]) == 2 and "only one" in capfd.readouterr().err
    assert main(["solve", "--own-objective", "code/mine.py:broken", "--save", "a.npz"]) == 2
    printed = capfd.readouterr().err
    assert "(mine.py, line 14)" in printed and "\n    return links.power_a2" in printed
    assert not Path("a.npz").exists()


def test_the_copied_script_loads_the_function_from_its_file(folder):
    function = load_objective(FunctionFile(Path("code/mine.py"), "efficiency"))
    result = solve(load_scenario("own.toml", own_objective=function))
    printed = subprocess.check_output([sys.executable, "-c", python_script(result)], text=True, cwd=ROOT)
    assert f"score {result.score:.6g}\n" in printed


def test_a_sweep_reruns_on_dask_and_does_not_resume_once_the_function_has_changed(folder, capsys, caplog):
    assert main([*SWEEP, "--scenario", "own.toml", "--out", "first"]) == 2 and not Path("first").exists()
    assert main([*SWEEP, "--scenario", "own.toml", *OWN, "--out", "first"]) == 0
    rows = table("first/morph_drops.csv")
    study = load_study("first/morph.json", own_objective=efficiency)
    assert float(rows[0]["score"]) == pytest.approx(solve(study.scenario_of(1, 0)).score, rel=1e-9)
    assert (
        "efficiency has changed" in caplog.text
        and json.loads(Path("first/morph.json").read_text())["format"] == 3
    )
    caplog.clear()

    rerun = ["sweep", "--rerun", "first/morph.json", "--out", "again"]
    assert main(rerun) == 2 and "--own-objective FILE.py:efficiency" in capsys.readouterr().err
    with pytest.raises(InputError, match="its objective is efficiency, not the function mean_rate"):
        load_study("first/morph.json", own_objective=mean_rate)
    with dask_address() as address:
        assert main([*rerun, *OWN, "--scheduler", address]) == 0
    assert table("again/morph_drops.csv") == rows and "has changed" not in caplog.text

    (folder / "code/circuit.py").write_text("POWER_A2 = 0.02")
    assert main([*SWEEP, "--scenario", "own.toml", *OWN, "--out", "first"]) == 2
    assert "another version of efficiency" in capsys.readouterr().err


@pytest.mark.usefixtures("shared_workers")
class TestStudies:
    def test_the_target_rate_study_draws_the_trade_off_of_sensing(self, tmp_path):
        scenario = seeded(0, 2, 1, **SENSING)
        study = Study(name="target_rate", scenario=scenario, values=[0, 8, 11, 30], schemes=["capa"], drops=2)
        points = summarize(study, run_study(study, tmp_path, workers=1))
        assert points[0].score_mean > points[1].score_mean > points[2].score_mean > 30
        assert [point.failed for point in points] == [0, 0, 0, 2]
        assert float(table(tmp_path / "target_rate.csv")[1]["illumination_db_mean"]) == points[1].score_mean

    def test_the_users_study_counts_users_and_keeps_the_others_in_place(self):
        study = Study(name="users", scenario=seeded(0, 2, 2, objective="secrecy"), values=[1, 5])
        few, many = (study.scenario_of(value, 3) for value in study.values)
        assert (few.is_user.sum(), many.is_user.sum(), len(many.users)) == (1, 5, 7)
        assert few.users == many.users[:3] and "capa_bcd" not in study.schemes
        with pytest.raises(InputError, match="33 receivers is over the limit of 32"):
            Study(name="users", scenario=seeded(0, 1, 1, objective=mean_rate), values=[32])

    def test_a_study_keeps_the_function_as_it_was_and_gives_it_to_own_schemes(self, tmp_path):
        factor = [2.0]

        def unmorphed(scenario):
            return fcapa.evaluate(scenario, np.zeros((8, 8)))

        scenario = seeded(0, 2, objective=lambda links: factor[0] * links.rates.mean())
        study = Study(name="shape_error", scenario=scenario, values=[0], schemes=["capa", unmorphed], drops=1)
        factor[0] = 3.0
        outcomes = run_study(study, tmp_path, workers=1)
        assert [one.score / one.arpu for one in outcomes] == pytest.approx([2, 2])
        assert drawing.plot_study(study, outcomes).axes[0].get_ylabel() == "<lambda>"

    def test_a_function_that_fails_in_one_drop_loses_only_that_drop(self, tmp_path):
        def picky(links):
            return links.rates.sum() if links.snr.sum() < limit else {}["strong"]

        study = Study(name="morph", scenario=seeded(0, 1), values=[0], schemes=["capa"], drops=2)
        gains = [solve(study.scenario_of(0, drop)).snr.sum() for drop in (0, 1)]
        limit = float(np.mean(gains))
        study = study.replace(scenario=study.scenario.replace(solver={"objective": picky}))
        outcomes = run_study(study, tmp_path, workers=1)
        assert ["KeyError: 'strong' (test_problem_files.py" in one.error for one in outcomes] == [
            g > limit for g in gains
        ]
        assert table(tmp_path / "morph.csv")[0]["failed"] == "1"
