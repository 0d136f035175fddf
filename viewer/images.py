"""Arrays to QImages and back."""

import numpy as np
from PySide6.QtGui import QColorSpace, QImage

from engine.core.photo import Photo, PhotoError
from engine.core.pixels import Pixels
from engine.files.opening import MAX_PIXELS

_FORMATS = {
    1: QImage.Format.Format_Grayscale8,
    3: QImage.Format.Format_RGB888,
    4: QImage.Format.Format_RGBA8888,
}


def as_qimage(display: Pixels) -> QImage:
    """An image that shares the array's memory. Copy it to keep it longer than the array."""
    if display.dtype != np.uint8 or not display.flags.c_contiguous:
        raise ValueError("a QImage needs contiguous uint8 pixels")
    height, width, channels = display.shape
    return QImage(display.data, width, height, width * channels, _FORMATS[channels])


def as_photo(image: QImage) -> Photo:
    """A copy in sRGB, with the image's depth and alpha."""
    if image.width() * image.height() > MAX_PIXELS:
        raise PhotoError(f"The picture is larger than the limit of {MAX_PIXELS // 10**6} MP.")
    deep = image.depth() > 32 or image.format() == QImage.Format.Format_Grayscale16
    rgba = image.convertToFormat(QImage.Format.Format_RGBA64 if deep else _FORMATS[4])
    if rgba.colorSpace().isValid():
        rgba.convertToColorSpace(QColorSpace(QColorSpace.NamedColorSpace.SRgb))
    values = np.frombuffer(rgba.constBits(), np.uint16 if deep else np.uint8)
    pixels = values.reshape(rgba.height(), -1, 4)[:, : rgba.width()]
    return Photo(pixels[:, :, : 4 if image.hasAlphaChannel() else 3].copy())
