"""The right viewport: the aperture, its users, the scatterers and the lobes over a ground grid."""

from typing import Any, Literal

import numpy as np
from PySide6.QtCore import QPointF

from fcapa_model import Scenario
from fcapa_model.arrays import Mask, Real
from fcapa_model.physics.multipath import scatterer_positions
from fcapa_model.scenario import plane_y_m

from ...state.radiation import FieldMap, Lobes
from ...theme import Theme, user_colour
from ...widgets.ticks import tick_step
from ..extent import extent, shown_region
from .camera import Camera, corners
from .shapes import Balls, Lines, Sheet, blend, polylines, rgb

CROWD = 16
"""More users than this are drawn smaller, and go by number."""
SCATTERER_PX = 7.0
_REACH_PX = 13.0
_LEAST_TILT = 0.12
_SHARES_OF_SCENE = np.array([0.25, 0.5])
"""Within these, the lobes stop short of the nearest user."""


def user_radius_px(count: int) -> float:
    return 7.0 if count <= CROWD else 4.0


class World:
    def __init__(self, renderer: Any) -> None:
        self.renderer = renderer
        self.camera = Camera(163, 29)
        self.lines, self.users, self.plane = Lines(renderer), Balls(renderer), Sheet(renderer, lit=False)
        self.plane.actor.GetProperty().SetOpacity(0.85)
        self.scatterers = Balls(renderer, rounded=False)
        self.lobes = LobeShape(renderer, self.camera)
        self.positions: Real = np.zeros((0, 3))
        self.scatterer_positions: Real = np.zeros((0, 3))
        self.region: Real | None = None

    def fit(self, scenario: Scenario) -> None:
        """Not called during a drag, or the ground would move under the mouse."""
        self.camera.box, self.region = extent(scenario), shown_region(scenario)

    def show(self, scenario: Scenario, served: Mask, theme: Theme, scale: float) -> None:
        self.positions = positions = scenario.positions_m
        self.scatterer_positions = places = scatterer_positions(scenario.scatterers)
        is_user = scenario.is_user  # the others' marks are painted over the view
        direct = is_user & served & [user.line_of_sight for user in scenario.users]
        colours = np.array([rgb(user_colour(k)) for k in range(len(positions))])
        (left, near, ground), (right, far, _) = self.camera.box
        step = tick_step(float(np.ptp(self.camera.box, axis=0).max()), 7)
        grid = [[(x, near, ground), (x, far, ground)] for x in np.arange(left, right + step / 2, step)]
        grid += [[(left, y, ground), (right, y, ground)] for y in np.arange(near, far + step / 2, step)]
        feet = positions * (1, 1, 0) + (0, 0, ground)
        x, z = scenario.aperture.size_x_m / 2, scenario.aperture.size_z_m / 2
        outline = polylines(np.array([[(-x, 0, -z), (x, 0, -z), (x, 0, z), (-x, 0, z), (-x, 0, -z)]]))
        groups = [
            (np.array(grid), blend(rgb(theme.line), theme.base, 0.55)),
            (np.concatenate([outline, [[(0, 0, -z), (0, 0, ground)]]]), rgb(theme.text)),
            (np.stack([positions, feet], axis=1), blend(colours, theme.base, 0.8)),
            (np.stack([0 * positions, positions], axis=1)[direct], blend(colours[direct], theme.base, 0.3)),
            (np.stack([places, places * (1, 1, 0) + (0, 0, ground)], axis=1), rgb(theme.muted)),
        ]
        if self.region is not None:
            ends = corners(self.region)
            edges = [(ends[i], ends[i | bit]) for i in range(8) for bit in (1, 2, 4) if not i & bit]
            groups.insert(0, (np.array(edges), blend(rgb(theme.accent), theme.base, 0.55)))
        if (plane := plane_y_m(scenario)) is not None:
            top = self.camera.box[1, 2]
            wall = [(left, plane, ground), (left, plane, top), (right, plane, top), (right, plane, ground)]
            groups.append((polylines(np.array([[*wall, wall[0]]])), blend(rgb(theme.muted), theme.base, 0.7)))
        self.lines.show(groups, scale)
        colours[~served] = blend(colours[~served], theme.base, 0.45)
        radius = user_radius_px(len(positions)) * self.camera.metres_per_pixel()
        self.users.show(positions[is_user], radius, colours[is_user])
        if len(places):
            self.scatterers.show(places, SCATTERER_PX * self.camera.metres_per_pixel(), rgb(theme.muted))
        else:
            self.scatterers.hide()

    def show_field(self, field: FieldMap | None) -> None:
        if field is None:
            self.plane.hide()
        else:
            self.plane.show(field.points, field.decibels, field.legend.colours, field.legend.limits)

    def object_at(self, pixel: QPointF) -> tuple[Literal["user", "scatterer"], int] | None:
        users, points = len(self.positions), np.vstack([self.positions, self.scatterer_positions])
        if not users or not self.camera.rect.contains(pixel):
            return None
        distances = np.linalg.norm(self.camera.project(points) - (pixel.x(), pixel.y()), axis=1)
        covering = np.flatnonzero(distances <= user_radius_px(users))
        if len(covering):
            # Of the balls under the mouse, the one in front is the one that is seen.
            index = int(covering[(points[covering] @ self.camera.axes[2]).argmax()])
        elif distances.min() <= _REACH_PX:
            index = int(distances.argmin())
        else:
            return None
        return ("user", index) if index < users else ("scatterer", index - users)

    def dragged(self, start: Real, by: QPointF, vertical: bool) -> Real:
        """Where a user at `start` goes when its image moves by some pixels: level, or straight up.

        In a plan or an elevation it follows the mouse, in the two coordinates that the axes show.
        """
        camera, pixel = self.camera, QPointF(*self.camera.project(start))
        size = float(np.ptp(camera.box, axis=0).max())
        level = abs(camera.ray(pixel)[1][2])
        if vertical:
            # From straight above, height has no direction on screen: use the mouse's own up and down.
            upright = max(float(np.sqrt(max(1 - level**2, 0))), 0.3)
            move = np.array([0, 0, -by.y() * camera.metres_per_pixel() / upright])
        elif camera.is_square_on:
            move = (by.x() * camera.axes[0] - by.y() * camera.axes[1]) * camera.metres_per_pixel()
        else:
            # Seen edge-on, the level plane would fling the user to the horizon: slide across the view.
            normal = np.array([0.0, 0.0, 1.0]) if level > _LEAST_TILT else camera.axes[2]
            origin, ray = camera.ray(pixel + by)
            reach, rate = (start - origin) @ normal, ray @ normal
            meets = camera.orthographic or reach * rate > 0
            move = (origin + ray * (reach / rate if meets else 20 * size) - start) * (1, 1, 0)
        return np.where(
            move == 0,
            start,
            np.clip(start + move, camera.box[0] - size / 2, camera.box[1] + size / 2).round(3),
        )


