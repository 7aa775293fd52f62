"""The rigid antennas that a morphing sheet must beat, and the array whose elements move on their own."""

import json

import coupled_oracle as plain
import numpy as np
import pytest
from oracle import ROOT, at, scene

from fcapa_model import InputError, __version__, compare, save_scenario, solve
from fcapa_model.analysis.baselines import baseline, best_rigid_rival
from fcapa_model.analysis.schemes import SolveCache
from fcapa_model.cli import main
from fcapa_model.studies import Study, load_study, save_study
from fcapa_model.studies.running.tasks import run_task

RIVALS, FIM = (
    json.loads((ROOT / f"tests/data/{name}.json").read_text())["cases"] for name in ("rivals", "fim")
)
WAVELENGTH = 299_792_458 / 2.4e9
SMALL = {"model": "coupled", "size_x_m": 0.25, "size_z_m": 0.25, "control_points": 5, "max_slope": 1.0}


def row(name, scenario):
    return baseline(name, SolveCache(scenario, None, None))


@pytest.mark.parametrize("case", RIVALS)
def test_the_rigid_rivals_have_the_reference_rates_whatever_the_scenes_own_plane(case):
    for plane in ({}, {"backplane_gap_wavelengths": 0.6}):
        scenario = scene(users=at(*case["positions_m"]), model="coupled", **plane)
        assert row("capa_backed", scenario).arpu == pytest.approx(case["backed"]["0.25"], abs=0.003)
        assert row("two_layers", scenario).arpu == pytest.approx(case["two_layers"], abs=0.003)
    assert best_rigid_rival(SolveCache(scenario, None, None)).scheme == "capa"


def test_every_row_has_its_depth_and_material():
    result = solve(scene(2, **SMALL))
    rows = {one.scheme: (one.depth_m, one.material_m2 / 0.25**2) for one in compare(result)}
    assert np.isfinite(list(rows.values())).all()
    assert rows["capa"] == rows["mimo"] == rows["zero_forcing"] == rows["fourier"] == pytest.approx((0, 1))
    assert rows["capa_backed"] == rows["two_layers"] == pytest.approx((WAVELENGTH / 4, 2))
    assert rows["capa_base"][0] == rows["capa_base_bcd"][0] == pytest.approx(2 * 0.125**2)
    axis = np.linspace(-0.125, 0.125, 301)
    assert rows["fcapa"] == pytest.approx(
        (np.ptp(result.surface.heights(axis, axis)), result.stretch), rel=5e-3
    )
    assert rows["equal_area"] == pytest.approx((0, result.stretch))


def test_the_papers_model_has_neither_rigid_rival(result):
    assert {"capa_backed", "two_layers"}.isdisjoint(one.scheme for one in compare(result))
    assert best_rigid_rival(SolveCache(result.scenario, None, None)) is None
    for name in ("capa_backed", "two_layers"):
        with pytest.raises(InputError, match="needs the coupled model"):
            Study(name="power", schemes=[name])
        assert Study(name="resistance", schemes=[name]).schemes == (name,)


def test_the_command_shows_a_negative_gain_over_the_best_rigid_rival(tmp_path, capsys):
    save_scenario(scenario := scene(2, **SMALL), tmp_path / "a.toml")
    assert main(["solve", str(tmp_path / "a.toml"), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    best = max((row(name, scenario) for name in ("capa_backed", "two_layers")), key=lambda one: one.arpu)
    assert printed["gain_over_rigid_rival"] == printed["arpu"] - best.arpu < 0 < printed["gain_over_flat"]
    assert printed["rigid_rival"] == best.scheme
    assert main(["solve", str(tmp_path / "a.toml"), "--objective", "min_power", "--target-rate", "3"]) == 0
    (line,) = (line for line in capsys.readouterr().out.splitlines() if "best rigid rival" in line)
    assert line.split()[6].startswith("-") and line.split()[7] == "dB"


@pytest.mark.parametrize("case", FIM)
def test_moving_elements_save_the_reference_power(case):
    square = {"shape": "flat", "size_x_m": WAVELENGTH, "size_z_m": WAVELENGTH, "morph_range_wavelengths": 1}
    solver = {"objective": "min_power", "target_rate": np.log2(1 + 10**0.5)}
    scenario = scene(users=case["users"], **square).replace(solver=solver)
    saved = 10 * np.log10(row("mimo", scenario).total_power_a2 / row("fim", scenario).total_power_a2)
    assert saved == pytest.approx(case["best_db"], abs=0.02)


@pytest.mark.parametrize("model", ["paper", "coupled"])
def test_moving_elements_keep_to_the_band_ignore_the_limits_and_have_no_gain_of_area(model):
    scenario = scene(users=at((3, 9, 1)), **SMALL | {"model": model, "morph_range_wavelengths": 0.5})
    moving, fixed = row("fim", scenario), row("mimo", scenario)
    x, y, z = moving.elements_m.T
    assert (moving.elements_m[:, ::2] == fixed.elements_m[:, ::2]).all()
    assert np.abs(y - x**2 - z**2).max() <= WAVELENGTH / 4 + 1e-12 and moving.arpu > fixed.arpu
    assert row("fim", scenario.replace(aperture={"max_slope": None})).arpu == moving.arpu
    upright, areas = np.tile([0.0, 0.0, 1.0], (len(x), 1)), np.full(len(x), WAVELENGTH**2 / (4 * np.pi))
    if model == "coupled":
        gain = plain.gram(scenario, moving.elements_m, upright, areas)[0, 0].real
    else:
        gain = areas @ np.abs(plain.channels(scenario, moving.elements_m, upright)[0]) ** 2
    assert moving.arpu == pytest.approx(np.log2(1 + gain * scenario.snr_scale[0] ** 2))


def test_for_one_user_each_element_finds_its_own_best_height():
    """The gains of uncoupled elements add, so a scan of each gives the global optimum."""
    paths = [{"source_m": place, "gain": 1 + 0j} for place in ((15, 8, 2), (-9, 14, -5), (3, 10, 14))]
    scenario = scene(users=at((1, 18, 0), paths=paths), shape="flat")
    moving, offsets = row("fim", scenario), np.linspace(-WAVELENGTH, WAVELENGTH, 101)
    toward = scene(users=at((1, 18, 0), *(path["source_m"] for path in paths)))
    upright, gains = np.tile([0.0, 0.0, 1.0], (64, 1)), []
    for offset in offsets:
        gains.append(
            np.abs(
                plain.channels(toward, moving.elements_m * [1, 0, 1] + [0, offset, 0], upright).sum(axis=0)
            )
            ** 2
        )
    best = np.max(gains, axis=0).sum() * WAVELENGTH**2 / (4 * np.pi)
    assert moving.arpu == pytest.approx(np.log2(1 + best * scenario.snr_scale[0] ** 2), abs=0.005)


def test_an_own_scheme_may_keep_a_name_that_became_built_in(tmp_path):
    def two_layers(scenario):
        return solve(scenario)

    study = Study(name="power", values=[0.1], schemes=[two_layers], drops=1, scenario=scene(2))
    (outcome,) = run_task(study, 0.1, 0, __version__)
    assert (
        outcome.arpu == solve(study.scenario_of(0.1, 0, "capa")).arpu
        and study.label("two_layers") == "two_layers"
    )
    save_study(study, [outcome], tmp_path)
    assert load_study(tmp_path / "power.json", own_schemes=[two_layers]) == study
