"""The camera's own picture inside a raw file."""

import io
from contextlib import suppress

import numpy as np
import rawpy

from engine.core.pixels import Pixels
from engine.formats.jpeg import read as jpeg
from engine.formats.jpeg.glimpse import reduced
from engine.formats.raw.libraw import opened, orientation_of
from engine.formats.shared.decoded import Decoded, Unreadable

_UNUSABLE = (rawpy.LibRawError, NotImplementedError, Unreadable, OSError, SyntaxError, ValueError)


def preview(data: bytes, least_side: int | None = None) -> Decoded | None:
    """As stored, with the raw's orientation. With `least_side` it may be reduced that far."""
    # Opened anew, since a fatal error in the preview would make LibRaw drop the sensor's data.
    with suppress(*_UNUSABLE), opened(data) as raw:
        orientation, found = orientation_of(raw), raw.extract_thumb()
        if found.format != rawpy.ThumbFormat.JPEG:
            pixels: Pixels = np.array(found.data)
            decoded = Decoded(pixels[:, :, 0] if pixels.shape[2] == 1 else pixels)
        elif least_side:
            decoded = reduced(found.data, least_side)
        else:
            decoded = jpeg.read(io.BytesIO(found.data))
        decoded.dpi, decoded.losses = None, []  # They were the preview's own.
        decoded.orientation = orientation
        return decoded
    return None
