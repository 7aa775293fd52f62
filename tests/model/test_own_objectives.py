"""A user's function as the objective: its optima, and what happens when it is wrong."""

import math
from functools import partial

import numpy as np
import pytest
from problems import (
    CIRCUIT_A2,
    best_by_duality,
    energy_efficiency,
    mean_rate,
    proportional_fairness,
    seeded,
    wiretap_capacity,
)

from fcapa_model import (
    Cancelled,
    InputError,
    Solver,
    compare,
    evaluate,
    radiated_power,
    solve,
    value_and_gradient,
)


@pytest.mark.parametrize("aperture", [{"morph_range_wavelengths": 0}, {}, {"max_stretch": 1.2}])
@pytest.mark.parametrize("seed", range(3))
def test_the_mean_rate_matches_the_built_in_one_at_eight_users(seed, aperture):
    own = solve(seeded(seed, 8, aperture=aperture, objective=lambda links: links.rates.mean()))
    assert own.score == pytest.approx(own.arpu)
    assert own.arpu == pytest.approx(solve(seeded(seed, 8, aperture=aperture)).arpu, abs=0.02)


@pytest.mark.parametrize(("seed", "users"), [(0, 2), (1, 4), (2, 8)])
def test_proportional_fairness_matches_duality(seed, users):
    result = solve(seeded(seed, users, aperture={"max_stretch": 1.2}, objective=proportional_fairness))
    assert result.served.all()
    assert result.score == pytest.approx(
        best_by_duality(result, lambda rates, _: np.log(rates).sum()), rel=1e-4
    )


@pytest.mark.parametrize(("seed", "users"), [(0, 1), (1, 3), (2, 4)])
def test_energy_efficiency_matches_duality_and_leaves_power_unused(seed, users):
    result = solve(seeded(seed, users, aperture={"max_stretch": 1.2}, objective=energy_efficiency))
    best = best_by_duality(result, lambda rates, power: rates.sum() / (power + CIRCUIT_A2), every_set=True)
    assert result.score == pytest.approx(best, rel=1e-4)
    assert result.score == pytest.approx(result.rates.sum() / (result.total_power_a2 + CIRCUIT_A2))
    assert result.total_power_a2 < 0.01


@pytest.mark.parametrize("seed", [1, 2, 5])
def test_a_minimum_has_the_optimum_and_the_gradient_of_the_built_in_one(seed):
    own = seeded(seed, 4, aperture={"max_stretch": 1.2}, objective=lambda links: links.rates.min())
    built_in = own.replace(solver={"objective": "max_min"})
    result = solve(own)
    assert result.score == pytest.approx(solve(built_in).score, abs=0.005)
    ours, theirs = (value_and_gradient(one, result.surface.control_points_m)[1] for one in (own, built_in))
    assert np.linalg.norm(ours - theirs) < 0.01 * np.linalg.norm(theirs)


def test_a_penalty_keeps_a_condition():
    def lit(links):
        return 10 * np.log10(links.snr[2:].sum(axis=1).min()) - 20 * np.maximum(0, 6 - links.rates[:2]).sum()

    result = solve(seeded(0, 2, 2, "sensing_target", objective=lit))
    best = solve(result.scenario.replace(solver={"objective": "sensing", "target_rate": 6}))
    assert result.min_rate > 5.999 and result.score == pytest.approx(best.score, abs=0.03)


def test_secrecy_written_by_hand_reaches_the_wiretap_capacity():
    def secret(links):
        return links.rates[0] - np.log2(1 + links.snr[1, 0] / (1 + links.snr[1, 1]))

    result = solve(seeded(4, 1, 1, objective=secret))
    assert result.score == pytest.approx(wiretap_capacity(result), abs=1e-3)


def test_the_links_are_those_of_the_result_and_may_be_written_to():
    seen = []

    def spoiling(links):
        seen[:] = [
            {key: getattr(links, key).copy() for key in ("snr", "sinr", "rates", "powers_a2", "weights")}
        ]
        value = links.weights @ links.rates
        links.rates[:] = links.snr[:] = links.powers_a2[:] = -1
        return value

    result = solve(seeded(0, 2, 1, objective=spoiling))
    result = evaluate(result.scenario, np.zeros((8, 8)), result.coefficients)
    assert result.score == pytest.approx(solve(seeded(0, 2)).arpu, abs=1e-3)
    for key, value in seen[0].items():
        assert value == pytest.approx(getattr(result.scenario if key == "weights" else result, key), rel=1e-6)


