"""What a table leaves in doubt is asked, and naming the columns settles it."""

import ast
import re

import numpy as np
import pytest
from oracle import ROOT

from fcapa_model import InputError, User, load_height_map, load_paths, load_users
from fcapa_model.cli import main
from fcapa_model.watts import noise_watts

EXPORTS = ROOT / "tests/data/tables/exporters"
TWO = [(1.5, 20, -2), (-3, 18, 1)]
FIRST_HEIGHTS = [0.0016, 0.000225, 0.0001, 0.001225, 0.0036]


@pytest.fixture
def saved(tmp_path):
    def write(text):
        (tmp_path / "t.csv").write_text(text, "utf-8")
        return tmp_path / "t.csv"

    return write


@pytest.mark.parametrize(
    ("name", "key", "values"),
    [
        ("users_comment_ft.csv", "weight", [1, 1]),
        ("users_comment_km.csv", "weight", [1, 1]),
        ("users_camel_case.csv", "line_of_sight", [True, False]),
        ("users_camel_case.csv", "target_rate", [2, 6]),
        ("users_los_as_float.csv", "line_of_sight", [True, False]),
        ("users_nan_for_empty.csv", "weight", [2, 1]),
        ("users_nan_for_empty.csv", "noise_v2_m2", [None, 0.01]),
        ("users_styled_last_row.xlsx", "weight", [1, 1, 1]),
        ("users_merged_cells.xlsx", "line_of_sight", [False, False, True]),
        ("users_unit_in_format.xlsx", "name", ["A", "B"]),
        ("users_two_header_rows.xlsx", "weight", [5, 1]),
    ],
)
def test_users_as_other_programs_export_them(name, key, values):
    users = load_users(EXPORTS / name)
    assert [user.position_m for user in users[:2]] == TWO
    assert [getattr(user, key) for user in users] == values


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("users_noise_in_watts.csv", r"'Noise \(W\)'.*1e-12 W .* is 6.07e-7 V²/m²"),
        ("users_target_in_mbit.csv", "cannot be given in mbit/s; give it in bit/s/Hz"),
        ("users_los.csv", "row 4: line of sight: '-1' is neither true nor false"),
        ("users_binary.mat", "is a binary MATLAB or Octave file, not text; .*writematrix"),
    ],
)
def test_exports_that_are_refused_by_their_cause(name, message):
    with pytest.raises(InputError, match=message):
        load_users(EXPORTS / name)


def test_the_conversion_in_the_refusal_is_the_models():
    assert noise_watts(6.07e-7, 299_792_458 / 2.4e9) == pytest.approx(1e-12, rel=1e-3)


def test_a_merged_user_owns_all_of_its_paths():
    users = [User(name=name, position_m=(0, 9, 0)) for name in "AB"]
    assert [len(user.paths) for user in load_paths(EXPORTS / "paths_merged_user.xlsx", users)] == [2, 1]


@pytest.mark.parametrize(
    ("name", "listed", "columns"),
    [
        ("map_fem_displacement.txt", "4 'w (mm)'", {"height": "w"}),
        ("map_fem_long_names.txt", "1 'Node Number'", {"x": 2, "z": "y_location", "height": "5"}),
        ("map_paraview_points.csv", "3 'U:2'", {"x": "Points:0", "z": "Points:1", "height": "U:2"}),
    ],
)
def test_heights_are_never_picked_from_several_columns(name, listed, columns):
    with pytest.raises(InputError, match=rf"{re.escape(listed)}.*--height-columns \"x=.*columns=\{{"):
        load_height_map(EXPORTS / name)
    heights = load_height_map(EXPORTS / name, columns=columns)
    assert np.shape(heights) == (4, 5) and heights[0] == pytest.approx(FIRST_HEIGHTS)


def test_a_scans_colours_are_no_heights():
    assert load_height_map(EXPORTS / "map_scan_with_colours.txt")[0] == pytest.approx(FIRST_HEIGHTS)


