import json

import numpy as np
import oracle
import pytest
from oracle import ROOT, at, central_differences, moved, rms_between, scene

from fcapa_model import InputError, evaluate, load_scenario, result_at, solve
from fcapa_model.analysis.apertures import element_rule
from fcapa_model.geometry.quadrature import gauss_rule
from fcapa_model.solvers.joint.feasible import Constraints, FeasibleSet
from fcapa_model.solvers.joint.reduced import ReducedObjective
from fcapa_model.solvers.problem import Problem

KNOWN = json.loads((ROOT / "tests/data/limits.json").read_text())
CONTROL = np.random.default_rng(1).uniform(-0.1, 0.1, 25)


@pytest.mark.parametrize(
    ("aperture", "least_gain"),
    [
        ({"max_stretch": 1.2}, 0.3),
        ({"max_slope": 1.0}, 0.25),
        ({"max_slope": 2.0, "max_stretch": 1.3, "control_points": 12}, 0.3),
        ({"max_slope": 0.3}, -0.15),
        ({"max_stretch": 1.0}, -0.2),
        ({"max_slope": 0.6, "morph_range_wavelengths": 0.2}, -0.1),
        ({"max_slope": 0.5, "shape": "flat", "size_z_m": 0.3}, 0.1),
    ],
)
def test_limits_hold_on_a_fine_grid_at_every_iteration(aperture, least_gain):
    result = solve(scene(**aperture))
    for count in range(1, len(result.history) + 1):
        step = result_at(result.scenario, result.history[:count])
        slope = np.hypot(*oracle.sheet(step, *oracle.fine_grid(step, 301))[1:]).max()
        assert slope <= 1.005 * aperture.get("max_slope", np.inf)
        assert oracle.integrate(step)[2] <= 1.001 * aperture.get("max_stretch", np.inf)
        assert np.abs(step.surface.control_points_m).max() <= result.scenario.morph_range_m / 2 + 1e-12
    rigid = scene(**aperture | {"max_slope": None, "max_stretch": None, "morph_range_wavelengths": 0})
    assert result.arpu > solve(rigid).arpu + least_gain


def test_a_loose_limit_costs_nothing(result):
    assert solve(scene(max_slope=50, max_stretch=10)).arpu == pytest.approx(result.arpu, abs=0.005)


@pytest.mark.parametrize(("key", "limit"), [("max_slope", 0.2), ("max_stretch", 1.02)])
@pytest.mark.parametrize("xi", [0, 0.2])
def test_out_of_reach_is_refused_by_name(key, limit, xi):
    with pytest.raises(InputError, match=rf"aperture\.{key}: no surface .* the flattest has"):
        solve(scene(morph_range_wavelengths=xi, **{key: limit}))


def test_the_least_slope_of_a_cylinder_is_found():
    # g = u² with its middle raised and its edges lowered by ξ/2: the mean slope bounds the largest.
    aperture = {"shape": "cylinder", "morph_range_wavelengths": 0.2, "control_points": 24}
    bound = (0.25**2 - scene(**aperture).morph_range_m) / 0.25
    with pytest.raises(InputError):
        solve(scene(1, max_slope=0.98 * bound, **aperture))
    assert solve(scene(1, max_slope=1.25 * bound, **aperture)).max_slope < 1.26 * bound


@pytest.mark.parametrize(
    "limits",
    [
        {"max_slope": 1.0},
        {"max_stretch": 1.1},
        {"min_bend_radius_m": 0.1},
        {"max_slope": 2, "max_stretch": 1.3},
    ],
)
def test_the_constraints_derivatives_match_finite_differences(limits):
    bounds = FeasibleSet(scene(control_points=5, size_z_m=0.4, **limits).aperture, 0.125)

    def at_(x):
        return Constraints(bounds, x.reshape(5, 5))

    here = at_(CONTROL)
    multipliers, stiffness = np.random.default_rng(2).random((2, len(here.values)))
    jacobian = central_differences(lambda x: at_(x).values, CONTROL, 1e-6).T
    np.testing.assert_allclose(here.change(CONTROL), jacobian @ CONTROL, atol=1e-6)
    np.testing.assert_allclose(here.pull(multipliers), multipliers @ jacobian, atol=1e-5)
    expected = (
        central_differences(lambda x: at_(x).pull(multipliers), CONTROL, 1e-6)
        + jacobian.T * stiffness @ jacobian
    )
    np.testing.assert_allclose(
        here.curvature(multipliers, stiffness), expected, atol=1e-6 * np.abs(expected).max()
    )


