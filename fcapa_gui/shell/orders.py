"""The pictures that the command line asks for. They are checked before the window is built."""

from fcapa_model.files.disk import naming, suffix_of

from ..pictures.page import RASTER_SUFFIXES, VECTOR_SUFFIXES, parse_size


class Orders:
    def __init__(self, screenshot: str | None, picture: str | None, size: str) -> None:
        self.screenshot, self.picture = screenshot, picture
        if screenshot is not None:
            suffix_of(screenshot, RASTER_SUFFIXES)
        self.picture_suffix = "" if picture is None else suffix_of(picture, RASTER_SUFFIXES + VECTOR_SUFFIXES)
        with naming("--size"):
            self.page = parse_size(size)

    def __bool__(self) -> bool:
        return bool(self.screenshot or self.picture)
