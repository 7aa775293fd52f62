"""The coupled model through files and the command line."""

import json

import coupled_oracle as plain
import numpy as np
import pytest
import pyvista
from coupled_oracle import CASES, reference_scene
from oracle import scene

from fcapa_model import (
    InputError,
    __version__,
    arpu_with_shape_error,
    default_scenario,
    evaluate,
    load_scenario,
    power_budget,
    radiated_power,
    save_dipoles,
    save_mesh,
    save_result,
    save_scenario,
    solve,
)
from fcapa_model.cli import main
from fcapa_model.studies import Study
from fcapa_model.studies.running.tasks import run_task


@pytest.fixture(scope="module")
def morphed():
    return evaluate(reference_scene(CASES[1]), CASES[1]["control_points_m"])


def read_dipoles(path, users):
    table = np.genfromtxt(path, delimiter=",", names=True, encoding="utf-8-sig")
    streams = np.unique(table["stream"]).astype(int)
    first = table[table["stream"] == streams[0]]
    moments = np.zeros((len(first), users), complex)
    for stream in streams:
        own = table[table["stream"] == stream]
        moments[:, stream - 1] = own["moment_real_a_m"] + 1j * own["moment_imag_a_m"]
    points = np.column_stack([first[f"{axis}_m"] for axis in "xyz"])
    return points, np.column_stack([first[f"direction_{axis}"] for axis in "xyz"]), moments, first["area_m2"]


def test_the_exported_dipoles_alone_give_the_watts_and_the_rates(morphed, tmp_path):
    count, scenario = save_dipoles(morphed, tmp_path / "d.csv"), morphed.scenario
    points, directions, moments, areas = read_dipoles(tmp_path / "d.csv", 8)
    fields = plain.channels(scenario, points, directions) @ moments
    assert len(points) == count
    assert plain.rates_of_fields(scenario, fields) == pytest.approx(morphed.rates, abs=1e-6)
    radiated = plain.radiated_watts(points, directions, moments, scenario.radio.wavelength_m)
    heat = 2.0 / 2 * (np.abs(moments) ** 2 / areas[:, None]).sum(axis=0)
    assert radiated + heat == pytest.approx(30 * np.pi * morphed.powers_a2, rel=1e-6)
    assert radiated.sum() / (3 * np.pi) == pytest.approx(power_budget(morphed).efficiency, rel=1e-6)


def test_the_paper_models_dipoles_do_too(tmp_path):
    result = solve(scene(3, max_slope=1.0))
    save_dipoles(result, tmp_path / "d.csv")
    points, directions, moments, _ = read_dipoles(tmp_path / "d.csv", 3)
    fields = plain.channels(result.scenario, points, directions) @ moments
    assert plain.rates_of_fields(result.scenario, fields) == pytest.approx(result.rates, abs=0.01)
    radiated = plain.radiated_watts(points, directions, moments, result.scenario.radio.wavelength_m).sum()
    assert radiated / (3 * np.pi) == pytest.approx(radiated_power(result).ratio, rel=2e-3)


def test_meshes_and_results_hold_the_current_and_its_direction(morphed, tmp_path):
    assert save_mesh(morphed, tmp_path / "s.stl").arpu == pytest.approx(morphed.arpu, abs=0.004)
    save_mesh(morphed, tmp_path / "s.vtp", resolution=17)
    save_result(morphed, tmp_path / "r.npz", resolution=17)
    mesh, axis = pyvista.read(tmp_path / "s.vtp"), np.linspace(-0.25, 0.25, 17)
    assert (mesh["current_direction"] * mesh["Normals"]).sum(axis=1) == pytest.approx(0, abs=1e-6)
    with np.load(tmp_path / "r.npz") as arrays:
        assert arrays["currents"] == pytest.approx(morphed.currents(axis, axis))
        assert arrays["current_directions"].reshape(-1, 3) == pytest.approx(
            mesh["current_direction"], abs=1e-6
        )
        assert json.loads(str(arrays["settings"]))["aperture"]["model"] == "coupled"


def test_only_a_new_key_makes_format_2(tmp_path):
    path = tmp_path / "s.toml"
    save_scenario(default_scenario().replace(aperture={"model": "paper"}), path)
    assert path.read_text().startswith("format = 1") and "model" not in path.read_text()
    coupled = default_scenario().replace(aperture={"model": "coupled", "sheet_resistance_ohm": 0.5})
    save_scenario(coupled, path)
    assert path.read_text().startswith("format = 2") and load_scenario(path) == coupled
    path.write_text(path.read_text().replace("format = 2", "format = 1"))
    assert load_scenario(path) == coupled
    assert coupled.replace(aperture={"model": "paper", "sheet_resistance_ohm": 2}).format == 1


def test_the_command_line(tmp_path, capsys):
    path = tmp_path / "s.toml"
    save_scenario(scene(2, morph_range_wavelengths=0, sheet_resistance_ohm=0.0128), path)
    command = ["solve", str(path), "--model", "coupled", "--shape-error", "1"]
    assert main([*command, "--json", "--dipoles", str(tmp_path / "d.csv")]) == 0
    figures = json.loads(capsys.readouterr().out)
    assert figures["input_w"] == pytest.approx(3 * np.pi) and figures["superdirective"]
    assert figures["arpu_with_shape_error"] < figures["arpu"] and len(figures["gains_dbi"]) == 2
    assert read_dipoles(tmp_path / "d.csv", 2)[2].any()
    assert main(command) == 0
    text = capsys.readouterr().out
    assert "9.425 W" in text and "gain (dBi)" in text and "is superdirective" in text
    save_scenario(scene(radio={"frequency_hz": 30e9}), path)
    assert main(command) == 2 and "wavelengths" in capsys.readouterr().err


def test_the_resistance_study_is_coupled_whatever_the_scenario():
    study = Study(name="resistance", values=[0.1, 10], schemes=["capa", "mimo"], drops=1, scenario=scene(2))
    low, high = ([one.arpu for one in run_task(study, value, 0, __version__)] for value in study.values)
    flat = study.scenario_of(10, 0).replace(aperture={"shape": "flat", "morph_range_wavelengths": 0})
    assert flat.aperture.model == "coupled" and high[0] == solve(flat).arpu
    assert low[0] > high[0] > high[1] and low[1] > high[1]


def test_the_shape_error_study_disturbs_each_result():
    study = Study(
        name="shape_error", values=[0, 1e-3], schemes=["fcapa", "equal_area"], drops=1, scenario=scene(3)
    )
    exact, missed = ([one.arpu for one in run_task(study, value, 0, __version__)] for value in study.values)
    result = solve(study.scenario_of(0, 0))
    assert exact[0] == pytest.approx(result.arpu, abs=1e-6) and missed[1] < exact[1]
    assert missed[0] == pytest.approx(arpu_with_shape_error(result, 1e-3))
    with pytest.raises(InputError, match="mimo has no surface"):
        study.replace(schemes=["mimo"])
    with pytest.raises(InputError, match="in metres"):
        study.replace(values=[2])
