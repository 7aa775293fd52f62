"""The backplane against reference values, plain sums over images, a textbook dipole and NEC-2."""

import json

import coupled_oracle as plain
import numpy as np
import oracle
import pytest
import pyvista
from coupled_oracle import CASES, reference_scene
from oracle import ROOT, at, scene

import fcapa_model as fcapa
from fcapa_model import InputError, evaluate, solve
from fcapa_model.analysis.baselines import baseline
from fcapa_model.analysis.paths import path_strengths
from fcapa_model.analysis.schemes import SolveCache
from fcapa_model.cli import main
from fcapa_model.physics.backplane import Backplane
from fcapa_model.physics.coupled.coupling import Coupling, Setting
from fcapa_model.physics.sources import DipoleGrid, Nodes
from fcapa_model.scenario import channel_of, plane_y_m
from fcapa_model.solvers.frozen import frozen_shape
from fcapa_model.solvers.parts import sheet_of, solver_rule
from fcapa_model.watts import watts_of

RIVALS = json.loads((ROOT / "tests/data/rivals.json").read_text())["cases"]
WAVELENGTH = 299_792_458 / 2.4e9
FLAT = {"shape": "flat", "morph_range_wavelengths": 0}
SMALL = {
    "model": "coupled", "size_x_m": 0.25, "size_z_m": 0.2, "control_points": 5, "morph_range_wavelengths": 1,
    "backplane_gap_wavelengths": 0.25,
}  # fmt: skip


@pytest.fixture(scope="module")
def backed():
    return evaluate(reference_scene(CASES[0], backplane_gap_wavelengths=0.25), CASES[0]["control_points_m"])


def with_images(scenario, points, directions, plane):
    return plain.channels(scenario, points, directions) + plain.channels(
        scenario, *plain.images(points, directions, plane)
    )


@pytest.mark.parametrize(("case", "known"), list(zip(CASES, RIVALS, strict=True)))
def test_the_reference_values(case, known):
    for gap, arpu in known["backed"].items():
        assert solve(
            reference_scene(case, backplane_gap_wavelengths=float(gap), **FLAT)
        ).arpu == pytest.approx(arpu, abs=0.003)
    scenario = reference_scene(case, backplane_gap_wavelengths=0.25)
    assert plane_y_m(scenario) == pytest.approx(-1.25 * WAVELENGTH)
    assert evaluate(scenario, case["control_points_m"]).arpu == pytest.approx(
        known["morphed_backed"], abs=0.003
    )


def test_the_gap_is_from_the_rearmost_point_of_any_base_shape():
    saddle = scene(1, **SMALL | {"shape": "saddle", "curvature_per_m": 2})
    assert plane_y_m(saddle) == pytest.approx(-2 * 0.1**2 - 0.75 * WAVELENGTH)
    axis = np.linspace(-1, 1, 4)  # no sample is at the bottom of this bowl
    bowl = scene(
        1, shape="height_map", height_map_m=(0.01 * (axis[:, None] ** 2 + axis**2)).tolist(), **SMALL
    )
    assert plane_y_m(bowl) == pytest.approx(-0.75 * WAVELENGTH, abs=1e-7)


def test_the_gradient_against_differences():
    users = at((1, 3, -1), (-2, 4, 2), polarization=(0.3, 0.5, 1))
    scenario, generator = (
        scene(users=users, **SMALL).replace(scatterers=at((1, 2, 1))),
        np.random.default_rng(0),
    )
    control, mixer = generator.uniform(-0.02, 0.02, (5, 5)), generator.normal(size=(2, 4)).view(complex)
    by_gram, sheet = mixer + mixer.conj().T, sheet_of(scenario, solver_rule(scenario).fitted_to(control))
    assert sheet.rule.weights.size > 64  # so that there is more than one block
    expected = oracle.central_differences(
        lambda x: np.trace(by_gram @ sheet.gram(x.reshape(5, 5))).real, control.ravel(), 1e-6
    )
    gradient = sheet.sample(control).pull(by_gram).gradient
    assert gradient.ravel() == pytest.approx(expected, abs=1e-6 * np.abs(expected).max())


