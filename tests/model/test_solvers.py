import itertools

import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import FLAT_CASES, MORPHING_CASES, at, central_differences, flat_scene, scene
from scipy.optimize import minimize
from threadpoolctl import threadpool_info, threadpool_limits

from fcapa_model import Cancelled, compare, radiated_power, random_users, result_at, solve
from fcapa_model.analysis.apertures import element_rule
from fcapa_model.beamforming.fractional import Currents
from fcapa_model.beamforming.gram import Beams
from fcapa_model.beamforming.uplink import Uplink
from fcapa_model.geometry.quadrature import gauss_rule
from fcapa_model.solvers.joint.ascent import Ascent
from fcapa_model.solvers.joint.search import Candidate
from fcapa_model.solvers.paper import residual
from fcapa_model.solvers.problem import Problem

METHODS = ["joint", "paper"]


@pytest.mark.parametrize("discrete", [False, True])
def test_joint_gradient_matches_finite_differences(discrete):
    users = [*at([0.4, 1.5, 0.3], polarization=[1, 2, 3]), *at([-1, 4, 1], weight=3), *at([2, 20, -2])]
    scenario = scene(users=users, control_points=5, size_z_m=0.4)
    problem = Problem(scenario, element_rule(scenario) if discrete else gauss_rule(scenario.aperture, (5, 6)))
    control = np.random.default_rng(1).uniform(-0.1, 0.1, (5, 5))
    ascent = Ascent(problem, Candidate(control, np.array([0.2, 0.5, 0.3]), np.ones(3), 1.0), print)
    expected = central_differences(lambda x: ascent.cost(x)[0], ascent.x, 1e-6)
    np.testing.assert_allclose(ascent.cost(ascent.x)[1], expected, atol=1e-6 * np.abs(expected).max())


def test_papers_residual_is_the_gradient_for_far_users_at_converged_currents():
    scenario = scene(users=at([300, 4000, 0], [-300, 4000, 0]), control_points=4, radio={"power_a2": 1})
    problem = Problem(scenario, gauss_rule(scenario.aperture, (10, 10)))

    def converged(control):
        gram = problem.gram(control.reshape(4, 4))
        currents = Currents(problem.weights, Beams.of(gram, np.eye(2, dtype=complex)))
        for _ in range(300):
            currents = currents.updated(gram)
        return currents

    control = np.random.default_rng(2).uniform(-0.1, 0.1, 16)
    expected = central_differences(lambda x: converged(x).rate, control, 1e-5)
    found = residual(problem, control.reshape(4, 4), converged(control)).ravel()
    np.testing.assert_allclose(found, expected, atol=1e-3 * np.abs(expected).max())


def test_flat_rates_reach_the_published_code_and_the_best_known():
    ratios = []
    for case in FLAT_CASES:
        rate, known = solve(flat_scene(case)).weighted_rate, case["weighted_rate"]
        assert rate >= max(known["bcd_cov_from_zero_forcing"], known["bcd_cov_from_matched_filter"]) - 1e-4
        ratios.append(rate / known["best_known"])
    assert min(ratios) > 0.999


@pytest.mark.parametrize("xi", "0124")
def test_morphing_reaches_the_best_known(xi):
    for case in MORPHING_CASES:
        result = solve(scene(users=at(*case["positions_m"]), morph_range_wavelengths=int(xi)))
        assert result.arpu > case["best_known_arpu"][xi] - 0.02


@pytest.mark.parametrize("seed", range(12))
def test_served_users_match_trying_every_set(seed):
    dice = np.random.default_rng(seed)
    users = [user.replace(weight=dice.uniform(0.2, 1)) for user in random_users(8 - seed % 4, 50 + seed)]
    side = dice.uniform(0.2, 0.5)
    radio = {"power_a2": 10 ** dice.uniform(-4, 1)}
    result = solve(
        scene(users=users, radio=radio, size_x_m=side, size_z_m=side, morph_range_wavelengths=seed % 3)
    )
    gram, weights = result.gram * radio["power_a2"] / 5.6e-3, result.scenario.weights

    def loss(free, chosen):
        d = free / np.linalg.norm(free)
        error = np.linalg.inv(np.eye(len(d)) + np.outer(d, d) * gram[np.ix_(chosen, chosen)])
        return weights[chosen] @ np.log2(error.diagonal().real)

    sets = [
        list(s) for size in range(len(users)) for s in itertools.combinations(range(len(users)), size + 1)
    ]
    best = max(-minimize(loss, np.sqrt(weights[s]), args=(s,), method="L-BFGS-B").fun for s in sets)
    assert result.weighted_rate == pytest.approx(best, abs=1e-3)


