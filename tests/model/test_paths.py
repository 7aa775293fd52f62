"""Scatterers, own paths, random paths and Sionna's."""

import json

import coupled_oracle
import numpy as np
import oracle
import pytest
from oracle import ROOT, at, scene

from fcapa_model import (
    Drops,
    InputError,
    PropagationPath,
    Scatterer,
    Scenario,
    compare,
    evaluate,
    gram_matrix,
    load_paths,
    load_scenario,
    load_users,
    random_users,
    received_power,
    save_paths,
    save_result,
    save_scenario,
    solve,
    users_from_sionna,
    value_and_gradient,
)
from fcapa_model.analysis.paths import path_strengths
from fcapa_model.cli import main
from fcapa_model.scenario import channel_of
from fcapa_model.studies import Study

SCATTERERS = [
    {"position_m": (7, 9, 1), "cross_section_m2": 900, "phase_deg": 40},
    {"position_m": (-3, 2, -2)},
]
SMALL = {"size_x_m": 0.3, "size_z_m": 0.25, "control_points": 5}


def mixed(**aperture):
    """Every kind of path."""
    first, second, third = random_users(3, 1, {"paths": 2})
    users = [first, second.replace(line_of_sight=False, paths=()), third.replace(polarization=(1, 0.2, 1))]
    return Scenario(users=users, scatterers=SCATTERERS, aperture=aperture)


@pytest.mark.parametrize(
    "scenario",
    [
        mixed(),
        mixed(max_stretch=1.2).replace(solver={"objective": "max_min"}),
        mixed().replace(solver={"method": "paper"}),
        scene(users=random_users(4, 0, {"paths": 8}), radio={"frequency_hz": 7e9}),
        scene(2).replace(scatterers=[{"position_m": (0.45, 0.1, 0), "cross_section_m2": 1}]),
    ],
    ids=["mixed", "fair", "paper solver", "many paths", "near scatterer"],
)
def test_rates_with_paths_are_those_of_the_currents(scenario):
    result = solve(scenario)
    rates, powers, _ = oracle.integrate(result, 240)
    assert rates == pytest.approx(result.rates, abs=0.01) and powers.sum() == pytest.approx(0.1, rel=2e-3)


def test_paths_in_the_coupled_model():
    result = solve(mixed(model="coupled", max_slope=1.0, **SMALL))
    scenario, (u, v, points, directions, areas) = result.scenario, coupled_oracle.nodes(result, [7] * 5)
    moments = result.currents(u, v).reshape(len(points), -1) * areas[:, None]
    sources = [path.source_m for path in scenario.users[0].paths] + [scenario.users[0].position_m]
    gains = [complex(*path.gain) for path in scenario.users[0].paths] + [1]
    plain = scenario.replace(scatterers=(), users=[scenario.users[0]] * 3)
    fields = gains @ coupled_oracle.channels(scene(users=at(*sources)), points, directions) @ moments
    own = channel_of(plain).rays(u, v).channel(result.surface.heights(u, v), result.surface.slopes(u, v)[1])
    assert own[0] @ moments == pytest.approx(fields)
    whole = result.channels(u, v).reshape(len(points), -1).T @ moments
    assert coupled_oracle.rates_of_fields(scenario, whole) == pytest.approx(result.rates, abs=0.01)


@pytest.mark.parametrize("model", ["paper", "coupled"])
def test_the_gradient_with_paths(model):
    scenario = mixed(model=model, **SMALL)
    control, step = np.random.default_rng(0).uniform(-1, 1, (2, 5, 5)) * [[[0.02]], [[1e-6]]]
    up, down = (value_and_gradient(scenario, control + sign * step)[0] for sign in (1, -1))
    assert 2 * np.vdot(value_and_gradient(scenario, control)[1], step) == pytest.approx(up - down, rel=1e-3)


