"""Actors that are made once and then given new geometry: adding a mesh per update is slow and leaks."""

from functools import cache, lru_cache
from typing import Any

import numpy as np
import pyvista as pv
from numpy.typing import NDArray
from PySide6.QtGui import QColor
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkLookupTable
from vtkmodules.vtkRenderingCore import vtkActor, vtkPolyDataMapper

from fcapa_model.arrays import Index, Real
from fcapa_model.files.exports.triangles import sheet_faces

from ...theme import colour_table


def rgb(colour: str | QColor) -> NDArray[np.uint8]:
    colour = QColor(colour)
    return np.array([colour.red(), colour.green(), colour.blue()], np.uint8)


def blend(colour: NDArray[np.uint8], background: str, strength: float) -> NDArray[np.uint8]:
    """A faint but opaque colour. Real transparency costs a rendering pass of its own."""
    return (colour * strength + rgb(background) * (1 - strength)).astype(np.uint8)


class Shape:
    def __init__(self, renderer: Any, lit: bool) -> None:
        self.mesh = pv.PolyData()
        self.mapper, self.actor = vtkPolyDataMapper(), vtkActor()
        self.mapper.SetInputData(self.mesh)
        self.actor.SetMapper(self.mapper)
        self.actor.VisibilityOff()
        look = self.actor.GetProperty()
        look.SetLighting(lit)
        look.SetAmbient(0.74 if lit else 1.0)
        look.SetDiffuse(0.38 if lit else 0.0)
        renderer.AddActor(self.actor)
        self._cells: Index | None = None

    def hide(self) -> None:
        self.actor.VisibilityOff()

    def _set(self, points: Real, cells: Index, values: NDArray[Any], normals: Real | None = None) -> None:
        self.mesh.SetPoints(pv.vtk_points(np.ascontiguousarray(points.reshape(-1, 3), np.float32)))
        if self._cells is None or self._cells.shape != cells.shape:
            self._cells = cells
            (self.mesh.SetLines if cells.shape[1] == 2 else self.mesh.SetPolys)(
                pv.CellArray.from_regular_cells(cells)
            )
        data = self.mesh.GetPointData()
        scalars = numpy_to_vtk(np.ascontiguousarray(values), deep=True)
        scalars.SetName("values")
        data.SetScalars(scalars)
        if normals is not None:
            data.SetNormals(numpy_to_vtk(np.ascontiguousarray(normals.reshape(-1, 3), np.float32), deep=True))
        self.actor.VisibilityOn()


class Sheet(Shape):
    """A square grid of points, coloured through a colour map."""

    def show(
        self,
        points: Real,
        values: Real,
        colours: str,
        limits: tuple[float, float],
        normals: Real | None = None,
    ) -> None:
        self._set(points, _faces(len(points)), values.ravel().astype(np.float32), normals)
        self.mapper.SetLookupTable(_lookup_table(colours))
        self.mapper.SetScalarRange(*limits)


class LitSheet(Sheet):
    """Lit just enough for its slopes to show: any more, and its colours would leave the bar."""

    def __init__(self, renderer: Any) -> None:
        super().__init__(renderer, lit=True)
        look = self.actor.GetProperty()
        look.SetAmbient(0.9)
        look.SetDiffuse(0.16)


class Plate(Shape):
    """A rectangle of one colour, which is seen only from the side of +y."""

    def __init__(self, renderer: Any) -> None:
        super().__init__(renderer, lit=False)
        self.actor.GetProperty().BackfaceCullingOn()

    def show(self, corners: Real, colour: NDArray[np.uint8]) -> None:
        self._set(corners, _faces(2), np.tile(colour, (4, 1)))


class Lines(Shape):
    def __init__(self, renderer: Any) -> None:
        super().__init__(renderer, lit=False)

    def show(self, groups: list[tuple[Real, NDArray[np.uint8]]], width: float) -> None:
        """Each group is segments (N, 2, 3) with one colour, or with one for each."""
        points = np.concatenate([segments for segments, _ in groups])
        colours = np.concatenate([np.broadcast_to(colour, (len(segments), 3)) for segments, colour in groups])
        self._set(points, np.arange(2 * len(points)).reshape(-1, 2), colours.repeat(2, axis=0))
        self.actor.GetProperty().SetLineWidth(width)


class Balls(Shape):
    def __init__(self, renderer: Any, rounded: bool = True) -> None:
        super().__init__(renderer, lit=True)
        self._rounded = rounded

    def show(self, centres: Real, radius: float, colours: NDArray[np.uint8]) -> None:
        points, faces = _ball(12 if self._rounded and len(centres) <= 300 else 4)
        cells = (faces + len(points) * np.arange(len(centres))[:, None, None]).reshape(-1, 3)
        colours = np.broadcast_to(colours, (len(centres), 3)).repeat(len(points), axis=0)
        self._set(centres[:, None] + radius * points, cells, colours, np.tile(points, (len(centres), 1)))


class Cones(Shape):
    def __init__(self, renderer: Any) -> None:
        super().__init__(renderer, lit=True)

    def show(self, tips: Real, directions: Real, length: float, colours: NDArray[np.uint8]) -> None:
        """Arrowheads at (N, 3) tips, along (N, 3) unit directions."""
        helpers = np.eye(3)[np.abs(directions).argmin(axis=1)]
        first = np.cross(directions, helpers)
        first /= np.linalg.norm(first, axis=1, keepdims=True)
        frames = np.stack([first, np.cross(directions, first), directions], axis=1)
        points, normals, faces = _cone()
        cells = (faces + len(points) * np.arange(len(tips))[:, None, None]).reshape(-1, 3)
        colours = colours.repeat(len(points), axis=0)
        self._set(tips[:, None] + length * points @ frames, cells, colours, normals @ frames)


def polylines(lines: Real) -> Real:
    """(lines, points, coordinates) as segments."""
    return np.stack([lines[:, :-1], lines[:, 1:]], axis=2).reshape(-1, 2, lines.shape[-1])


@lru_cache(maxsize=8)
def _faces(count: int) -> Index:
    return sheet_faces(count)


@cache
def _ball(resolution: int) -> tuple[Real, Index]:
    turn, tilt = np.meshgrid(np.linspace(0, 2 * np.pi, resolution + 1), np.linspace(0, np.pi, resolution + 1))
    points = np.stack([np.sin(tilt) * np.cos(turn), np.sin(tilt) * np.sin(turn), np.cos(tilt)], axis=-1)
    return points.reshape(-1, 3), sheet_faces(resolution + 1)[:, ::-1]


@cache
def _cone() -> tuple[Real, Real, Index]:
    """Points, normals and faces of a cone of unit length, with its tip at the origin and pointing to +z."""
    cone = pv.Cone(center=(0, 0, -0.5), direction=(0, 0, 1), radius=0.3, resolution=12).triangulate()
    return np.array(cone.points), np.array(cone.point_normals), np.array(cone.regular_faces)


@cache
def _lookup_table(name: str) -> Any:
    table = vtkLookupTable()
    table.SetTable(numpy_to_vtk(colour_table(name), deep=True))
    table.SetNanColor(0.5, 0.5, 0.5, 1.0)
    return table
