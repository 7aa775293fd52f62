"""Refusing a given surface that leaves the band or breaks a material limit."""

import math
from functools import lru_cache

import numpy as np

from ..arrays import Real
from ..errors import InputError
from ..records import Aperture
from .base_shape import detail
from .quadrature import gauss_rule
from .surface import Surface, span_count

# How far past a limit, relatively, the solvers' own grids can leave a surface.
_BAND_TOLERANCE, _SLOPE_TOLERANCE, _STRETCH_TOLERANCE = 1e-9, 5e-3, 1e-3
_STRETCH_ORDER = 16


def point_outside_band(control: Real, morph_range_m: float) -> tuple[int, int] | None:
    """The indices of the farthest of (n, n) control points, if it lies beyond ±ξ/2."""
    if np.abs(control).max() <= morph_range_m / 2 * (1 + _BAND_TOLERANCE):
        return None
    i, j = np.unravel_index(np.abs(control).argmax(), control.shape)
    return int(i), int(j)


def require_within_limits(key: str, aperture: Aperture, slope: float, stretch: float) -> None:
    for name, value, limit, tolerance in (
        ("slope", slope, aperture.max_slope, _SLOPE_TOLERANCE),
        ("stretch", stretch, aperture.max_stretch, _STRETCH_TOLERANCE),
    ):
        if limit is not None and value > limit * (1 + tolerance):
            raise InputError(
                f"{key}: the surface's {name} is {value:.4g}, over aperture.max_{name} = {limit:g}; "
                "flatten it or raise the limit"
            )


@lru_cache(maxsize=8)  # a drag checks the same aperture in every frame
def require_held_shape_fits(aperture: Aperture, morph_range_m: float) -> None:
    if aperture.held_shape_m is None:
        return
    key, control = "aperture.held_shape_m", np.array(aperture.held_shape_m)
    if (place := point_outside_band(control, morph_range_m)) is not None:
        raise InputError(
            f"{key}[{place[0] + 1}][{place[1] + 1}]: {control[place]:.6g} m is outside the band of "
            f"±{morph_range_m / 2:.6g} m; raise morph_range_wavelengths or remove the held shape"
        )
    if aperture.has_limits:
        order = max(_STRETCH_ORDER, math.ceil(2 * detail(aperture) / span_count(aperture)))
        stretch = gauss_rule(aperture, (order, order)).node_weights(control).sum() / aperture.footprint_m2
        require_within_limits(key, aperture, Surface(aperture, control).max_slope(), float(stretch))
