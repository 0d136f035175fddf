"""Write an AVIF of 8, 10 or 12 bits: libavif codes the pixels, and the container is made here.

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
from engine.formats.shared.output import BLOCK, LOSSLESS, OutputImage
from engine.formats.table import WRITABLE

_AVIF = WRITABLE["AVIF"]
MAX_SINGLE_CELL_PIXELS = _AVIF.grid_above_pixels or 0

_CELL_SIDE = 2048
_SPEED = 6
_ALPHA = heif.full_box(b"auxC", b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha\0")
# Primaries and transfer curve, as ITU-T H.273 numbers them.
_SRGB, _LEFT_TO_THE_PROFILE = (1, 13), (2, 2)


def write(image: OutputImage, file: BinaryIO) -> None:
    cell_size = _cell_size(image.size)
    colour_cells, alpha_cells = [], []
    for cell in Rect.whole(image.size).tiles(*cell_size):
        pixels = _at_depth(_extended_to(image.draw(cell), cell_size), _bits(image))
        if has_alpha(pixels):
            alpha_cells.append(_alpha_cell(image, pixels[:, :, -1]))
            pixels = pixels[:, :, :-1]
        colour_cells.append(_colour_cell(image, pixels))
    items = _joined(colour_cells, image.size, cell_size)
    main = items[0]
    if image.icc_profile:
        main.properties.append(heif.box(b"colr", b"prof", image.icc_profile))
    if shape := image.metadata.pixel_aspect:
        main.properties.append(heif.box(b"pasp", struct.pack(">II", *shape.as_integer_ratio())))
    if alpha_cells:
        alpha_items = _joined(alpha_cells, image.size, cell_size)
        alpha_items[0].references[b"auxl"] = [main]
        items += alpha_items
    heif.write_avif(items + _metadata_items(image, main), file)


def _cell_size(size: Size) -> Size:
    if size.width * size.height <= MAX_SINGLE_CELL_PIXELS:
        return size

    def side(length: int) -> int:
        return math.ceil(length / math.ceil(length / _CELL_SIDE) / BLOCK) * BLOCK

    return Size(side(size.width), side(size.height))


def _extended_to(pixels: Pixels, size: Size) -> Pixels:
    """Filled out to `size` by repeating the last row and column."""
    rows, columns = size.height - pixels.shape[0], size.width - pixels.shape[1]
    return np.pad(pixels, ((0, rows), (0, columns), (0, 0)), "edge") if rows or columns else pixels


def _bits(image: OutputImage) -> int:
    return min(8 * image.dtype.itemsize, _AVIF.depth_at(image.quality))


def _at_depth(pixels: Pixels, bits: int) -> Pixels:
    if pixels.dtype == np.uint8:
        return pixels
    levels = np.rint(np.linspace(0, 2**bits - 1, 2**16)).astype(np.uint16)
    return levels[pixels]


def _colour_cell(image: OutputImage, pixels: Pixels) -> heif.Item:
    primaries, transfer = _LEFT_TO_THE_PROFILE if image.icc_profile else _SRGB
    settings: dict[str, int | str] = {"primaries": primaries, "transfer": transfer}
    if pixels.shape[2] == 3:
        settings["pixelformat"] = "yuv444"
    elif image.quality < LOSSLESS:
        # imagecodecs codes a lone channel without loss, whatever the quality.
        pixels, settings["pixelformat"] = pixels.repeat(3, axis=2), "yuv400"
    data, properties = _coded(image, pixels, image.quality, settings)
    return heif.Item(b"av01", data, list(properties.values()))


def _alpha_cell(image: OutputImage, alpha: Pixels) -> heif.Item:
    data, properties = _coded(image, alpha, LOSSLESS, {})
    properties.pop(b"colr", None)
    return heif.Item(b"av01", data, [*properties.values(), _ALPHA])


def _coded(
    image: OutputImage, pixels: Pixels, quality: int, settings: dict[str, Any]
) -> tuple[bytes, dict[bytes, bytes]]:
    import imagecodecs

    encode = partial(
        imagecodecs.avif_encode,
        np.ascontiguousarray(pixels),
        quality,
        speed=_SPEED,
        bitspersample=_bits(image),
        numthreads=THREADS,
        **settings,
    )
    return heif.read_single_picture(image.encode_cancellably(lambda: bytes(encode())))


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


def _metadata_items(image: OutputImage, main: heif.Item) -> list[heif.Item]:
    items, describes = [], {b"cdsc": [main]}
    if exif := image.metadata.exif:
        items.append(heif.Item(b"Exif", bytes(4) + exif, references=describes))
    if xmp := image.metadata.xmp:
        items.append(
            heif.Item(b"mime", xmp, references=describes, content_type=b"application/rdf+xml")
        )
    return items
