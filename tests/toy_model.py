"""A sheet model that the product does not have: the paper's current before an endless mirror."""

from dataclasses import dataclass, replace

from fcapa_model.geometry.surface import Surface
from fcapa_model.physics.models import PaperModel
from fcapa_model.physics.paper_sheet import PaperSheet
from fcapa_model.physics.sources import DipoleGrid, Surroundings

MIRROR_Y_M = -299_792_458 / 2.4e9 / 4
"""A quarter of the default wavelength behind a flat sheet."""


class ImageSurface(Surface):
    def heights(self, u, v):
        return 2 * MIRROR_Y_M - super().heights(u, v)


class Mirror(Surroundings):
    shadow_y_m = MIRROR_Y_M

    def sources(self, sheet):
        own, surface = sheet.nodes, ImageSurface(sheet.surface.aperture, sheet.surface.control_points_m)
        tilts = None if own.tilts is None else -own.tilts
        nodes = replace(own, heights=2 * MIRROR_Y_M - own.heights, tilts=tilts)
        return [sheet, DipoleGrid(surface, nodes, -sheet.moments)]


@dataclass
class MirroredRays:
    direct: object

    def channel(self, heights, tilts=None):
        return self.direct.channel(heights) - self.direct.channel(2 * MIRROR_Y_M - heights)

    def with_derivatives(self, heights, tilts=None):
        own, image = map(self.direct.with_derivatives, (heights, 2 * MIRROR_Y_M - heights))
        return own[0] - image[0], own[1] + image[1]


@dataclass
class MirroredChannel:
    direct: object

    def __len__(self):
        return len(self.direct)

    def __getitem__(self, chosen):
        return MirroredChannel(self.direct[chosen])

    def rays(self, u, v):
        return MirroredRays(self.direct.rays(u, v))


class MirroredModel(PaperModel):
    title, short_title = "Ideal, before a mirror", "Mirrored"
    description = "Mirrored: nothing goes backward."
    reads = frozenset({"sheet_resistance_ohm"})
    suits_paper_solver = False

    def surroundings(self, aperture, wavelength_m):
        return Mirror()

    def sheet(self, channel, rule, cancelled):
        return PaperSheet(MirroredChannel(channel), rule, cancelled)
