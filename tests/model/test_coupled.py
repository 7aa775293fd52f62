"""The coupled model against its reference values, a plain second implementation, and NEC-2."""

import coupled_oracle as plain
import numpy as np
import oracle
import pytest
from coupled_oracle import CASES, reference_scene
from oracle import at, scene

from fcapa_model import (
    Cancelled,
    InputError,
    arpu_with_shape_error,
    compare,
    evaluate,
    far_field_gain,
    power_budget,
    radiated_power,
    received_power,
    solve,
)
from fcapa_model.physics.coupled import coupling
from fcapa_model.physics.coupled.coupling import Coupling, Setting
from fcapa_model.physics.sources import DipoleGrid, Nodes
from fcapa_model.scenario import channel_of
from fcapa_model.solvers.parts import sheet_of, solver_rule
from fcapa_model.watts import noise_watts, watts_of

RIGID = {"morph_range_wavelengths": 0}
SMALL = {"model": "coupled", "size_x_m": 0.25, "size_z_m": 0.2, "control_points": 5, "max_slope": 1.0}


@pytest.fixture(scope="module")
def morphed():
    return evaluate(reference_scene(CASES[0]), CASES[0]["control_points_m"])


@pytest.mark.parametrize("case", CASES)
def test_the_reference_values(case):
    for ohms, arpu in case["flat"].items():
        flat = reference_scene(case, shape="flat", sheet_resistance_ohm=float(ohms), **RIGID)
        assert solve(flat).arpu == pytest.approx(arpu, abs=0.003)
    assert solve(reference_scene(case, **RIGID)).arpu == pytest.approx(case["paraboloid"], abs=0.003)
    result = evaluate(reference_scene(case), case["control_points_m"])
    assert result.arpu == pytest.approx(case["morphed"], abs=0.003)
    snr = result.gram.diagonal().real * result.scenario.snr_scale**2
    assert 10 * np.log10(snr) == pytest.approx(case["snr_db"], abs=0.01)


@pytest.mark.parametrize("case", CASES[:2])
def test_the_solver_reaches_the_reference_under_a_slope_limit(case):
    result = solve(reference_scene(case, max_slope=1.0))
    assert result.arpu >= case["morphed"] and result.max_slope <= 1.005
    rates = [step.weighted_rate for step in result.history]
    assert rates == sorted(rates)


def test_the_steep_tray_is_converged_and_the_free_solver_does_not_end_below_it():
    scenario = reference_scene(CASES[0])
    tray = evaluate(scenario, solve(scenario.replace(aperture={"model": "paper"})).surface.control_points_m)
    gram = plain.gram(scenario, *plain.nodes(tray, (20, 9, 9, 9, 20))[2:])
    scaled = gram * np.outer(scenario.snr_scale, scenario.snr_scale)
    fields = scaled @ tray.history[-1].design.beamformer(scaled) * np.sqrt(scenario.noise_v2_m2)[:, None]
    assert tray.max_slope > 5
    assert plain.rates_of_fields(scenario, fields) == pytest.approx(tray.rates, abs=0.01)
    assert solve(scenario).arpu >= tray.arpu


def test_the_gradient_against_differences():
    users = at((1, 3, -1), (-2, 4, 2), polarization=(0.3, 0.5, 1)) + at((0.2, -1, 0.3))
    scenario, generator = scene(users=users, **SMALL), np.random.default_rng(0)
    control, mixer = generator.uniform(-0.02, 0.02, (5, 5)), generator.normal(size=(3, 6)).view(complex)
    by_gram = mixer + mixer.conj().T
    sheet = sheet_of(scenario, solver_rule(scenario).fitted_to(control))
    expected = oracle.central_differences(
        lambda x: np.trace(by_gram @ sheet.gram(x.reshape(5, 5))).real, control.ravel(), 1e-6
    )
    gradient = sheet.sample(control).pull(by_gram).gradient
    assert gradient.ravel() == pytest.approx(expected, abs=1e-6 * np.abs(expected).max())


