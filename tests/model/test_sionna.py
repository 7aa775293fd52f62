"""Wrong traces are refused by their cause, from arrays and from Sionna's own objects."""

import json
from types import SimpleNamespace

import numpy as np
import pytest
from oracle import ROOT

from fcapa_model import InputError, users_from_sionna, users_from_sionna_scene

RIGHT = json.loads((ROOT / "tests/data/sionna.json").read_text())
TRACES = json.loads((ROOT / "tests/data/sionna_traces.json").read_text()) | {"right": RIGHT | RIGHT["centre"]}


def arrays(name):
    trace = TRACES[name]
    keys = ("tau", "theta_t", "phi_t", "receivers_m", "aperture_position_m")
    return {"a": np.array(trace["a_real"]) + 1j * np.array(trace["a_imag"])} | {
        key: np.array(trace[key]) for key in keys
    }


def users(name, frequency_hz=2.4e9, **changes):
    return users_from_sionna(**arrays(name) | changes, frequency_hz=frequency_hz, heading_deg=20)


def without_delays(name, frequency_hz=2.4e9):
    """As in paths.a."""
    own = arrays(name)
    return own["a"][..., 0] * np.exp(2j * np.pi * frequency_hz * own["tau"][:, None, :, None])


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("3.5 GHz", r"frequency_hz: .* not 1 \+ 0j, as if traced at 3.5e\+09 Hz"),
        ("iso at 3.5 GHz", r"frequency_hz: .*3.5e\+09 Hz"),
        ("iso", "another pattern"),
        ("hw_dipole", "another pattern"),
        ("two antennas", "one antenna at each end"),
    ],
)
def test_another_setup(name, message):
    with pytest.raises(InputError, match=message):
        users(name)


def test_right_traces_with_and_without_a_direct_path():
    assert [complex(*user.paths[0].gain) for user in users("3.5 GHz", 3.5e9)] == pytest.approx(
        [1] * 4, abs=2e-3
    )
    assert all(user.paths for user in users("no direct path"))
    straight = users("behind a wall")[0].paths[0]
    assert straight.source_m == pytest.approx(users("behind a wall")[0].position_m, abs=1e-3)
    assert abs(complex(*straight.gain)) == pytest.approx(0.707, abs=1e-3)
    squeezed = {key: value.squeeze() for key, value in arrays("right").items()}
    assert users("right", **squeezed) == users("right", a=arrays("right")["a"][..., 0]) == users("right")


def test_mixed_up_arrays():
    own, two = arrays("right"), arrays("two antennas")
    for name, changes, message in [
        ("right", {"a": without_delays("right")}, "paths.a"),
        ("right", {"a": without_delays("right").squeeze()}, "paths.a"),
        ("no direct path", {"a": without_delays("no direct path")}, "paths.a"),
        ("right", {"a": np.abs(own["a"])}, "a: is real"),
        ("right", {"theta_t": np.degrees(own["theta_t"])}, "must be in radians"),
        ("right", {"phi_t": np.degrees(own["phi_t"])}, "must be in radians"),
        ("right", {"phi_t": own["phi_t"] + np.pi}, "does not leave toward it"),
        ("right", {"tau": own["tau"] * 1e9}, "tau: must be in seconds"),
        ("two antennas", {key: value.squeeze() for key, value in two.items()}, "one antenna at each"),
    ]:
        with pytest.raises(InputError, match=message):
            users(name, **changes)


def objects(name, frequency_hz=2.4e9):
    """What the call reads of Sionna's Scene and Paths, around a recorded trace."""
    own, raw = arrays(name), without_delays(name, frequency_hz)

    def array():
        pattern = SimpleNamespace(patterns=[lambda theta, phi: (np.sqrt(1.5) * np.sin(theta), 0 * phi)])
        return SimpleNamespace(num_ant=1, antenna_pattern=pattern)

    class Float(np.ndarray):
        def __new__(cls, values):
            return np.array(values, np.float32).view(cls)

    def devices(prefix, places):
        named = {f"{prefix}{n}": place for n, place in enumerate(places)}
        return {
            key: SimpleNamespace(name=key, position=at, orientation=[0.3, 0, 0]) for key, at in named.items()
        }

    distances = np.linalg.norm(own["receivers_m"] - own["aperture_position_m"], axis=1)[:, None, None]
    scene = SimpleNamespace(
        frequency=Float([frequency_hz]),
        transmitters=devices("tx", [own["aperture_position_m"]]),
        receivers=devices("rx", own["receivers_m"]),
    )
    paths = SimpleNamespace(
        tx_array=array(), rx_array=array(), sources=own["aperture_position_m"], targets=own["receivers_m"].T,
        a=(raw.real, raw.imag), theta_t=own["theta_t"], phi_t=own["phi_t"],
        interactions=[299_792_458 * own["tau"] > 1.0001 * distances],
        cir=lambda normalize_delays, out_type: (own["a"], own["tau"]),
    )  # fmt: skip
    return scene, paths


def test_the_scene_gives_the_frequency_the_positions_and_the_names():
    found = users_from_sionna_scene(*objects("3.5 GHz", 3.5e9), heading_deg=20)
    assert found == tuple(user.replace(name=f"rx{k}") for k, user in enumerate(users("3.5 GHz", 3.5e9)))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda scene, paths: scene.frequency.fill(3.5e9), "were not traced at the scene's"),
        (lambda scene, paths: scene.transmitters.update(other=None), "has 2 transmitters"),
        (lambda scene, paths: scene.receivers.pop("rx1"), "other devices or positions"),
        (lambda scene, paths: setattr(scene.receivers["rx1"], "orientation", [0, 0.2, 0]), "'rx1' is tilted"),
        (lambda scene, paths: setattr(paths.tx_array, "num_ant", 2), "tx_array: has 2 antennas"),
        (
            lambda scene, paths: paths.rx_array.antenna_pattern.patterns.insert(
                0, lambda *at: (1 + 0 * at[0], 0)
            ),
            "rx_array: has another pattern",
        ),
        (lambda scene, paths: delattr(paths, "cir"), "must be Sionna RT's Scene"),
    ],
)
def test_a_scene_that_does_not_suit(spoil, message):
    scene, paths = objects("right")
    spoil(scene, paths)
    with pytest.raises(InputError, match=message):
        users_from_sionna_scene(scene, paths, heading_deg=20)


def test_a_scene_that_was_put_right_only_after_the_trace():
    with pytest.raises(InputError, match=r"gain is not 1 \+ 0j"):
        users_from_sionna_scene(*objects("iso"), heading_deg=20)