@pytest.mark.parametrize("discrete", [False, True])
def test_the_reduced_gradient_is_exact_and_its_curvature_is_the_areas(discrete):
    def reduced_of(*drops):
        scenes = [scene(users=users, control_points=5, size_z_m=0.4, radio=radio) for users, radio in drops]
        rule = element_rule(scenes[0]) if discrete else gauss_rule(scenes[0].aperture, (5, 6))
        problems = [Problem(one, rule) for one in scenes]
        return lambda x: ReducedObjective(problems, [one.weights for one in problems]).local_model(
            x.reshape(5, 5)
        )

    local = reduced_of((at([0.4, 1.5, 0.3], [-1, 4, 1]), {}), (at([2, 20, -2], [1, 9, 0]), {}))
    expected = central_differences(lambda x: local(x).value, CONTROL, 1e-6)
    np.testing.assert_allclose(local(CONTROL).gradient, expected, atol=1e-6 * np.abs(expected).max())
    # For one far user at a low SNR, the rate is in proportion to the area.
    local = reduced_of((at([0, 1e5, 0]), {}))
    expected = central_differences(lambda x: local(x).gradient, CONTROL, 1e-6)
    np.testing.assert_allclose(local(CONTROL).curvature, expected, atol=2e-3 * np.abs(expected).max())


@pytest.mark.parametrize("case", KNOWN, ids=lambda case: str(case["aperture"]))
def test_the_tie_break_loses_less_than_a_hundredth_of_a_bit_against_a_wider_search(case):
    known = case["arpu_by_seed"]
    gains = [solve(scene(seed=seed, **case["aperture"])).arpu - arpu for seed, arpu in enumerate(known)]
    assert np.mean(gains) > -0.005 and min(gains) > -0.035


@pytest.mark.parametrize(("limit", "most_mm"), [({"max_stretch": 1.2}, 30), ({"max_slope": 1.0}, 12)])
def test_a_drag_ends_near_the_fresh_solve(limit, most_mm):
    jumps, losses = [], []
    for seed in range(12):
        result = solve(scene(seed=seed, **limit))
        for _ in range(8):
            result = solve(moved(result.scenario, seed % 8, (0.3, 0, 0)), start=result)
        fresh = solve(result.scenario)
        jumps.append(1000 * rms_between(result, fresh))
        losses.append(fresh.arpu - result.arpu)
    assert np.median(jumps) < most_mm and np.median(losses) < 0.01


@pytest.mark.parametrize("shape", ["flat", "paraboloid"])
@pytest.mark.parametrize("limit", [{"max_stretch": 1.2}, {"max_slope": 1.0}])
def test_the_shape_depends_on_the_scenario_alone_and_not_on_a_hairs_breadth(shape, limit):
    scenario = scene(4, 3, shape=shape, **limit)
    first = solve(scenario)
    solve(scene(5, 1, shape=shape, **limit), start=first)
    assert np.array_equal(solve(scenario).surface.control_points_m, first.surface.control_points_m)
    assert rms_between(solve(moved(scenario, 0, (1e-3, 0, 0))), first) < 2e-3


def test_a_warm_start_survives_any_change_of_the_sheet():
    result = solve(scene(max_slope=1.0))
    for change in (
        {"max_slope": 0.5},
        {"max_stretch": 1.05},
        {"morph_range_wavelengths": 0.7},
        {"control_points": 6},
        {"max_slope": None, "max_stretch": 1.3},
        {"morph_range_wavelengths": 0},
    ):
        scenario = result.scenario.replace(aperture=change)
        result = solve(scenario, start=result)
        # `evaluate` refuses a surface outside the band or the limits.
        assert evaluate(scenario, result.surface.control_points_m).arpu > result.arpu - 0.005
        assert result.arpu > solve(scenario).arpu - 0.2


@pytest.mark.parametrize("user", [0, 1])
@pytest.mark.parametrize("side", [-1, 1])
def test_the_opening_scene_follows_a_drag_smoothly_and_stays_on_release(user, side):
    scenario = load_scenario(ROOT / "assets/examples/start.toml")
    assert scenario.radio == scene().radio and len(scenario.users) == 2
    path = [solve(scenario)]
    for _ in range(24):
        path.append(solve(moved(path[-1].scenario, user, (0.25 * side, 0, 0)), start=path[-1]))
    whole = rms_between(path[0], path[-1])
    assert whole > 0.03 and all(step.served.all() for step in path)
    assert max(map(rms_between, path, path[1:])) < whole / 3
    assert np.median([rms_between(step, solve(step.scenario)) for step in path[4::4]]) < whole / 10

    # Halfway, the band of weak current lies across the line between the users, and the area goes elsewhere.
    u, v = oracle.fine_grid(path[12], 41)
    current = np.linalg.norm(path[12].currents(u, v), axis=-1)
    rows, columns = np.nonzero(current < np.percentile(current, 15))
    band = np.linalg.eigh(np.cov(u[rows], v[columns]))[1][:, 1]
    between = np.diff(path[12].scenario.positions_m[:, ::2], axis=0)[0]
    assert abs(band @ between) / np.linalg.norm(between) < 0.4
    slopes = np.hypot(*oracle.sheet(path[12], u, v)[1:])
    assert slopes[current > np.percentile(current, 85)].mean() > 2 * slopes[rows, columns].mean()
