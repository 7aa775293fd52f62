"""Widgets as picture files."""

import io
from collections.abc import Sequence

from PIL import Image
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QWidget

from fcapa_model.files.disk import PathLike, suffix_of, write_bytes

from ..views.plots.plot import Plot

_LAST_FRAME_MS = 1500


def picture_of(widget: QWidget) -> Image.Image:
    image = widget.enlarged() if isinstance(widget, Plot) else widget.grab().toImage()
    image = image.convertToFormat(QImage.Format.Format_RGB888)
    size = image.width(), image.height()
    return Image.frombytes("RGB", size, bytes(image.constBits()), "raw", "RGB", image.bytesPerLine())


def save_picture(widget: QWidget, path: PathLike) -> None:
    kind, buffer = suffix_of(path, (".png", ".jpg", ".jpeg")), io.BytesIO()
    picture_of(widget).save(buffer, "PNG" if kind == ".png" else "JPEG", quality=95)
    write_bytes(path, buffer.getvalue())


def save_animation(frames: Sequence[Image.Image], frame_ms: int, path: PathLike) -> None:
    buffer, durations = io.BytesIO(), [frame_ms] * (len(frames) - 1) + [_LAST_FRAME_MS]
    # The default palette favours large areas, and so miscolours the users and the ends of a colour bar.
    first, *rest = (frame.quantize(method=Image.Quantize.MAXCOVERAGE) for frame in frames)
    first.save(buffer, "GIF", save_all=True, append_images=rest, duration=durations, loop=0)
    write_bytes(path, buffer.getvalue())
