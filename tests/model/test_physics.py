import numpy as np
import oracle
import pytest
from oracle import FLAT_CASES, at, flat_scene, scene

from fcapa_model import InputError, far_field_gain, radiated_power, received_power, solve

MIXED = [
    {"position_m": [1, 3, -1], "polarization": [1, 2, 2], "weight": 3},
    {"position_m": [-2, 9, 2], "noise_v2_m2": 0.5},
    {"position_m": [4, 20, 3], "polarization": [1, 0, 1]},
]


@pytest.mark.parametrize("case", FLAT_CASES)
def test_gram_matrix_is_the_published_codes(case):
    expected = np.array(case["gram_real"]) + 1j * np.array(case["gram_imag"])
    assert np.abs(solve(flat_scene(case)).gram - expected).max() < 1e-9 * np.abs(expected).max()


@pytest.mark.parametrize("method", ["joint", "paper"])
def test_one_far_user_has_the_closed_form_rate(method):
    result = solve(scene(users=at([0, 500, 0]), method=method))
    gain = (120 * np.pi / (2 * result.scenario.radio.wavelength_m * 500)) ** 2 * 0.25 * result.stretch
    assert result.stretch > 2
    assert result.arpu == pytest.approx(np.log2(1 + 0.1 * gain / 5.6e-3), abs=1e-3)


def test_stretch_and_slope_of_a_cylinder_have_closed_forms():
    result = solve(scene(shape="cylinder", curvature_per_m=2, size_z_m=0.3, morph_range_wavelengths=0))
    assert result.max_slope == pytest.approx(1.0, rel=1e-9)
    assert result.stretch == pytest.approx((np.sqrt(2) + np.arcsinh(1)) / 2, rel=1e-9)


def test_channel_is_the_dyadic_greens_function():
    result = solve(scene(users=MIXED, size_x_m=0.7, shape="saddle"))
    u, v, points, _ = oracle.quadrature(result, 9)
    np.testing.assert_allclose(
        result.channels(u, v).reshape(-1, 3), oracle.channels(result.scenario, points), rtol=1e-9
    )
    assert result.currents(0.1, -0.2).shape == (3,)
    with pytest.raises(InputError, match="inside"):
        result.currents(0.4, 0)


@pytest.mark.parametrize(
    ("scenario", "count"),
    [
        (scene(), 160),
        (scene(method="paper"), 160),
        (scene(users=MIXED, size_z_m=0.3), 160),
        (scene(morph_range_wavelengths=6), 300),
        (scene(radio={"frequency_hz": 30e9}), 240),
        (scene(size_x_m=2**0.5, size_z_m=2**0.5), 200),
        (scene(users=at([0.2, 1, 0.1], [-3, 20, 2], [0.5, 1, -0.4])), 200),
        (scene(4, radio={"frequency_hz": 30e9}, size_x_m=2**0.5, size_z_m=2**0.5), 400),
        (scene(users=at([0.2, 1, 0.1], [-3, 20, 2]), radio={"frequency_hz": 30e9}), 400),
        (scene(control_points=20), 400),
    ],
    ids=["default", "paper", "mixed", "6λ", "30GHz", "2m²", "1m", "30GHz-2m²", "30GHz-1m", "n20"],
)
def test_every_figure_is_true_of_the_integrated_currents(scenario, count):
    result = solve(scenario)
    rates, powers, stretch = oracle.integrate(result, count)
    np.testing.assert_allclose(result.rates, rates, atol=0.01)
    np.testing.assert_allclose(result.powers_a2, powers, atol=1e-4)
    np.testing.assert_allclose(np.log2(1 + result.sinr), result.rates, atol=1e-12)
    assert powers.sum() == pytest.approx(0.1, rel=1e-3)
    assert result.stretch == pytest.approx(stretch, rel=1e-3)
    assert result.max_slope == pytest.approx(
        np.hypot(*oracle.sheet(result, *oracle.fine_grid(result))[1:]).max(), rel=5e-3
    )
    assert result.fairness == pytest.approx(rates.sum() ** 2 / (len(rates) * (rates**2).sum()), abs=1e-3)
    assert result.quadrature_error < 0.01


def test_height_map_of_a_quadric_is_that_quadric():
    x, z = np.meshgrid(np.linspace(-0.3, 0.3, 7), np.linspace(-0.2, 0.2, 5))
    sizes = {"size_x_m": 0.6, "size_z_m": 0.4}
    mapped = solve(scene(shape="height_map", height_map_m=(x**2 - z**2).tolist(), **sizes))
    assert mapped.arpu == pytest.approx(solve(scene(shape="saddle", **sizes)).arpu, abs=1e-3)


