"""Read the first surface of a DirectDraw texture: block-compressed, in bit fields, or deep."""

import struct
from typing import BinaryIO, NamedTuple

import imagecodecs
import numpy as np
from PIL import Image

from engine.core.geometry import Size
from engine.core.pixels import Pixels, bands, with_channel_axis
from engine.formats.bmp import BGRA_MASKS
from engine.formats.shared.decoded import CUT_OFF, Decoded, Unreadable, check_size
from engine.formats.shared.ranges import from_scene_light
from engine.formats.shared.raster import (
    NOTHING_TO_SHOW,
    bit_fields_in,
    fill_unused_alpha,
    read_rows,
    through_palette,
)
from engine.formats.shared.samples import unpremultiplied

_HEADER = struct.Struct("<8xIII4xI52xI4sI4I4xI12x")
_DX10_HEADER = struct.Struct("<I4xIII")
_VOLUME = 0x800000
_HAS_ALPHA, _ALPHA_ONLY, _HAS_CODE, _INDEXED, _RGB, _GREY = 1, 2, 4, 0x20, 0x40, 0x20000
_CUBE_FACES, _DX10_CUBE, _DX10_PREMULTIPLIED = 0xFC00, 4, 2


class _Blocks(NamedTuple):
    """Blocks of 4 x 4 pixels, as Pillow's decoder names them."""

    number: int
    name: str
    mode: str = "RGBA"

    @property
    def block_bytes(self) -> int:
        return 8 if self.number in (1, 4) else 16


class _Fields(NamedTuple):
    pixel_bytes: int
    masks: tuple[int, ...]


class _Samples(NamedTuple):
    dtype: str
    channels: int


_Layout = _Blocks | _Fields | _Samples

# Each layout, with its four-letter codes, its Direct3D 9 numbers as such a code, and DXGI numbers.
_LAYOUTS: tuple[tuple[_Layout, tuple[bytes | int, ...]], ...] = (
    (_Blocks(1, "DXT1"), (b"DXT1", 70, 71, 72)),
    (_Blocks(2, "DXT3"), (b"DXT2", b"DXT3", 73, 74, 75)),
    (_Blocks(3, "DXT5"), (b"DXT4", b"DXT5", 76, 77, 78)),
    (_Blocks(4, "BC4", "L"), (b"ATI1", b"BC4U", 79, 80)),
    (_Blocks(5, "BC5", "RGB"), (b"ATI2", b"BC5U", 82, 83)),
    (_Blocks(5, "BC5S", "RGB"), (b"BC5S", 84)),
    (_Blocks(6, "BC6H"), (94, 95)),
    (_Blocks(6, "BC6HS"), (96,)),
    (_Blocks(7, "BC7"), (97, 98, 99)),
    (_Fields(4, (0x3FF, 0x3FF << 10, 0x3FF << 20, 3 << 30)), (23, 24)),
    (_Fields(4, (0xFFFF, 0xFFFF0000, 0)), (35,)),
    (_Fields(4, BGRA_MASKS), (87, 90, 91)),
    (_Fields(4, BGRA_MASKS[:3]), (88, 92, 93)),
    (_Fields(2, (0xF800, 0x7E0, 0x1F)), (85,)),
    (_Fields(2, (0x7C00, 0x3E0, 0x1F, 0x8000)), (86,)),
    (_Fields(2, (0xF00, 0xF0, 0xF, 0xF000)), (115,)),
    (_Fields(2, (0xFF, 0xFF00, 0)), (49,)),
    (_Samples("u1", 1), (60, 61, 65)),
    (_Samples("u1", 4), (27, 28, 29)),
    (_Samples("<u2", 1), (56,)),
    (_Samples("<u2", 4), (b"\x24\0\0\0", 11)),
    (_Samples("<f2", 1), (b"\x6f\0\0\0", 54)),
    (_Samples("<f2", 4), (b"\x71\0\0\0", 10)),
    (_Samples("<f4", 1), (b"\x72\0\0\0", 41)),
    (_Samples("<f4", 3), (6,)),
    (_Samples("<f4", 4), (b"\x74\0\0\0", 2)),
)


