"""The smallest bend radius: as a figure of every result, and as a material limit."""

import json
import re

import numpy as np
import oracle
import pytest
from coupled_oracle import CASES
from oracle import at, scene

from fcapa_model import InputError, Surface, evaluate, load_scenario, result_at, save_scenario, solve
from fcapa_model.cli import main
from fcapa_model.solvers.frozen import frozen_shape
from fcapa_model.studies import Study
from fcapa_model.studies.own.verification import verified_result

RIGID = {"morph_range_wavelengths": 0}
SMALL = {"size_x_m": 0.25, "size_z_m": 0.2, "control_points": 5}


def by_differences(surface, count=801):
    """The smallest radius, from the eigenvalues of the shape operator, and 1 ÷ the Hessian's norm."""
    u, v = (
        np.linspace(-0.5, 0.5, count) * size
        for size in (surface.aperture.size_x_m, surface.aperture.size_z_m)
    )
    slopes = np.stack(surface.slopes(u, v), axis=-1)
    hessian = np.stack(np.gradient(slopes, u, v, axis=(0, 1), edge_order=2), axis=-1)
    metric = np.eye(2) + slopes[..., :, None] * slopes[..., None, :]
    operator = np.linalg.solve(metric, hessian) / np.sqrt(np.linalg.det(metric))[..., None, None]
    return 1 / np.abs(np.linalg.eigvals(operator)).max(), 1 / np.abs(np.linalg.eigvalsh(hessian)).max()


@pytest.mark.parametrize(
    ("shape", "radius"), [("paraboloid", 0.2), ("cylinder", 0.2), ("saddle", 0.2), ("flat", np.inf)]
)
def test_the_radius_of_a_quadric_is_that_of_its_apex(shape, radius):
    assert solve(scene(1, shape=shape, curvature_per_m=2.5, **RIGID)).bend_radius_m == pytest.approx(radius)


