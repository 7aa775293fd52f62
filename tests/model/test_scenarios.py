import codecs
import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import ROOT, at, scene

from fcapa_model import InputError, Scenario, default_scenario, load_scenario, save_scenario

USER = "[[users]]\nposition_m = [1, 20, -2]\n"
FORMAT_1 = ROOT / "tests/data/format_1.toml"


def load(tmp_path, content):
    path = tmp_path / "scene.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_scenario(path)


def test_defaults_are_the_papers(tmp_path):
    assert load(tmp_path, USER).model_dump(exclude_none=True) == {
        "format": 1,
        "radio": {"frequency_hz": 2.4e9, "power_a2": 0.1, "noise_v2_m2": 5.6e-3},
        "aperture": {
            "size_x_m": 0.5, "size_z_m": 0.5, "shape": "paraboloid", "curvature_per_m": 1.0,
            "morph_range_wavelengths": 2.0, "control_points": 8,
        },
        "solver": {"method": "joint", "paper_iterations": 20},
        "users": ({"position_m": (1, 20, -2), "weight": 1.0, "polarization": (0, 0, 1)},),
    }  # fmt: skip
    assert load_scenario(ROOT / "assets/examples/paper_default.toml") == default_scenario()


def test_format_1_opens_whole(tmp_path):
    scenario = load_scenario(FORMAT_1)
    assert scenario.user_names == ("Zoë", "User 2")
    assert scenario.noise_v2_m2.tolist() == [0.01, 0.004]
    save_scenario(scenario, tmp_path / "again.toml")
    assert (tmp_path / "again.toml").read_bytes() == FORMAT_1.read_bytes()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "[radio]\nfrequncy_hz = 1e9\n" + USER,
            r"radio\.frequncy_hz: unknown key; did you mean 'frequency_hz'",
        ),
        ("power_a2 = 1\n" + USER, r"power_a2: unknown key; it belongs under \[radio\]"),
        ("self = 1\n" + USER, "self: unknown key"),
        (USER + USER + "wieght = 1", r"users\[2\]\.wieght: .*'weight'"),
        ("[radio]\npower_a2 = nan\n" + USER, "power_a2: must be a finite number"),
        ("[radio]\npower_a2 = -1\n" + USER, "power_a2: must be at least"),
        ("[radio]\npower_a2 = true\n" + USER, "power_a2: must be a number"),
        ("[radio]\npower_a2 = 0,1\n" + USER, "line 2.*decimal point"),
        ("[radio]\nfrequency_hz = 2.4\n" + USER, "frequency_hz: must be at least"),
        ("[radio]\npower_a2 = 1e30\n" + USER, "SNR"),
        ("[aperture]\nshape = “flat”\n" + USER, "straight quotes"),
        ("[aperture]\nshape = 'dome'\n" + USER, "shape: must be 'paraboloid'"),
        ("[aperture]\nshape = 'height_map'\n" + USER, "needs height_map_m"),
        ("[aperture]\nheight_map_m = [[0, 0], [0]]\n" + USER, "same number"),
        ("[aperture]\ncontrol_points = 33\n" + USER, "control_points: must be at most 32"),
        ("[aperture]\nmax_stretch = 0.9\n" + USER, "max_stretch: must be at least 1"),
        (
            "[aperture]\nmax_slope = 1\n[solver]\nmethod = 'paper'\n" + USER,
            "max_slope: the paper solver has no",
        ),
        ("", "users: is missing"),
        ("users = []", "users: there are none"),
        (USER + "weight = 0", "every weight is zero"),
        (USER + "weight = -1", r"users\[1\]\.weight: must be at least 0"),
        (USER + "polarization = [0, 0, 0]", "polarization: must not be zero"),
        ("[[users]]\nposition_m = [1, 20]", "position_m: must be three numbers"),
        ("[[users]]\nposition_m = [0, 0.24, 0]", r"users\[1\]\.position_m: .* one wavelength"),
        ("format = 4\nnovelty = 1\n" + USER, "format: 4 is newer"),
        (USER * 257, "257 is over the limit of 256"),
        ("#" * 10_000_001, "10 MB"),
        (
            "[radio]\nfrequency_hz = 1e12\n[aperture]\nsize_x_m = 9\nsize_z_m = 9\n"
            + USER
            + USER.replace("1,", "-9,"),
            "fit in memory",
        ),
        ("a = " + "[" * 5000, "nested too deeply"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\x81\x8d" * 9, "not text"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_bad_input_is_refused_by_name(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"scene\.toml: .*{message}"):
        load(tmp_path, text)


def test_the_distance_is_to_the_band_and_not_to_its_bounding_box():
    dish = {"size_x_m": 2, "size_z_m": 2}
    assert scene(users=at([0, 0.26, 0]), **dish).users
    with pytest.raises(InputError, match="one wavelength"):
        scene(users=at([0.8, 0.8, 0]), **dish)


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace(" = ", "\xa0=\xa0").replace("joint", "Joint").encode(),
        lambda text: text.encode("utf-16-le"),
        lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
        lambda text: text.replace("\n", "\r\n").encode("cp1252"),
        lambda text: text.replace("\n", "\r").encode(),
    ],
)
def test_any_editors_encoding_gives_the_same_scenario(tmp_path, encode):
    assert load(tmp_path, encode(FORMAT_1.read_text("utf-8"))) == load_scenario(FORMAT_1)


