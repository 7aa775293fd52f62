import numpy as np
import pytest
from oracle import scene

from fcapa_model import InputError, evaluate, gram_matrix, random_users, value_and_gradient

UNEQUAL = [user.replace(weight=w) for user, w in zip(random_users(4, 2), (0, 3, 1, 0.5), strict=True)]
SCENES = {
    "default": scene(),
    "weights": scene(users=UNEQUAL, size_x_m=0.7, control_points=6),
    "crowded": scene(16, size_x_m=0.2, size_z_m=0.2),
    "faint": scene(3).replace(radio={"power_a2": 1e-14}),
    "loud": scene(3).replace(radio={"power_a2": 1e10}),
    "beyond_limits": scene(3, max_stretch=1.001),
}


def some_surface(scenario, seed=0):
    side = scenario.aperture.control_points
    return np.random.default_rng(seed).uniform(-0.3, 0.3, (side, side)) * scenario.morph_range_m / 2


@pytest.mark.parametrize("name", SCENES)
def test_value_and_gradient_agree_with_evaluate(name):
    scenario = SCENES[name]
    free = scenario.replace(aperture={"max_stretch": None})
    control = some_surface(scenario)
    value, gradient = value_and_gradient(scenario, control)
    assert value == pytest.approx(evaluate(free, control).weighted_rate, rel=5e-4, abs=0)
    for direction in (gradient, some_surface(scenario, 1), some_surface(scenario, 2)):
        step = 1e-5 * direction / np.linalg.norm(direction)
        predicted, most = 2 * np.vdot(gradient, step), 2e-5 * np.linalg.norm(gradient)
        up, down = (evaluate(free, control + sign * step).weighted_rate for sign in (1, -1))
        assert predicted == pytest.approx(up - down, abs=5e-3 * most)
        up, down = (value_and_gradient(scenario, control + sign * step)[0] for sign in (1, -1))
        assert predicted == pytest.approx(up - down, abs=1e-4 * most)


def test_the_coupled_model_has_a_gradient_too():
    scenario = scene(3, model="coupled", size_x_m=0.3, size_z_m=0.25, control_points=5)
    control, step = some_surface(scenario), 1e-5 * some_surface(scenario, 1)
    value, gradient = value_and_gradient(scenario, control)
    up, down = (value_and_gradient(scenario, control + sign * step)[0] for sign in (1, -1))
    assert value == pytest.approx(evaluate(scenario, control).weighted_rate, abs=0.01)
    assert 2 * np.vdot(gradient, step) == pytest.approx(up - down, rel=1e-3)


def test_currents_made_from_the_gram_matrix_give_the_rates_that_it_predicts():
    scenario = scene(3)
    control = some_surface(scenario)
    gram = gram_matrix(scenario, control)
    forcing = np.linalg.inv(gram)
    forcing *= np.sqrt(scenario.radio.power_a2 / np.trace(forcing.conj().T @ gram @ forcing).real)
    result = evaluate(scenario, control, forcing)
    assert np.abs(gram - result.gram).max() < 1e-3 * np.abs(gram).max()
    snr = np.abs((gram @ forcing).diagonal()) ** 2 / scenario.noise_v2_m2
    assert result.rates == pytest.approx(np.log2(1 + snr), abs=0.01)


@pytest.mark.parametrize("function", [gram_matrix, value_and_gradient])
def test_bad_surfaces_are_refused(function):
    with pytest.raises(InputError, match="outside the band"):
        function(scene(), np.ones((8, 8)))
    with pytest.raises(InputError, match=r"shape \(8, 8\)"):
        function(scene(), np.zeros(64))
