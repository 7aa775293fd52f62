"""The model written again from the paper's formulas, sharing no physics with the product."""

import json
from pathlib import Path

import numpy as np
from scipy.interpolate import bisplev

from fcapa_model import Scenario, random_users

ROOT = Path(__file__).parent.parent
FLAT_CASES = json.loads((ROOT / "tests/data/flat_aperture.json").read_text())
MORPHING_CASES = json.loads((ROOT / "tests/data/morphing.json").read_text())


def scene(count=8, seed=0, method="joint", radio=None, users=None, **aperture):
    users = users or random_users(count, seed)
    return Scenario(users=users, aperture=aperture, radio=radio or {}, solver={"method": method})


def at(*positions, **fields):
    return [{"position_m": position, **fields} for position in positions]


def flat_scene(case):
    return scene(
        radio={key: case[key] for key in ("frequency_hz", "power_a2", "noise_v2_m2")},
        users=[
            {"position_m": p, "weight": w} for p, w in zip(case["positions_m"], case["weights"], strict=True)
        ],
        size_x_m=case["side_m"],
        size_z_m=case["side_m"],
        shape="flat",
        morph_range_wavelengths=0,
    )


def channels(scenario, points, receivers=None, polarizations=None):
    """(points, K), through the full dyadic Green's function."""
    wavelength = 299_792_458 / scenario.radio.frequency_hz
    receivers = [user.position_m for user in scenario.users] if receivers is None else receivers
    polarizations = [user.polarization for user in scenario.users] if polarizations is None else polarizations
    columns = []
    for receiver, polarization in zip(receivers, polarizations, strict=True):
        ray = np.asarray(receiver) - points
        distance = np.linalg.norm(ray, axis=1)
        dyad = np.eye(3) - ray[:, :, None] * ray[:, None, :] / distance[:, None, None] ** 2
        scalar = -1j * 120 * np.pi * np.exp(-2j * np.pi * distance / wavelength) / (2 * wavelength * distance)
        columns.append(scalar * (dyad[:, :, 2] @ polarization) / np.linalg.norm(polarization))
    return np.column_stack(columns)


def multipath_channels(scenario, points):
    """(points, K), path by path."""
    wavenumber, columns = 2 * np.pi * scenario.radio.frequency_hz / 299_792_458, []
    for user in scenario.users:
        paths = [(user.position_m, float(user.line_of_sight))]
        paths += [(path.source_m, complex(*path.gain)) for path in user.paths]
        for one in scenario.scatterers:
            way = np.linalg.norm(np.subtract(user.position_m, one.position_m))
            turn = np.exp(1j * (np.radians(one.phase_deg) - wavenumber * way))
            paths.append((one.position_m, np.sqrt(one.cross_section_m2 / (4 * np.pi)) * turn / way))
        targets, gains = zip(*paths, strict=True)
        columns.append(channels(scenario, points, targets, [user.polarization] * len(paths)) @ gains)
    return np.column_stack(columns)


def sheet(result, u, v):
    """Heights and both slopes by FITPACK, for a quadric base shape."""
    aperture, control = result.scenario.aperture, result.surface.control_points_m
    knots = np.r_[[-0.5] * 3, np.linspace(-0.5, 0.5, len(control) - 2), [0.5] * 3]
    spline = knots * aperture.size_x_m, knots * aperture.size_z_m, control.ravel(), 3, 3
    signs = {"flat": (0, 0), "paraboloid": (1, 1), "cylinder": (1, 0), "saddle": (1, -1)}[aperture.shape]
    a, b = np.multiply(signs, aperture.curvature_per_m)
    x, z = np.meshgrid(u, v, indexing="ij")
    return (
        a * x**2 + b * z**2 + bisplev(u, v, spline),
        2 * a * x + bisplev(u, v, spline, 1, 0),
        2 * b * z + bisplev(u, v, spline, 0, 1),
    )


def quadrature(result, count=160):
    """One Gauss–Legendre rule over the whole aperture: its axes, points and areas."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    aperture = result.scenario.aperture
    u, v = nodes * aperture.size_x_m / 2, nodes * aperture.size_z_m / 2
    heights, slope_u, slope_v = sheet(result, u, v)
    x, z = np.meshgrid(u, v, indexing="ij")
    areas = np.outer(weights, weights) * np.sqrt(1 + slope_u**2 + slope_v**2) * aperture.footprint_m2 / 4
    return u, v, np.column_stack([x.ravel(), heights.ravel(), z.ravel()]), areas.ravel()


def rates_from_currents(scenario, points, areas, currents):
    gains = np.abs(multipath_channels(scenario, points).T @ (currents * areas[:, None])) ** 2
    noise = [user.noise_v2_m2 or scenario.radio.noise_v2_m2 for user in scenario.users]
    return np.log2(1 + gains.diagonal() / (noise + (gains - np.diag(gains.diagonal())).sum(axis=1)))


def integrate(result, count=160):
    """The rates, each stream's power and the stretch, from the result's currents alone."""
    u, v, points, areas = quadrature(result, count)
    currents = result.currents(u, v).reshape(len(points), -1)
    rates = rates_from_currents(result.scenario, points, areas, currents)
    return rates, areas @ np.abs(currents) ** 2, areas.sum() / result.scenario.aperture.footprint_m2


def fine_grid(result, count=501):
    aperture = result.scenario.aperture
    return np.linspace(-0.5, 0.5, count) * aperture.size_x_m, np.linspace(
        -0.5, 0.5, count
    ) * aperture.size_z_m


def central_differences(function, x, step):
    return np.array([(function(x + step * e) - function(x - step * e)) / (2 * step) for e in np.eye(len(x))])


def moved(scenario, user, by):
    users = list(scenario.users)
    users[user] = users[user].replace(position_m=np.add(users[user].position_m, by))
    return scenario.replace(users=users)


def rms_between(one, other):
    """The rms distance along y between two results' surfaces, in metres."""
    axes = fine_grid(one, 41)
    return np.sqrt(np.mean((sheet(one, *axes)[0] - sheet(other, *axes)[0]) ** 2))