def test_a_short_dipole_a_quarter_wavelength_before_it_has_7_17_dbi():
    tiny = {"size_x_m": 0.002, "size_z_m": 0.002, "backplane_gap_wavelengths": 0.25}
    result = solve(scene(users=at((0, 20, 0)), model="coupled", **tiny, **FLAT))
    budget, pattern = fcapa.power_budget(result), fcapa.radiation_pattern(result, 0)
    for gain in (budget.gains_dbi[0], pattern.peak_dbi):
        assert gain - 10 * np.log10(budget.efficiency) == pytest.approx(7.17, abs=0.005)
    assert pattern.back_lobe_db == -np.inf and pattern.gain_dbi(180, 0) == -100


def test_the_resistance_matrix_of_gustafssons_strip():
    """0.48 wavelengths long, in 16 cells with rooftop functions. His η is 376.73 Ω, and ours 120π."""
    known = [0.70919, 0.70668, 0.69918, 0.68680, 0.66974, 0.64824, 0.62264, 0.59331]
    known += [0.56067, 0.52521, 0.48744, 0.44788, 0.40707, 0.36558, 0.32393]
    cell, (places, weights) = 0.48 / 16, np.polynomial.legendre.leggauss(3)
    v = cell * (np.arange(16)[:, None] + (places + 1) / 2).ravel()
    shares = np.outer(weights / 2, np.tile(weights * cell / 2, 16))  # of a unit current, across and along
    nodes = Nodes(places * 0.02 * 0.48 / 2, v, 0 * shares, np.ones(shares.shape), 0 * shares)
    coupling = Coupling(nodes, Setting(1.0, 1.0), False, None)
    radiating = np.tril(coupling.lower) @ np.tril(coupling.lower).T - np.diag(coupling.losses)
    moments = np.array([(shares * np.maximum(0, 1 - np.abs(v / cell - n))).ravel() for n in range(1, 16)])
    assert 2 * watts_of(moments[0] @ radiating @ moments.T) == pytest.approx(known, rel=1e-3)


def test_watts_and_fields_agree_with_nec_over_a_perfect_ground(backed, tmp_path):
    scenario, generator, plane = backed.scenario, np.random.default_rng(1), plane_y_m(backed.scenario)

    def over_ground(points):
        return (points - [0, plane, 0])[..., [2, 0, 1]]

    u, ends = np.linspace(-0.2, 0.2, 4), np.linspace(-0.25, 0.25, 241)
    wires = backed.surface.points(u, ends)
    voltages = {
        240 * n + int(generator.integers(40, 200)): complex(*generator.normal(size=2)) for n in range(4)
    }
    currents, watts, fields = plain.nec(
        tmp_path, over_ground(wires), voltages, 2.4e9, over_ground(scenario.positions_m), ground=True
    )

    middles = Nodes.at(
        scenario.aperture, backed.surface.control_points_m, u, (ends[1:] + ends[:-1]) / 2, True
    )
    nodes = Nodes(u, middles.v, middles.heights, np.ones(middles.heights.shape), middles.tilts)
    moments = currents * np.linalg.norm(np.diff(wires, axis=1), axis=-1).ravel()
    coupled = Coupling(nodes, Setting(WAVELENGTH, 1.0, plane), False, None)
    spent = np.linalg.norm(np.tril(coupled.lower).T @ moments) ** 2 - coupled.losses @ np.abs(moments) ** 2
    assert watts_of(spent) == pytest.approx(watts, rel=0.01)
    sources = Backplane(plane).sources(DipoleGrid(backed.surface, nodes, moments.reshape(4, 240, 1)))
    ours = sum(grid.field(channel_of(scenario))[:, 0] for grid in sources)
    assert ours == pytest.approx(fields[:, 0], rel=0.01)