def points(header, *makers):
    nodes = [(x, z) for z in (0, 2) for x in (0, 1, 2)]
    return "\n".join([header, *(",".join(str(make(x, z)) for make in makers) for x, z in nodes)])


X, Z, FLAT = lambda x, z: x, lambda x, z: z, lambda x, z: 0
HEIGHT, OTHER = lambda x, z: x * x + 3 * z, lambda x, z: 7 + x * z + x


@pytest.mark.parametrize(
    ("header", "makers"),
    [
        ("x,y,z,intensity", (X, Z, HEIGHT, OTHER)),
        ("x,y,z,error (m)", (X, Z, HEIGHT, OTHER)),
        ("x,y,z,displacement", (X, Z, FLAT, HEIGHT)),
        ("PosX,PosZ,Height,value", (X, Z, HEIGHT, OTHER)),
        ("u,v,g", (X, Z, HEIGHT)),
    ],
)
def test_points_with_one_candidate_are_read(saved, header, makers):
    assert load_height_map(saved(points(header, *makers))) == ((0, 1, 4), (6, 7, 10))


@pytest.mark.parametrize(
    ("header", "makers"),
    [
        ("x,y,z,uz", (X, Z, OTHER, HEIGHT)),
        ("x,y,z,value", (X, Z, OTHER, HEIGHT)),
        ("x,y,z,result (cm)", (X, Z, OTHER, HEIGHT)),
        ("x,y,z,result", (X, Z, FLAT, HEIGHT)),
        ("x,z,g,b", (X, Z, OTHER, HEIGHT)),
        ("x,z,value,deflection", (X, Z, OTHER, HEIGHT)),
        ("east,north,stress,up", (X, Z, OTHER, HEIGHT)),
        ("c1,c2,c3,c4", (X, Z, OTHER, HEIGHT)),
        ("", (X, Z, OTHER, HEIGHT)),
    ],
)
def test_points_with_several_are_asked_about(saved, header, makers):
    path = saved(points(header, *makers))
    with pytest.raises(InputError, match=r"The columns are 1 .*--height-columns"):
        load_height_map(path)
    assert load_height_map(path, columns={"x": 1, "z": 2, "height_cm": 4})[1] == (0.06, 0.07, 0.1)


def test_the_heights_unit_is_never_dropped(saved):
    assert load_height_map(saved("0 mm,1 mm\n2 mm,4 mm\n")) == ((0, 0.001), (0.002, 0.004))
    for text, options, message in [
        ("0 mm,1 mm\n2 cm,4 mm\n", {}, "differ in their unit"),
        (points("x,z,w_nm", X, Z, HEIGHT), {"columns": {"height": 3}}, "unknown unit 'nm'"),
        (points("x,z,wMm", X, Z, HEIGHT), {"columns": {"height_m": 3}}, "in mm, but m was asked for"),
        (points("x,z,w", X, Z, HEIGHT), {"columns": {"height_m": 3}, "unit": "cm"}, "both cm and m"),
    ]:
        with pytest.raises(InputError, match=message):
            load_height_map(saved(text), **options)


