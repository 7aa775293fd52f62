import csv
import json
import os
import signal
import subprocess
import sys
import time

import numpy as np
import psutil
import pytest
from oracle import ROOT, scene
from PIL import Image
from scipy import stats

from fcapa_model import InputError, __version__, default_scenario, save_scenario, solve
from fcapa_model.cli import main
from fcapa_model.studies import STUDIES, Study, load_study, run_study, save_study, summarize
from fcapa_model.studies.curves import curves
from fcapa_model.studies.running.tasks import run_task
from fcapa_model.studies.saving.store import claim

pytestmark = pytest.mark.usefixtures("shared_workers")
SMALL = Study(
    name="aperture", values=[0.1, 0.25], schemes=["fcapa", "fcapa_xi1", "capa", "mimo"], drops=4, seed=7
)


def table(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    folder = tmp_path_factory.mktemp("étude")
    return folder, run_study(SMALL, folder, workers=2)


def test_summary_is_the_mean_and_t_interval_of_the_drops(small):
    summary, drops = table(small[0] / "aperture.csv"), table(small[0] / "aperture_drops.csv")
    assert list(summary[0]) == ["value", "scheme", "arpu_mean", "arpu_ci95", "drops"]
    assert (len(summary), len(drops)) == (8, 32)
    for row in summary:
        rates = [
            float(one["arpu"])
            for one in drops
            if (one["value"], one["scheme"]) == (row["value"], row["scheme"])
        ]
        low, high = stats.t.interval(0.95, 3, np.mean(rates), stats.sem(rates))
        assert (float(row["arpu_mean"]), float(row["arpu_ci95"])) == pytest.approx(
            ((low + high) / 2, (high - low) / 2)
        )


def test_each_drop_is_a_plain_solve_of_the_same_users(small):
    for outcome in small[1]:
        scenario = SMALL.scenario_of(outcome.value, outcome.drop, outcome.scheme)
        assert scenario.users == SMALL.scenario_of(0.1, outcome.drop).users != SMALL.scenario_of(0.1, 9).users
        assert scenario.aperture.footprint_m2 == pytest.approx(outcome.value)
        if outcome.scheme.startswith("fcapa"):
            assert scenario.aperture.morph_range_wavelengths == (2 if outcome.scheme == "fcapa" else 1)
            assert solve(scenario).arpu == outcome.arpu


def test_drops_keep_the_scenarios_own_users_and_grow_with_their_number():
    study = Study(
        name="users", scenario=scene(users=[{"position_m": [0, 9, 0], "weight": w} for w in (1, 3)])
    )
    assert study.scenario_of(5, 0).users[:2] == study.scenario_of(2, 0).users
    assert [user.weight for user in study.scenario_of(5, 0).users] == [1, 3, 1, 3, 1]


def test_a_curve_that_two_schemes_share_is_drawn_once(small):
    study = SMALL.replace(scenario=scene(morph_range_wavelengths=1))
    assert [curve.label for curve in curves(study, summarize(study, small[1]))].count("FCAPA, ξ = 1λ") == 1


def test_figures_are_written(small):
    assert (small[0] / "aperture.pdf").read_bytes().startswith(b"%PDF")
    assert "Conventional MIMO" in (small[0] / "aperture.svg").read_text("utf-8")
    with Image.open(small[0] / "aperture.png") as picture:
        assert picture.width >= 1200


def test_the_record_reruns_it_with_any_number_of_workers(small, tmp_path):
    assert load_study(small[0] / "aperture.json") == SMALL
    assert (
        main(["sweep", "--rerun", str(small[0] / "aperture.json"), "--out", str(tmp_path), "--workers", "1"])
        == 0
    )
    for name in ("aperture.csv", "aperture_drops.csv", "aperture.json"):
        assert (tmp_path / name).read_bytes() == (small[0] / name).read_bytes()


def test_format_1_record_opens():
    study = load_study(ROOT / "tests/data/study_format_1.json")
    assert (study.name, study.values, study.schemes, study.drops, study.seed) == (
        "power",
        (0.1, 1),
        ("capa",),
        2,
        5,
    )
    assert study.scenario_of(1, 1).users[0].position_m == (2.742, 22.061, 1.959)


def test_dask_gives_the_same_numbers(small, tmp_path):
    script = (
        "from distributed import LocalCluster\nimport sys\n"
        "with LocalCluster(n_workers=1, threads_per_worker=2, processes=False, protocol='tcp',\n"
        "                  host='127.0.0.1', dashboard_address='127.0.0.1:0') as cluster:\n"
        "    print(cluster.scheduler_address, flush=True)\n    sys.stdin.read()\n"
    )
    with subprocess.Popen(
        [sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as cluster:
        address = cluster.stdout.readline().strip()
        command = [
            "sweep",
            "--rerun",
            str(small[0] / "aperture.json"),
            "--out",
            str(tmp_path),
            "--scheduler",
            address,
        ]
        subprocess.run([sys.executable, "-m", "fcapa_model", *command], check=True, timeout=120)
    assert (tmp_path / "aperture_drops.csv").read_bytes() == (small[0] / "aperture_drops.csv").read_bytes()


def test_a_worker_of_another_version_refuses():
    with pytest.raises(InputError, match="install the same"):
        run_task(SMALL, 0.1, 0, __version__ + ".1")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGKILL])
def test_the_same_command_resumes_after_a_signal(tmp_path, monkeypatch, number):
    monkeypatch.setattr("fcapa_model.studies.saving.outputs.save_figures", lambda *_: None)  # they are slow
    arguments = ["sweep", "power", "--values", "0.1", "--schemes", "fcapa", "--drops", "120", "--out"]
    journal = tmp_path / "a/power.journal"
    command = [sys.executable, "-m", "fcapa_model", *arguments, str(journal.parent)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, start_new_session=True) as process:
        while not journal.exists() or journal.read_bytes().count(b"\n") < 6:
            assert process.poll() is None
            time.sleep(0.01)
        workers = psutil.Process(process.pid).children()
        (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
        printed = process.communicate(timeout=60)[1]
    if number == signal.SIGINT:
        assert process.returncode == 130 and "resumes" in printed and "Traceback" not in printed
    _, alive = psutil.wait_procs(workers, timeout=3)
    assert all(worker.status() == psutil.STATUS_ZOMBIE for worker in alive)
    kept = journal.read_bytes().count(b"\n") - 1
    with open(journal, "ab") as file:
        file.write(b'[[0.1, 119, "fca')

    study, batches = load_study(journal.with_suffix(".json")), []
    outcomes = run_study(study, journal.parent, on_progress=batches.append)
    assert 5 <= len(batches[0]) == kept < 120 == kept + len(batches[1:])
    assert [outcome.drop for outcome in outcomes] == list(range(120))
    for outcome in outcomes[:kept] + outcomes[-2:]:
        assert outcome.arpu == solve(study.scenario_of(0.1, outcome.drop)).arpu


def test_other_settings_never_mix_or_overwrite_unasked(small, tmp_path):
    save_study(SMALL, small[1], tmp_path)
    before = (tmp_path / "aperture.csv").read_bytes()
    other = SMALL.replace(seed=8, drops=1)
    with pytest.raises(InputError, match=r"different settings \(drops, seed\)"):
        run_study(other, tmp_path)
    with pytest.raises(InputError, match="got further"):
        save_study(SMALL, small[1][:4], tmp_path)
    with claim(SMALL, tmp_path, False), pytest.raises(InputError, match="another aperture sweep is running"):
        run_study(SMALL, tmp_path)
    (tmp_path / "power.csv").write_text("mine")
    with pytest.raises(InputError, match="no record"):
        run_study(Study(name="power"), tmp_path)
    assert (tmp_path / "aperture.csv").read_bytes() == before
    run_study(other, tmp_path, overwrite=True)
    assert {row["drops"] for row in table(tmp_path / "aperture.csv")} == {"1"}


def test_a_failed_drop_is_counted_and_reported(tmp_path, capsys):
    save_scenario(scene(2, max_slope=0.3), tmp_path / "s.toml")
    arguments = ["sweep", "morph", "--values", "0, 2", "--schemes", "fcapa,capa", "--drops", "2"]
    assert main([*arguments, "--scenario", str(tmp_path / "s.toml"), "--out", str(tmp_path)]) == 1
    assert "2 of 8 results failed" in capsys.readouterr().err
    rows = [(row["drops"], row["failed"]) for row in table(tmp_path / "morph.csv")]
    assert rows == [("0", "2"), ("2", "0"), ("2", "0"), ("2", "0")]
    assert "no surface" in table(tmp_path / "morph_drops.csv")[0]["error"]
    assert json.loads((tmp_path / "morph.json").read_text())["failed"] == 2
    assert "2 failed" in (tmp_path / "morph.svg").read_text("utf-8")


def test_all_runs_every_study_with_its_own_columns(tmp_path):
    command = ["sweep", "all", "--out", str(tmp_path), "--drops", "1", "--schemes", "fcapa", "capa_base"]
    assert main(command) == 0
    means = {
        name: [
            float(row["arpu_mean"]) for row in table(tmp_path / f"{name}.csv") if row.get("scheme") == "fcapa"
        ]
        for name in STUDIES.keys() - {"resistance"}
    }
    assert means["shape_error"][0] > means["shape_error"][-1] and not (tmp_path / "resistance.csv").exists()
    for name in ("aperture", "power", "frequency", "morph", "resolution"):
        assert len(means[name]) == len(STUDIES[name].values) and means[name] == sorted(means[name])
    assert means["users"] == sorted(means["users"], reverse=True)
    assert table(tmp_path / "morph.csv")[0]["arpu_mean"] == table(tmp_path / "morph.csv")[1]["arpu_mean"]
    assert float(table(tmp_path / "resolution.csv")[-2]["stretch_mean"]) > 5
    convergence = table(tmp_path / "convergence.csv")
    assert list(convergence[0]) == ["aperture_m2", "solver", "iteration", "arpu_mean", "arpu_ci95", "drops"]
    assert {row["solver"] for row in convergence} == {"joint", "paper"}


def test_convergence_holds_a_finished_solvers_last_rate():
    study = Study(name="convergence", values=[0.25], schemes=["joint"], drops=2)
    outcomes = [run_task(study, 0.25, drop, __version__)[0] for drop in range(2)]
    points = summarize(study, outcomes)
    assert [point.iteration for point in points] == list(range(21))
    assert points[-1].arpu_mean == pytest.approx(np.mean([outcome.arpu for outcome in outcomes]))


def test_flat_bcd_cov_follows_the_published_figure():
    """Fig. 5 of Wang, Ouyang and Liu (2025), read off the plot to ±0.15."""
    published = {0.05: 3.9, 0.25: 7.9, 0.5: 10.2}
    study = Study(name="aperture", values=list(published), schemes=["capa_bcd"], drops=100)
    for point in summarize(study, run_study(study)):
        assert point.arpu_mean == pytest.approx(published[point.value], abs=0.15 + point.arpu_ci95)


def test_all_skips_the_studies_that_the_scenario_cannot_run(tmp_path, capsys, monkeypatch):
    ran = []
    monkeypatch.setattr("fcapa_model.cli.sweep._run_one", lambda study, _: ran.append(study.name))
    options = ["--solver", "paper", "--out", str(tmp_path)]
    assert main(["sweep", "all", *options]) == 0
    skipped = ["bend_radius", "stretch", "slope", "resistance", "target_rate"]
    assert [name for name in STUDIES if name not in ran] == skipped
    _, stretch, slope, resistance, target = capsys.readouterr().err.splitlines()
    assert (
        "for the coupled model" in resistance
        and 'only the sum rate, and solver.objective is "min_power"' in target
    )
    assert "skipping the stretch study" in stretch and "the paper solver has no material limits" in slope
    assert main(["sweep", "stretch", *options]) == 2
    assert main(["sweep", "all", "--schemes", "fcpa", *options]) == 2


def test_a_sweep_names_the_keys_that_none_of_its_drops_uses(tmp_path, capsys):
    save_scenario(
        default_scenario().replace(solver={"paper_iterations": 5}, drops={"scattered_db": -3}),
        tmp_path / "a.toml",
    )
    flags = ["--scenario", str(tmp_path / "a.toml"), "--values", "1", "--schemes", "capa", "--drops", "1"]
    assert main(["sweep", "paths", *flags, "--workers", "1", "--out", str(tmp_path)]) == 0
    said = capsys.readouterr().err
    assert "solver.paper_iterations has no effect" in said and "scattered_db" not in said
