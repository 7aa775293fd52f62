"""Mesh files. Each is built in memory: VTK's file writers can fail silently and trip on non-ASCII paths."""

import io
import math
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

import numpy as np

from ...arrays import Index, Real
from ...errors import InputError
from ...geometry.base_shape import grid_axes
from ...geometry.surface import unit_normals
from ...physics.multipath import scatterer_positions
from ...scenario import plane_y_m
from ...solvers.performance import arpu_of
from ...solvers.result import Result
from ...validation import real_number, whole_number
from ..disk import PathLike, suffix_of, write_bytes
from ..tables.units import METRES_PER_UNIT
from .triangles import faithful_resolution, rates_on_mesh, sheet_faces, solid

MESH_SUFFIXES = (".stl", ".obj", ".ply", ".vtp")
MESH_UNITS = ("mm", "cm", "m", "in")
RESOLUTION_RANGE = (2, 2049)
THICKNESS_RANGE_M = (1e-5, 1.0)
_MOST_CURRENT_SAMPLES = 20_000_000


@dataclass(frozen=True)
class MeshInfo:
    """What `save_mesh` wrote."""

    resolution: int
    """Vertices a side."""
    unit: str
    size: tuple[float, float, float]
    """The extent along x, y and z, in `unit`."""
    arpu: float
    """In bit/s/Hz, integrated over the mesh's flat triangles, to set beside the result's."""

    def __str__(self) -> str:
        size = " × ".join(f"{extent:.4g}" for extent in self.size)
        return f"{size} {self.unit}, {self.resolution} vertices a side, ARPU on this mesh {self.arpu:.3f}"


def check_mesh_options(path: PathLike, unit: str, resolution: int | None, thickness_m: float | None) -> str:
    """Refuse what `save_mesh` would, before there is a result. Returns the file's suffix."""
    suffix = suffix_of(path, MESH_SUFFIXES)
    if suffix == ".vtp":
        require_vtk(f"{path}: VTP", "or write .stl, .obj or .ply")
    if unit not in MESH_UNITS:
        raise InputError(f"mesh unit: {unit!r} is unknown; use {', '.join(MESH_UNITS)}")
    low, high = RESOLUTION_RANGE
    if resolution is not None and not low <= whole_number("mesh resolution", resolution) <= high:
        raise InputError(f"mesh resolution: must be a whole number from {low} to {high} (got {resolution})")
    if thickness_m is not None:
        if not THICKNESS_RANGE_M[0] <= real_number("mesh thickness", thickness_m) <= THICKNESS_RANGE_M[1]:
            raise InputError(f"mesh thickness: must be from 0.01 to 1000 mm (got {thickness_m * 1e3:g} mm)")
        if suffix == ".vtp":
            raise InputError(
                f"{path}: VTP holds the sheet and its currents; write a solid as .stl, .obj or .ply"
            )
    return suffix


def require_vtk(what: str, otherwise: str) -> None:
    if find_spec("pyvista") is None or find_spec("vtkmodules") is None:
        raise InputError(
            f"{what} needs PyVista and VTK, which this Python lacks; run pip install pyvista, {otherwise}"
        )


def save_mesh(
    result: Result,
    path: PathLike,
    *,
    unit: str = "mm",
    resolution: int | None = None,
    thickness_m: float | None = None,
) -> MeshInfo:
    """Write the surface as STL, OBJ, PLY or VTP, in the model's axes, with normals toward the users.

    `unit` is mm, cm, m or in. `resolution` is the vertices a side: by default the fewest on which the rate
    can be recomputed. With `thickness_m` the mesh is a watertight solid, whose front is the surface.
    VTP also holds each user's complex current in A/m.
    """
    suffix = check_mesh_options(path, unit, resolution, thickness_m)
    count = int(resolution or faithful_resolution(result))
    u, v = grid_axes(result.scenario.aperture, count)
    points = result.surface.points(u, v).reshape(-1, 3)
    side = users_side(result, points)
    if thickness_m is None:
        faces = sheet_faces(count)[:, ::side]
    else:
        points, faces = solid(result.surface, count, thickness_m, side)
    points = points / METRES_PER_UNIT[unit]
    x, y, z = np.ptp(points, axis=0).tolist()
    title = f"FCAPA surface, unit {unit}, size {x:.5g} x {y:.5g} x {z:.5g}"
    if suffix == ".vtp":
        data = _vtp(result, points, faces, side, unit)
    else:
        data = {".stl": _stl, ".obj": _obj, ".ply": _ply}[suffix](points, faces, title)
    write_bytes(path, data)
    return MeshInfo(count, unit, (x, y, z), arpu_of(result.scenario, rates_on_mesh(result, count)[0]))


