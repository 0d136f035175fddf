"""Stream a tiled, deflated TIFF, compressing on all cores.

The directory is written here because tifffile cannot write the EXIF and GPS ones.
"""

import math
from typing import BinaryIO

from PIL.ExifTags import Base

from engine.core.geometry import Rect, Size
from engine.core.pixels import Pixels
from engine.formats.shared.output import BLOCK, OutputImage, padded
from engine.metadata.exif_rewrite import unpack_exif
from engine.metadata.ifd import Field, Kind, Tree, header, pack

_CLASSIC_MAX_OFFSET = 2**32 - 2**27  # Leaves room for the directory.
_DEFLATE = 8
_DEFLATE_LEVEL = 4
_INTEGER_PREDICTOR, _FLOAT_PREDICTOR = 2, 3
_UNSIGNED, _FLOAT = 1, 3
_GREY, _RGB = 1, 2
_STRAIGHT_ALPHA = 2


def write(picture: OutputImage, file: BinaryIO) -> None:
    tile_size = Size(*(min(BLOCK, 16 * math.ceil(side / 16)) for side in picture.size))
    file.write(header(0, big=True))  # Room for either header, until the length is known.
    offsets, lengths = [], []
    for band, pixels in picture.bands():
        tiles = [pixels[tile.slices] for tile in Rect.whole(band.size).tiles(*tile_size)]
        for data in picture.encode_each(tiles, lambda tile: _compress(padded(tile, tile_size))):
            offsets.append(file.tell())
            lengths.append(file.write(data))
    file.write(bytes(file.tell() % 2))
    end = file.tell()
    big = end > _CLASSIC_MAX_OFFSET
    directory = _description(picture) | {
        Base.TileWidth: Field.of(Kind.SHORT, tile_size.width),
        Base.TileLength: Field.of(Kind.SHORT, tile_size.height),
        Base.TileOffsets: Field.of(Kind.LONG8 if big else Kind.LONG, *offsets),
        Base.TileByteCounts: Field.of(Kind.LONG, *lengths),
    }
    file.write(pack(directory, end, big=big))
    file.seek(0)
    file.write(header(end, big=big))


def _compress(tile: Pixels) -> bytes:
    import imagecodecs

    if tile.dtype.kind == "f":
        differences = imagecodecs.floatpred_encode(tile, axis=1)
    else:
        differences = tile.astype(tile.dtype.newbyteorder("<"))
        differences[:, 1:] -= tile[:, :-1]
    return bytes(imagecodecs.deflate_encode(differences.tobytes(), _DEFLATE_LEVEL))


def _description(picture: OutputImage) -> Tree:
    """Every field but those of the tiles. The resolution comes with the EXIF."""
    channels, is_float = picture.channels, picture.dtype.kind == "f"
    shorts = {
        Base.BitsPerSample: [8 * picture.dtype.itemsize] * channels,
        Base.Compression: [_DEFLATE],
        Base.PhotometricInterpretation: [_RGB if channels >= 3 else _GREY],
        Base.SamplesPerPixel: [channels],
        Base.PlanarConfiguration: [1],
        Base.Predictor: [_FLOAT_PREDICTOR if is_float else _INTEGER_PREDICTOR],
        Base.ExtraSamples: [_STRAIGHT_ALPHA] if channels in (2, 4) else [],
        Base.SampleFormat: [_FLOAT if is_float else _UNSIGNED] * channels,
    }
    directory = unpack_exif(picture.metadata.exif)
    directory |= {tag: Field.of(Kind.SHORT, *values) for tag, values in shorts.items() if values}
    directory[Base.ImageWidth] = Field.of(Kind.LONG, picture.size.width)
    directory[Base.ImageLength] = Field.of(Kind.LONG, picture.size.height)
    if picture.icc_profile:
        directory[Base.InterColorProfile] = Field(Kind.UNDEFINED, picture.icc_profile)
    if picture.metadata.xmp:
        directory[Base.XMLPacket] = Field(Kind.BYTE, picture.metadata.xmp)
    return directory
