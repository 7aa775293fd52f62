"""A result as a PyVista mesh."""

from typing import TYPE_CHECKING

from ..files.exports.meshes import check_mesh_options, poly_data, require_vtk, users_side
from ..files.exports.triangles import faithful_resolution, sheet_faces
from ..files.tables.units import METRES_PER_UNIT
from ..geometry.base_shape import grid_axes
from ..solvers.result import Result
from .results import require_result

if TYPE_CHECKING:
    from pyvista import PolyData


def to_pyvista(result: Result, *, unit: str = "m", resolution: int | None = None) -> "PolyData":
    """The mesh and the arrays that `save_mesh` writes to VTP, with `height` and `displacement` in `unit`."""
    require_result(result)
    require_vtk("to_pyvista", "or take the points from result.surface")
    check_mesh_options("mesh.vtp", unit, resolution, None)
    count, metres = int(resolution or faithful_resolution(result)), METRES_PER_UNIT[unit]
    u, v = grid_axes(result.scenario.aperture, count)
    points = result.surface.points(u, v).reshape(-1, 3)
    side = users_side(result, points)
    mesh = poly_data(result, points / metres, sheet_faces(count)[:, ::side], side, unit)
    mesh.point_data["height"] = points[:, 1] / metres
    mesh.point_data["displacement"] = result.surface.displacements(u, v).ravel() / metres
    mesh.set_active_scalars("current_magnitude")
    return mesh