@pytest.mark.parametrize("shape", ["paraboloid", "flat"])
def test_paper_solver_morphs_and_never_loses_rate(shape):
    result = solve(scene(method="paper", shape=shape))
    rigid = solve(scene(method="paper", shape=shape, morph_range_wavelengths=0))
    assert result.iterations == 20
    assert np.abs(result.surface.control_points_m).max() == pytest.approx(result.scenario.morph_range_m / 2)
    assert result.arpu > rigid.arpu + 0.7
    assert (np.diff([step.weighted_rate for step in result.history]) >= 0).all()


@settings(max_examples=40)
@given(
    seed=st.integers(0, 10**6),
    count=st.integers(1, 10),
    method=st.sampled_from(METHODS),
    shape=st.sampled_from(["paraboloid", "flat", "cylinder", "saddle"]),
    xi=st.floats(0, 6),
    points=st.integers(4, 10),
    decades=st.floats(-5, 2),
)
def test_invariants(seed, count, method, shape, xi, points, decades):
    radio = {"power_a2": 10**decades}
    scenario = scene(
        count, seed, method, radio, shape=shape, morph_range_wavelengths=xi, control_points=points
    )
    streamed = []
    result = solve(scenario, on_iteration=streamed.append)
    assert streamed == list(result.history)
    assert [step.index for step in streamed] == list(range(result.iterations + 1))
    assert (np.diff([step.weighted_rate for step in streamed]) > -1e-9).all()
    assert result.powers_a2.sum() == pytest.approx(10**decades, rel=1e-9)
    assert (
        np.abs(result.surface.displacements(*oracle.fine_grid(result, 101))).max()
        <= scenario.morph_range_m / 2 + 1e-12
    )
    alone = np.log2(1 + result.gram.diagonal().real * 10**decades / 5.6e-3)
    assert ((result.rates >= 0) & (result.rates <= alone + 1e-9)).all()
    assert np.array_equal(solve(scenario).rates, result.rates)
    if method == "joint":
        assert result.arpu >= solve(scenario.replace(aperture={"morph_range_wavelengths": 0})).arpu - 1e-4
        reordered = solve(scenario.replace(users=scenario.users[::-1]))
        assert reordered.arpu == pytest.approx(result.arpu, abs=0.02)


def test_an_earlier_iteration_is_a_true_result_too(result):
    early = result_at(result.scenario, result.history[:3])
    assert early.iterations == 2
    assert early.arpu < result.arpu
    np.testing.assert_allclose(early.rates, oracle.integrate(early)[0], atol=0.01)


@pytest.mark.parametrize("method", METHODS)
def test_warm_start_follows_a_small_move_and_survives_any_change(method):
    before = solve(scene(method=method))
    first, *others = before.scenario.users
    moved = before.scenario.replace(users=[first.replace(position_m=np.add(first.position_m, 0.1)), *others])
    assert solve(moved, start=before).arpu > solve(moved).arpu - 0.02
    for other in (
        scene(3, method=method, control_points=5),
        scene(morph_range_wavelengths=0.5),
        scene(method="paper"),
    ):
        warm = solve(other, start=before)
        assert np.abs(warm.surface.control_points_m).max() <= other.morph_range_m / 2
        np.testing.assert_allclose(warm.rates, oracle.integrate(warm)[0], atol=0.01)


