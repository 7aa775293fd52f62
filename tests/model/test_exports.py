import csv
import errno
import json
import os
import struct

import numpy as np
import oracle
import pytest
import pyvista
import trimesh
from oracle import at, scene
from scipy.io import loadmat, whosmat
from scipy.spatial import KDTree

from fcapa_model import (
    FileError,
    InputError,
    Scenario,
    User,
    load_users,
    result_at,
    save_mesh,
    save_result,
    save_scenario,
    solve,
)
from fcapa_model.files.exports.results import python_script

NAMES = ["<b>x</b>", "$a^$", "=1+1", "'=2", 'Zoë "q"\n\\N 天']


@pytest.fixture(scope="module")
def named():
    users = scene(len(NAMES)).users
    return solve(scene(users=[user.replace(name=name) for user, name in zip(users, NAMES, strict=True)]))


@pytest.mark.parametrize("suffix", [".stl", ".obj", ".PLY"])
@pytest.mark.parametrize(("unit", "metres"), [("mm", 1e-3), ("m", 1), ("in", 0.0254)])
def test_meshes_read_back(result, tmp_path, suffix, unit, metres):
    path = tmp_path / f"fläche 面{suffix}"
    info = save_mesh(result, path, unit=unit, resolution=33)
    mesh = trimesh.load(path)
    assert (len(mesh.vertices), len(mesh.faces)) == (33**2, 2 * 32**2)
    assert (mesh.face_normals[:, 1] > 0).all()
    assert mesh.extents == pytest.approx(info.size, rel=1e-6)
    assert f"unit {unit}".encode() in path.read_bytes()[:120]
    u, v = oracle.fine_grid(result, 33)
    x, y, z = mesh.vertices.T * metres
    heights = oracle.sheet(result, u, v)[0][
        np.abs(x[:, None] - u).argmin(1), np.abs(z[:, None] - v).argmin(1)
    ]
    np.testing.assert_allclose(y, heights, atol=1e-6)


@pytest.mark.parametrize(
    "scenario",
    [
        scene(),
        scene(method="paper"),
        scene(morph_range_wavelengths=6),
        scene(control_points=16),
        scene(radio={"frequency_hz": 30e9}),
    ],
    ids=["default", "paper", "6λ", "n16", "30GHz"],
)
def test_the_rate_can_be_integrated_from_the_default_vtp(scenario, tmp_path):
    result = solve(scenario)
    save_mesh(result, tmp_path / "a.vtp")
    mesh = pyvista.read(tmp_path / "a.vtp")
    points, faces = np.array(mesh.points) / 1000, mesh.regular_faces
    areas = np.bincount(faces.ravel(), trimesh.triangles.area(points[faces]).repeat(3) / 3)
    currents = np.column_stack(
        [mesh[f"current_{k}_real"] + 1j * mesh[f"current_{k}_imag"] for k in range(1, 9)]
    )
    assert oracle.rates_from_currents(scenario, points, areas, currents).mean() == pytest.approx(
        result.arpu, abs=0.01
    )
    assert (areas @ np.abs(currents) ** 2).sum() == pytest.approx(0.1, rel=0.01)
    assert (mesh.point_data["Normals"][:, 1] > 0).all()
    assert list(mesh.field_data["length_unit"]) == ["mm"]


@pytest.mark.parametrize("side", [1, -1])
def test_a_flat_solid_is_a_box_behind_the_surface(tmp_path, side):
    result = solve(scene(users=at([0, 20 * side, 0]), shape="flat", size_z_m=0.3, morph_range_wavelengths=0))
    save_mesh(result, tmp_path / "a.stl", thickness_m=0.003, resolution=5)
    mesh = trimesh.load(tmp_path / "a.stl")
    assert mesh.is_volume and mesh.volume == pytest.approx(500 * 300 * 3)
    assert sorted(mesh.bounds[:, 1] * side) == [-3, 0]
    save_mesh(result, tmp_path / "a.stl", resolution=5)
    assert (trimesh.load(tmp_path / "a.stl").face_normals[:, 1] == side).all()


@pytest.mark.parametrize("millimetres", [1, 4, 30])
def test_a_morphed_solid_is_watertight_and_as_thick_as_asked(result, tmp_path, millimetres):
    save_mesh(result, tmp_path / "a.stl", thickness_m=millimetres / 1000, resolution=65)
    mesh = trimesh.load(tmp_path / "a.stl")
    assert mesh.is_watertight and mesh.is_winding_consistent and mesh.euler_number == 2
    # The wall is cut off at the footprint, which takes more of a thick one where the rim is steep.
    assert mesh.volume == pytest.approx(result.stretch * 500**2 * millimetres, rel=0.012 * millimetres)
    front = KDTree(1000 * result.surface.points(*oracle.fine_grid(result, 65)).reshape(-1, 3))
    dense = KDTree(1000 * result.surface.points(*oracle.fine_grid(result, 1025)).reshape(-1, 3))
    back = mesh.vertices[front.query(mesh.vertices)[0] > 1e-3]
    assert len(back) == 65**2
    assert dense.query(back[::7])[0].min() > 0.97 * millimetres


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.step", {}, "unknown file type"),
        ("a.stl", {"unit": "furlong"}, "unit"),
        ("a.stl", {"resolution": 1}, "resolution"),
        ("a.stl", {"resolution": 10**6}, "resolution"),
        ("a.stl", {"thickness_m": float("nan")}, "thickness"),
        ("a.vtp", {"thickness_m": 0.002}, "VTP holds the sheet"),
    ],
)
def test_bad_mesh_options(result, tmp_path, name, options, message):
    with pytest.raises(InputError, match=message):
        save_mesh(result, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())


