"""A toy objective and a toy limit, through a solve, Compare, the command line and a sweep."""

import csv

import numpy as np
import pytest
from oracle import scene
from toys import DepthLimit, FirstUser, depth_cm

from fcapa_model import InputError, Solver, __version__, compare, load_scenario, save_scenario, solve
from fcapa_model.beamforming.catalogue import OBJECTIVES
from fcapa_model.cli import main
from fcapa_model.geometry.limits import LIMITS
from fcapa_model.studies import Study, save_study
from fcapa_model.studies.running.tasks import run_task


def test_an_objective_needs_one_line(monkeypatch, tmp_path, capsys):
    names = "'sum_rate', 'max_min', 'min_power', 'secrecy' or 'sensing'"
    with pytest.raises(InputError, match=f"objective: must be {names}"):
        Solver(objective="first")
    monkeypatch.setitem(OBJECTIVES, "first", FirstUser)
    scenario = scene(3, control_points=5).replace(solver={"objective": "first"})
    result = solve(scenario)
    alone = np.log2(1 + result.gram[0, 0].real * scenario.radio.power_a2 / scenario.radio.noise_v2_m2)
    assert result.score == pytest.approx(alone) and result.score > solve(scene(3, control_points=5)).rates[0]

    rows = {row.scheme: row for row in compare(result)}
    assert all(row.rates[0] > 10 > 1e-3 > row.rates[1] for row in rows.values() if "bcd" not in row.scheme)
    assert "only the sum rate" in rows["capa_bcd"].note
    with pytest.raises(InputError, match="paper solver maximizes only the sum rate"):
        scenario.replace(solver={"method": "paper"})

    save_scenario(scenario, tmp_path / "a.toml")
    assert load_scenario(tmp_path / "a.toml") == scenario
    assert main(["solve", str(tmp_path / "a.toml"), "--objective", "first"]) == 0
    assert capsys.readouterr().out.split()[:3] == ["first", "rate", f"{alone:.3f}"]

    study = Study(name="power", values=[0.1], schemes=["fcapa"], drops=1, scenario=scenario)
    (outcome,) = run_task(study, 0.1, 0, __version__)  # here, since a worker's table has no toys
    save_study(study, [outcome], tmp_path)
    (row,) = csv.DictReader((tmp_path / "power.csv").read_text("utf-8-sig").splitlines())
    assert float(row["first_rate_mean"]) == outcome.score == solve(study.scenario_of(0.1, 0)).rates[0]


def test_a_limit_needs_one_line(monkeypatch):
    """It borrows a key of `Aperture`, with a bound that no other test leaves in a cache."""
    monkeypatch.setitem(LIMITS, "max_stretch", DepthLimit)
    scenario = scene(2, control_points=5, max_stretch=3.21)
    result = solve(scenario)
    assert 3.1 < depth_cm(result) < 3.215 < depth_cm(solve(scene(2, control_points=5)))
    rows = {row.scheme: row.arpu for row in compare(result)}
    assert result.arpu + 0.01 > rows["frozen"] > rows["capa"] + 0.1 and rows["flexible_mimo"] > rows["mimo"]

    with pytest.raises(
        InputError, match=r"held_shape_m: the surface's depth is 4\.93, over aperture\.max_stretch"
    ):
        scenario.replace(aperture={"held_shape_m": np.zeros((5, 5))})
    with pytest.raises(InputError, match=r"the flattest has a depth of 4\.93"):
        solve(scenario.replace(aperture={"morph_range_wavelengths": 0}))
    study = Study(name="power", values=[0.1], schemes=["fcapa"], drops=1, scenario=scenario)
    (outcome,), drop = run_task(study, 0.1, 0, __version__), solve(study.scenario_of(0.1, 0))
    assert outcome.arpu == drop.arpu and depth_cm(drop) < 3.215