def test_the_options_that_a_refusal_shows_work(capsys):
    path = EXPORTS / "users_prefixed_names.csv"
    assert main(["solve", "--users", str(path)]) == 2
    refusal = capsys.readouterr().err
    assert "The columns are 1 'ue_id', 2 'ue_x', 3 'ue_y', 4 'ue_z'" in refusal
    typed, in_python = re.search(r'--user-columns "(.*)".*columns=(.*)', refusal).groups()
    assert [user.position_m for user in load_users(path, columns=ast.literal_eval(in_python))] == TWO
    heights = ["--height-map", str(EXPORTS / "map_fem_displacement.txt"), "--height-columns", "height=w (mm)"]
    assert (
        main(["solve", "--users", str(path), "--user-columns", typed, "--user-columns", "name=1", *heights])
        == 0
    )
    said = capsys.readouterr().err
    assert "columns name, x, y, z" in said and "heights from 0.1 to 4.6 mm" in said


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--user-columns x=1", "--users: is missing"),
        ("--users u.csv --user-columns x,y,z", "--user-columns: 'x,y,z': give each meaning once"),
        ("--paths p.csv --path-columns x=1,x=2", "give each meaning once"),
    ],
)
def test_bad_options(capsys, arguments, message):
    assert main(["solve", *arguments.split()]) == 2 and message in capsys.readouterr().err


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("east,north,up,prio\n1,20,3,4\n", {"x": "East", "y": "north", "z": 3, "weight": "prio"}),
        ("7 1 20 3 4\n", {"x": 2, "y": 3, "z": 4, "weight": np.int64(5)}),
        ("x,y,z,weight\n20,1,3,4\n", {"x": "y", "y": "x"}),
        ("Site 7\n% e n u weight\n100 2000 3 4\n", {"x_cm": "e", "y (cm)": "n", "z": "u"}),
        ("e_mm;nCm;u [m];weight\n1000;2000;3;4\n", {"x": "e", "y": "nCm", "z": "u"}),
        ("e,n,u,weight\nmm,cm,m,-\n1000,2000,3,4\n", {"x": 1, "y": 2, "z": 3}),
        ("Site survey (mm)\nx,y,z,weight\n1,20,3,4\n", {"x_m": "x", "y_m": "y", "z_m": "z"}),
        ("x,y,z,weight,noise_figure\n1,20,3,4,9\n", {"noise": None}),
        ("x,y,z,x_unit,weight,noise (W)\n-,-,-,-,-,-\n100,20,3,cm,4,1e-12\n", {"noise": None}),
        ("x,y,z,x,weight\n9,20,3,1,4\n", {"x": 4}),
    ],
)
def test_chosen_columns(saved, text, columns):
    assert load_users(saved(text), columns=columns) == (User(position_m=(1, 20, 3), weight=4),)


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"x": "west"}, "x: there is no column 'west'. The columns are 1 'a_mm'"),
        ({"x": 0}, "there is no column '0'"),
        ({"x": True}, "there is no column 'True'"),
        ({"ex": 1}, "'ex' is unknown or repeated; the meanings are x, y, z, name"),
        ({"x": 1, "X_mm": 2}, "'X_mm' is unknown or repeated"),
        ({"x": 1, "weight": 1}, "column 1 is chosen twice"),
        ({"x_cm": 1}, "gives x in mm, but cm was asked for"),
        ({"x_nm": 1}, "'x_nm' has an unknown unit"),
        ({"x": 1, "noise": "n_dBm"}, "cannot be given in dbm"),
        (["a", "y", "z"], "must be a dict"),
    ],
)
def test_bad_choices(saved, columns, message):
    with pytest.raises(InputError, match=message):
        load_users(saved("a_mm,y,z,n_dBm\n1,20,3,9\n"), columns=columns)


def test_the_columns_of_paths_can_be_chosen(saved):
    path, users = saved("rx,x,y,z,power,angle\n1,1,20,3,-20,90\n"), [User(position_m=(0, 9, 0))]
    with pytest.raises(InputError, match=r"5 'power'.*--path-columns"):
        load_paths(path, users)
    (user,) = load_paths(path, users, columns={"user": "rx", "gain_db": 5, "phase_deg": "angle"})
    assert user.paths[0].gain == pytest.approx((0, 0.1))


