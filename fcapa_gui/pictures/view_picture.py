"""The 3D views as a file. The stage draws them as ever, but at the page's size and in the paper's colours."""

import contextlib
import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from PySide6.QtCore import QBuffer, QMarginsF, QRect, QRectF, QSize, QSizeF
from PySide6.QtGui import QFont, QFontInfo, QImage, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkUnsignedCharArray

from fcapa_model import InputError

from ..theme import PAPER
from ..views.scene.axes import axis_covers
from ..views.scene.closeup import CloseUp
from ..views.scene.panes import HEADING_HEIGHT, ExportLayout
from ..views.scene.stage import Stage
from ..views.scene.world import World
from .page import VECTOR_SUFFIXES, Page
from .raster import encoded, to_pillow

_TILE_PX = 2000
"""OpenGL draws the scene in tiles of this size, so that no graphics card limits the picture's."""
_OVERLAP_PT = 3
"""Between tiles: a thick line just outside one still reaches into it."""
_CLEAR = "#00ffffff"
_POINTS_PER_INCH = 72
Pixels = NDArray[np.uint8]


def view_file(stage: Stage, view: str | None, page: Page, suffix: str) -> bytes:
    """`view` is "surface", "users" or None for both. A PDF or an SVG has its axes and labels as vectors."""
    if suffix not in VECTOR_SUFFIXES:
        return encoded(view_image(stage, view, page), suffix, page.dpi)
    buffer = QBuffer()
    buffer.open(QBuffer.OpenModeFlag.WriteOnly)
    _paint(_pdf(buffer, page) if suffix == ".pdf" else _svg(buffer, page), stage, view, page)
    data = bytes(buffer.data().data())
    # A reader without the font would otherwise get one with serifs.
    return re.sub(rb'(font-family="[^"]*)', rb"\1, sans-serif", data) if suffix == ".svg" else data


def view_image(stage: Stage, view: str | None, page: Page) -> Image.Image:
    image = QImage(*page.pixels, QImage.Format.Format_ARGB32_Premultiplied)
    if image.isNull():
        raise InputError("There is not enough memory for a picture of this size; choose a smaller one.")
    image.fill(0)
    _paint(image, stage, view, page)
    return to_pillow(image, page.transparent)


def _pdf(buffer: QBuffer, page: Page) -> QPdfWriter:
    writer = QPdfWriter(buffer)
    size = QSizeF(page.width_in, page.height_in)
    writer.setPageSize(QPageSize(size, QPageSize.Unit.Inch, "", QPageSize.SizeMatchPolicy.ExactMatch))
    writer.setPageMargins(QMarginsF())
    writer.setResolution(round(page.dpi))
    writer.setCreator("FCAPA Studio")
    return writer


def _svg(buffer: QBuffer, page: Page) -> QSvgGenerator:
    generator = QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the default cannot clip
    generator.setOutputDevice(buffer)
    generator.setResolution(round(page.dpi))
    generator.setSize(QSize(*page.pixels))
    generator.setViewBox(QRect(0, 0, *page.pixels))
    generator.setTitle("FCAPA Studio")
    generator.setDescription("")
    return generator


def _paint(device: QPaintDevice, stage: Stage, view: str | None, page: Page) -> None:
    """The stage is laid out in the pixels of its own font, and the whole is scaled to the page's."""
    on_screen = QFontInfo(stage.font())
    font = QFont(on_screen.family())
    font.setPixelSize(on_screen.pixelSize())
    font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)
    font.setStyleStrategy(QFont.StyleStrategy.NoSubpixelAntialias)
    scale = page.font_pt * page.dpi / _POINTS_PER_INCH / font.pixelSize()
    whole = QRectF(0, 0, page.pixels[0] / scale, page.pixels[1] / scale)
    # Without a title, the room for the heading lies above the page.
    export = ExportLayout(
        whole.adjusted(0, 0 if page.titled else -HEADING_HEIGHT, 0, 0), scale, page.titled, page.colour_range
    )
    with stage.exporting(export, theme=PAPER, enlarged=view), QPainter(device) as painter:
        painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.LosslessImageRendering)
        painter.scale(scale, scale)
        painter.setFont(font)
        if not page.transparent:
            painter.fillRect(whole.adjusted(-1, -1, 1, 1), PAPER.base)
        for name, pane in stage.panes.items():
            area = _scaled(pane.scene, scale).toRect()
            if not area.isEmpty():
                pixels = _scene(stage, name, area, export, page)
                image = QImage(
                    pixels.data, *area.size().toTuple(), QImage.Format.Format_RGBA8888_Premultiplied
                )
                painter.drawImage(_scaled(QRectF(area), 1 / scale), image)
        with stage.workspace.choosing(theme=replace(PAPER, base=_CLEAR) if page.transparent else PAPER):
            stage.annotate(painter)


