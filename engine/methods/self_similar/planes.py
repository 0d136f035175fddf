"""Pixels as the planes that the zoom works on, and back.

Planes are float32, (channels, rows, columns), on a scale of 0 to 255: luma, then JPEG's two chroma
differences if there is colour, then alpha if there is any. Colour is premultiplied.
"""

import numpy as np
from numpy.typing import NDArray

from engine.compiled import inlined, kernel
from engine.pixels import FULL_SCALE, Pixels

Planes = NDArray[np.float32]

_WHITE = np.float32(255)
_RED, _GREEN, _BLUE = np.float32(0.299), np.float32(0.587), np.float32(0.114)
_BLUE_SPAN, _RED_SPAN = np.float32(1.772), np.float32(1.402)
_FAINTEST_ALPHA = np.float32(255 * 2.0**-17)


def to_planes(pixels: Pixels) -> Planes:
    """Floats are clamped to 0 to 1, and NaN counts as 0, so nothing downstream meets either."""
    planes = np.moveaxis(pixels, 2, 0).astype(np.float32, order="C")
    if pixels.dtype == np.float32:
        np.fmin(np.fmax(planes, 0, out=planes), 1, out=planes)
    planes *= np.float32(255 / FULL_SCALE[pixels.dtype])
    if len(planes) % 2 == 0:
        planes[:-1] *= planes[-1] / _WHITE
    if len(planes) >= 3:
        red, green, blue = planes[:3]
        blue_step, red_step = blue - green, red - green
        lift = _RED * red_step + _BLUE * blue_step  # Exactly 0 for a grey.
        planes[0] = green + lift
        planes[1] = (blue_step - lift) / _BLUE_SPAN
        planes[2] = (red_step - lift) / _RED_SPAN
    return planes


def write_pixels(planes: Planes, out: Pixels) -> None:
    """Fill `out` from the top left of `planes`, which are overwritten on the way."""
    channels, rows, columns = planes.shape
    flat = planes.reshape(channels, -1)
    _to_channels(flat, FULL_SCALE[out.dtype], 0.0 if out.dtype == np.float32 else 0.5)
    pixels = np.empty((rows, columns, channels), out.dtype)
    _interleave(flat, pixels.reshape(-1))
    out[...] = pixels[: out.shape[0], : out.shape[1]]


@kernel
def _to_channels(planes: Planes, full_scale: float, rounding: float) -> None:
    channels, count = planes.shape
    if channels >= 3:
        first, second, third = planes[0], planes[1], planes[2]
        for at in range(count):
            luma, blue_lift, red_lift = first[at], second[at] * _BLUE_SPAN, third[at] * _RED_SPAN
            first[at] = luma + red_lift
            second[at] = luma - (_RED / _GREEN) * red_lift - (_BLUE / _GREEN) * blue_lift
            third[at] = luma + blue_lift
    scale, offset = np.float32(full_scale / 255), np.float32(rounding)
    alpha = planes[channels - 1]
    for channel in range(channels):
        values = planes[channel]
        if channels % 2 == 0 and channel < channels - 1:
            for at in range(count):
                values[at] *= _WHITE / alpha[at] if alpha[at] > _FAINTEST_ALPHA else np.float32(0)
        for at in range(count):
            value = min(max(values[at] * scale, np.float32(0)), np.float32(full_scale))
            values[at] = value + offset


@kernel
def _interleave(planes: Planes, out: Pixels) -> None:
    # A constant count lets the compiler vectorise the usual case.
    if len(planes) == 3:
        _interleave_channels(planes, 3, out)
    else:
        _interleave_channels(planes, len(planes), out)


@inlined
def _interleave_channels(planes: Planes, channels: int, out: Pixels) -> None:
    for at in range(planes.shape[1]):
        for channel in range(channels):
            out[np.uint64(at * channels + channel)] = planes[channel, at]
