"""A widget as it is on screen, as a picture file."""

from PIL import Image
from PySide6.QtWidgets import QWidget

from fcapa_model.files.disk import PathLike, suffix_of, write_bytes

from ..pictures.page import RASTER_SUFFIXES
from ..pictures.raster import encoded, to_pillow


def picture_of(widget: QWidget) -> Image.Image:
    return to_pillow(widget.grab().toImage())


def save_picture(widget: QWidget, path: PathLike) -> None:
    write_bytes(path, encoded(picture_of(widget), suffix_of(path, RASTER_SUFFIXES)))
