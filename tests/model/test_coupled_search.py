"""What makes the coupled search fast must not change its numbers, and its starts must find good shapes."""

import subprocess
import sys

import coupled_oracle as plain
import numpy as np
import pytest
from coupled_oracle import CASES, reference_scene
from oracle import ROOT, moved, scene

from fcapa_model import evaluate, load_scenario, random_users, solve
from fcapa_model.physics.coupled import coupling, kernel
from fcapa_model.solvers.frozen import frozen_shape
from fcapa_model.solvers.joint.interior import NARROW, InteriorClimb
from fcapa_model.solvers.joint.reduced import ReducedObjective
from fcapa_model.solvers.joint.sheets import limited_sheet
from fcapa_model.solvers.parts import sheet_of, solver_rule
from fcapa_model.solvers.problem import Problem

SMALL = {"model": "coupled", "size_x_m": 0.3, "size_z_m": 0.2, "control_points": 6}


@pytest.mark.parametrize("spread", [0.05, 1, 20, 1000])
def test_the_compiled_kernel_matches_scipys_bessel_functions(spread):
    generator = np.random.default_rng(0)
    points, angles = generator.uniform(-spread, spread, (101, 3)), generator.uniform(-3, 3, 101)
    directions = np.column_stack([0 * angles, np.sin(angles), np.cos(angles)])
    dipoles = np.ascontiguousarray(np.vstack([points.T, directions.T[1:]]))
    assert kernel.kernel(dipoles, dipoles) == pytest.approx(
        plain.kernel(points, directions, 2 * np.pi), abs=2e-10
    )


def test_it_compiles_where_no_cache_can_be_kept_and_only_the_coupled_model_loads_it():
    assert kernel._compiled(eval("lambda x: 2 * x"))(4) == 8  # without a file, as if no folder were writable
    code = "import sys, fcapa_model as f; f.solve(f.default_scenario()); assert 'numba' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("ohms", [1e-4, 0.0128, 0.02, 2.0])
def test_a_searchs_single_precision_is_close_down_to_copper_and_keeps_the_rank(ohms):
    scenario, control = (
        reference_scene(CASES[0], sheet_resistance_ohm=ohms),
        np.array(CASES[0]["control_points_m"]),
    )
    sheet = sheet_of(scenario, solver_rule(scenario))
    exact, rough = sheet.sample(control), sheet.among(np.arange(8)).sample(control)
    inverse = np.linalg.inv(exact.gram)
    assert np.linalg.inv(rough.gram).diagonal() == pytest.approx(inverse.diagonal(), rel=1e-4)
    gradient = exact.pull(inverse).gradient
    assert rough.pull(inverse).gradient == pytest.approx(gradient, abs=2e-3 * np.abs(gradient).max())
    smallest, _, largest = np.linalg.eigvalsh(sheet.among(np.array([0, 1, 0])).gram(control))
    assert abs(smallest) < 1e-14 * largest


def test_one_pass_gives_the_sum_of_several_drops_gradients_whatever_the_blocks(monkeypatch):
    scenes = [scene(count, seed, **SMALL) for seed, count in enumerate((1, 3, 2))]
    problems = [Problem(one, solver_rule(scenes[0])) for one in scenes]
    control = np.random.default_rng(0).uniform(-0.02, 0.02, (6, 6))
    apart = [ReducedObjective([one], [one.weights]).local_model(control) for one in problems]
    monkeypatch.setattr(coupling, "_BLOCK_ROWS", 16)
    monkeypatch.setattr(coupling, "_BLOCK_COLUMNS", 48)
    together = ReducedObjective(problems, [one.weights for one in problems]).local_model(control)
    for name in ("value", "gradient", "curvature"):
        expected = np.mean([getattr(one, name) for one in apart], axis=0)
        assert getattr(together, name) == pytest.approx(expected, abs=1e-9 * np.abs(expected).max())


def test_the_sequential_climb_gets_further_than_the_plain_one_with_half_the_evaluations():
    scenario = reference_scene(CASES[1], max_slope=1.0)
    problem = Problem(scenario, solver_rule(scenario))
    sheet = limited_sheet(scenario.aperture, problem.half_range_m)

    def reached(climb, steps):
        reduced = ReducedObjective([problem], [problem.objective.best(problem.base_gram)[0]])
        *_, last = climb.steps(reduced, climb.start(sheet.anchor, NARROW), steps)
        return reduced.value(sheet.feasible.restore(last.control))

    assert reached(sheet.climb, 10) > reached(InteriorClimb(sheet.feasible, sheet.anchor), 22)


@pytest.mark.parametrize(
    ("limit", "paths", "seed", "frozen"),
    [({"max_slope": 1.0}, 4, 0, 12.126), ({"max_stretch": 1.2}, 0, 4, 9.012)],
)
def test_it_beats_the_frozen_shapes_rate_where_that_has_ripples(limit, paths, seed, frozen):
    result = solve(scene(users=random_users(8, seed, {"paths": paths}), model="coupled", **limit))
    assert result.arpu > frozen
    values = [step.weighted_rate for step in result.history]
    assert values == sorted(values) and len(values) > 2 and result.history[-1].jump == "start"


@pytest.mark.parametrize("limit", [{"max_slope": 0.8}, {"max_stretch": 1.15}, {"min_bend_radius_m": 0.08}])
def test_a_result_depends_on_its_scenario_alone_and_the_frozen_shape_gains_too(limit):
    scenario = scene(2, **SMALL, **limit)
    first = solve(scenario)
    frozen = evaluate(scenario, frozen_shape(scenario)).arpu
    solve(moved(scenario, 0, (1, 0, 0)), start=first)
    assert (solve(scenario).surface.control_points_m == first.surface.control_points_m).all()
    assert min(first.arpu, frozen) > evaluate(scenario, np.zeros((6, 6))).arpu + 0.05


@pytest.mark.parametrize(
    "aperture",
    [
        {"control_points": 4},
        {"shape": "flat"},
        {"max_stretch": 1.0},
        {"size_z_m": 0.01},
        {"morph_range_wavelengths": 0.01},
    ],
)
def test_odd_sheets_end_no_lower_than_they_start(aperture):
    result = solve(scene(2, max_slope=1.0, **SMALL | aperture))
    assert result.arpu > result.history[0].arpu - 0.02 and result.max_slope < 1.005


def test_under_a_bend_radius_it_finds_the_s_shape_that_fills_a_narrow_band():
    """A wave that is merely scaled down to the radius leads to a dome, which is 0.08 bit lower."""
    scenario = load_scenario(ROOT / "assets/examples/backplane.toml")
    result = solve(scenario.replace(aperture={"backplane_gap_wavelengths": None}))
    left, right = result.surface.heights([-0.25, 0.25], [0])[:, 0]
    assert result.arpu > 11.98 and abs(left - right) > 0.12
