"""A widget as it is on screen as a picture file, and the pictures that the command line asks for."""

from PIL import Image
from PySide6.QtWidgets import QWidget

from fcapa_model.files.disk import PathLike, naming, suffix_of, write_bytes

from ..pictures.page import RASTER_SUFFIXES, VECTOR_SUFFIXES, parse_size
from ..pictures.raster import encoded, to_pillow


def picture_of(widget: QWidget) -> Image.Image:
    return to_pillow(widget.grab().toImage())


def save_picture(widget: QWidget, path: PathLike) -> None:
    write_bytes(path, encoded(picture_of(widget), suffix_of(path, RASTER_SUFFIXES)))


class PictureRequest:
    """They are checked before the window is built."""

    def __init__(self, screenshot: str | None, picture: str | None, size: str) -> None:
        self.screenshot, self.picture = screenshot, picture
        if screenshot is not None:
            suffix_of(screenshot, RASTER_SUFFIXES)
        self.picture_suffix = "" if picture is None else suffix_of(picture, RASTER_SUFFIXES + VECTOR_SUFFIXES)
        with naming("--size"):
            self.page = parse_size(size)

    def __bool__(self) -> bool:
        return bool(self.screenshot or self.picture)
