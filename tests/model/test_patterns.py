"""Patterns and fields at many points, against closed forms and plain sums over dipoles."""

import numpy as np
import pytest

from fcapa_model import (
    Cancelled,
    InputError,
    Scenario,
    far_field_gain,
    power_budget,
    radiated_power,
    radiation_pattern,
    random_users,
    received_power,
    solve,
)
from fcapa_model.analysis import field, sources
from fcapa_model.analysis.cuts import cut_of

FLAT = {"shape": "flat", "morph_range_wavelengths": 0}
SMALL_COUPLED = {"model": "coupled", "size_x_m": 0.25, "size_z_m": 0.25, "max_slope": 1, "control_points": 5}
BOTH_SIDES = [{"position_m": [3, 18, -2]}, {"position_m": [-4, -15, 3]}, {"position_m": [0.5, 2, 1]}]
APERTURES = {
    "folded": {},
    "strip": {"size_x_m": 2, "size_z_m": 0.1},
    "rough": {
        "shape": "height_map",
        "height_map_m": np.random.default_rng(0).uniform(0, 0.04, (12, 12)).tolist(),
        "morph_range_wavelengths": 0.5,
    },
    "coupled": SMALL_COUPLED,
    "superdirective": SMALL_COUPLED | {"sheet_resistance_ohm": 0.0128, "morph_range_wavelengths": 0},
}


@pytest.fixture(scope="module", params=APERTURES)
def sheet(request):
    return solve(Scenario(users=BOTH_SIDES, aperture=APERTURES[request.param]))


def dipoles(result):
    """Places, directions and (N, K) moments, on a finer rule than the product's where the model allows."""
    order = tuple(n + 12 for n in sources.order_toward(result))
    own = result.sheet_currents.dipoles(order, list(range(len(result.rates))))
    return own.nodes.points, own.nodes.directions, own.moments.reshape(-1, len(result.rates))


def plain_intensity(result, stream, azimuths_deg, elevations_deg):
    """In A²/sr."""
    points, along, moments = dipoles(result)
    a, e = np.meshgrid(np.radians(azimuths_deg), np.radians(elevations_deg), indexing="ij")
    n = np.stack([np.cos(e) * np.sin(a), np.cos(e) * np.cos(a), np.sin(e)], axis=-1)
    wavelength = result.scenario.radio.wavelength_m
    sums = np.exp(2j * np.pi / wavelength * (n @ points.T)) @ (along * moments[:, [stream]])
    return (np.abs(np.cross(sums, n)) ** 2).sum(axis=-1) / (2 * wavelength**2)


def uniform(toward, size_x_m=2.5, size_z_m=2.0):
    users = [{"position_m": np.multiply(toward, 1e4).tolist()}]
    return solve(Scenario(users=users, aperture=FLAT | {"size_x_m": size_x_m, "size_z_m": size_z_m}))


def test_a_uniform_aperture_has_the_textbook_beam():
    result = uniform([0, 1, 0])
    pattern, wavelength = radiation_pattern(result, 0), result.scenario.radio.wavelength_m
    # To both sides: half of 4πA/λ². The edges' share falls as 1/L: two sizes give the limit.
    twice = radiation_pattern(uniform([0, 1, 0], 5, 4), 0).peak_dbi - 10 * np.log10(4)
    assert 2 * twice - pattern.peak_dbi == pytest.approx(
        10 * np.log10(2 * np.pi * 5 / wavelength**2), abs=0.005
    )
    assert (pattern.peak_azimuth_deg, pattern.peak_elevation_deg) == pytest.approx((0, 0), abs=0.005)
    assert pattern.back_lobe_db == pytest.approx(0, abs=1e-3)
    across, upward = pattern.azimuth_cut, pattern.elevation_cut
    assert across.beamwidth_deg == pytest.approx(np.degrees(0.8859 * wavelength / 2.5), rel=1e-3)
    assert upward.beamwidth_deg == pytest.approx(np.degrees(0.8859 * wavelength / 2.0), rel=2e-3)
    assert across.sidelobe_db == pytest.approx(-13.26, abs=0.01)
    assert abs(across.sidelobe_deg) == pytest.approx(
        np.degrees(np.arcsin(1.4303 * wavelength / 2.5)), rel=1e-3
    )
    # In elevation the current's own cos² lowers the sidelobe.
    assert upward.sidelobe_db == pytest.approx(
        -13.26 + 10 * np.log10(1 - (1.43 * wavelength / 2) ** 2), abs=0.01
    )


@pytest.mark.parametrize("azimuth", [60, -120, 179.5, 180])
def test_a_steered_beam_widens_and_is_found_on_the_users_side(azimuth):
    sine, cosine = np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))
    result = uniform([sine, cosine, 0], size_z_m=0.5)
    pattern, half = radiation_pattern(result, 0), 0.44295 * result.scenario.radio.wavelength_m / 2.5
    assert (pattern.peak_azimuth_deg - azimuth + 180) % 360 == pytest.approx(180, abs=0.01)
    width = np.degrees(np.arcsin(sine + half) - np.arcsin(sine - half))
    assert pattern.azimuth_cut.beamwidth_deg == pytest.approx(width, rel=1e-3)
    assert pattern.azimuth_cut.sidelobe_db == pytest.approx(-13.26, abs=0.01)


