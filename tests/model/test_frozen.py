import numpy as np
import oracle
import pytest
from oracle import at, scene

from fcapa_model import Cancelled, InputError, compare, evaluate, random_users, solve
from fcapa_model.analysis.advice import maximizes_area
from fcapa_model.solvers import frozen
from fcapa_model.solvers.frozen import TRAINING_DROPS, frozen_shape, is_trained, training_seed
from fcapa_model.studies import Study, run_study, summarize

pytestmark = pytest.mark.usefixtures("shared_workers")


def frozen_row(result):
    return next(row for row in compare(result) if row.scheme == "frozen")


def test_without_limits_one_shape_serves_everyone(result):
    assert frozen_row(result).arpu == pytest.approx(result.arpu, abs=1e-3)
    assert maximizes_area(result)
    assert not maximizes_area(solve(scene(max_slope=1.0)))
    assert not maximizes_area(solve(scene(morph_range_wavelengths=0)))


@pytest.mark.parametrize("limit", [{"max_stretch": 1.2}, {"max_slope": 1.0}])
def test_it_beats_any_drops_own_shape_on_other_drops_and_loses_to_morphing(limit):
    results = [solve(scene(seed=seed, **limit)) for seed in range(16)]

    def mean_rate(control):
        return np.mean([evaluate(one.scenario, control).arpu for one in results[4:]])

    held = mean_rate(frozen_shape(results[0].scenario))
    assert held > max(mean_rate(one.surface.control_points_m) for one in results[:4])
    assert 0.01 < np.mean([one.arpu for one in results[4:]]) - held < 0.12


def test_it_is_trained_once_for_the_settings_whatever_the_positions(monkeypatch):
    trained, train = [], frozen._train
    monkeypatch.setattr(frozen, "_train", lambda *given: trained.append(1) or train(*given))
    scenario = scene(2, max_slope=0.91)
    with pytest.raises(Cancelled):
        frozen_shape(scenario, lambda: True)
    assert not is_trained(scenario)
    shape = frozen_shape(scenario)
    elsewhere = scenario.replace(users=at([1, 5, 0], [9, 9, 9], name="far"))
    assert frozen_shape(elsewhere) is shape and len(trained) == 2
    assert np.array_equal(train(elsewhere, None), shape)
    for other in (scene(3, max_slope=0.91), scenario.replace(radio={"power_a2": 1})):
        assert not is_trained(other)


def test_training_drops_share_no_position_with_a_studys():
    training = {random_users(1, training_seed(drop))[0] for drop in range(TRAINING_DROPS)}
    judged = {random_users(1, (seed, drop))[0] for seed in (0, 1, 2**32) for drop in range(200)}
    assert len(training) == TRAINING_DROPS and not training & judged


def test_a_sheet_that_reaches_the_training_region_says_so():
    far = scene(users=at([0, 900, 0]), radio={"frequency_hz": 1e7}, morph_range_wavelengths=0.5)
    row = frozen_row(solve(far))
    assert np.isnan(row.arpu) and "training drop" in row.note


@pytest.mark.parametrize(("name", "values"), [("stretch", [1.05, 1.3]), ("slope", [0.5, 1.5])])
def test_the_limits_can_be_swept(name, values):
    study = Study(name=name, values=values, drops=2, scenario=scene(3))
    means = {(p.value, p.scheme): p.arpu_mean for p in summarize(study, run_study(study, workers=1))}
    direct = [solve(scene(3, (0, drop), **{f"max_{name}": values[1]})).arpu for drop in range(2)]
    assert means[values[1], "fcapa"] == pytest.approx(np.mean(direct))
    assert means[values[1], "fcapa"] > means[values[1], "frozen"] > means[values[0], "fcapa"]
    with pytest.raises(InputError, match="paper solver has no material limits"):
        Study(name=name, scenario=scene(method="paper"))


class TestEvaluate:
    @pytest.mark.parametrize("limits", [{}, {"max_slope": 1.0, "max_stretch": 1.2}])
    def test_a_solved_surface_gives_its_own_figures(self, limits):
        solved = solve(scene(**limits))
        for coefficients in (None, solved.coefficients):
            again = evaluate(solved.scenario, solved.surface.control_points_m.tolist(), coefficients)
            assert again.arpu == pytest.approx(solved.arpu, abs=2e-3)
            assert (again.stretch, again.max_slope) == pytest.approx((solved.stretch, solved.max_slope), 1e-3)

    @pytest.mark.parametrize("method", ["joint", "paper"])
    def test_any_surface_matches_the_oracle(self, method):
        control = np.random.default_rng(0).uniform(-0.1, 0.1, (8, 8))
        result = evaluate(scene(method=method), control)
        np.testing.assert_allclose(result.rates, oracle.integrate(result)[0], atol=0.01)
        assert result.powers_a2.sum() == pytest.approx(0.1) and control.flags.writeable

    def test_own_currents_are_kept_as_they_are_and_must_fit_the_budget(self, result):
        control = result.surface.control_points_m
        matched = np.eye(8) * np.sqrt(0.05 / result.gram.trace().real)
        own = evaluate(result.scenario, control, matched)
        np.testing.assert_allclose(own.coefficients, matched)
        np.testing.assert_allclose(own.rates, oracle.integrate(own)[0], atol=0.01)
        assert own.powers_a2.sum() == pytest.approx(0.05, rel=1e-3)
        assert evaluate(result.scenario, control, 0 * matched).arpu == 0
        with pytest.raises(InputError, match=r"coefficients: the currents use 0\.101"):
            evaluate(result.scenario, control, matched * np.sqrt(2.025))

    @pytest.mark.parametrize(
        ("control", "limits", "message"),
        [
            (np.full((8, 8), 0.126), {}, "outside the band"),
            (np.zeros((8, 8)), {"max_slope": 0.7}, "slope is 0.7071"),
            (np.zeros((8, 8)), {"max_stretch": 1.07}, "stretch is 1.07"),
            (np.zeros((8, 7)), {}, r"shape \(8, 8\)"),
            (np.full((8, 8), np.nan), {}, "NaN"),
            (np.zeros((8, 8), complex), {}, "real numbers"),
            (np.zeros((8, 8), bool), {}, "real numbers"),
            ([[0], [0, 0]], {}, "differ in length"),
        ],
    )
    def test_an_unfair_or_malformed_surface_is_refused(self, control, limits, message):
        with pytest.raises(InputError, match=f"control_points_m.*{message}"):
            evaluate(scene(**limits), control)
