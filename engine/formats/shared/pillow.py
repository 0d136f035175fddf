"""Decode an image that one of Pillow's plugins has opened.

The readers call a plugin directly. `Image.open` would apply Pillow's own limit on pixels, which
is lower than ours and can only be lifted for the whole process.
"""

import numpy as np
from PIL import Image, ImageFile

from engine.core.pixels import bands
from engine.formats.shared.decoded import CUT_OFF, DAMAGED, Decoded, check_size


def decode(image: ImageFile.ImageFile) -> Decoded:
    """The current frame, or as much of it as the file holds."""
    check_size(*image.size)
    notices = []
    try:
        image.load()
    except (OSError, ValueError) as error:
        image.tile = []  # Nothing left to decode: what has been decoded can now be read.
        if image.getbbox() is None:
            raise
        notices.append(CUT_OFF if "truncated" in str(error) else DAMAGED)

    mode = "L" if Image.getmodebase(image.mode) == "L" and image.mode != "P" else "RGB"
    mode += "A" if image.has_transparency_data else ""
    pixels = np.empty((image.height, image.width, len(mode)), np.uint8)
    for rows in bands(image.height, image.width):
        band = image.crop((0, rows.start, image.width, rows.stop)).convert(mode)
        pixels[rows] = np.atleast_3d(np.asarray(band))
    return Decoded(pixels, icc_profile=image.info.get("icc_profile"), notices=notices)
