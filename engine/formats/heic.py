"""Read the main picture of a HEIC or HEIF file."""

from typing import BinaryIO

import numpy as np
import pi_heif

from engine.colour.profiles import CodePoints
from engine.formats.shared.decoded import Decoded, Unreadable, check_size
from engine.formats.shared.samples import mapped, unpremultiplied, widened
from engine.metadata.exif import parse_exif


def read(file: BinaryIO) -> Decoded:
    try:
        return _decode(file)
    except (ValueError, SyntaxError, RuntimeError) as error:
        if "Security limit exceeded" in str(error):
            raise Unreadable(
                "the picture is too large for the HEIC decoder, or has too many tiles"
            ) from error
        if "has not been built in" in str(error):
            raise Unreadable(
                "this HEIF file is coded with a method that is not supported"
            ) from error
        raise


def _decode(file: BinaryIO) -> Decoded:
    # pi-heif's own way to 16 bits is a shift, which leaves white short of full scale.
    container = pi_heif.open_heif(file, convert_hdr_to_8bit=False, hdr_to_16bit=False)
    image = container[container.primary_index]
    check_size(*image.size)
    borrowed = np.asarray(image)[:, : image.size[0]]
    pixels = widened(mapped(borrowed, lambda band: band), image.info["bit_depth"])
    decoded = Decoded(
        unpremultiplied(pixels) if image.premultiplied_alpha else pixels,
        icc_profile=image.info.get("icc_profile"),
        orientation=1,  # libheif has turned it as the container says; EXIF only repeats that.
        exif=parse_exif(image.info["exif"]),
        xmp=image.info.get("xmp"),
    )
    if codes := image.info.get("nclx_profile"):
        decoded.code_points = CodePoints(
            codes["color_primaries"], codes["transfer_characteristics"]
        )
    decoded.note_frames(len(container), shown="main")
    return decoded