def test_a_scatterer_follows_the_radar_equation():
    blocked = scene(users=at((30, 400, 0), line_of_sight=False), shape="flat")
    place, flat = (0, 300, 0), np.zeros((8, 8))
    bounced = gram_matrix(blocked.replace(scatterers=[{"position_m": place, "cross_section_m2": 5}]), flat)
    incident = gram_matrix(scene(users=at(place), shape="flat"), flat)
    assert bounced == pytest.approx(incident * 5 / (4 * np.pi * (30**2 + 100**2)))


def test_a_shared_scatterer_is_evaluated_once():
    assert len(channel_of(scene(40).replace(scatterers=SCATTERERS)).targets_m) == 42


def test_a_user_without_any_path_is_not_served():
    users = at((1, 20, 0), line_of_sight=False) + at((3, 20, 2))
    assert solve(scene(users=users, max_slope=1.0)).served.tolist() == [False, True]
    assert solve(scene(users=users[:1])).arpu == 0
    with pytest.raises(InputError, match="no signal can reach User 1"):
        solve(scene(users=users).replace(solver={"objective": "max_min"}))


def test_every_baseline_follows_the_paths():
    scenario = mixed(max_stretch=1.2, **SMALL)
    rows = {row.scheme: row for row in compare(solve(scenario))}
    assert all(row.rates[1] > 0 for row in rows.values())
    assert rows["fcapa"].arpu > rows["frozen"].arpu and rows["capa"].arpu > rows["fourier"].arpu


def test_random_paths():
    drops = Drops(region_m=[[10, 12], [40, 41], [0, 0]], paths=4, scattered_db=-3)
    users = random_users(256, 5, drops)
    positions = np.array([user.position_m for user in users])
    sources = np.array([[path.source_m for path in user.paths] for user in users])
    gains = np.array([[complex(*path.gain) for path in user.paths] for user in users])
    assert (positions >= (10, 40, 0)).all() and (positions <= (12, 41, 0)).all()
    ranges = np.linalg.norm(sources, axis=-1)
    assert ranges == pytest.approx(np.linalg.norm(positions, axis=1)[:, None] * np.ones(4), abs=1e-3)
    assert np.degrees(np.abs(np.arctan2(sources[..., 0], sources[..., 1]))).max() == pytest.approx(
        60, abs=0.5
    )
    assert np.degrees(np.abs(np.arcsin(sources[..., 2] / ranges))).max() == pytest.approx(30, abs=0.5)
    powers = np.abs(gains) ** 2
    assert 4 * powers.mean() == pytest.approx(0.5, rel=0.1) and abs(gains.mean()) < 0.03
    assert powers.std() == pytest.approx(powers.mean(), rel=0.15)
    assert random_users(3, 5, drops) == users[:3]
    fewer = random_users(1, 5, drops.replace(paths=2))[0]
    assert (fewer.position_m, fewer.paths[1].source_m) == (users[0].position_m, users[0].paths[1].source_m)


def test_the_studies_change_the_drops():
    base = scene(2).replace(drops={"region_m": [[1, 3], [20, 20], [0, 0]], "paths": 1})
    drop = Study(name="paths", scenario=base).scenario_of(4, 7)
    assert [len(user.paths) for user in drop.users] == [4, 4] and drop.positions_m[:, 1].tolist() == [20, 20]
    assert Study(name="spread", scenario=base).scenario_of(10, 7).drops.region_m[0] == (-3, 7)
    assert all("frozen" in Study(name=name).schemes for name in ("paths", "spread", "target_rate"))


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"scatterers": [SCATTERERS[0], {"position_m": (0, 0.2, 0)}]},
            r"scatterers\[2\].*Scatterer 2 is .* the volume",
        ),
        ({"scatterers": [{"position_m": (1, 20.05, 0)}]}, r"Scatterer 1 is 0.05 m from Ann"),
        ({"scatterers": SCATTERERS * 33}, "66 is over the limit of 64"),
        ({"scatterers": [{"position_m": (9, 9, 9), "cross_section": 1}]}, "did you mean 'cross_section_m2'"),
        ({"users": at((1, 9, 0), paths=[{"source_m": (0, 0, 0), "gain": 1j}])}, "path 1 of User 1 is 0 m"),
        ({"users": at((1, 9, 0), paths=[{"source_m": (0, 9, 0), "gain": 1}])}, r"\[real, imaginary\]"),
        ({"users": at((1, 9, 0), paths=[{"source_m": (0, 9, 0), "gain": 1j}] * 65)}, "limit of 64"),
        (
            {"users": at((1, 9, 0), paths=[{"source_m": (0, 9, 0), "gain": 1j}] * 64) * 33},
            "2112 paths in all",
        ),
        ({"users": at((1, 9, 0), line_of_sight="no")}, "true or false"),
        ({"drops": {"region_m": [[5, -5], [1, 2], [1, 2]]}}, "x runs from 5 down to -5"),
    ],
)
def test_bad_paths_are_refused_by_name(changes, message):
    with pytest.raises(InputError, match=message):
        scene(users=at((1, 20, 0), name="Ann")).replace(**changes)