def test_a_spherical_cap_from_a_height_map_has_its_radius_everywhere():
    x, z = np.meshgrid(np.linspace(-0.25, 0.25, 41), np.linspace(-0.15, 0.15, 31))
    heights = 0.4 - np.sqrt(0.4**2 - x**2 - z**2)
    result = solve(scene(1, shape="height_map", height_map_m=heights.tolist(), size_z_m=0.3, **RIGID))
    assert result.bend_radius_m == pytest.approx(0.4, rel=0.02)
    assert 1 / result.surface.curvatures([0, 0.2], [0, 0.1]) == pytest.approx(0.4, rel=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_the_radius_of_a_random_surface_matches_finite_differences(seed):
    control = np.random.default_rng(seed).uniform(-0.05, 0.05, (6, 6))
    surface = Surface(scene(control_points=6, size_z_m=0.3).aperture, control)
    assert surface.bend_radius_m() == pytest.approx(by_differences(surface, 301)[0], rel=0.02)


@pytest.mark.parametrize(("side", "millimetres"), [(8, 5.4), (16, 0.8)])
def test_the_papers_surface_is_creased(side, millimetres):
    result = solve(scene(users=at(*CASES[1]["positions_m"]), control_points=side))
    assert 1000 * result.bend_radius_m == pytest.approx(millimetres, rel=0.02)


@pytest.mark.parametrize(("side", "rates"), [(8, (9.071, 7.618)), (12, (9.084, 7.628)), (16, (9.089, 7.628))])
def test_the_reference_rates_do_not_grow_with_the_control_points(side, rates):
    for case, rate in zip(CASES, rates, strict=False):
        result = solve(scene(users=at(*case["positions_m"]), control_points=side, min_bend_radius_m=0.12))
        assert result.arpu == pytest.approx(rate, abs=0.015) and result.bend_radius_m >= 0.1195


@pytest.mark.parametrize("model", ["paper", "coupled"])
@pytest.mark.parametrize(
    "solver", [{}, {"objective": "max_min"}, {"objective": "min_power", "target_rate": 3.0}], ids=str
)
def test_every_iteration_keeps_to_it_in_both_models_and_for_every_objective(model, solver):
    scenario = scene(3, model=model, min_bend_radius_m=0.1, **SMALL).replace(solver=solver)
    result = solve(scenario)
    for step in result.history:
        radius, cautious = by_differences(Surface(scenario.aperture, step.control_points_m), 81)
        assert radius >= cautious * 0.999 and cautious > 0.099
    assert cautious < 0.105  # the limit binds
    first = result_at(scenario, result.history[:1])
    assert result.score < first.score - 0.1 if "target_rate" in solver else result.score > first.score + 0.05


def test_the_frozen_shape_and_a_warm_solve_keep_to_it():
    scenario = scene(2, min_bend_radius_m=0.1, **SMALL)
    assert 0.099 < by_differences(Surface(scenario.aperture, frozen_shape(scenario)), 81)[1] < 0.105
    creased = solve(scene(2, **SMALL))
    assert (
        creased.bend_radius_m
        < 0.02
        < 0.0995
        < solve(oracle.moved(scenario, 0, (0.2, 0, 0)), start=creased).bend_radius_m
    )


def test_a_sharper_surface_is_refused_when_given_held_or_returned_by_an_own_scheme():
    creased, limited = solve(scene(2)), scene(2, min_bend_radius_m=0.12)
    control, message = (
        creased.surface.control_points_m,
        r"bend radius is 0.005\d* m, under aperture.min_bend_radius_m",
    )
    with pytest.raises(InputError, match=message):
        evaluate(limited, control)
    with pytest.raises(InputError, match=rf"held_shape_m.*{message}"):
        limited.replace(aperture={"held_shape_m": control.tolist()})
    with pytest.raises(InputError, match=message):
        verified_result(limited, result_at(limited, creased.history))
    with pytest.raises(InputError, match=r"min_bend_radius_m: the paper solver has no material limits"):
        scene(method="paper", min_bend_radius_m=0.12)


@pytest.mark.parametrize("shape", ["cylinder", "paraboloid", "saddle"])
@pytest.mark.parametrize("xi", [0, 0.5, 2])
def test_a_base_shape_out_of_reach_is_refused_with_a_radius_that_then_works(shape, xi):
    sheet = {"shape": shape, "curvature_per_m": 10, "morph_range_wavelengths": xi}
    with pytest.raises(InputError, match=r"min_bend_radius_m: no surface") as refusal:
        solve(scene(1, min_bend_radius_m=0.12, **sheet))
    reached = float(re.search(r"bend radius of (\S+) m", str(refusal.value))[1])
    # Along a parabola of width w whose ends are lowered by ξ against its middle, g″ falls by 8 ξ / w².
    fall = 8 * scene(**sheet).morph_range_m / 0.5**2
    assert 1 / (20 - 0.3 * fall) <= reached <= 1 / (20 - fall)
    assert solve(scene(1, min_bend_radius_m=reached, **sheet)).bend_radius_m > 0.995 * reached


def test_it_is_saved_swept_and_printed(tmp_path, capsys):
    save_scenario(scenario := scene(2, min_bend_radius_m=0.12), tmp_path / "a.toml")
    assert load_scenario(tmp_path / "a.toml") == scenario and scenario.format == 3
    assert Study(name="bend_radius").scenario_of(0.04, 0).aperture.min_bend_radius_m == 0.04
    assert main(["solve", str(tmp_path / "a.toml"), "--json", "--save", str(tmp_path / "a.npz")]) == 0
    radius = json.loads(capsys.readouterr().out)["bend_radius_m"]
    assert radius == np.load(tmp_path / "a.npz")["bend_radius_m"] == solve(scenario).bend_radius_m
    save_scenario(scene(2, shape="flat", **RIGID), tmp_path / "flat.toml")
    assert main(["solve", str(tmp_path / "flat.toml"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["bend_radius_m"] is None
