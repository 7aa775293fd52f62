import numpy as np
import oracle
import pytest
from oracle import FLAT_CASES, at, flat_scene, scene

from fcapa_model import compare, solve
from fcapa_model.analysis.apertures import fourier_gram
from fcapa_model.beamforming.gram import rates_of
from fcapa_model.beamforming.zero_forcing import zero_forcing_design


def rows_of(scenario):
    return {row.scheme: row for row in compare(solve(scenario))}


@pytest.mark.parametrize("case", FLAT_CASES)
def test_baselines_match_the_published_code(case):
    scenario, known = flat_scene(case), case["weighted_rate"]
    rows = rows_of(scenario)
    assert rows["zero_forcing"].weighted_rate == pytest.approx(known["zero_forcing"], abs=1e-6)
    better_start = max(known["bcd_cov_from_zero_forcing"], known["bcd_cov_from_matched_filter"])
    assert rows["capa_bcd"].weighted_rate == pytest.approx(better_start, abs=2e-3)
    assert rows["fourier"].weighted_rate < rows["capa"].weighted_rate
    if known["fourier"]:
        assert rows["fourier"].weighted_rate > known["fourier"] - 1e-4
        gram = fourier_gram(scenario) * case["power_a2"] / case["noise_v2_m2"]
        forcing = (
            rates_of(gram @ zero_forcing_design(gram, scenario.weights)[0].coefficients) @ scenario.weights
        )
        assert forcing == pytest.approx(known["fourier_zero_forcing"], abs=1e-6)


@pytest.mark.parametrize("xi", [0, 2])
def test_discrete_arrays_follow_the_papers_formula(xi):
    scenario = scene(users=at([2, 20, 1]), morph_range_wavelengths=xi)
    rows, wavelength = rows_of(scenario), scenario.radio.wavelength_m

    def rate(elements, area_factor):
        gains = np.abs(oracle.channels(scenario, elements)[:, 0] * area_factor) ** 2
        return np.log2(1 + 0.1 / 5.6e-3 * wavelength**2 / (4 * np.pi) * gains.sum())

    flat, flexible = rows["mimo"].elements_m, rows["flexible_mimo"].elements_m
    assert flat.shape == (64, 3)
    np.testing.assert_allclose(flat[9], [wavelength / 2 - 0.25, 0, wavelength / 2 - 0.25])
    assert rows["mimo"].arpu == pytest.approx(rate(flat, 1))
    radius2 = flexible[:, 0] ** 2 + flexible[:, 2] ** 2
    assert np.abs(flexible[:, 1] - radius2).max() <= xi * wavelength / 2 + 1e-12
    unmorphed = rate(flexible, np.sqrt(1 + 4 * radius2))
    assert (
        rows["flexible_mimo"].arpu > unmorphed + 1
        if xi
        else rows["flexible_mimo"].arpu == pytest.approx(unmorphed)
    )


def test_flexible_array_keeps_the_material_limits():
    assert 1.1 < rows_of(scene(max_stretch=1.2))["flexible_mimo"].stretch < 1.201


def test_equal_area_is_a_flat_sheet_of_the_morphed_area(result):
    side = 0.5 * result.stretch**0.5
    expected = solve(scene(shape="flat", size_x_m=side, size_z_m=side, morph_range_wavelengths=0)).arpu
    assert rows_of(result.scenario)["equal_area"].arpu == pytest.approx(expected) and expected > result.arpu


@pytest.mark.parametrize("method", ["joint", "paper"])
def test_rows_share_the_scenarios_beamformer_or_say_so(method):
    rows = rows_of(scene(method=method, morph_range_wavelengths=0))
    others = {name for name, row in rows.items() if not row.same_beamformer}
    assert others == {"capa_bcd", "capa_base_bcd", "zero_forcing"} | (
        {"capa_joint", "capa_base_joint"} if method == "paper" else set()
    )
    assert all((row.beamformer == method) == row.same_beamformer for row in rows.values())
    assert rows["capa_base"].arpu == rows["fcapa"].arpu


@pytest.mark.parametrize("method", ["joint", "paper"])
def test_a_flat_array_that_cannot_morph_is_the_conventional_one(method):
    rows = rows_of(scene(method=method, shape="flat", morph_range_wavelengths=0))
    assert rows["flexible_mimo"].arpu == pytest.approx(rows["mimo"].arpu, abs=1e-9)


def test_a_row_that_cannot_be_computed_says_why():
    row = rows_of(scene(users=at([0.45, 0, 0], [0, 20, 0])))["equal_area"]
    assert np.isnan(row.arpu) and "one wavelength" in row.note
