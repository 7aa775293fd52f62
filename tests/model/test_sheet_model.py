"""A toy sheet model, named in `MODELS` alone, against plain sums over its dipoles and their images."""

import coupled_oracle as plain
import numpy as np
import pytest
from oracle import at, scene
from toy_model import MIRROR_Y_M, Mirror, MirroredModel

from fcapa_model import (
    Aperture,
    InputError,
    __version__,
    arpu_with_shape_error,
    compare,
    far_field_gain,
    load_scenario,
    radiated_power,
    radiation_pattern,
    received_power,
    save_dipoles,
    save_scenario,
    solve,
)
from fcapa_model.cli import main
from fcapa_model.files.unused_keys import unused_keys
from fcapa_model.physics.models import MODELS, CoupledModel
from fcapa_model.studies import Study
from fcapa_model.studies.running.tasks import run_task

SMALL = {"size_x_m": 0.25, "size_z_m": 0.25, "control_points": 4, "morph_range_wavelengths": 0.4}
FLAT = {"shape": "flat", "morph_range_wavelengths": 0}


class TiltedBeforeMirror(CoupledModel):
    """Only its sources are mirrored, which is enough to check the images of a current that tilts."""

    def surroundings(self, aperture, wavelength_m):
        return Mirror()


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    monkeypatch.setitem(MODELS, "mirrored", MirroredModel())
    monkeypatch.setitem(MODELS, "tilted", TiltedBeforeMirror())


def with_images(result):
    """Places, directions and (N, K) moments."""
    own = result.sheet_currents.dipoles((20, 20), list(range(len(result.rates))))
    points, along, moments = (
        own.nodes.points,
        own.nodes.directions,
        own.moments.reshape(-1, len(result.rates)),
    )
    images = points * [1, -1, 1] + [0, 2 * MIRROR_Y_M, 0]
    return np.vstack([points, images]), np.vstack([along, along * [-1, 1, -1]]), np.vstack([moments, moments])


def intensity(result, azimuths, elevations):
    """(azimuths, elevations, K) in A²/sr."""
    (points, along, moments), wavelength = with_images(result), result.scenario.radio.wavelength_m
    a, e = np.meshgrid(azimuths, elevations, indexing="ij")
    n = np.stack([np.cos(e) * np.sin(a), np.cos(e) * np.cos(a), np.sin(e)], axis=-1)
    waves = np.exp(2j * np.pi / wavelength * (n @ points.T))
    across = [np.cross(waves @ (along * moment[:, None]), n) for moment in moments.T]
    return (np.abs(np.stack(across, axis=-1)) ** 2).sum(axis=2) / (2 * wavelength**2)


def test_a_model_is_known_by_its_line_in_the_table(monkeypatch):
    assert Aperture(model="Mirrored").model == "mirrored"
    assert not unused_keys(scene(2, model="mirrored", sheet_resistance_ohm=1))
    assert '"coupled" or "mirrored"' in unused_keys(scene(2, sheet_resistance_ohm=1))[0]
    with pytest.raises(InputError, match="paper solver works only with the paper's model"):
        scene(2, method="paper", model="mirrored")
    monkeypatch.undo()
    with pytest.raises(InputError, match=r"^model: must be 'paper' or 'coupled' \(got 'mirrored'\)"):
        Aperture(model="mirrored")


def test_it_goes_through_compare_the_command_line_and_a_sweep(tmp_path, capsys):
    free = scene(users=at([1, 20, 0]), **SMALL)
    scenario = free.replace(aperture={"model": "mirrored"})
    result = solve(scenario)
    rows, free_rows = ({row.scheme: row.arpu for row in compare(one)} for one in (result, solve(free)))
    for scheme in ("capa", "fourier", "mimo", "zero_forcing"):  # the image doubles a flat sheet's field
        assert rows[scheme] == pytest.approx(free_rows[scheme] + 2, abs=0.02)
    assert rows["fcapa"] == result.arpu >= rows["frozen"] > free_rows["fcapa"]

    save_scenario(scenario, tmp_path / "a.toml")
    assert load_scenario(tmp_path / "a.toml") == scenario
    save_scenario(free, tmp_path / "a.toml")
    assert main(["solve", str(tmp_path / "a.toml"), "--model", "mirrored"]) == 0
    assert capsys.readouterr().out.split()[:2] == ["ARPU", f"{result.arpu:.3f}"]

    study = Study(name="power", values=[0.1], schemes=["fcapa"], drops=1, scenario=scenario)
    (outcome,) = run_task(study, 0.1, 0, __version__)  # here, since a worker's table has no toys
    drop = study.scenario_of(0.1, 0)
    assert drop.aperture.model == "mirrored" and outcome.arpu == solve(drop).arpu


