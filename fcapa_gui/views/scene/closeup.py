"""The left viewport: the surface at true scale, between the limits of its band."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fcapa_model import Result, Scenario
from fcapa_model.arrays import Real
from fcapa_model.drawing.colours import Limits
from fcapa_model.geometry.base_shape import detail, grid_axes
from fcapa_model.geometry.surface import span_count, unit_normals

from ...state.legend import Legend
from ...theme import Theme
from ..colouring import CURRENTS, colour, height_legend, still_serves, with_limits
from .band import Backplane, Band
from .camera import Camera
from .current_arrows import current_arrows
from .directions import Directions
from .relief import Relief
from .shapes import Balls, Lines, LitSheet, rgb

OVERLAYS = {
    "contours": ("Contours", "Lines of equal height y on the sheet."),
    "grid": ("Grid", "Lines of equal x and of equal z on the sheet."),
    "current": ("Direction of the current", "Double arrows, as long as the current is strong."),
    "band": ("Limits of the band", "The sheet may move ξ/2 to either side of its base shape."),
    "directions": ("Directions of the users", "An arrow from the aperture's centre toward each user."),
    "height_map": ("Height map", "The sheet as the users see it. A very small view has no room for it."),
}
_RESOLUTION, _RESOLUTION_IN_DRAG = 96, 64
_BEHIND_PLANE = 0.06
_MOST_ELEMENTS = 20_000
_ARROW_COLOUR = rgb("#b0004f")
_LIFT_PX = 2.5
"""How far the lines on the sheet are brought toward the eye, so that it does not hide them."""


class Colours(NamedTuple):
    """How the surface is coloured."""

    kind: str
    user: int
    decibels: bool
    limits: Limits | None
    """None for automatic ones."""
    steady: bool
    """Whether another surface is about to follow, so that automatic limits should stay if they can."""


def surface_axes(scenario: Scenario, in_drag: bool = False) -> tuple[Real, Real]:
    """The grid on which the surface is drawn: fine enough for its spline, its base shape and its current."""
    aperture = scenario.aperture
    cycles = max(aperture.size_x_m, aperture.size_z_m) / scenario.radio.wavelength_m
    for_detail = min(max(detail(aperture) + 1, int(3 * cycles)), 256)
    least = _RESOLUTION_IN_DRAG if in_drag else _RESOLUTION
    return grid_axes(aperture, max(least, 6 * span_count(aperture) + 1, for_detail))


class CloseUp:
    def __init__(self, renderer: Any) -> None:
        self.renderer = renderer
        self.camera = Camera(27, 11)  # the users are to the right, as in the other view
        self.surface, self.lines, self.elements = LitSheet(renderer), Lines(renderer), Balls(renderer)
        self.band, self.directions = Band(renderer), Directions(renderer)
        self.backplane = Backplane(renderer)
        self.legend: Legend | None = None
        self.relief: Relief | None = None
        self.result: Result | None = None
        self._values: Real = np.zeros((0, 0))
        self._last_fit: tuple[object, Limits] | None = None

    def show_band(self, scenario: Scenario, theme: Theme, scale: float) -> None:
        """The band frames the view even while it is switched off, so that the camera holds still."""
        self.band.show(scenario, theme, scale)
        self.directions.surround(self.band.box)
        self.backplane.show(scenario, theme, scale)
        self.camera.box, self.camera.landmarks = self.band.box, self.directions.landmarks
        if (corners := self.backplane.corners) is not None:
            behind = corners[0, 0] - (0, _BEHIND_PLANE * scenario.aperture.size_x_m, 0)  # clear of the axes
            self.camera.box = np.array([behind, np.maximum(self.band.box[1], corners[1, 1])])

    def show_surface(self, result: Result, colours: Colours, in_drag: bool) -> None:
        u, v = surface_axes(result.scenario, in_drag)
        self._values, legend = colour(colours.kind, result, colours.user, u, v, colours.decibels)
        limits = colours.limits or self._automatic_limits(result, colours, legend)
        self.legend = with_limits(legend, limits, self._values, colours.kind, colours.decibels)
        # Beside another quantity the heights have one quiet hue, which cannot be taken for its colours.
        band = height_legend(result.scenario, "earth")
        self.relief = Relief(
            result.surface.points(u, v), self.legend if colours.kind == "height" else band, band.limits
        )
        normals = unit_normals(*result.surface.slopes(u, v))
        self.surface.show(self.relief.points, self._values, self.legend.colours or "viridis", limits, normals)
        self.result = result

    def _automatic_limits(self, result: Result, colours: Colours, fitted: Legend) -> Limits:
        """A new power scales every current, so no earlier scale is kept across it."""
        of = fitted.title, result.scenario.radio.power_a2
        if colours.steady and colours.kind in CURRENTS and self._last_fit:
            last_of, last_limits = self._last_fit
            if last_of == of and still_serves(last_limits, self._values, fitted.limits):
                return last_limits
        self._last_fit = of, fitted.limits
        return fitted.limits

    def show_elements(self, positions: Real | None, wavelength_m: float, theme: Theme) -> None:
        """A discrete array has a surface of its own, so FCAPA's turns translucent behind it."""
        shown = positions is not None and len(positions) <= _MOST_ELEMENTS
        for shape in (self.surface, self.lines):
            shape.actor.GetProperty().SetOpacity(0.3 if shown else 1.0)
        if positions is not None and shown:
            self.elements.show(positions, wavelength_m / 10, rgb(theme.warning))
        else:
            self.elements.hide()

    def show_overlays(self, overlays: frozenset[str], users: Real, scale: float) -> None:
        """Call it once the camera is in place: some sizes are in pixels."""
        self.band.set_visible("band" in overlays)
        if "directions" in overlays:
            self.directions.show(users, self.camera, scale)
        else:
            self.directions.hide()
        if self.relief and self.legend:
            self._show_lines(self.relief, self.legend, overlays, scale)

    def _show_lines(self, relief: Relief, legend: Legend, overlays: frozenset[str], scale: float) -> None:
        drawn = [(relief.rim, 0.6)]
        if "contours" in overlays:
            drawn.append((relief.contours, 0.6))
        if "grid" in overlays:
            drawn.append((relief.grid, 0.3))
        groups = []
        for segments, strength in drawn:
            i, j = segments.mean(axis=1).round().astype(int).T
            groups.append((relief.positions(segments), _ink(legend.colours_of(self._values[i, j]), strength)))
        if "current" in overlays and self.result:
            groups.append((current_arrows(self.result), _ARROW_COLOUR))
        self.lines.show(groups, scale)
        self.lines.actor.SetPosition(*self.camera.axes[2] * _LIFT_PX * self.camera.metres_per_pixel())


def _ink(paper: NDArray[np.uint8], strength: float) -> NDArray[np.uint8]:
    """For lines on (N, 3) colours: darker on a light one, and lighter on a dark one."""
    is_light = paper @ np.array([0.30, 0.59, 0.11]) > 60
    extreme = np.where(is_light[:, None], 0, 255)
    return (paper * (1 - strength) + extreme * strength).astype(np.uint8)
