"""Users on one channel or nearly so, at every SNR: against closed forms and exact arithmetic.

K users who share r channels in general position can at most have Σ γ/(1 + γ) = r, so γ = r/(K − r).
"""

import json
from fractions import Fraction

import numpy as np
import oracle
import pytest
from oracle import ROOT, at, scene

from fcapa_model import (
    InputError,
    compare,
    evaluate,
    load_scenario,
    result_at,
    save_scenario,
    solve,
    value_and_gradient,
)
from fcapa_model.analysis.precision import precision_note
from fcapa_model.beamforming import max_min
from fcapa_model.beamforming.fractional import bcd_cov
from fcapa_model.beamforming.max_min import MaxMin
from fcapa_model.beamforming.min_power import MinPower
from fcapa_model.beamforming.sum_rate import SumRate
from fcapa_model.beamforming.zero_forcing import zero_forcing_design
from fcapa_model.cli import main

FAIR, FRUGAL = {"objective": "max_min"}, {"objective": "min_power", "target_rate": 0.5}
HERE, THERE = (1, 20, 2), (-3, 18, 1)
SMALL = {"size_x_m": 0.2, "size_z_m": 0.2, "control_points": 4}
RIGID = SMALL | {"morph_range_wavelengths": 0}


def gaussian(generator, *shape):
    return generator.normal(size=shape) + 1j * generator.normal(size=shape)


def gram_of(channels, decibels):
    channels = channels * (10 ** (decibels / 20) / np.linalg.norm(channels, axis=1))[:, None]
    return channels @ channels.conj().T


def groups(generator):
    """Channels of a few groups with more users than channels, beside others; and the highest common SINR."""
    rows, most = [], np.inf
    for _ in range(generator.integers(1, 4)):
        rank = generator.integers(1, 4)
        count = rank + generator.integers(1, 3)
        rows.append(gaussian(generator, count, rank) @ gaussian(generator, rank, 100))
        most = min(most, rank / (count - rank))
    # A neighbour of a group's user, and a stranger.
    rows += [rows[0][:1] + 10 ** generator.uniform(-5, 0) * gaussian(generator, 1, 100)]
    rows += [gaussian(generator, 1, 100)]
    return generator.permutation(np.vstack(rows)), most


def best_beams(objective, gram):
    return objective.design(objective.best(gram)[0], np.arange(len(gram)), len(gram)).beams(gram)


def names(gram):
    return tuple(map(str, range(len(gram))))


def exact_uplink_sinr(gram, shares):
    """1/E_kk − 1 in fractions, for a real Gram matrix: E has the diagonal of (I + Q̃ diag(q))⁻¹."""
    count, exact = len(gram), np.vectorize(Fraction, otypes=[object])
    identity = exact(np.eye(count))
    table = np.hstack([identity + exact(gram) * exact(shares), identity])
    for k in range(count):
        row = table[k] / table[k, k]
        table -= np.outer(table[:, k], row)
        table[k] = row
    return np.array([float(1 / table[k, count + k] - 1) for k in range(count)])


@pytest.mark.parametrize("seed", range(30))
def test_repeated_channels_reach_their_bound_and_never_pass_it(seed):
    generator = np.random.default_rng(seed)
    channels, most = groups(generator)
    spread, earlier = generator.uniform(0, 30, len(channels)), 0
    for decibels in (-300, 0, 70, 130, 190, 250):
        gram = gram_of(channels, decibels - spread)
        beams = best_beams(MaxMin(names(gram)), gram)
        rate = beams.rates.min()
        assert beams.rates == pytest.approx(rate, rel=1e-5, abs=0)
        assert beams.shares.sum() == pytest.approx(1)
        assert earlier * (1 - 1e-6) <= rate <= np.log2(1 + most) + 1e-6
        earlier = rate
    assert rate == pytest.approx(np.log2(1 + most), abs=1e-5)

    frugal = best_beams(MinPower(names(gram), np.full(len(gram), 0.99 * most)), gram)
    assert frugal.rates == pytest.approx(np.log2(1 + 0.99 * most), rel=1e-5)
    for beyond in (1, 1.01):
        with pytest.raises(InputError, match="no power meets"):
            MinPower(names(gram), np.full(len(gram), beyond * most)).best(gram)


@pytest.mark.parametrize("seed", range(20))
def test_neighbours_at_the_edge_of_precision_do_not_separate_a_repeated_channel(seed):
    generator = np.random.default_rng(seed)
    shared, other = gaussian(generator, 2, 1, 100)
    neighbours = [shared + 5e-7 * gaussian(generator, 1, 100), other + 1e-6 * gaussian(generator, 3, 100)]
    channels = generator.permutation(np.vstack([gaussian(generator, 2, 1) * shared, *neighbours]))
    gram = gram_of(channels, generator.uniform(240, 250, 6))
    assert best_beams(MaxMin(names(gram)), gram).rates.min() <= 1 + 1e-6
    with pytest.raises(InputError, match="no power meets"):
        MinPower(names(gram), np.full(6, 1.01)).best(gram)