@pytest.mark.parametrize("method", METHODS)
def test_cancelling_stops_before_the_next_snapshot(method, result):
    seen = []
    with pytest.raises(Cancelled):
        solve(scene(method=method), on_iteration=seen.append, cancelled=lambda: len(seen) == 2)
    assert len(seen) == 2
    for work in (compare, radiated_power):
        with pytest.raises(Cancelled):
            work(result, cancelled=lambda: True)


def test_a_solve_uses_one_blas_thread_and_gives_the_others_back():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    during = []
    with threadpool_limits(2):
        before = threads()
        assert (
            solve(
                scene(morph_range_wavelengths=0), on_iteration=lambda _: during.append(threads())
            ).iterations
            == 1
        )
        assert during == [{1}, {1}] and threads() == before


@pytest.mark.parametrize("method", METHODS)
class TestAwkwardScenes:
    def solved(self, method, **settings):
        result = solve(scene(method=method, **settings))
        for row in compare(result):
            assert np.isfinite(row.rates).all(), row
        assert np.isfinite(radiated_power(result).arpu_at_equal_power)
        return result

    def test_users_at_one_spot(self, method):
        result = self.solved(method, users=at([1, 20, 1], [1, 20, 1], [1, 20, 1]))
        np.testing.assert_allclose(result.rates, oracle.integrate(result)[0], atol=0.01)
        if method == "joint":
            assert result.served.sum() == 1
            assert result.rates.max() == pytest.approx(solve(scene(users=at([1, 20, 1]))).arpu, abs=0.01)

    def test_more_users_than_the_aperture_separates(self, method):
        result = self.solved(method, count=40, size_x_m=0.15, size_z_m=0.15)
        np.testing.assert_allclose(result.rates, oracle.integrate(result)[0], atol=0.01)
        assert result.arpu > 0.2

    @pytest.mark.parametrize(
        "useless",
        [{"polarization": [0, 1, 0], "position_m": [9, 0, 0]}, {"weight": 0, "position_m": [3, 20, 0]}],
    )
    def test_a_user_without_channel_or_weight_costs_the_others_nothing(self, method, useless):
        flat = {"shape": "flat", "morph_range_wavelengths": 0}
        result = self.solved(method, users=[*at([0, 20, 0]), useless], **flat)
        assert result.rates.tolist() == pytest.approx([solve(scene(users=at([0, 20, 0]), **flat)).arpu, 0])
        assert result.served.tolist() == [True, False]

    def test_nobody_has_a_channel(self, method):
        result = self.solved(
            method, users=at([9, 0, 0], polarization=[0, 1, 0]), shape="flat", morph_range_wavelengths=0
        )
        assert (result.arpu, result.fairness, result.served.sum()) == (0, 0, 0)

    def test_very_low_snr_goes_to_the_strongest_user(self, method):
        result = self.solved(method, radio={"power_a2": 1e-25})
        best = result.gram.diagonal().real.max() * 1e-25 / 5.6e-3 / np.log(2)
        assert result.rates.sum() == pytest.approx(best, rel=1e-6 if method == "joint" else 1e-3, abs=0)

    def test_very_high_snr_is_zero_forcing(self, method):
        result = self.solved(method, count=4, radio={"power_a2": 1e14})
        forcing = np.log2(1e14 / 5.6e-3 / 4 / np.linalg.inv(result.gram).diagonal().real)
        assert result.powers_a2.sum() == pytest.approx(1e14)
        if method == "joint":
            np.testing.assert_allclose(result.rates, forcing, atol=0.01)
        assert 5 < result.arpu < forcing.mean() + 0.01


def test_downlink_currents_give_the_uplink_rates():
    dice = np.random.default_rng(3)
    channels = 5 * (dice.normal(size=(5, 4)) + 1j * dice.normal(size=(5, 4)))
    gram, shares = channels @ channels.conj().T, dice.dirichlet(np.ones(5))
    gains = np.abs(gram @ Uplink(shares).beamformer(gram)) ** 2
    error = np.linalg.inv(np.eye(5) + np.sqrt(np.outer(shares, shares)) * gram)
    np.testing.assert_allclose(
        gains.diagonal() / (1 + gains.sum(1) - gains.diagonal()), 1 / error.diagonal().real - 1
    )
