"""An endless, lossless metal plane at y = y₀ behind the sheet, by image theory.

A dipole at (x, y, z) along (0, t_y, t_z) has an image at (x, 2y₀ − y, z) along (0, t_y, −t_z), with the same
moment. The image has no unknown and no loss of its own. Behind the plane there is no field.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Complex, Index, Real
from ..geometry.base_shape import base_extremes
from ..geometry.surface import Surface
from ..records import Aperture
from .channel import Channel, Rays
from .sources import DipoleGrid, Surroundings


def backplane_y_m(aperture: Aperture, wavelength_m: float) -> float | None:
    """y₀, or None without a plane. The gap is from the rearmost point of the band."""
    gap = aperture.backplane_gap_wavelengths
    if gap is None:
        return None
    return base_extremes(aperture)[0] - (aperture.morph_range_wavelengths / 2 + gap) * wavelength_m


@dataclass(frozen=True, eq=False)
class _ImageSurface(Surface):
    """For its heights alone, which the fast sums ask for."""

    plane_y_m: float

    def heights(self, u: Real, v: Real) -> Real:
        return 2 * self.plane_y_m - super().heights(u, v)


class Backplane(Surroundings):
    def __init__(self, y_m: float) -> None:
        self.shadow_y_m = y_m

    def sources(self, sheet: DipoleGrid) -> list[DipoleGrid]:
        """The image's tilt is reversed, which makes (0, −t_y, t_z), and so is its moment."""
        own, plane = sheet.nodes, self.shadow_y_m
        nodes = replace(own, heights=2 * plane - own.heights, tilts=None if own.tilts is None else -own.tilts)
        surface = _ImageSurface(sheet.surface.aperture, sheet.surface.control_points_m, plane)
        return [sheet, DipoleGrid(surface, nodes, -sheet.moments)]


@dataclass(frozen=True, eq=False)
class BackedChannel:
    """H(s) + H(image of s), where `free` has no target behind the plane."""

    free: Channel
    plane_y_m: float

    def __len__(self) -> int:
        return len(self.free)

    def __getitem__(self, chosen: Index | slice) -> "BackedChannel":
        return BackedChannel(self.free[chosen], self.plane_y_m)

    @property
    def wavelength_m(self) -> float:
        return self.free.wavelength_m

    @property
    def targets_m(self) -> Real:
        return self.free.targets_m

    def rays(self, u: Real, v: Real) -> "_BackedRays":
        return _BackedRays(self.free.rays(u, v), self.plane_y_m)


@dataclass(frozen=True, eq=False)
class _BackedRays:
    free: Rays
    plane_y_m: float

    def channel(self, heights: Real, tilts: Real | None = None) -> Complex:
        return self.free.channel(heights, tilts) - self.free.channel(*self._image(heights, tilts))

    def with_derivatives(self, heights: Real, tilts: Real | None = None) -> list[Complex]:
        """The image's height and angle both fall as the dipole's rise."""
        own, image = (
            self.free.with_derivatives(heights, tilts),
            self.free.with_derivatives(*self._image(heights, tilts)),
        )
        return [own[0] - image[0], *map(np.add, own[1:], image[1:])]

    def _image(self, heights: Real, tilts: Real | None) -> tuple[Real, Real | None]:
        return 2 * self.plane_y_m - heights, None if tilts is None else -tilts


def backed(channel: Channel, aperture: Aperture) -> Channel:
    """With the images of the aperture's backplane, if it has one."""
    plane = backplane_y_m(aperture, channel.wavelength_m)
    return channel if plane is None else BackedChannel(channel, plane)