def test_currents_fields_gains_and_the_shape_error_have_the_images(backed):
    scenario, plane = backed.scenario, plane_y_m(backed.scenario)
    u, v, points, directions, areas = plain.nodes(backed, [8] * 5)
    moments = backed.currents(u, v).reshape(len(points), -1) * areas[:, None]
    fields = with_images(scenario, points, directions, plane) @ moments
    assert plain.rates_of_fields(scenario, fields) == pytest.approx(backed.rates, abs=0.01)
    assert fcapa.arpu_with_shape_error(backed, 0) == pytest.approx(backed.arpu, abs=1e-6)
    assert fcapa.arpu_with_shape_error(backed, 1e-3) < backed.arpu - 0.5

    places = np.random.default_rng(0).uniform([-3, 1, -3], [3, 4, 3], (100, 3))
    expected = np.linalg.norm(
        with_images(scene(users=at(*places)), points, directions, plane) @ moments, axis=1
    )
    assert np.sqrt(fcapa.received_power(backed, places)) == pytest.approx(expected, abs=3e-3 * expected.max())
    assert not fcapa.received_power(backed, -places).any()

    pattern, (sines, weights) = fcapa.radiation_pattern(backed, 0), np.polynomial.legendre.leggauss(60)
    gain = 10 ** (pattern.gain_dbi(90 * sines, np.degrees(np.arcsin(sines))) / 10)
    heat = scenario.aperture.sheet_resistance_ohm / 2 * (np.abs(moments[:, 0]) ** 2 / areas).sum()
    assert weights @ gain @ weights / 8 == pytest.approx(1 - heat / watts_of(backed.powers_a2[0]), abs=3e-3)


def test_the_exports_say_where_the_plane_is_and_the_dipoles_give_the_rates(backed, tmp_path):
    count, plane = fcapa.save_dipoles(backed, tmp_path / "d.csv"), plane_y_m(backed.scenario)
    table = np.genfromtxt(tmp_path / "d.csv", delimiter=",", names=True, encoding="utf-8-sig")
    points = np.column_stack([table[f"{axis}_m"][:count] for axis in "xyz"])
    directions = np.column_stack([table[f"direction_{axis}"][:count] for axis in "xyz"])
    moments = np.zeros((count, 8), complex)
    listed = table["moment_real_a_m"] + 1j * table["moment_imag_a_m"]
    moments[:, table["stream"][::count].astype(int) - 1] = listed.reshape(-1, count).T
    fields = with_images(backed.scenario, points, directions, table["backplane_y_m"][0]) @ moments
    assert plain.rates_of_fields(backed.scenario, fields) == pytest.approx(backed.rates, abs=1e-3)

    fcapa.save_result(backed, tmp_path / "r.npz", resolution=5)
    assert np.load(tmp_path / "r.npz")["backplane_y_m"] == plane
    assert fcapa.save_mesh(backed, tmp_path / "m.vtp", resolution=65).arpu == pytest.approx(
        backed.arpu, abs=0.03
    )
    assert pyvista.read(tmp_path / "m.vtp").field_data["backplane_y"] == pytest.approx(1000 * plane)
    fcapa.save_scenario(backed.scenario, tmp_path / "s.toml")
    assert fcapa.load_scenario(tmp_path / "s.toml") == backed.scenario and backed.scenario.format == 3


@pytest.mark.parametrize(
    ("aperture", "solver"),
    [
        ({}, {}),
        ({"max_slope": 0.02}, {}),
        ({"max_stretch": 1.1, "backplane_gap_wavelengths": 0.5}, {"objective": "max_min"}),
        ({"min_bend_radius_m": 0.12}, {"objective": "min_power", "target_rate": 4.0}),
        ({"max_slope": 1, "shape": "flat", "morph_range_wavelengths": 0.2}, {"objective": "max_min"}),
    ],
)
def test_the_solver_does_not_end_below_the_best_placed_flat_sheet(aperture, solver):
    scenario = scene(3, **SMALL | aperture).replace(solver=solver)
    result, flat = solve(scenario), baseline("capa", SolveCache(scenario, None, None))
    assert result.total_power_a2 <= flat.total_power_a2 * (1 + 1e-9)
    assert result.min_rate > flat.min_rate - 1e-6 if solver else result.arpu > flat.arpu - 1e-3