def users_side(result: Result, points: Real) -> int:
    """±1: the side of the surface's (N, 3) points, along y, that the users are on."""
    return 1 if result.scenario.positions_m[:, 1].mean() >= points[:, 1].mean() else -1


def _stl(points: Real, faces: Index, title: str) -> bytes:
    corners = points[faces]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    facets = np.zeros(len(faces), [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])
    facets["normal"], facets["corners"] = normals / np.linalg.norm(normals, axis=1, keepdims=True), corners
    return title.encode().ljust(80)[:80] + len(faces).to_bytes(4, "little") + facets.tobytes()


def _obj(points: Real, faces: Index, title: str) -> bytes:
    buffer = io.BytesIO()
    np.savetxt(buffer, points, "v %.9g %.9g %.9g", header=title)
    np.savetxt(buffer, faces + 1, "f %d %d %d")
    return buffer.getvalue()


def _ply(points: Real, faces: Index, title: str) -> bytes:
    header = (
        f"ply\nformat binary_little_endian 1.0\ncomment {title}\nelement vertex {len(points)}\n"
        "property float x\nproperty float y\nproperty float z\n"
        f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n"
    )
    records = np.zeros(len(faces), [("count", "u1"), ("corners", "<i4", 3)])
    records["count"], records["corners"] = 3, faces
    return header.encode() + points.astype("<f4").tobytes() + records.tobytes()


def poly_data(result: Result, points: Real, faces: Index, side: int, unit: str) -> Any:
    """The open sheet as PyVista's `PolyData`, with its currents."""
    import pyvista

    users = len(result.rates)
    if len(points) * users > _MOST_CURRENT_SAMPLES:
        most = math.isqrt(_MOST_CURRENT_SAMPLES // users)
        raise InputError(
            f"mesh resolution: the currents of {users} users fit in memory up to {most}; lower it"
        )
    u, v = grid_axes(result.scenario.aperture, math.isqrt(len(points)))
    currents = result.currents(u, v).reshape(-1, users)
    normals = unit_normals(*result.surface.slopes(u, v))
    mesh = pyvista.PolyData.from_regular_faces(points, np.ascontiguousarray(faces))
    mesh.point_data["current_magnitude"] = np.linalg.norm(currents, axis=1)
    for k, current in enumerate(currents.T, 1):
        mesh.point_data[f"current_{k}_real"] = current.real.copy()
        mesh.point_data[f"current_{k}_imag"] = current.imag.copy()
    mesh.point_data["current_direction"] = result.current_directions(u, v).reshape(-1, 3)
    mesh.point_data.active_normals = side * normals.reshape(-1, 3)
    mesh.field_data["length_unit"], mesh.field_data["current_unit"] = [unit], ["A/m"]
    mesh.field_data["rates"] = np.array(result.rates)
    mesh.field_data["user_positions"] = result.scenario.positions_m / METRES_PER_UNIT[unit]
    if result.scenario.scatterers:
        places = scatterer_positions(result.scenario.scatterers)
        mesh.field_data["scatterer_positions"] = places / METRES_PER_UNIT[unit]
    if (plane := plane_y_m(result.scenario)) is not None:
        mesh.field_data["backplane_y"] = [plane / METRES_PER_UNIT[unit]]
    return mesh


def _vtp(result: Result, points: Real, faces: Index, side: int, unit: str) -> bytes:
    from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter

    writer = vtkXMLPolyDataWriter()
    writer.SetInputData(poly_data(result, points, faces, side, unit))
    writer.SetDataModeToBinary()
    writer.WriteToOutputStringOn()
    if not writer.Write():
        raise RuntimeError("VTK could not encode the mesh")
    return str(writer.GetOutputString()).encode()
