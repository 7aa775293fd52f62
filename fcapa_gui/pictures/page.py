"""A picture's size and look, whatever it shows."""

import math
import re
from dataclasses import dataclass

from fcapa_model import InputError

RASTER_SUFFIXES, VECTOR_SUFFIXES = (".png", ".jpg", ".jpeg"), (".pdf", ".svg")
MM_PER_INCH = 25.4
PRINT_DPI = 600
SIDE_RANGE_PX = (100, 12_000)
_USUAL_SIDE_IN, _SHORTEST_SIDE_IN = 6.0, 2.5


@dataclass(frozen=True)
class Page:
    """Text and lines are sized in points, so `dpi` changes only how fine the picture is."""

    width_in: float
    height_in: float
    dpi: float = PRINT_DPI
    font_pt: float = 9.0
    transparent: bool = False
    titled: bool = True
    colour_range: tuple[float, float] | None = None
    """The ends of the colour bar, in place of those on screen."""

    def __post_init__(self) -> None:
        if self.colour_range and not self.colour_range[0] < self.colour_range[1]:
            raise InputError("The colour range must rise from its first number to its second.")

    @property
    def pixels(self) -> tuple[int, int]:
        return round(self.width_in * self.dpi), round(self.height_in * self.dpi)


def page_in_pixels(width: int, height: int) -> Page:
    """It is laid out as a figure about as wide as a page of text, so more pixels give the same picture."""
    least, most = SIDE_RANGE_PX
    if not (least <= width <= most and least <= height <= most):
        raise InputError(f"each side must be {least} to {most} pixels (got {width}x{height})")
    dpi = min(math.sqrt(width * height) / _USUAL_SIDE_IN, min(width, height) / _SHORTEST_SIDE_IN)
    return Page(width / dpi, height / dpi, dpi)


def parse_size(text: str) -> Page:
    match = re.fullmatch(r"\s*([0-9]{1,9})\s*[xX×]\s*([0-9]{1,9})\s*", text)
    if not match:
        raise InputError(f"must be a width and a height in pixels, such as 3000x2400 (got {text!r})")
    return page_in_pixels(int(match[1]), int(match[2]))