def test_the_strengths_of_a_users_paths():
    user = at((0, 10, 0), paths=[{"source_m": (0, 20, 0), "gain": 0.2j}])
    scenario = scene(users=user).replace(scatterers=[{"position_m": (0, 5, 0), "cross_section_m2": np.pi}])
    assert [path.decibels for path in path_strengths(scenario, 0)] == pytest.approx(
        [0, -13.98, -20], abs=0.01
    )


def test_the_field_at_a_user_includes_the_scatterers():
    users = [*random_users(2), *at((4, 12, 1), polarization=(1, 0, 2))]
    result = solve(scene(users=users).replace(scatterers=SCATTERERS))
    scenario = result.scenario
    power = received_power(result, scenario.positions_m, polarization=scenario.polarizations)
    assert power == pytest.approx((np.abs(result.amplitudes) ** 2).sum(axis=1), rel=2e-3)
    assert np.isnan(received_power(result, [7, 9, 1.05]))


def test_paths_survive_their_files(tmp_path, capsys):
    scenario = mixed(morph_range_wavelengths=0).replace(drops={"paths": 3})
    save_scenario(scenario, tmp_path / "s.toml")
    assert load_scenario(tmp_path / "s.toml") == scenario and scenario.format == 2
    save_result(solve(scenario), tmp_path / "users.csv")
    save_paths(scenario.users, tmp_path / "paths.csv")
    assert load_paths(tmp_path / "paths.csv", load_users(tmp_path / "users.csv")) == scenario.users
    tables = ["--users", str(tmp_path / "users.csv"), "--paths", str(tmp_path / "paths.csv")]
    assert (
        main(["solve", str(tmp_path / "s.toml"), *tables, "--json", "--save", str(tmp_path / "r.mat")]) == 0
    )
    printed = capsys.readouterr()
    assert (
        json.loads(printed.out)["arpu"] == solve(scenario).arpu and "4 paths for 2 of 3 users" in printed.err
    )