@pytest.mark.parametrize(
    ("header", "cell", "changes"),
    [
        ("LINE OF SIGHT", "no", {"line_of_sight": False}),
        ("isLoS", "0.000000e+00", {"line_of_sight": False}),
        ("LoS (1/0)", "NLOS", {"line_of_sight": False}),
        ("Blocked", "TRUE", {"line_of_sight": False}),
        ("targetrate", "2", {"target_rate": 2}),
        ("Target Rate [bps/Hz]", "2", {"target_rate": 2}),
        ("target_rate_bit_s_hz", "2", {"target_rate": 2}),
        ("NoiseV2M2", "2", {"noise_v2_m2": 2}),
        ("Noise (V²/m²)", "2", {"noise_v2_m2": 2}),
        ("UserWeight", "50 %", {"weight": 0.5}),
        ("weight", "<NA>", {}),
        ("los_distance", "20.2", {}),
        ("x_px", "640", {}),
        ("target", "roof", {}),
    ],
)
def test_a_name_in_any_spelling(saved, header, cell, changes):
    assert load_users(saved(f"x,y,z,{header}\n1,20,3,{cell}\n")) == (User(position_m=(1, 20, 3), **changes),)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *[
            (f"x,y,z,{name}\n1,20,3,1\n", "cannot be given in")
            for name in ("noise_W", "NoisedBm", "noise/mW")
        ],
        *[(f"x,y,z,{name}\n1,20,3,1\n", "cannot be given in") for name in ("TargetRateMbps", "weight [dB]")],
        *[
            (f"x,y,z,{name}\n1,20,3,1\n", "did you mean")
            for name in ("NLOS", "los_flag", "minRate", "Target")
        ],
        ("x,y,z,noise\nm,m,m,W\n1,20,3,1\n", "cannot be given in w"),
        ("x y z noise\nm m m dBm\n1 20 3 1\n", "cannot be given in dbm"),
        ("x,y,z,noise\n1,20,3,1e-12 W\n", "row 2: noise: cannot be given in W"),
        ("# target rates in Mbit/s\nx,y,z,target_rate\n1,20,3,1\n", "row 1: target_rate: cannot be given in"),
        ("x,y,z,noise,noise_unit\n1,20,3,1,W\n", "row 2: noise: cannot be given in W"),
        ("x,y,z,pol (deg)\n1,20,3,0 0 90\n", "cannot be given in deg"),
        ("# units: furlongs\nx,y,z\n1,20,3\n", "unknown unit 'furlongs'"),
        ("# Location: IN\nx,y,z\n1,20,3\n", "may or may not mean"),
        ("# distance in km\nx,y,z,distance\n1,20,3,0.02\n", "may or may not mean"),
        ("x (m),y,z\nmm,mm,mm\n1,20,3\n", "has the second unit 'mm'"),
        ("x,y,z\n1 yd,20,3\n", "unit: 'yd' is unknown"),
        ("x_nm,y,z\n1,20,3\n", "unknown unit 'nm'"),
        ("# ue_x ue_z ue_y\n1 20 3\n", "seems to name columns other than"),
        ("# base station position in km\nx,y,z\n1,20,3\n", "may or may not mean .*x_UNIT=x"),
        ("SITE SURVEY IN MM\nx,y,z\n1,20,3\n", "may or may not mean"),
    ],
)
def test_nothing_stated_is_dropped(saved, text, message):
    with pytest.raises(InputError, match=message):
        load_users(saved(text))


@pytest.mark.parametrize(
    "note",
    ["Positions in Ft. Myers", "Location: Ft. Worth", "receivers in KM Tower", "User: MM", "5 km north"],
)
@pytest.mark.parametrize("header", ["x y z\n", ""])
def test_a_name_in_a_comment_is_no_unit(saved, note, header):
    assert load_users(saved(f"# {note}\n{header}1 20 3\n"))[0].position_m == (1, 20, 3)


def test_a_header_of_two_rows_in_text(saved):
    path = saved("Weight,Position (cm),,,LoS\n,x,y,z,\n4,100,2000,300,0\n")
    assert load_users(path) == (User(position_m=(1, 20, 3), weight=4, line_of_sight=False),)