def test_the_flat_baselines_stand_at_their_best_distance_and_never_in_a_null():
    scenario = scene(2, **SMALL | {"shape": "flat", "max_slope": 1, "backplane_gap_wavelengths": 0.5})
    result = solve(scenario)
    rows = {row.scheme: row for row in fcapa.compare(result)}
    offsets = np.linspace(-0.5, 0.5, 41) * WAVELENGTH
    scanned = [evaluate(scenario, np.full((5, 5), offset)).arpu for offset in offsets]
    assert -0.002 < rows["capa"].arpu - max(scanned) < 0.02
    assert (rows["capa"].label, rows["capa_backed"].label) == (
        "Rigid CAPA, flat, best-placed",
        "Flat, λ/4 before a plane",
    )
    assert rows["capa"].depth_m == pytest.approx(offsets[np.argmax(scanned)] + WAVELENGTH, abs=0.004)
    assert rows["capa_base"].arpu == pytest.approx(scanned[20], abs=0.003) and scanned[20] < max(scanned) - 1
    for name in ("equal_area", "fourier", "capa_bcd", "zero_forcing", "mimo", "fim", "flexible_mimo"):
        assert rows[name].arpu > max(scanned) - 1, name
    assert result.arpu > rows["frozen"].arpu - 0.01 > max(scanned) - 0.15
    assert evaluate(scenario, frozen_shape(scenario)).arpu == rows["frozen"].arpu


def test_the_flat_sheet_finds_a_sharp_peak_at_the_edge_of_the_band():
    """Far from the plane the peaks are 10 mm wide, and the best serves other users than the nearer ones."""
    for case in CASES[:2]:
        scenario = reference_scene(case, shape="flat", backplane_gap_wavelengths=0.25)
        flat = baseline("capa", SolveCache(scenario, None, None))
        scanned = [evaluate(scenario, np.full((8, 8), y / 1000)).arpu for y in (50, 53, 116, 119, 122)]
        assert max(scanned) - 0.002 < flat.arpu < max(scanned) + 0.02


def test_nothing_is_received_behind_it_by_any_path(tmp_path, capsys):
    front, behind = {"source_m": (3, 9, 0), "gain": 1 + 0j}, {"source_m": (3, -9, 0), "gain": 1 + 0j}
    users = at((1, 20, 0), paths=[behind]) + at((2, -20, 0), paths=[front], name="Lobby")
    scenario = scene(users=users, **SMALL | FLAT).replace(scatterers=at((1, -5, 0), (2, 6, 0)))
    plain_scene = scene(users=at((1, 20, 0)), **SMALL | FLAT).replace(scatterers=at((2, 6, 0)))
    result = solve(scenario)
    assert result.rates == pytest.approx([solve(plain_scene).arpu, 0], abs=1e-6)
    assert [path.decibels < -1000 for path in path_strengths(scenario, 0)] == [False, True, False, True]
    assert not path_strengths(scenario, 1)
    assert solve(scene(users=at((2, -20, 0)), max_slope=1, **SMALL)).arpu == 0

    fcapa.save_scenario(scenario, tmp_path / "s.toml")
    assert main(["solve", str(tmp_path / "s.toml")]) == 0
    assert (
        "Lobby is behind the backplane at y = -0.0312 m, where nothing is received" in capsys.readouterr().out
    )
    for solver in ({"objective": "min_power", "target_rate": 1}, {"objective": "max_min"}):
        with pytest.raises(InputError, match="Lobby is behind the backplane"):
            scenario.replace(solver=solver)


def test_the_papers_model_refuses_it_by_cause():
    with pytest.raises(
        InputError, match=r"backplane_gap_wavelengths: .*not on the power.*use the coupled model"
    ):
        scene(backplane_gap_wavelengths=0.25)


def test_a_file_of_format_3_with_a_plane_and_a_radius_opens():
    aperture = fcapa.load_scenario(ROOT / "tests/data/format_3_backplane.toml").aperture
    assert (aperture.backplane_gap_wavelengths, aperture.min_bend_radius_m) == (0.25, 0.12)