def test_neighbours_at_the_edge_of_precision_do_not_separate_a_group():
    for seed in range(60):
        generator = np.random.default_rng(seed)
        rank = generator.integers(2, 4)
        group = gaussian(generator, rank + 1, rank) @ gaussian(generator, rank, 100)
        other, near = gaussian(generator, 1, 100), group[: generator.integers(1, 3)]
        near = near + 10 ** generator.uniform(-7, -5.5) * gaussian(generator, 1, 100)
        pair = other + 10 ** generator.uniform(-6.2, -5) * gaussian(generator, 2, 100)
        channels = generator.permutation(np.vstack([group, near, pair]))
        gram = gram_of(channels, generator.uniform(240, 250, len(channels)))
        assert best_beams(MaxMin(names(gram)), gram).rates.min() <= np.log2(1 + rank) + 1e-4
        with pytest.raises(InputError, match="no power meets"):
            MinPower(names(gram), np.full(len(gram), 1.01 * rank)).best(gram)


@pytest.mark.parametrize("seed", range(30))
def test_nearly_repeated_channels_against_exact_arithmetic(seed):
    """The optimum lies between the least and the greatest uplink SINR of any shares."""
    generator = np.random.default_rng(seed)
    channels = generator.normal(size=(4, 50))
    channels[1:3] = channels[0] + 10 ** generator.uniform(-5, -1, (2, 1)) * channels[1:3]
    real = gram_of(channels, generator.uniform(0, 250) - generator.uniform(0, 60, 4))
    real = (real + real.T) / 2
    turns = 1j ** np.arange(4)
    gram, fair = real * turns[:, None] * turns.conj(), MaxMin(names(real))
    beams = best_beams(fair, gram)
    ratios = exact_uplink_sinr(real, fair.best(gram)[0])
    assert np.expm1(np.log(2) * beams.rates) == pytest.approx(ratios, rel=1e-4, abs=0)
    assert ratios == pytest.approx(ratios[0], rel=1e-4, abs=0)

    targets = 10 ** generator.uniform(-2, 9, 4)
    frugal = MinPower(names(real), targets)
    shares = frugal.best(gram)[0]
    assert exact_uplink_sinr(real, shares) == pytest.approx(targets, rel=1e-4)
    assert best_beams(frugal, gram).shares.sum() == pytest.approx(shares.sum(), rel=1e-6, abs=0)


@pytest.mark.parametrize("seed", range(12))
def test_the_sum_rate_serves_the_best_user_on_each_channel(seed):
    """On orthogonal channels at a high SNR, equal weights share the power equally."""
    generator = np.random.default_rng(seed)
    directions = np.linalg.qr(gaussian(generator, 20, 3))[0].T
    owners = generator.permutation(np.r_[0:3, generator.integers(0, 3, seed + 1)])
    decibels = generator.uniform(100, 250) - generator.uniform(0, 20, len(owners))
    gram = gram_of(directions[owners] * gaussian(generator, len(owners), 1), decibels)
    weights = np.full(len(owners), 1 / len(owners))
    expected = sum(np.log2(1 + 10 ** (decibels[owners == n].max() / 10) / 3) for n in range(3))
    assert best_beams(SumRate(weights), gram).rates.sum() == pytest.approx(expected, rel=1e-6)
    assert zero_forcing_design(gram, weights)[0].rates.sum() == pytest.approx(expected, rel=1e-6)
    assert bcd_cov(gram, weights).sum() == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("name", ["same_place", "same_place_no_noise", "one_scatterer"])
def test_two_users_on_one_channel_get_one_bit(name):
    result = solve(load_scenario(ROOT / f"tests/data/scene_{name}.toml"))
    rates, powers, _ = oracle.integrate(result, 60)
    assert result.rates == pytest.approx(1, abs=1e-6) and result.total_power_a2 == pytest.approx(0.1)
    assert rates[:2] == pytest.approx(1, abs=1e-3) and powers.sum() == pytest.approx(0.1, rel=5e-3)
    assert [step.min_rate for step in result.history] == pytest.approx([1] * len(result.history), abs=1e-6)
    assert precision_note(result) is None


@pytest.mark.parametrize("model", ["paper", "coupled"])
@pytest.mark.parametrize("noise", [1e-8, 1e-21])
def test_every_baseline_gives_three_users_on_one_channel_their_share(model, noise):
    users = at(HERE, THERE, HERE, HERE)
    scenario = scene(users=users, radio={"noise_v2_m2": noise}, model=model, **RIGID).replace(solver=FAIR)
    rows = {row.scheme: row for row in compare(solve(scenario))}
    assert "cannot separate" in rows.pop("zero_forcing").note
    for name in rows.keys() - {"capa_bcd", "capa_base_bcd"}:
        assert rows[name].rates == pytest.approx(np.log2(1.5), abs=1e-5), name