def read(file: BinaryIO) -> Decoded:
    flags, height, width, depth, pixel_flags, code, bits, *masks, capabilities = _HEADER.unpack(
        file.read(_HEADER.size)
    )
    size = Size(width, height)
    check_size(*size)
    surfaces = depth if flags & _VOLUME else (capabilities & _CUBE_FACES).bit_count()
    is_premultiplied = code in (b"DXT2", b"DXT4")
    if pixel_flags & _HAS_CODE and code == b"DX10":
        code, options, count, alpha_mode = _DX10_HEADER.unpack(file.read(_DX10_HEADER.size))
        surfaces = max(surfaces, count * (6 if options & _DX10_CUBE else 1))
        is_premultiplied = alpha_mode & 7 == _DX10_PREMULTIPLIED
    if pixel_flags & _HAS_CODE:
        decoded = _read_surface(file, size, _layout_of(code))
    elif pixel_flags & _INDEXED:
        palette = np.frombuffer(file.read(1024), np.uint8).reshape(256, 4)
        decoded = read_rows(file, size, width, lambda rows: through_palette(rows, palette))
    else:
        decoded = _read_surface(file, size, _described_fields(pixel_flags, bits, masks))
    if decoded.pixels.dtype.kind == "f":
        notices, decoded = decoded.notices, from_scene_light(decoded.pixels)
        decoded.notices += notices
    fill_unused_alpha(decoded.pixels)
    if is_premultiplied and decoded.pixels.shape[2] == 4:
        decoded.pixels = unpremultiplied(decoded.pixels)
    decoded.note_frames(surfaces, "faces or layers")
    return decoded


def _layout_of(code: bytes | int) -> _Layout:
    for layout, codes in _LAYOUTS:
        if code in codes:
            return layout
    name = code if isinstance(code, int) else repr(code.rstrip(b"\0"))[1:]
    raise Unreadable(f"DDS pixel format {name} is not supported")


def _described_fields(pixel_flags: int, bits: int, masks: list[int]) -> _Fields:
    if bits not in (8, 16, 24, 32) or not pixel_flags & (_RGB | _GREY | _ALPHA_ONLY):
        raise Unreadable("this DDS pixel format is not supported")
    if not pixel_flags & (_RGB | _GREY):
        return _Fields(bits // 8, (masks[3],))
    used = masks[: 1 if pixel_flags & _GREY else 3] + masks[3:] * (pixel_flags & _HAS_ALPHA)
    if pixel_flags & _GREY and max(used) >> bits:  # Pillow writes masks that no pixel could have.
        used = [0xFF, 0xFF00][: bits // 8]
    return _Fields(bits // 8, tuple(used))


def _read_surface(file: BinaryIO, size: Size, layout: _Layout) -> Decoded:
    if isinstance(layout, _Blocks):
        return _read_blocks(file, size, layout)
    if isinstance(layout, _Fields):
        row_bytes = size.width * layout.pixel_bytes
        return read_rows(file, size, row_bytes, lambda rows: bit_fields_in(rows, *layout))
    dtype, channels = np.dtype(layout.dtype), layout.channels
    row_bytes = size.width * channels * dtype.itemsize
    return read_rows(
        file, size, row_bytes, lambda rows: rows.view(dtype).reshape(len(rows), -1, channels)
    )


def _read_blocks(file: BinaryIO, size: Size, blocks: _Blocks) -> Decoded:
    across = -(-size.width // 4)
    row_bytes = across * blocks.block_bytes
    pixels = None
    for band in bands(-(-size.height // 4), 16 * across):
        data = file.read((band.stop - band.start) * row_bytes)
        if count := len(data) // row_bytes:
            part = _decoded_blocks(data, Size(4 * across, 4 * count), blocks)
            if pixels is None:
                pixels = np.zeros((size.height, size.width, part.shape[2]), part.dtype)
            target = pixels[4 * band.start :][: len(part)]
            target[:] = part[: len(target), : size.width]
        if band.start + count < band.stop:
            break
    if pixels is None:
        raise Unreadable(NOTHING_TO_SHOW)
    return Decoded(pixels, notices=[CUT_OFF] if band.start + count < band.stop else [])


def _decoded_blocks(data: bytes, size: Size, blocks: _Blocks) -> Pixels:
    if blocks.number == 6:  # Half floats, which Pillow would cut to 8 bits.
        kind = -6 if blocks.name == "BC6HS" else 6
        padded = data + bytes(256)  # imagecodecs refuses fewer bytes than a DDS header has.
        return np.asarray(imagecodecs.bcn_decode(padded, kind, shape=(size.height, size.width, 3)))
    image = Image.frombytes(blocks.mode, size, data, "bcn", blocks.number, blocks.name)
    return with_channel_axis(np.asarray(image))
