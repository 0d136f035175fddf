"""Write an AVIF of 8 or 12 bits: libavif codes the pixels, and the container is made here.

Pillow's binding stops at 8 bits and that of imagecodecs takes no profile or metadata. The
encoder also needs about 27 bytes a pixel, so a large picture is coded as a grid of cells.
"""

import math
import struct
from functools import partial
from typing import Any, BinaryIO

import numpy as np

from engine.core.geometry import Rect, Size
from engine.core.pixels import Pixels, has_alpha
from engine.core.workers import THREADS
from engine.formats.avif import heif
from engine.formats.shared.output import BLOCK, LOSSLESS, OutputImage, padded
from engine.formats.table import WRITABLE

DEEP_BITS = WRITABLE["AVIF"].depth
MAX_SINGLE_CELL_PIXELS = WRITABLE["AVIF"].grid_above_pixels or 0

_CELL_SIDE = 2048
_SPEED = 6
_ALPHA = heif.full_box(b"auxC", b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha\0")
# Primaries and transfer curve, as ITU-T H.273 numbers them.
_SRGB, _LEFT_TO_THE_PROFILE = (1, 13), (2, 2)


def write(picture: OutputImage, file: BinaryIO) -> None:
    cell_size = _cell_size(picture.size)
    colour_cells, alpha_cells = [], []
    for cell in Rect.whole(picture.size).tiles(*cell_size):
        pixels = _at_coded_depth(padded(picture.draw(cell), cell_size))
        if has_alpha(pixels):
            alpha_cells.append(_alpha_cell(picture, pixels[:, :, -1]))
            pixels = pixels[:, :, :-1]
        colour_cells.append(_colour_cell(picture, pixels))
    items = _joined(colour_cells, picture.size, cell_size)
    main = items[0]
    if picture.icc_profile:
        main.properties.append(heif.box(b"colr", b"prof", picture.icc_profile))
    if alpha_cells:
        alpha_items = _joined(alpha_cells, picture.size, cell_size)
        alpha_items[0].references[b"auxl"] = [main]
        items += alpha_items
    heif.write_avif(items + _metadata_items(picture, main), file)


def _cell_size(size: Size) -> Size:
    if size.width * size.height <= MAX_SINGLE_CELL_PIXELS:
        return size

    def side(length: int) -> int:
        return math.ceil(length / math.ceil(length / _CELL_SIDE) / BLOCK) * BLOCK

    return Size(side(size.width), side(size.height))


def _at_coded_depth(pixels: Pixels) -> Pixels:
    if pixels.dtype == np.uint8:
        return pixels
    levels = np.rint(np.linspace(0, 2**DEEP_BITS - 1, 2**16)).astype(np.uint16)
    return levels[pixels]


def _colour_cell(picture: OutputImage, pixels: Pixels) -> heif.Item:
    primaries, transfer = _LEFT_TO_THE_PROFILE if picture.icc_profile else _SRGB
    settings: dict[str, int | str] = {"primaries": primaries, "transfer": transfer}
    if pixels.shape[2] == 3:
        settings["pixelformat"] = "yuv444"
    elif picture.quality < LOSSLESS:
        # imagecodecs codes a lone channel without loss, whatever the quality.
        pixels, settings["pixelformat"] = pixels.repeat(3, axis=2), "yuv400"
    data, properties = _coded(picture, pixels, picture.quality, settings)
    return heif.Item(b"av01", data, list(properties.values()))


def _alpha_cell(picture: OutputImage, alpha: Pixels) -> heif.Item:
    data, properties = _coded(picture, alpha, LOSSLESS, {})
    properties.pop(b"colr", None)
    return heif.Item(b"av01", data, [*properties.values(), _ALPHA])


def _coded(
    picture: OutputImage, pixels: Pixels, quality: int, settings: dict[str, Any]
) -> tuple[bytes, dict[bytes, bytes]]:
    import imagecodecs

    encode = partial(
        imagecodecs.avif_encode,
        np.ascontiguousarray(pixels),
        quality,
        speed=_SPEED,
        bitspersample=8 if pixels.dtype == np.uint8 else DEEP_BITS,
        numthreads=THREADS,
        **settings,
    )
    return heif.read_single_picture(picture.encode_aside(lambda: bytes(encode())))


def _joined(cells: list[heif.Item], size: Size, cell_size: Size) -> list[heif.Item]:
    """The item that is the whole picture, followed by any that it is made of."""
    if len(cells) == 1:
        return cells
    columns = math.ceil(size.width / cell_size.width)
    layout = struct.pack(">2xBBHH", len(cells) // columns - 1, columns - 1, *size)
    shared = [each for each in cells[0].properties if each[4:8] not in (b"ispe", b"av1C")]
    for cell in cells:
        cell.hidden = True
    return [heif.Item(b"grid", layout, [heif.extent(size), *shared], {b"dimg": cells}), *cells]


def _metadata_items(picture: OutputImage, main: heif.Item) -> list[heif.Item]:
    items, describes = [], {b"cdsc": [main]}
    if exif := picture.metadata.exif:
        items.append(heif.Item(b"Exif", bytes(4) + exif, references=describes))
    if xmp := picture.metadata.xmp:
        items.append(
            heif.Item(b"mime", xmp, references=describes, content_type=b"application/rdf+xml")
        )
    return items