@pytest.mark.parametrize("solver", [FAIR, FRUGAL, {}, {"method": "paper"}])
@pytest.mark.parametrize("noise", [1e30, 1e-6, 1e-12])
def test_the_currents_give_the_reported_rates(solver, noise):
    scenario = scene(users=at(HERE, HERE), radio={"noise_v2_m2": noise}, **SMALL).replace(solver=solver)
    result = solve(scenario)
    rates, powers, _ = oracle.integrate(result, 60)
    assert rates == pytest.approx(result.rates, abs=0.01)
    assert powers.sum() == pytest.approx(result.total_power_a2, rel=5e-3)
    assert result.gram @ result.coefficients == pytest.approx(result.amplitudes, rel=1e-9)
    if solver is FRUGAL:  # p s = γ (1 + p s) for each
        ratio = 2**0.5 - 1
        assert result.powers_a2 == pytest.approx(ratio / (1 - ratio) * noise / result.gram[0, 0].real)


def test_the_served_users_are_chosen_at_the_true_snr():
    """At 120 dB it is best to serve one of two users 1 mm apart, and at 220 dB both."""
    users = at(HERE, (1.001, 20, 2))
    few, both = (solve(scene(users=users, radio={"noise_v2_m2": noise}, **RIGID)) for noise in (1e-10, 1e-20))
    assert (few.served.sum(), both.served.sum()) == (1, 2)
    assert evaluate(both.scenario, np.zeros((4, 4))).arpu == pytest.approx(both.arpu)


@pytest.mark.parametrize("solver", [FAIR, FRUGAL, {}])
@pytest.mark.parametrize("noise", [1e-3, 1e-9, 1e-20])
def test_the_gradient_against_differences(solver, noise):
    users = at(HERE, HERE, THERE, (-3.01, 18, 1))
    scenario = scene(users=users, radio={"noise_v2_m2": noise}, **SMALL).replace(solver=solver)
    control, step = np.random.default_rng(0).uniform(-1, 1, (2, 4, 4)) * [[[0.02]], [[1e-4]]]
    up, down = (value_and_gradient(scenario, control + sign * step)[0] for sign in (1, -1))
    change = 2 * np.vdot(value_and_gradient(scenario, control)[1], step)
    assert change == pytest.approx(up - down, rel=1e-3, abs=3e-7)


def test_own_currents_that_cancel_are_counted_by_what_is_left():
    result = solve(scene(users=at(HERE, HERE), **RIGID).replace(solver=FAIR))
    idle = 1e8 * np.abs(result.coefficients).max() * np.array([[1, 1], [-1, -1]])
    given = evaluate(result.scenario, np.zeros((4, 4)), result.coefficients + idle)
    assert given.powers_a2 == pytest.approx(result.powers_a2) and given.rates == pytest.approx(result.rates)


def test_the_check_refuses_currents_that_break_their_objective(monkeypatch):
    scenario = scene(users=at(HERE, HERE, THERE), **RIGID)
    history = solve(scenario).history
    with pytest.raises(InputError, match=r"fail the check for max_min: the rates run from 0 to"):
        result_at(scenario.replace(solver=FAIR), history)
    with pytest.raises(InputError, match=r"the rate of User \d is under its target"):
        result_at(scenario.replace(solver=FRUGAL), history)
    wasteful = solve(scenario.replace(solver=FRUGAL, radio={"power_a2": 1e-9}))
    with pytest.raises(InputError, match="times the budget"):
        result_at(wasteful.scenario.replace(solver={"objective": "sum_rate"}), wasteful.history)

    fair = solve(scenario.replace(solver=FAIR))
    monkeypatch.setattr(max_min, "MOST_ROUNDS", 0)
    with pytest.raises(InputError, match="should be equal"):
        solve(fair.scenario)
    assert all(np.isnan(row.arpu) for row in compare(fair)[1:])


def test_channels_too_close_for_double_precision_are_reported(tmp_path, capsys):
    users = at(HERE, (1 + 1e-8, 20, 2), THERE)
    for noise, is_reported in ((1e-3, False), (1e-20, True)):
        scenario = scene(users=users, radio={"noise_v2_m2": noise}, **RIGID).replace(solver=FAIR)
        save_scenario(scenario, tmp_path / "a.toml")
        assert main(["solve", str(tmp_path / "a.toml"), "--json"]) == 0
        note = json.loads(capsys.readouterr().out).get("precision_note", "")
        assert ("only 2 of the users' 3 different channels" in note) == is_reported