def test_height_map_has_rows_along_z():
    surface = solve(
        scene(shape="height_map", height_map_m=[[0, 0.01], [0.02, 0.03]], morph_range_wavelengths=0)
    ).surface
    np.testing.assert_allclose(
        surface.heights([-0.25, 0.25], [-0.25, 0.25]), [[0, 0.02], [0.01, 0.03]], atol=1e-15
    )


@pytest.mark.parametrize(("xi", "count"), [(0, 30), (1, 56), (2, 70)])
def test_radiated_power_is_the_double_integral(xi, count):
    result = solve(scene(4, morph_range_wavelengths=xi))
    u, v, points, areas = oracle.quadrature(result, count)
    currents = result.currents(u, v).reshape(len(points), -1)
    sources, wavelength, total = currents * areas[:, None], result.scenario.radio.wavelength_m, 0
    for rows in np.array_split(np.arange(len(points)), count):
        rays = points[rows, None] - points
        distance = np.linalg.norm(rays, axis=-1)
        x = 2 * np.pi * np.maximum(distance, 1e-9) / wavelength
        c2 = (rays[..., 2] / np.maximum(distance, 1e-9)) ** 2
        kernel = 1.5 * ((1 - c2) * np.sin(x) / x + (1 - 3 * c2) * (np.cos(x) / x**2 - np.sin(x) / x**3))
        total += np.vdot(sources[rows], np.where(distance == 0, 1, kernel) @ sources).real
    ratio = total * 4 * np.pi / (3 * wavelength**2) / 0.1
    found = radiated_power(result)
    assert found.ratio == pytest.approx(ratio, rel=2e-3)
    scaled = oracle.rates_from_currents(result.scenario, points, areas, currents / np.sqrt(ratio))
    assert found.arpu_at_equal_power == pytest.approx(scaled.mean(), abs=0.01)


@pytest.mark.parametrize(
    "aperture", [{"morph_range_wavelengths": 6}, {"control_points": 16}, {"size_x_m": 0.1}]
)
def test_radiated_power_of_deep_folds_has_converged(aperture, monkeypatch):
    from fcapa_model.analysis import power

    result, usual = solve(scene(2, **aperture)), power.order_toward
    ratio = radiated_power(result).ratio
    monkeypatch.setattr(power, "order_toward", lambda of: tuple(2 * n for n in usual(of)))
    assert ratio == pytest.approx(radiated_power(result).ratio, rel=2e-3)


def test_large_flat_sheet_radiates_its_nominal_power_with_the_aperture_gain():
    result = solve(
        scene(users=at([0, 1e4, 0]), size_x_m=2, size_z_m=2, shape="flat", morph_range_wavelengths=0)
    )
    wavelength = result.scenario.radio.wavelength_m
    # The edges' share falls as 1/L, so two sizes give the limit.
    twice = solve(result.scenario.replace(aperture={"size_x_m": 4, "size_z_m": 4}))
    assert 2 * radiated_power(twice).ratio - radiated_power(result).ratio == pytest.approx(1, abs=0.002)
    azimuth = np.linspace(0, 1.4, 30)
    expected = 4 * np.pi * 4 / wavelength**2 * np.sinc(2 * np.sin(azimuth) / wavelength) ** 2
    np.testing.assert_allclose(far_field_gain(result, 0, azimuth, 0), expected, atol=1e-4 * expected[0])


def test_beam_points_at_its_user():
    result = solve(
        scene(users=at([30, 100, -20]), shape="flat", size_x_m=1, size_z_m=1, morph_range_wavelengths=0)
    )
    angles = np.radians(np.arange(-30.0, 30.1, 0.5))
    i, j = divmod(far_field_gain(result, 0, angles[:, None], angles).argmax(), len(angles))
    assert np.degrees([angles[i], angles[j]]) == pytest.approx([16.7, -10.8], abs=0.5)


def test_field_matches_the_users_power_and_an_independent_integral():
    result = solve(scene(users=MIXED))
    u, v, points, areas = oracle.quadrature(result, 200)
    sources = result.currents(u, v).reshape(len(points), -1) * areas[:, None]
    scenario = result.scenario
    at_users = received_power(result, scenario.positions_m, polarization=scenario.polarizations)
    np.testing.assert_allclose(at_users, (np.abs(result.amplitudes) ** 2).sum(axis=1), rtol=1e-3)
    probes = np.array([[0.3, 0.7, 0], [5, 0.2, 1], [0, -3, 0], [-2, 12, 1]])
    expected = np.abs(oracle.channels(scenario, points, probes, [[0, 0, 1]] * 4).T @ sources[:, 1]) ** 2
    np.testing.assert_allclose(received_power(result, probes, stream=1), expected, rtol=0.01)
    assert np.isnan(received_power(result, [[0, 0.1, 0]]))
