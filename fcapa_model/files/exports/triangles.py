"""The surface as triangles: an open sheet, or a closed solid for printing."""

import numpy as np

from ...arrays import Index, Real
from ...beamforming.gram import at_full_power, normalized, rates_of
from ...geometry.base_shape import grid_axes
from ...geometry.surface import Surface, area_factor
from ...physics.sources import Nodes
from ...solvers.parts import model_of, sheet_of, solver_rule
from ...solvers.performance import arpu_of
from ...solvers.result import Result

_RESOLUTIONS = (129, 193, 257, 385, 513, 769, 1025)
_FINE_ENOUGH_FOR_NULLS = 513
_RATE_TOLERANCE = 0.004


def sheet_faces(count: int) -> Index:
    """Triangles over a count × count grid of vertices, wound so that their normals point to +y."""
    index = np.arange(count * count).reshape(count, count)
    a, b, c, d = (
        corner.ravel() for corner in (index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1])
    )
    return np.concatenate([np.column_stack([a, b, c]), np.column_stack([a, c, d])])


def solid(surface: Surface, count: int, thickness_m: float, side: int) -> tuple[Real, Index]:
    """The surface as the front of a watertight body, which lies behind it as seen from `side` (±1) of y.

    Offsetting along the normals would cut through itself in a tight fold. The back is instead what a
    ball of that radius sweeps as its centre runs over the surface, cut off at the footprint.
    """
    u, v = grid_axes(surface.aperture, count)
    front = surface.points(u, v)
    depth = side * front[..., 1] - thickness_m
    for tilt in np.linspace(0, np.pi / 2, 14)[1:]:
        for turn in np.linspace(0, 2 * np.pi, 32, endpoint=False):
            du, dv = thickness_m * np.sin(tilt) * np.array([np.cos(turn), np.sin(turn)])
            near = surface.heights((u + du).clip(u[0], u[-1]), (v + dv).clip(v[0], v[-1]))
            depth = np.minimum(depth, side * near - thickness_m * np.cos(tilt))
    back = front.copy()
    back[..., 1] = side * depth

    index, faces, behind = np.arange(count * count).reshape(count, count), sheet_faces(count), count * count
    rim = np.concatenate([index[0, :-1], index[:-1, -1], index[-1, :0:-1], index[:0:-1, 0]])
    after = np.roll(rim, -1)
    walls = [
        np.column_stack([after, rim, rim + behind]),
        np.column_stack([after, rim + behind, after + behind]),
    ]
    faces = np.concatenate([faces, faces[:, ::-1] + behind, *walls])
    return np.concatenate([front, back]).reshape(-1, 3), faces[:, ::side]


def _at_vertices(result: Result, count: int) -> Nodes:
    """A third of each triangle's area goes to each of its corners."""
    u, v = grid_axes(result.scenario.aperture, count)
    heights, du, dv = result.surface.heights(u, v), u[1] - u[0], v[1] - v[0]
    along_u, along_v = (np.diff(heights, axis=0) / du) ** 2, (np.diff(heights, axis=1) / dv) ** 2
    first = np.sqrt(1 + along_v[:-1] + along_u[:, 1:]) * du * dv / 6
    second = np.sqrt(1 + along_v[1:] + along_u[:, :-1]) * du * dv / 6
    weights = np.zeros_like(heights)
    weights[:-1, :-1] += first + second
    weights[1:, 1:] += first + second
    weights[:-1, 1:] += first
    weights[1:, :-1] += second
    return Nodes(u, v, heights, weights)


def _on_facets(result: Result, count: int) -> Nodes:
    """The result's own nodes, each moved onto the triangle over it: the vertices are too many to couple."""
    own = result.sheet_currents.dipoles(result.settled_order, []).nodes
    u, v = grid_axes(result.scenario.aperture, count)
    heights, du, dv = result.surface.heights(u, v), u[1] - u[0], v[1] - v[0]
    # The cell of each node, and its place (s, t) there. The cell's diagonal runs from (0, 0) to (1, 1).
    (i, s), (j, t) = np.divmod((own.u[:, None] - u[0]) / du, 1), np.divmod((own.v - v[0]) / dv, 1)
    i, j = i.astype(int), j.astype(int)
    first, last = heights[i, j], heights[i + 1, j + 1]
    rise_u = np.where(s > t, heights[i + 1, j] - first, last - heights[i, j + 1])
    rise_v = last - first - rise_u
    stretch = area_factor(rise_u / du, rise_v / dv) / area_factor(*result.surface.slopes(own.u, own.v))
    return Nodes(own.u, own.v, first + s * rise_u + t * rise_v, own.areas * stretch, rise_v / dv)


def rates_on_mesh(result: Result, count: int) -> tuple[Real, Real]:
    """Rates integrated over the flat triangles: with currents fitted to them, and with the result's own."""
    scenario = result.scenario
    nodes = (_on_facets if model_of(scenario).has_mutual_coupling else _at_vertices)(result, count)
    gram = normalized(sheet_of(scenario, solver_rule(scenario)).gram_of_nodes(nodes), scenario.snr_scale)
    held = at_full_power(gram, result.coefficients / scenario.snr_scale[:, None])
    held = held * np.sqrt(result.total_power_a2 / scenario.radio.power_a2)
    return result.history[-1].design.beams(gram).rates, rates_of(gram @ held)


def faithful_resolution(result: Result) -> int:
    """The coarsest of the standard meshes on which the reported rate can be recomputed."""
    for count in _RESOLUTIONS:
        fitted, held = (
            abs(arpu_of(result.scenario, rates) - result.arpu) < _RATE_TOLERANCE
            for rates in rates_on_mesh(result, count)
        )
        if fitted and (held or count >= _FINE_ENOUGH_FOR_NULLS):
            break
    return count