def _scene(stage: Stage, name: str, area: QRect, export: ExportLayout, page: Page) -> Pixels:
    """(rows, columns, 4) premultiplied RGBA of one view, for an area of the page's pixels."""
    view, overlap = stage.views[name], round(_OVERLAP_PT * page.dpi / _POINTS_PER_INCH)
    pixels = _rendered(stage, view, area, export.scale, overlap)
    if not page.transparent:
        return pixels
    # What shows through is what differs between a white and a black ground. That holds for smoothed edges,
    # and for the faint lines, which are drawn opaque in a blend with the ground.
    with stage.exporting(export, theme=replace(PAPER, base="#000000")):
        on_black = _rendered(stage, view, area, export.scale, overlap)
    # OpenGL smooths edges in linear light, so the channels disagree a little: be exact on a white ground.
    through = np.minimum(np.maximum(pixels, on_black) - on_black, pixels)[..., :3].min(axis=-1, keepdims=True)
    pixels -= through
    for cover in axis_covers(view.camera):
        blank = (_scaled(cover, export.scale).toRect() & area).translated(-area.topLeft())
        pixels[blank.top() : blank.bottom() + 1, blank.left() : blank.right() + 1] = 0
    return pixels


def _rendered(stage: Stage, view: CloseUp | World, area: QRect, scale: float, overlap: int) -> Pixels:
    pixels = np.full((area.height(), area.width(), 4), 255, np.uint8)
    size = min(area.width(), _TILE_PX) + 2 * overlap, min(area.height(), _TILE_PX) + 2 * overlap
    corners = itertools.product(range(0, area.width(), _TILE_PX), range(0, area.height(), _TILE_PX))
    with _alone(stage, view, size) as window:
        for x, y in corners:
            tile = QRectF(area.left() + x - overlap, area.top() + y - overlap, *size)
            view.camera.apply(view.renderer, _scaled(tile, 1 / scale))
            part = pixels[y : y + _TILE_PX, x : x + _TILE_PX, :3]
            part[:] = _frame(window, size)[
                overlap : overlap + part.shape[0], overlap : overlap + part.shape[1]
            ]
    return pixels


@contextlib.contextmanager
def _alone(stage: Stage, view: CloseUp | World, size: tuple[int, int]) -> Iterator[Any]:
    """VTK's window at another size, filled by one view. The stage's next `draw` puts the views back."""
    window = stage.plotter.render_window
    on_screen = window.GetSize()
    for one in stage.views.values():
        one.renderer.SetDraw(one is view)
    view.renderer.SetViewport(0, 0, 1, 1)
    stage.plotter.makeCurrent()
    window.SetSize(*size)
    try:
        yield window
    finally:
        window.SetSize(*on_screen)


def _frame(window: Any, size: tuple[int, int]) -> Pixels:
    data = vtkUnsignedCharArray()
    window.Render()
    window.GetPixelData(0, 0, size[0] - 1, size[1] - 1, 1, data, 0)
    return np.array(vtk_to_numpy(data)).reshape(size[1], size[0], 3)[::-1]


def _scaled(rect: QRectF, factor: float) -> QRectF:
    return QRectF(rect.topLeft() * factor, rect.size() * factor)
