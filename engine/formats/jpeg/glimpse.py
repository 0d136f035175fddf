"""Decode a JPEG at a fraction of its size, which takes a fraction of the time."""

from typing import BinaryIO

import numpy as np
from PIL.JpegImagePlugin import JpegImageFile

from engine.core.pixels import Pixels


def reduced(file: BinaryIO, least_side: int) -> Pixels:
    """At a half, a quarter or an eighth, as far as the longer side stays `least_side`."""
    image = JpegImageFile(file)
    scale = least_side / max(image.size)
    image.draft(None, (max(int(image.width * scale), 1), max(int(image.height * scale), 1)))
    return np.asarray(image)
