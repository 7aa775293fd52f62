"""The left viewport: the surface at true scale, between the limits of its band."""

from typing import Any

import numpy as np

from fcapa_model import Result, Scenario
from fcapa_model.arrays import Real
from fcapa_model.physics.base_shape import base_shape, detail, grid_axes
from fcapa_model.physics.surface import span_count, unit_normals

from ..theme import Theme
from .camera import Camera
from .colouring import Legend, colour
from .shapes import Balls, Lines, Sheet, blend, polylines, rgb

RESOLUTION = 96
_MOST_ELEMENTS = 20_000


class CloseUp:
    def __init__(self, renderer: Any) -> None:
        self.renderer = renderer
        self.camera = Camera(-38, 20)
        self.surface = Sheet(renderer, lit=True)
        self.band, self.elements = Lines(renderer), Balls(renderer)
        self.legend: Legend | None = None
        self.result: Result | None = None

    def show_band(self, scenario: Scenario, theme: Theme, scale: float) -> None:
        u, v = grid_axes(scenario.aperture, 25)
        base = np.stack(np.broadcast_arrays(u[:, None], base_shape(scenario.aperture, u, v)[0], v), axis=-1)
        limits = [base + np.array([0, side * scenario.morph_range_m / 2, 0]) for side in (-1, 1)]
        lines = [polylines(sheet[::12]) for limit in limits for sheet in (limit, limit.transpose(1, 0, 2))]
        posts = np.stack([limit[::24, ::24].reshape(-1, 3) for limit in limits], axis=1)
        self.band.show([(np.concatenate([*lines, posts]), blend(rgb(theme.muted), theme.base, 0.55))], scale)
        points = np.reshape(limits, (-1, 3))
        self.camera.box = np.array([points.min(axis=0), points.max(axis=0)])

    def show_surface(self, result: Result, colouring: str, user: int) -> None:
        aperture = result.scenario.aperture
        cycles = max(aperture.size_x_m, aperture.size_z_m) / result.scenario.radio.wavelength_m
        count = max(
            RESOLUTION, 6 * span_count(aperture) + 1, min(max(detail(aperture) + 1, int(3 * cycles)), 256)
        )
        u, v = grid_axes(aperture, count)
        values, self.legend = colour(colouring, result, user, u, v)
        normals = unit_normals(*result.surface.slopes(u, v))
        colours = self.legend.colours or "viridis"
        self.surface.show(result.surface.points(u, v), values, colours, self.legend.limits, normals)
        self.result = result

    def show_elements(self, positions: Real | None, wavelength_m: float, theme: Theme) -> None:
        """A discrete array has a surface of its own, so FCAPA's turns translucent behind it."""
        shown = positions is not None and len(positions) <= _MOST_ELEMENTS
        self.surface.actor.GetProperty().SetOpacity(0.3 if shown else 1.0)
        if positions is not None and shown:
            self.elements.show(positions, wavelength_m / 10, rgb(theme.warning))
        else:
            self.elements.hide()