def test_npz_and_mat_hold_the_whole_result(named, tmp_path):
    for suffix in (".npz", ".mat"):
        save_result(named, tmp_path / f"é{suffix}")
    with np.load(tmp_path / "é.npz") as archive:
        loaded = [dict(archive), loadmat(tmp_path / "é.mat", squeeze_me=True)]
    for arrays in loaded:
        assert list(arrays["user_names"]) == NAMES
        assert Scenario(**json.loads(str(arrays["settings"]))) == named.scenario
        np.testing.assert_allclose(
            arrays["heights_m"], oracle.sheet(named, arrays["x_m"], arrays["z_m"])[0], atol=1e-12
        )
        integrand = arrays["channels"] * arrays["currents"] * arrays["area_factor"][..., None]
        signals = np.trapezoid(np.trapezoid(integrand, arrays["x_m"], axis=0), arrays["z_m"], axis=0)
        np.testing.assert_allclose(np.log2(1 + np.abs(signals) ** 2 / 5.6e-3), arrays["rates"], atol=0.02)


@pytest.mark.parametrize(("name", "encoding"), [("Büro 1", "utf-16"), ("天线", "utf-16"), ("📡 2", "utf-32")])
def test_mat_text_has_one_code_unit_a_character_as_octave_needs(tmp_path, name, encoding):
    save_result(
        solve(scene(users=[User(name=name, position_m=(1, 20, 3))])), tmp_path / "a.mat", resolution=2
    )
    assert loadmat(tmp_path / "a.mat")["user_names"][0, 0].tolist() == [name]
    text = name.encode(encoding).removeprefix("".encode(encoding))
    tag = struct.pack("=II", {"utf-16": 17, "utf-32": 18}[encoding], len(text))
    assert tag + text in (tmp_path / "a.mat").read_bytes()


def test_every_number_in_a_mat_file_is_a_double(named, tmp_path):
    save_result(named, tmp_path / "a.mat", resolution=2)
    others = {name: kind for name, _, kind in whosmat(tmp_path / "a.mat") if kind != "double"}
    assert others == {
        "served": "logical",
        "line_of_sight": "logical",
        "roles": "cell",
        "user_names": "cell",
        "settings": "char",
        "version": "char",
    }
    assert loadmat(tmp_path / "a.mat")["iterations"] == named.iterations


@pytest.mark.parametrize(
    ("name", "message"),
    [("a" * 300, "shorter name"), ("a" * 300 + "/b", "shorter name"), ("a\0", "null character")],
    ids=["file", "folder", "null"],
)
def test_an_impossible_name_is_refused(result, tmp_path, name, message):
    with pytest.raises(FileError, match=message):
        save_result(result, tmp_path / f"{name}.csv")
    with pytest.raises(FileError):
        load_users(tmp_path / f"{name}.csv")
    assert not list(tmp_path.iterdir())


def test_names_stay_text_in_csv_and_come_back(named, tmp_path):
    save_result(named, tmp_path / "users.csv")
    with open(tmp_path / "users.csv", encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert rows[2]["name"] == "'=1+1"
    assert [float(row["rate"]) for row in rows] == named.rates.tolist()
    assert load_users(tmp_path / "users.csv") == named.scenario.users


@pytest.mark.parametrize("count", [None, 3])
def test_script_reproduces_the_result(named, count, capsys):
    shown, names = result_at(named.scenario, named.history[:count]), {}
    exec(python_script(shown, finished=count is None).encode("ascii"), names)
    assert names["scenario"] == named.scenario
    assert np.array_equal(names["result"].rates, shown.rates)
    assert f"{shown.arpu:.6f}" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["a.toml", "a.stl", "a.vtp", "a.npz", "a.mat", "a.csv"])
def test_a_failed_write_is_reported_and_leaves_the_earlier_file(result, tmp_path, monkeypatch, name):
    def save(path):
        if name == "a.toml":
            save_scenario(result.scenario, path)
        else:
            (save_mesh if name in ("a.stl", "a.vtp") else save_result)(result, path, resolution=9)

    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    with pytest.raises(FileError, match="folder does not exist"):
        save(tmp_path / "missing" / name)
    (tmp_path / name).write_text("earlier")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(FileError, match="No space left"):
        save(tmp_path / name)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "earlier")]


def test_saving_keeps_a_files_mode_and_its_link(result, tmp_path):
    real, link = tmp_path / "real.toml", tmp_path / "link.toml"
    real.touch(0o640)
    link.symlink_to(real)
    save_scenario(result.scenario, link)
    assert link.is_symlink() and real.stat().st_size and real.stat().st_mode & 0o777 == 0o640
