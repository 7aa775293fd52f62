"""The coupled model written again from its formulas, with SciPy's Bessel functions, and a way into NEC-2."""

import json
import re
import subprocess
from itertools import pairwise

import numpy as np
from oracle import ROOT, at, scene, sheet
from scipy.special import spherical_jn

CASES = json.loads((ROOT / "tests/data/coupled.json").read_text())["cases"]
ETA = 120 * np.pi


def reference_scene(case, **aperture):
    return scene(users=at(*case["positions_m"]), model="coupled", **aperture)


def kernel(points, directions, wavelength):
    rays = points[:, None] - points
    x = 2 * np.pi / wavelength * np.linalg.norm(rays, axis=-1)
    np.fill_diagonal(x, 1)
    unit = rays * (2 * np.pi / wavelength / x)[..., None]
    ahead, other_ahead = np.einsum("nmi,ni->nm", unit, directions), np.einsum("nmi,mi->nm", unit, directions)
    values = (spherical_jn(0, x) - spherical_jn(1, x) / x) * (directions @ directions.T)
    values += spherical_jn(2, x) * ahead * other_ahead
    np.fill_diagonal(values, 2 / 3)
    return values


def images(points, directions, plane_y):
    return points * [1, -1, 1] + [0, 2 * plane_y, 0], directions * [-1, 1, -1]


def radiated_watts(points, directions, moments, wavelength):
    """Of each column of the moments."""
    coupled = kernel(points, directions, wavelength) @ moments
    return ETA * np.pi / (2 * wavelength**2) * (moments.conj() * coupled).real.sum(axis=0)


def channels(scenario, points, directions):
    """(K, points), through the full dyadic Green's function."""
    wavelength, rows = scenario.radio.wavelength_m, []
    for receiver, polarization in zip(scenario.positions_m, scenario.polarizations, strict=True):
        ray = receiver - points
        distance = np.linalg.norm(ray, axis=1)
        dyad = np.eye(3) - ray[:, :, None] * ray[:, None, :] / distance[:, None, None] ** 2
        scalar = -1j * ETA * np.exp(-2j * np.pi * distance / wavelength) / (2 * wavelength * distance)
        rows.append(scalar * np.einsum("i,nij,nj->n", polarization, dyad, directions))
    return np.array(rows)


def rates_of_fields(scenario, fields):
    gains = np.abs(fields) ** 2
    return np.log2(1 + gains.diagonal() / (scenario.noise_v2_m2 + gains.sum(axis=1) - gains.diagonal()))


def nodes(result, orders):
    """Axes, points, directions and areas of a Gauss rule with these orders in the five spans of each axis."""
    aperture, pieces = result.scenario.aperture, [np.polynomial.legendre.leggauss(n) for n in orders]
    unit = np.concatenate([(span + (x + 1) / 2) / 5 - 0.5 for span, (x, _) in enumerate(pieces)])
    weights = np.concatenate([w / 10 for _, w in pieces])
    u, v = unit * aperture.size_x_m, unit * aperture.size_z_m
    heights, slope_u, slope_v = sheet(result, u, v)
    x, z = np.meshgrid(u, v, indexing="ij")
    directions = np.column_stack([0 * x.ravel(), slope_v.ravel(), np.ones(x.size)])
    areas = np.outer(weights, weights) * np.sqrt(1 + slope_u**2 + slope_v**2) * aperture.footprint_m2
    points = np.column_stack([x.ravel(), heights.ravel(), z.ravel()])
    return u, v, points, directions / np.linalg.norm(directions, axis=1, keepdims=True), areas.ravel()


def gram(scenario, points, directions, areas):
    wavelength, rows = scenario.radio.wavelength_m, channels(scenario, points, directions)
    losses = np.diag(2 * scenario.aperture.sheet_resistance_ohm / (ETA * areas))
    return rows @ np.linalg.solve(
        2 * np.pi / wavelength**2 * kernel(points, directions, wavelength) + losses, rows.conj().T
    )


def nec(folder, wires, voltages, frequency_hz, receivers, ground=False):
    """Run nec2c on polylines (wires, segments + 1, 3), with volts at {segment: value} counted from 0.

    With `ground`, the plane z = 0 is a perfect conductor.
    Returns each segment's current, the radiated watts, and the field (receivers, 3).
    """
    cards = ["CM", "CE"]
    for wire in wires:
        for start, end in pairwise(wire):
            cards.append("GW 1 1 " + " ".join(f"{x:.7f}" for x in (*start, *end)) + " 0.0001")
    # NEC takes the speed of light for 299.8 m/µs, so this frequency has the same wavelength there.
    cards += [
        *(["GE 1", "GN 1"] if ground else ["GE 0"]),
        f"FR 0 1 0 0 {frequency_hz * 299.8 / 299_792_458:.6f} 0",
    ]
    cards += [f"EX 0 0 {n + 1} 0 {volts.real:.5f} {volts.imag:.5f}" for n, volts in voltages.items()]
    cards += [f"NE 0 1 1 1 {x} {y} {z} 0 0 0" for x, y, z in receivers]
    (folder / "in.nec").write_text("\n".join([*cards, "EN", ""]))
    subprocess.run(["nec2c", "-i", "in.nec", "-o", "out.txt"], cwd=folder, check=True)
    text = (folder / "out.txt").read_text()

    def rows(after, width):
        lines = [line.split() for line in after.splitlines()]
        return [
            [float(x) for x in line] for line in lines if len(line) == width and re.match(r"-?\d", line[0])
        ]

    count = wires.shape[0] * (wires.shape[1] - 1)
    currents = np.array(rows(text.split("CURRENTS AND LOCATION")[1], 10)[:count])
    fields = np.array([rows(part, 9)[0] for part in text.split("NEAR ELECTRIC FIELDS")[1:]])
    watts = float(re.search(r"RADIATED POWER\s*=\s*(\S+)", text)[1])
    return (
        currents[:, 6] + 1j * currents[:, 7],
        watts,
        fields[:, 3::2] * np.exp(1j * np.radians(fields[:, 4::2])),
    )
