"""Pictures made of pixels: between Qt and Pillow, and as files."""

import io

from PIL import Image
from PySide6.QtGui import QImage


def to_pillow(image: QImage, transparent: bool = False) -> Image.Image:
    mode = "RGBA" if transparent else "RGB"
    image = image.convertToFormat(
        QImage.Format.Format_RGBA8888 if transparent else QImage.Format.Format_RGB888
    )
    size = image.width(), image.height()
    return Image.frombytes(mode, size, bytes(image.constBits()), "raw", mode, image.bytesPerLine())


def encoded(picture: Image.Image, suffix: str, dpi: float | None = None) -> bytes:
    """With `dpi`, a document takes the picture in at the size that its text was meant for."""
    buffer, options = io.BytesIO(), {"dpi": (dpi, dpi)} if dpi else {}
    picture.save(buffer, "PNG" if suffix == ".png" else "JPEG", quality=95, **options)
    return buffer.getvalue()
