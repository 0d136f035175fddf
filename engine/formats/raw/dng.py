"""What LibRaw leaves unread in a DNG: its crop and exposure, and sensor data coded as JPEG XL."""

import io
import struct
from typing import NamedTuple

import numpy as np
import rawpy
from PIL.ExifTags import Base
from tifffile import DATATYPE, TiffPage

from engine.core.geometry import Rect
from engine.core.pixels import Pixels
from engine.formats.raw.recognition import is_sensor_data

_ROW_INTERLEAVE, _COLUMN_INTERLEAVE = 50975, 52547
_DEFAULT_CROP = Base.DefaultCropOrigin, Base.DefaultCropSize
_MAIN, _ENHANCED = 0, 16  # Kinds of page.
_MAX_STOPS = 16
_LONG = 4
_UNCOMPRESSED = 1
_UNSIGNED_BITS = 16


class Dng(NamedTuple):
    first: TiffPage
    """It has the tags about the whole file."""
    sensor: TiffPage
    """The one that LibRaw develops."""
    notices: list[str]

    @classmethod
    def of(cls, pages: list[TiffPage]) -> "Dng | None":
        sensors = [page for page in pages if is_sensor_data(page)]
        if not (sensors and pages[0].is_dng):
            return None
        main = next((page for page in sensors if page.subfiletype == _MAIN), sensors[0])
        notices = [
            f"The original is shown. The file's enhanced version, of {page.imagewidth} x "
            f"{page.imagelength} pixels, is not read."
            for page in sensors
            if page.subfiletype == _ENHANCED
        ]
        return cls(pages[0], main, notices)

    @property
    def baseline_exposure(self) -> float:
        """In stops: how much darker than it is meant to be seen the camera exposes a picture."""
        match self.first.tags.valueof(Base.BaselineExposure):
            case (int(stops), int(divisor)) if divisor and abs(stops / divisor) <= _MAX_STOPS:
                return stops / divisor
        return 0

    def default_crop(self, sizes: rawpy.ImageSizes) -> Rect:
        """In LibRaw's picture; empty if there is none. LibRaw drops some, and rounds the rest."""
        origin, size = (_numbers(self.sensor, tag) for tag in _DEFAULT_CROP)
        top, left, *_ = _numbers(self.sensor, Base.ActiveArea)
        left, top = left + origin[0] - sizes.left_margin, top + origin[1] - sizes.top_margin
        return Rect(left, top, left + size[0], top + size[1])

    def uncompressed(self, data: bytes) -> bytes:
        """A copy of the file, with the sensor's samples appended as one plain strip.

        Raises ValueError, or the decoder's RuntimeError, if that cannot be done.
        """
        page, order = self.sensor, self.sensor.parent.byteorder
        samples = page.asarray()
        if samples.dtype.kind != "u" or page.parent.is_bigtiff or page.planarconfig != 1:
            raise ValueError("this layout is not supported")
        for axis, tag in enumerate((_ROW_INTERLEAVE, _COLUMN_INTERLEAVE)):
            samples = _deinterleaved(samples, axis, int(page.tags.valueof(tag, 1)))
        copy = io.BytesIO(data)
        start = copy.seek(0, io.SEEK_END)
        length = copy.write(np.ascontiguousarray(samples, order + "u2").data)

        def rewrite(old_tag: int, tag: int, value: int) -> None:
            if old_tag in page.tags:
                copy.seek(page.tags[old_tag].offset)
                copy.write(struct.pack(order + "HHII", tag, _LONG, 1, value))

        rewrite(Base.Compression, Base.Compression, _UNCOMPRESSED)
        if Base.WhiteLevel not in page.tags and page.bitspersample != _UNSIGNED_BITS:
            rewrite(Base.PlanarConfiguration, Base.WhiteLevel, 2**page.bitspersample - 1)
        rewrite(Base.BitsPerSample, Base.BitsPerSample, _UNSIGNED_BITS)
        for old_tag in (Base.StripOffsets, Base.TileOffsets):
            rewrite(old_tag, Base.StripOffsets, start)
        for old_tag in (Base.StripByteCounts, Base.TileByteCounts):
            rewrite(old_tag, Base.StripByteCounts, length)
        for old_tag in (Base.RowsPerStrip, Base.TileWidth, Base.TileLength):
            rewrite(old_tag, Base.RowsPerStrip, page.imagelength)
        return copy.getvalue()


def _numbers(page: TiffPage, code: int) -> list[int]:
    """A tag's values, rounded; at least two, and zeros for a tag that is absent or damaged."""
    tag = page.tags.get(code)
    if tag is None or not isinstance(tag.value, tuple) or tag.count < 2:
        return [0, 0]
    if tag.dtype == DATATYPE.RATIONAL:
        return [round(a / (b or 1)) for a, b in zip(tag.value[::2], tag.value[1::2], strict=True)]
    return [round(each) for each in tag.value]


def _deinterleaved(samples: Pixels, axis: int, factor: int) -> Pixels:
    """A mosaic may be stored as fields of every `factor`th row or column, which compress better."""
    if factor <= 1:
        return samples
    stored_order = np.argsort(np.arange(samples.shape[axis]) % factor, kind="stable")
    return samples.take(np.argsort(stored_order), axis)