def test_a_tiny_sheet_is_a_short_dipole():
    pattern = radiation_pattern(uniform([0, 1, 0], 0.002, 0.002), 0)
    assert pattern.peak_dbi == pytest.approx(1.761, abs=0.005)
    assert pattern.elevation_cut.beamwidth_deg == pytest.approx(90, abs=0.05)
    assert np.isnan([pattern.azimuth_cut.beamwidth_deg, pattern.azimuth_cut.sidelobe_db]).all()
    assert np.isnan(pattern.elevation_cut.sidelobe_db) and pattern.gain_dbi(0, 90) == -100


def test_a_ripple_on_the_main_lobe_is_no_sidelobe():
    angles = np.linspace(-180, 180, 1441)
    lobes = ((0, 1), (5.5, 0.8), (40, 0.1), (150, 0.5))
    gain = sum(height * np.exp(-(((angles - at) / 3) ** 2)) for at, height in lobes)
    peak = angles[gain.argmax()]
    cut = cut_of(angles, gain, peak)
    assert (cut.sidelobe_deg, cut.sidelobe_db) == pytest.approx(
        (40, 10 * np.log10(0.1 / gain.max())), abs=0.01
    )
    assert cut.half_power_deg[0] < 0 and cut.half_power_deg[1] > 5.5


def test_the_gain_is_the_plain_sum_and_averages_to_the_efficiency(sheet):
    has_loss = sheet.scenario.aperture.model == "coupled"
    sines, weights = np.polynomial.legendre.leggauss(70)
    azimuths, elevations = np.linspace(-171, 177, 9), np.array([-88, -40, 3, 11, 62])
    radiated = 0
    for stream in np.flatnonzero(sheet.powers_a2):
        pattern = radiation_pattern(sheet, stream)
        everywhere = 10 ** (pattern.gain_dbi(np.arange(144) * 2.5, np.degrees(np.arcsin(sines))) / 10)
        mean = everywhere.mean(axis=0) @ weights / 2
        gain, plain = (
            10 ** (pattern.gain_dbi(azimuths, elevations) / 10),
            plain_intensity(sheet, stream, azimuths, elevations),
        )
        power = sheet.powers_a2[stream] if has_loss else 4 * np.pi * plain.sum() / gain.sum()
        peak = 10 ** (pattern.peak_dbi / 10)
        np.testing.assert_allclose(np.sqrt(gain), np.sqrt(4 * np.pi * plain / power), atol=2e-3 * peak**0.5)
        assert everywhere.max() <= 1.001 * peak * max(1, 10 ** (pattern.back_lobe_db / 10))
        assert mean < 1 if has_loss else mean == pytest.approx(1, abs=1e-4)
        radiated += mean * power
    assert radiated / 0.1 == pytest.approx(radiated_power(sheet).ratio, rel=3e-3)


def test_the_cuts_go_through_the_peak(sheet):
    stream = int(sheet.powers_a2.argmax())
    pattern = radiation_pattern(sheet, stream)
    azimuth, elevation = pattern.peak_azimuth_deg, pattern.peak_elevation_deg
    top = plain_intensity(sheet, stream, [azimuth], [elevation]).item()
    across, upward = pattern.azimuth_cut, pattern.elevation_cut
    halves = plain_intensity(sheet, stream, across.half_power_deg, [elevation]).ravel().tolist()
    halves += plain_intensity(sheet, stream, [azimuth], upward.half_power_deg).ravel().tolist()
    assert halves == pytest.approx([top / 2] * 4, rel=5e-3)
    # At 150°, the elevation cut has gone over the pole.
    behind = upward.gain_dbi[np.abs(upward.angles_deg - 150).argmin()]
    assert behind == pytest.approx(pattern.gain_dbi(azimuth + 180, 30), abs=0.01)


def test_the_coupled_gain_is_that_of_the_power_budget():
    result = solve(Scenario(users=[{"position_m": [10, 10, 0]}], aperture=SMALL_COUPLED | FLAT))
    assert radiation_pattern(result, 0).gain_dbi(45, 0) == pytest.approx(
        power_budget(result).gains_dbi[0], abs=1e-3
    )


def test_a_large_sheet_agrees_with_the_field_far_away():
    result = solve(Scenario(users=random_users(2), radio={"frequency_hz": 15e9}))
    pattern = radiation_pattern(result, 0)
    azimuths, elevations = (
        pattern.peak_azimuth_deg + np.arange(40) * 9.0,
        pattern.peak_elevation_deg + np.arange(-4, 5) * 7.0,
    )
    nominal = far_field_gain(result, 0, np.radians(azimuths)[:, None], np.radians(elevations))
    relative = 10 ** ((pattern.gain_dbi(azimuths, elevations) - pattern.peak_dbi) / 20)
    np.testing.assert_allclose(relative, np.sqrt(nominal / nominal[0, 4]), atol=1e-4)