_users = st.fixed_dictionaries(
    {"position_m": st.tuples(st.floats(-50, 50), st.floats(20, 90), st.floats(-50, 50))},
    optional={
        "weight": st.floats(1e-9, 1e9),
        "polarization": st.tuples(st.floats(-1, 1), st.floats(-1, 1), st.floats(0.1, 1)),
        "name": st.text(max_size=40) | st.just("[\n 1.0,\n]"),
        "noise_v2_m2": st.floats(1e-9, 1e3),
    },
)
_apertures = st.fixed_dictionaries(
    {},
    optional={
        "size_x_m": st.floats(0.01, 1),
        "shape": st.sampled_from(["flat", "saddle"]),
        "control_points": st.integers(4, 32),
        "max_slope": st.floats(0.1, 9),
        "height_map_m": st.lists(st.lists(st.floats(-1, 1), min_size=3, max_size=3), min_size=2, max_size=4),
    },
)


@given(users=st.lists(_users, min_size=1, max_size=5), aperture=_apertures, frequency=st.floats(1e9, 3e10))
def test_round_trip(users, aperture, frequency):
    scenario = Scenario(users=users, aperture=aperture, radio={"frequency_hz": frequency})
    with tempfile.TemporaryDirectory() as folder:
        save_scenario(scenario, Path(folder, "größe 天线.toml"))
        assert load_scenario(Path(folder, "größe 天线.toml")) == scenario


def test_replace_validates_and_changes_only_what_it_names():
    scenario = scene(size_x_m=0.3)
    assert scenario.replace(aperture={"control_points": 5}) == scene(size_x_m=0.3, control_points=5)
    with pytest.raises(InputError, match=r"aperture\.size_z_m"):
        scenario.replace(aperture={"size_z_m": 0})
    with pytest.raises(ValueError, match="frozen"):
        scenario.radio.power_a2 = 1


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *[
            (name, "cp932")
            for name in ("表", "予定", "ソース", "東京", "山田", "受信機", "南", "あ", "一\u3000二")
        ],
        ("許", "big5"),
        ("天线", "gbk"),
        ("東京", "iso2022_jp"),
        ("Größe", "cp850"),
    ],
)
def test_another_code_page_is_blamed_on_the_encoding(tmp_path, name, encoding):
    with pytest.raises(InputError, match=r"scene\.toml: .*encoding.*save (it|the file) as UTF-8"):
        load(tmp_path, f'{USER}name = "{name}"\n'.encode(encoding))


@pytest.mark.parametrize(
    "name", ["„Büro“ Süd", "l’entrée", "ŠKODA", "cœur", "a–b", "”Åke”", "“É”", "5 € ±2°"]
)
def test_western_punctuation_is_not_taken_for_another_code_page(tmp_path, name):
    assert load(tmp_path, f'{USER}name = "{name}"\n'.encode("cp1252")).user_names == (name,)


def test_curly_quotes_in_windows_1252_are_blamed_on_the_quotes(tmp_path):
    with pytest.raises(InputError, match="straight quotes"):
        load(tmp_path, f"{USER}name = “Gate”\n".encode("cp1252"))