class LobeShape(Sheet):
    """A pattern as a solid around the aperture: its radius and its colour both follow the gain in dBi."""

    def __init__(self, renderer: Any, camera: Camera) -> None:
        super().__init__(renderer, lit=True)
        self._camera = camera
        self._drawn: tuple[Lobes | None, float] = None, 0.0
        self._tips: Real = np.zeros((0, 3))

    def follow(self, lobes: Lobes | None, refit: bool) -> None:
        """Sized by the camera's box. With `refit`, the camera takes in the lobes that leave that box."""
        least, most = _SHARES_OF_SCENE * np.abs(self._camera.box).max()
        reach = float(np.clip(0.9 * lobes.nearest_user_m, least, most)) if lobes else 0.0
        if (lobes, reach) != self._drawn:
            self._drawn, self._tips = (lobes, reach), np.zeros((0, 3))
            if lobes is None:
                self.hide()
            else:
                self._draw(lobes, reach)
        if refit:
            self._camera.landmarks = self._tips

    def _draw(self, lobes: Lobes, reach: float) -> None:
        low, high = lobes.legend.limits
        radii = reach * np.clip((lobes.gain_dbi - low) / (high - low), 1e-3, 1)
        points = lobes.directions * radii[..., None]
        normals = np.cross(np.gradient(points, axis=1), np.gradient(points, axis=0))
        normals += 1e-12 * reach**2 * lobes.directions  # the poles have no area
        normals /= np.linalg.norm(normals, axis=-1, keepdims=True)
        self.show(points, lobes.gain_dbi, lobes.legend.colours, lobes.legend.limits, normals)
        flat = points.reshape(-1, 3)
        self._tips = flat[np.concatenate([flat.argmin(axis=0), flat.argmax(axis=0)])]