@pytest.mark.parametrize(
    "text",
    [
        "user,x,y,z,gain_real,gain_imag\n2,1.5,20,-2,0,-0.1\n",
        "User;X (cm);Y (cm);Z (cm);Gain (dB);Phase (deg)\r\nAnn;150;2000;-200;-20,0;-90\r\n",
        "# user x y z gain_real gain_imag\n2.000e+00 1.5e+00 2.0e+01 -2.0e+00 0.0e+00 -1.0e-01\n",
        ",user,x_m,y_m,z_m,gain_db,phase_deg\n0,2,1.5,20.0,-2.0,-20.0,270.0\n",
    ],
)
def test_tables_of_paths(tmp_path, text):
    (tmp_path / "p.csv").write_text(text)
    first, second = random_users(2, 0, {"paths": 2})
    first, second = load_paths(tmp_path / "p.csv", [first, second.replace(name="Ann")])
    (path,) = second.paths
    assert not first.paths and path.source_m == (1.5, 20, -2) and path.gain == pytest.approx((0, -0.1))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,z\n1,20,2\n", "needs the columns user"),
        ("user,x,y,z,gain_real,gain_imag\n0,1,20,2,1,0\n", "row 2: user: there is no '0'.*from 1 to 2"),
        ("user,x,y,z,gain_real,gain_imag\n1,1,20,2,much,0\n", "row 2: gain_real: 'much'"),
        ("user,x,y,z,gain_real,gain_imag,gain_db,phase_deg\n1,1,20,2,1,0,0,0\n", "in two ways"),
    ],
)
def test_bad_tables_of_paths(tmp_path, text, message):
    (tmp_path / "p.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        load_paths(tmp_path / "p.csv", random_users(2))


class TestSionna:
    RECORD = json.loads((ROOT / "tests/data/sionna.json").read_text())

    def arrays(self, trace):
        own = self.RECORD[trace]
        return (
            np.array(own["a_real"]) + 1j * np.array(own["a_imag"]),
            own["tau"],
            own["theta_t"],
            own["phi_t"],
        )

    def users(self, *arrays):
        settings = {key: self.RECORD[key] for key in ("frequency_hz", "aperture_position_m", "heading_deg")}
        return users_from_sionna(*arrays, self.RECORD["receivers_m"], **settings)

    @pytest.mark.parametrize(("trace", "tolerance"), [("centre", 1e-6), ("shifted", 0.03)])
    def test_the_channel_is_sionnas_at_the_centre_and_after_a_retrace(self, trace, tolerance):
        scenario = Scenario(users=self.users(*self.arrays("centre")))
        x, y, z = np.array(self.RECORD["shift_m"])[:, None] * (trace == "shifted")
        ours = channel_of(scenario).rays(x, z).channel(y[None]).ravel()
        traced = self.arrays(trace)[0].reshape(4, -1).sum(axis=1)
        assert ours == pytest.approx(
            -4j * np.pi * 120 * np.pi * traced / (3 * scenario.radio.wavelength_m**2), rel=tolerance
        )

    def test_the_direct_path_is_a_line_of_sight_in_the_apertures_axes(self):
        a, *others = self.arrays("centre")
        user = self.users([a.real, a.imag], *others)[3]
        assert user.position_m == pytest.approx((4.616, 6.834, -6.5), abs=1e-3)
        assert user.paths[0].source_m == pytest.approx(user.position_m, abs=1e-3)
        assert abs(complex(*user.paths[0].gain)) == pytest.approx(1, rel=1e-3)
        assert evaluate(Scenario(users=[user]), np.zeros((8, 8))).arpu > 10

    def test_wrong_traces_are_refused(self):
        a, tau, *angles = self.arrays("centre")
        with pytest.raises(InputError, match="normalize_delays=False"):
            self.users(a, np.array(tau) / 2, *angles)
        with pytest.raises(InputError, match="one antenna at each end"):
            self.users(a.repeat(2, axis=3), tau, *angles)


def test_the_frozen_sample_of_format_2_opens_whole():
    scenario = load_scenario(ROOT / "tests/data/format_2.toml")
    assert (scenario.aperture.model, scenario.aperture.sheet_resistance_ohm) == ("coupled", 0.5)
    assert (scenario.solver.objective, scenario.solver.target_rate) == ("min_power", 4)
    assert scenario.drops == Drops(region_m=[[-8, 8], [10, 20], [-1, 2]], paths=3, scattered_db=-6)
    assert scenario.scatterers == (Scatterer(position_m=(7, 9, 1), cross_section_m2=50, phase_deg=30),)
    gate, other = scenario.users
    assert (gate.line_of_sight, gate.target_rate, other.line_of_sight, other.paths) == (False, 2, True, ())
    assert gate.paths == (PropagationPath(source_m=(-9, 15, 4), gain=0.3 - 0.4j),)