def test_the_currents_between_the_nodes_give_the_rates_and_the_watts(morphed):
    scenario, budget = morphed.scenario, power_budget(morphed)
    u, v, points, directions, areas = plain.nodes(morphed, [8] * 5)
    assert morphed.current_directions(u, v).reshape(-1, 3) == pytest.approx(directions)
    moments = morphed.currents(u, v).reshape(len(points), -1) * areas[:, None]
    fields = plain.channels(scenario, points, directions) @ moments
    assert plain.rates_of_fields(scenario, fields) == pytest.approx(morphed.rates, abs=0.01)
    radiated = plain.radiated_watts(points, directions, moments, scenario.radio.wavelength_m).sum()
    squared = (np.abs(moments) ** 2 / areas[:, None]).sum()
    assert radiated + 2.0 / 2 * squared == pytest.approx(3 * np.pi, rel=2e-3)
    assert budget.input_w == pytest.approx(3 * np.pi)
    assert budget.efficiency == pytest.approx(radiated / (3 * np.pi), abs=2e-3)
    assert radiated_power(morphed).ratio == pytest.approx(budget.efficiency)
    assert budget.current_ratio == pytest.approx(squared / 0.1, rel=0.01)
    assert received_power(morphed, scenario.positions_m) == pytest.approx(
        (np.abs(fields) ** 2).sum(axis=1), rel=2e-3
    )


def test_watts_and_fields_agree_with_nec_on_wires_along_a_morphed_surface(morphed, tmp_path):
    scenario, generator = morphed.scenario, np.random.default_rng(1)
    u, ends = np.linspace(-0.2, 0.2, 4), np.linspace(-0.25, 0.25, 241)
    wires = morphed.surface.points(u, ends)
    voltages = {
        240 * n + int(generator.integers(40, 200)): complex(*generator.normal(size=2)) for n in range(4)
    }
    currents, watts, fields = plain.nec(tmp_path, wires, voltages, 2.4e9, scenario.positions_m)

    nodes = Nodes.at(scenario.aperture, morphed.surface.control_points_m, u, (ends[1:] + ends[:-1]) / 2, True)
    moments = currents * np.linalg.norm(np.diff(wires, axis=1), axis=-1).ravel()
    areas = np.ones(nodes.heights.shape)
    coupled = Coupling(
        Nodes(u, nodes.v, nodes.heights, areas, nodes.tilts),
        Setting(scenario.radio.wavelength_m, 1.0),
        False,
        None,
    )
    spent = np.linalg.norm(np.tril(coupled.lower).T @ moments) ** 2 - coupled.losses @ np.abs(moments) ** 2
    assert watts_of(spent) == pytest.approx(watts, rel=0.01)
    ours = DipoleGrid(morphed.surface, nodes, moments.reshape(4, 240, 1)).field(channel_of(scenario))[:, 0]
    assert ours == pytest.approx(fields[:, 2], rel=0.01)


@pytest.mark.parametrize(("ohms", "dbi"), [(1.0, 21.04), (0.0128, 21.77)])
def test_the_best_broadside_gain_of_a_flat_square(ohms, dbi):
    radio = {"frequency_hz": 299_792_458 / 0.125}
    result = solve(
        scene(
            users=at((0, 1e4, 0)),
            radio=radio,
            model="coupled",
            shape="flat",
            sheet_resistance_ohm=ohms,
            **RIGID,
        )
    )
    assert power_budget(result).gains_dbi[0] == pytest.approx(dbi, abs=0.02)


def test_the_gain_averages_to_the_efficiency_over_the_sphere():
    result = solve(scene(1, **SMALL))
    sines, weights = np.polynomial.legendre.leggauss(20)
    gain = far_field_gain(result, 0, np.arange(40)[:, None] * np.pi / 20, np.arcsin(sines))
    assert gain.mean(axis=0) @ weights / 2 == pytest.approx(power_budget(result).efficiency, rel=1e-3)


def test_low_resistance_is_superdirective_and_fragile():
    copper, lossy = (
        solve(reference_scene(CASES[0], sheet_resistance_ohm=ohms, **RIGID)) for ohms in (0.0128, 50.0)
    )
    assert power_budget(copper).superdirective and not power_budget(lossy).superdirective
    assert copper.arpu - arpu_with_shape_error(copper) > lossy.arpu - arpu_with_shape_error(lossy) > 0