@pytest.mark.parametrize(("centre", "reach"), [((0, 0, 2), 25), ((0, 0, 0.1), 1.5), ((3, 18, -2), 0.5)])
def test_a_map_of_many_points_is_the_plain_sum(sheet, centre, reach):
    axis = np.linspace(-reach, reach, 48)
    places = np.stack(np.broadcast_arrays(axis[:, None], axis, 0), axis=-1).reshape(-1, 3) + centre
    polarization = np.array([0.48, 0.6, 0.64])
    found = field.sheet_field(sheet, places, np.broadcast_to(polarization, places.shape), [0, 1, 2])
    chosen = np.flatnonzero(np.isfinite(found[:, 0]))[::61]
    points, along, moments = dipoles(sheet)
    rays, wavelength = places[chosen, None] - points, sheet.scenario.radio.wavelength_m
    distance = np.linalg.norm(rays, axis=-1)
    bracket = along @ polarization - (rays @ polarization) * (rays * along).sum(axis=-1) / distance**2
    plain = (
        -60j
        * np.pi
        / wavelength
        * (bracket * np.exp(-2j * np.pi * distance / wavelength) / distance)
        @ moments
    )
    # The rule's own error rules the paper's sheet. The coupled one has just one rule.
    tolerance = 3e-4 if sheet.scenario.aperture.model == "coupled" else 3e-3
    assert len(chosen) > 30 and np.abs(found[chosen] - plain).max() < tolerance * np.abs(plain).max()


def test_streams_and_points_in_batches_give_the_same(result, monkeypatch):
    points = np.random.default_rng(1).uniform(-20, 20, (150, 3))
    whole = received_power(result, points), radiated_power(result).ratio
    monkeypatch.setattr(sources, "_SAMPLES_AT_ONCE", 20_000)
    monkeypatch.setattr(field, "_POINTS_AT_ONCE", 100)
    np.testing.assert_allclose(
        np.sqrt(received_power(result, points)), np.sqrt(whole[0]), atol=1e-3 * whole[0].max() ** 0.5
    )
    assert radiated_power(result).ratio == pytest.approx(whole[1], rel=1e-5)


def test_a_pattern_is_refused_with_its_cause_and_can_be_cancelled(result):
    for stream, cause in ((8, "from 0 to 7"), (-1, "from 0 to 7"), (7, "no power"), (0.5, "whole number")):
        with pytest.raises(InputError, match=f"stream: .*{cause}"):
            radiation_pattern(result, stream)
    with pytest.raises(InputError, match="azimuth_deg"):
        radiation_pattern(result, 0).gain_dbi(1j, 0)
    with pytest.raises(Cancelled):
        radiation_pattern(result, 0, cancelled=lambda: True)
    with pytest.raises(Cancelled):
        received_power(result, np.full((200, 3), 9.0), cancelled=lambda: True)


def test_a_sheet_whose_far_field_would_not_fit_in_memory_is_refused():
    users = [{"position_m": [0, 1e5, 0]}]
    strip = solve(
        Scenario(
            users=users, radio={"frequency_hz": 100e9}, aperture=FLAT | {"size_x_m": 5, "size_z_m": 0.01}
        )
    )
    for work in (radiated_power, lambda result: radiation_pattern(result, 0)):
        with pytest.raises(InputError, match="1,668 wavelengths across"):
            work(strip)


@pytest.mark.parametrize("stream", [8, -1])
def test_a_stream_that_does_not_exist_is_refused(result, stream):
    for call in (
        lambda: received_power(result, [0, 20, 0], stream=stream),
        lambda: far_field_gain(result, stream, 0.0, 0.0),
        lambda: radiation_pattern(result, stream),
    ):
        with pytest.raises(InputError, match=rf"stream: must be from 0 to 7 \(got {stream}\)"):
            call()


@pytest.mark.parametrize(
    ("points", "polarization", "message"),
    [
        ([0, 20, 0], [0, 0, 0], "polarization: must be finite and not zero"),
        ([[0, 20, 0]] * 2, [[0, 0, 1], [0, np.nan, 1]], "polarization: must be finite and not zero"),
        ([0, 20, 0], 1, "polarization: must be three numbers"),
        ([[0, 20, 0]] * 3, [[0, 0, 1]] * 2, "polarization: must be three numbers"),
        ([[0, 1], [20, 20], [0, 0]], [0, 0, 1], r"points_m: must have the shape"),
    ],
)
def test_a_field_needs_points_and_a_direction(result, points, polarization, message):
    with pytest.raises(InputError, match=message):
        received_power(result, points, polarization=polarization)
