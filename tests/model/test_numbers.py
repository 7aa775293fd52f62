"""Whatever is not a real number is refused, although Python could convert it to one."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from oracle import scene

from fcapa_model import (
    Aperture,
    InputError,
    Radio,
    Solver,
    User,
    far_field_gain,
    random_users,
    received_power,
    save_mesh,
    save_result,
)
from fcapa_model.studies import Study, run_study

IMPOSTORS = pytest.mark.parametrize(
    ("value", "cause"),
    [
        (True, "not true or false"),
        (np.True_, "not true or false"),
        (np.array(True), "not true or false"),
        (5 + 1j, "not a complex one"),
        (np.complex64(5 + 1j), "not a complex one"),
        (np.clongdouble(5 + 1j), "not a complex one"),
        (np.array([5 + 1j]), "not a complex one"),
        (np.timedelta64(5, "ns"), "not a time"),
        (np.ma.masked, "not a masked value"),
        (np.array([5, 6]), "must be one number"),
        (np.str_("5"), "must be a (whole )?number"),
        (np.array("5"), "must be a (whole )?number"),
    ],
    ids=repr,
)


def numeric_fields(record):
    return [name for name, value in record if type(value) in (int, float)]


@IMPOSTORS
def test_every_numeric_field_refuses_them(value, cause):
    user = User(position_m=(1, 20, 3), noise_v2_m2=1)
    for record in (
        Radio(),
        Aperture(max_slope=2, max_stretch=2),
        Solver(),
        user,
        scene(),
        Study(name="power"),
    ):
        assert numeric_fields(record)
        for name in numeric_fields(record):
            with pytest.raises(InputError, match=f"{name}: .*{cause}"):
                record.replace(**{name: value})


@IMPOSTORS
def test_every_list_of_numbers_refuses_them(value, cause):
    for build in (
        lambda: User(position_m=[1, 20, value]),
        lambda: User(position_m=[1, 20, 3], polarization=[1, 0, value]),
        lambda: Aperture(height_map_m=[[0, 0], [0, value]]),
        lambda: Study(name="power", values=[1, value]),
    ):
        with pytest.raises(InputError, match=rf"\[\d\]: .*{cause}"):
            build()


@IMPOSTORS
def test_arguments_refuse_them(result, tmp_path, value, cause):
    for name, call in (
        ("count", lambda: random_users(value)),
        ("seed", lambda: random_users(2, (1, value))),
        ("resolution", lambda: save_result(result, tmp_path / "a.npz", resolution=value)),
        ("resolution", lambda: save_mesh(result, tmp_path / "a.stl", resolution=value)),
        ("thickness", lambda: save_mesh(result, tmp_path / "a.stl", thickness_m=value)),
    ):
        with pytest.raises(InputError, match=f"{name}: .*{cause}"):
            call()
    assert not list(tmp_path.iterdir())


def test_a_circular_polarization_is_refused():
    with pytest.raises(InputError, match=r"polarization\[3\]: must be a real number"):
        User(position_m=(1, 20, 3), polarization=np.array([1, 0, 1j]))


@pytest.mark.parametrize(
    "value", [np.int8(2), np.float32(2), np.longdouble(2), np.array(2.0), Fraction(2), Decimal(2)]
)
def test_real_numbers_of_any_type_pass(value):
    user = User(position_m=np.array([1, 20, 3]), weight=value)
    assert user == User(position_m=(1.0, 20.0, 3.0), weight=2.0) and type(user.weight) is float


def test_seeds_of_any_kind_pass():
    for seed in (np.int64(3), [3], np.array([3]), np.random.default_rng(3), np.random.SeedSequence(3)):
        assert random_users(np.int64(2), seed) == random_users(2, 3)
    with pytest.raises(InputError, match="seed: must be at least 0"):
        random_users(2, -1)
    with pytest.raises(InputError, match="count: must be at least 0"):
        random_users(-1)


@pytest.mark.parametrize("value", [True, np.True_, 1j, np.complex64(1j)], ids=repr)
def test_fields_surfaces_and_studies_refuse_them(result, value):
    for name, call in (
        ("points_m", lambda: received_power(result, [0, 20, value])),
        ("polarization", lambda: received_power(result, [0, 20, 0], polarization=np.full(3, value))),
        ("stream", lambda: received_power(result, [0, 20, 0], stream=value)),
        ("stream", lambda: far_field_gain(result, value, 0, 0)),
        ("azimuth", lambda: far_field_gain(result, 0, value, 0)),
        ("u", lambda: result.currents(value, 0)),
        ("v", lambda: result.surface.heights([0], [value])),
        ("workers", lambda: run_study(Study(name="power"), workers=value)),
    ):
        with pytest.raises(InputError, match=f"{name}: must be a"):
            call()


def test_a_row_of_another_librarys_table_is_a_position():
    class Row:
        """Like a row of pandas: no NumPy array, and indexed by its columns' names."""

        def __init__(self, *values):
            self.values = np.array(values, object)

        def __array__(self, dtype=None, copy=None):
            return self.values

        def __iter__(self):
            return iter(self.values)

        def __len__(self):
            return len(self.values)

    assert User(position_m=Row(1.5, 20, np.float32(-2))).position_m == (1.5, 20, -2)
    for row in (Row(1, 20), Row("Ann", 20, 2), Row([1, 20, 2], [1, 20, 2], [1, 20, 2])):
        with pytest.raises(InputError, match="position_m"):
            User(position_m=row)