@pytest.mark.parametrize("model", ["paper", "coupled"])
def test_a_small_shape_error_costs_a_lone_user_what_ruzes_law_says(model):
    """The gain falls by exp(−(kσ)²), less the part of the error that is a common shift."""
    result = solve(
        scene(users=at((0, 500, 0)), model=model, shape="flat", sheet_resistance_ohm=200.0, **RIGID)
    )
    assert arpu_with_shape_error(result, 0) == pytest.approx(result.arpu, abs=1e-6)
    ruze = (2 * np.pi * 0.004 / result.scenario.radio.wavelength_m) ** 2 / np.log(2)
    assert result.arpu - arpu_with_shape_error(result, 0.004) == pytest.approx(ruze, rel=0.15)
    with pytest.raises(InputError, match="rms_m"):
        arpu_with_shape_error(result, -1)


def test_every_baseline_has_the_same_physics():
    result = solve(scene(3, **SMALL))
    rows = {row.scheme: row for row in compare(result)}
    assert all(np.isfinite(row.arpu) for row in rows.values())
    assert result.arpu > rows["capa_base"].arpu
    assert rows["capa"].arpu > rows["fourier"].arpu > rows["mimo"].arpu
    assert rows["capa"].arpu >= rows["zero_forcing"].arpu
    assert "dipoles" in rows["mimo"].note and "ζ" not in rows["flexible_mimo"].note


def test_a_discrete_array_is_coupled_short_dipoles():
    result = solve(scene(1, **SMALL))
    scenario, row = result.scenario, next(row for row in compare(result) if row.scheme == "mimo")
    count, area = len(row.elements_m), scenario.radio.wavelength_m**2 / (4 * np.pi)
    gram = plain.gram(scenario, row.elements_m, np.tile([0.0, 0.0, 1.0], (count, 1)), np.full(count, area))
    assert row.arpu == pytest.approx(np.log2(1 + gram[0, 0].real * scenario.snr_scale[0] ** 2))


def test_a_user_that_moves_over_a_held_surface_needs_no_new_factorization(morphed, monkeypatch):
    control = morphed.surface.control_points_m
    evaluate(morphed.scenario, control)
    monkeypatch.setattr(coupling, "Coupling", None)
    assert evaluate(oracle.moved(morphed.scenario, 0, (0.2, 0, 0)), control).arpu != morphed.arpu


def test_a_warm_start_and_a_cancel():
    first = solve(scene(3, **SMALL))
    later = oracle.moved(first.scenario, 0, (0.2, 0, 0))
    assert solve(later, start=first).arpu == pytest.approx(solve(later).arpu, abs=0.03)
    with pytest.raises(Cancelled):
        solve(scene(model="coupled", sheet_resistance_ohm=2.5), cancelled=lambda: True)


def test_a_large_matrix_is_factored_by_panels(monkeypatch):
    monkeypatch.setattr(coupling, "_FACTORED_AT_ONCE", 10)
    root = np.random.default_rng(0).normal(size=(600, 700))
    matrix = root @ root.T
    assert np.tril(coupling._cholesky(np.tril(matrix), None)) == pytest.approx(np.linalg.cholesky(matrix))


def test_what_the_model_cannot_do_is_refused_with_a_remedy(result):
    with pytest.raises(InputError, match=r"paper solver.*use the joint solver"):
        scene(method="paper", model="coupled")
    with pytest.raises(InputError, match=r"50 × 50 wavelengths.*lower frequency_hz"):
        scene(radio={"frequency_hz": 30e9}, model="coupled")
    with pytest.raises(InputError, match="sheet_resistance_ohm"):
        scene(model="coupled", sheet_resistance_ohm=0)
    with pytest.raises(InputError, match="coupled"):
        power_budget(result)


def test_the_noise_in_watts_makes_the_snr_that_of_friis():
    result = solve(scene(users=at((0, 300, 0)), model="coupled", shape="flat", **RIGID))
    radio, budget = result.scenario.radio, power_budget(result)
    received = (
        budget.input_w * 10 ** (budget.gains_dbi[0] / 10) * (radio.wavelength_m / (4 * np.pi * 300)) ** 2
    )
    assert result.sinr[0] == pytest.approx(
        received / noise_watts(radio.noise_v2_m2, radio.wavelength_m), rel=1e-3
    )