@pytest.mark.parametrize("factor", [1e-12, 1e12])
def test_the_functions_scale_does_not_matter(factor):
    scenario = seeded(1, 4, aperture={"max_stretch": 1.2})
    scaled = scenario.replace(solver={"objective": lambda links: factor * (links.rates.mean() - 100)})
    assert solve(scaled).arpu == pytest.approx(solve(scenario).arpu, abs=0.01)


def test_a_logarithm_that_raises_for_an_unserved_user_works_too():
    plain = solve(seeded(0, 6, objective=lambda links: sum(math.log(rate) for rate in links.rates)))
    assert plain.score == pytest.approx(solve(seeded(0, 6, objective=proportional_fairness)).score, abs=1e-5)


def test_a_logarithm_of_an_eavesdroppers_rate_says_why_it_is_hopeless():
    with pytest.raises(
        InputError, match=r"proportional_fairness \(problems\.py.* The rate of Eavesdropper 3 is 0"
    ):
        solve(seeded(0, 2, 1, objective=proportional_fairness))


def raises(links):
    return links.rate.sum()


def exits(links):
    raise SystemExit(3)


def gives(value, links):
    return value


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (raises, r"raises failed with AttributeError: .*'rate'.* \(test_own_objectives\.py, line \d+\)\n"),
        (exits, "exits failed with SystemExit: 3"),
        (partial(gives, math.nan), r"gives \(test_own_objectives\.py, line \d+\) returned NaN for the rates"),
        (partial(gives, math.inf), r"returned \+∞"),
        (partial(gives, np.ones(2)), r"line \d+\) returned an array of shape \(2,\)"),
        (partial(gives, None), "returned None"),
        (partial(gives, 1j), "returned a complex"),
        (partial(gives, -math.inf), "is −∞, or has no value, for all the currents"),
    ],
)
def test_a_wrong_function_gets_a_message_that_points_into_it(function, message):
    with pytest.raises(InputError, match=message):
        solve(seeded(0, 2, aperture={}, objective=function))


def test_what_cannot_work_is_refused_before_any_call():
    with pytest.raises(InputError, match="33 receivers is over the limit of 32 for the objective raises"):
        seeded(0, 33, objective=raises)
    with pytest.raises(InputError, match="gives must take the links as its one argument"):
        Solver(objective=gives)
    with pytest.raises(InputError, match="only the sum rate"):
        seeded(0, 2, objective=mean_rate, method="paper")


def test_a_solve_can_be_cancelled_from_inside_its_climb():
    calls = []

    def counted(links):
        calls.append(None)
        return links.rates.sum()

    with pytest.raises(Cancelled):
        solve(seeded(0, 8, aperture={}, objective=counted), cancelled=lambda: len(calls) > 100)
    assert len(calls) < 200


def test_the_frozen_shape_is_not_remembered_across_a_change_of_the_functions_values():
    sign = [1.0]

    def gain(links):  # of the user's channel, which more area raises
        return sign[0] * np.log(links.snr[0, 0] / links.powers_a2[0]) - (links.powers_a2[0] - 0.05) ** 2

    def frozen_stretch():
        scenario = seeded(
            0, 1, aperture={"control_points": 4, "size_x_m": 0.25, "size_z_m": 0.25}, objective=gain
        )
        return next(row.stretch for row in compare(solve(scenario)) if row.scheme == "frozen")

    largest = frozen_stretch()
    sign[0] = -1.0
    assert frozen_stretch() < largest - 0.3


@pytest.mark.parametrize("aperture", [{}, {"max_stretch": 1.2}, {"model": "coupled", "max_slope": 1.0}])
@pytest.mark.parametrize("price", [1e6, 1e12])
def test_a_price_that_no_power_is_worth_sends_nothing(price, aperture):
    def costly(links):
        return links.rates.sum() - price * links.powers_a2.sum()

    small = {"size_x_m": 0.25, "size_z_m": 0.25, "control_points": 4}
    result = solve(seeded(0, 2, 1, aperture=small | aperture, objective=costly))
    assert (result.score, result.total_power_a2) == (0, 0) and "no power" in result.stop_reason
    assert radiated_power(result).ratio == 0 and not result.currents(0.1, 0.1).any()
    if not aperture:
        assert not any(row.score > 0 for row in compare(result))


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (lambda links: links.rates[links.roles == "users"].sum(), "has no slope"),
        (lambda links: links.rates.sum() / links.powers_a2.sum(), "best with no power"),
        (lambda links: links.rates.min(), "Converged"),
    ],
)
def test_a_function_without_an_optimum_is_not_said_to_converge(function, reason):
    assert reason in solve(seeded(0, 2, aperture={"max_stretch": 1.2}, objective=function)).stop_reason