@pytest.mark.parametrize("model", ["mirrored", "tilted"])
def test_fields_and_patterns_have_the_images_and_the_shadow(model):
    result = solve(scene(2, model=model, **SMALL))
    points, along, moments = with_images(result)
    places = np.random.default_rng(0).uniform([-3, 0.3, -3], [3, 3, 3], (200, 3))
    fields = plain.channels(scene(users=at(*places)), points, along) @ moments
    expected = np.linalg.norm(fields, axis=1)
    for count in (5, 200):  # summed directly, and by clusters
        found = np.sqrt(received_power(result, places[:count]))
        np.testing.assert_allclose(found, expected[:count], atol=2e-3 * expected.max())
    assert not received_power(result, [[0, -0.05, 0], *-places]).any()

    azimuths, elevations = np.array([-70.0, -20, 5, 50]), np.array([-60.0, 0, 35])
    expected = intensity(result, np.radians(azimuths), np.radians(elevations))[..., 0]
    pattern = radiation_pattern(result, 0)
    far = far_field_gain(result, 0, np.radians(azimuths)[:, None], np.radians(elevations))
    for gain in (10 ** (pattern.gain_dbi(azimuths, elevations) / 10), far):
        np.testing.assert_allclose(gain / gain.max(), expected / expected.max(), atol=2e-3)
    assert (pattern.gain_dbi(azimuths + 180, elevations) == -100).all() and pattern.back_lobe_db == -np.inf
    assert far_field_gain(result, 0, 3.0, 0.0) == 0 and 0 < pattern.azimuth_cut.beamwidth_deg < 90


def test_a_scatterer_sends_nothing_into_the_shadow():
    scenario = scene(2, model="mirrored", **SMALL | FLAT).replace(scatterers=at([2, 5, 0]))
    result = solve(scenario)
    at_users = received_power(result, scenario.positions_m, stream=0)
    assert at_users[0] == pytest.approx(abs(result.amplitudes[0, 0]) ** 2, rel=1e-3)
    assert received_power(result, [2, -1, 0]) == 0


def test_a_short_dipole_before_the_mirror_has_the_textbook_directivity():
    result = solve(scene(users=at([0, 20, 0]), model="mirrored", size_x_m=0.002, size_z_m=0.002, **FLAT))
    assert radiation_pattern(result, 0).peak_dbi == pytest.approx(7.17, abs=0.005)


def test_the_radiated_power_the_shape_error_and_the_export_have_the_images(tmp_path):
    result = solve(scene(2, model="mirrored", **SMALL))
    nodes, weights = np.polynomial.legendre.leggauss(24)
    forward = intensity(result, nodes * np.pi / 2, np.arcsin(nodes)).sum(axis=-1)
    assert radiated_power(result).ratio == pytest.approx(
        weights @ forward @ weights * np.pi / 2 / 0.1, rel=1e-3
    )
    assert arpu_with_shape_error(result, 0) == pytest.approx(result.arpu, abs=1e-6)

    count = save_dipoles(result, tmp_path / "d.csv")
    table = np.loadtxt(tmp_path / "d.csv", delimiter=",", skiprows=1, encoding="utf-8-sig")
    points, along, moments = table[:count, 1:4], table[:count, 4:7], (table[:, 7] + 1j * table[:, 8])
    assert (table[:, 10] == MIRROR_Y_M).all() and (points[:, 1] > MIRROR_Y_M).all()
    channels = plain.channels(result.scenario, points, along)
    channels += plain.channels(result.scenario, *plain.images(points, along, MIRROR_Y_M))
    fields = channels @ moments.reshape(2, count).T
    assert plain.rates_of_fields(result.scenario, fields) == pytest.approx(result.rates, abs=0.01)
