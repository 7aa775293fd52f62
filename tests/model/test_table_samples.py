"""Every file in data/tables gives the true values, or is refused with the way to settle it."""

import json

import numpy as np
import pytest
from oracle import ROOT

from fcapa_model import InputError, Scenario, load_height_map, load_users, solve
from fcapa_model.cli import main

TABLES = ROOT / "tests/data/tables"
POSITIONS = [[1.5, 20, 2], [-3, 18.25, 1.5], [4, 25, 3]]
OTHER_POSITIONS = {
    "users_accented_names.csv": [[1.5, 20, 2], [-3, 18, 1.5], [4, 25, 3]],
    "users_unnamed_index.p2m": [[1.5, 20, -2], [-3, 18.25, 1], [4, 25, 0.5], [0.25, 16, 3]],
}
HEIGHTS = np.loadtxt(TABLES / "map_right.csv", delimiter=",")
BOTH_EDGES = r"row 1: the first row and column could be coordinates or heights; .*write z\\x in the corner"
REFUSED = {
    "users_numpy_row_numbers.txt": "row 1: found no header to tell x, y and z from row numbers .*; add one",
    "users_pandas_row_numbers.csv": "row 1: found no header to tell x, y and z from row numbers .*; add one",
    "users_numpy_unit_after_names.txt": "row 1: mm could be the unit of z or of all three; write the unit",
    "users_octave_two_variables.txt": r"holds several variables \(P, H\); save the table alone",
    "map_octave_two_variables.txt": r"holds several variables \(a, H\); save the table alone",
    "map_missing_first_height.csv": "row 1, column 1: is empty; give that height",
    "map_row_numbers_pandas.csv": "column 1: could be row numbers or heights; remove that column",
    "map_octave_row_numbers.csv": "column 1: could be row numbers or heights; remove that column",
    "map_numpy_z_column_only.txt": "column 1: could be z coordinates or heights; remove that column",
    "map_pandas_column_numbers.csv": "row 1: could be column numbers or heights; remove that row",
    "map_x_row_only.csv": "row 1: could be x coordinates or heights; remove that row",
    "map_zero_corner_axes.csv": BOTH_EDGES,
    "map_octave_count_corner.txt": BOTH_EDGES,
    "map_pandas_pivot_x_down.csv": r"row 1, column 1: 'x' could name .*x\\z if it runs down",
    "map_pandas_points_column_numbers.csv": "row 1: could begin a list of points .*; put a header",
    "map_pandas_points_row_numbers.csv": "row 1: could begin a list of points .*; put a header",
}


def readable(pattern):
    return sorted(path.name for path in TABLES.glob(pattern) if path.name not in REFUSED)


@pytest.mark.parametrize("name", readable("users_*"))
def test_users(name):
    users = load_users(TABLES / name)
    positions = OTHER_POSITIONS.get(name, POSITIONS)
    np.testing.assert_allclose([user.position_m for user in users], positions, rtol=1e-11)
    has_weights = any(word in name for word in ("weight", "right", "empty_name"))
    assert [user.weight for user in users] == ([2, 1, 0.5] if has_weights else [1] * len(positions))
    if "empty_name" in name:
        assert [user.name for user in users] == ["Gate", None, "Roof"]


@pytest.mark.parametrize("name", readable("map_*"))
def test_height_maps(name):
    heights = HEIGHTS / 10 if name == "map_value_units_mm.txt" else HEIGHTS
    np.testing.assert_allclose(load_height_map(TABLES / name), heights, rtol=1e-12)


@pytest.mark.parametrize(("name", "message"), REFUSED.items(), ids=REFUSED)
def test_refusals(name, message):
    with pytest.raises(InputError, match=f"{name}: {message}"):
        (load_users if name.startswith("users") else load_height_map)(TABLES / name)


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("map_zero_corner_axes.csv", "0,", "z\\x,"),
        ("map_pandas_pivot_x_down.csv", "x,", "x\\z,"),
        ("map_missing_first_height.csv", ",", "0.0175,"),
        ("map_pandas_points_row_numbers.csv", "", "id,x,z,height\n"),
    ],
)
def test_the_remedy_settles_it(tmp_path, name, old, new):
    (tmp_path / name).write_text((TABLES / name).read_text().replace(old, new, 1))
    heights = np.array(load_height_map(tmp_path / name))
    assert heights.shape == (4, 4) and heights[0, 0] == 0.0175
    assert "missing" in name or np.array_equal(heights, HEIGHTS)


def test_the_command_says_what_it_understood(capsys, monkeypatch):
    monkeypatch.chdir(TABLES)
    arguments = [
        "solve",
        "--json",
        "--users",
        "users_comsol_mm.csv",
        "--height-map",
        "map_value_units_mm.txt",
    ]
    assert main(arguments) == 0
    printed = capsys.readouterr()
    assert printed.err.splitlines() == [
        "read users_comsol_mm.csv: 3 users in rows 4 to 6; columns x, y, z; positions in mm (row 2); "
        "ignored 'emw.normE (V/m)'",
        "read map_value_units_mm.txt: 4 × 4 grid (x × z) in rows 3 to 6; rows along z, columns along x; "
        "heights from 0.64 to 6.75 mm (row 2)",
    ]
    scenario = Scenario(
        users=[{"position_m": position} for position in POSITIONS],
        aperture={"shape": "height_map", "height_map_m": HEIGHTS / 10},
    )
    assert json.loads(printed.out)["arpu"] == pytest.approx(solve(scenario).arpu, abs=1e-4)
    assert main([*arguments, "--height-unit", "m"]) == 2
    assert "row 2: gives the heights in mm, but m was asked for" in capsys.readouterr().err
