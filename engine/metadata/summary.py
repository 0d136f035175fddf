"""What a photographer wants to know of a photo, as plain text."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

from PIL.ExifTags import Base

from engine.core.photo import Metadata
from engine.core.text import printable
from engine.metadata.exif import parse_exif
from engine.metadata.ifd import number
from engine.metadata.legacy import add_iptc, add_texts
from engine.metadata.text import decode_text
from engine.metadata.xmp import Packet, XmpError

_MAX_LENGTH = 300
_DATE = re.compile(
    r"(\d{4})(?:[:-](\d\d)(?:[:-](\d\d)(?:[T ](\d\d:\d\d(?::\d\d)?)[.\d]*(Z|[+-]\d\d:\d\d)?)?)?)?"
)


@dataclass(frozen=True)
class Summary:
    """Each is one line of the file's own text, never markup; empty where the file does not say."""

    camera: str = ""
    lens: str = ""
    exposure: str = ""
    """Such as "1/250 s, f/2.8, ISO 400, 50 mm, +0.7 EV"."""
    date: str = ""
    """When the photo was taken, such as "2020-05-01 10:00:00 +02:00"."""
    author: str = ""
    copyright: str = ""


def summarise(metadata: Metadata) -> Summary:
    """Never fails: what is damaged counts as absent."""
    fields = _Fields(metadata)
    return Summary(
        camera=_camera(fields),
        lens=fields.text(Base.LensModel, "exifEX:LensModel", "aux:Lens"),
        exposure=_exposure(fields),
        date=_date(fields),
        author=fields.text("dc:creator", Base.Artist, Base.XPAuthor),
        copyright=fields.text("dc:rights", Base.Copyright),
    )


class _Fields:
    """Looks a value up under EXIF tags and XMP names, in the order given."""

    def __init__(self, metadata: Metadata) -> None:
        exif = parse_exif(metadata.exif)
        self._tags = exif.main | exif.photo
        self._xmp = Packet()
        with suppress(XmpError):
            self._xmp = Packet(metadata.xmp)
        add_iptc(self._xmp, metadata.iptc or b"")
        add_texts(self._xmp, metadata.texts)

    def text(self, *keys: int | str) -> str:
        for key in keys:
            if text := " ".join(self._text(key).split()):
                cut = text if len(text) <= _MAX_LENGTH else text[:_MAX_LENGTH] + "…"
                return printable(cut)
        return ""

    def number(self, tag: int, *names: str) -> float:
        """0 where there is none."""
        value = number(self._tags, tag)
        if not value and re.fullmatch(r"[+-]?\d{1,10}([./]\d{1,10})?", text := self.text(*names)):
            with suppress(ZeroDivisionError):
                value = float(Fraction(text))
        return value if value and math.isfinite(value) else 0

    def _text(self, key: int | str) -> str:
        if isinstance(key, str):
            values = self._xmp.values(key)
            return "; ".join(values if key == "dc:creator" else values[:1])
        if key not in self._tags:
            return ""
        data = self._tags[key].data
        text = data.decode("utf-16-le", "ignore") if key == Base.XPAuthor else decode_text(data)
        # A copyright may have two parts, the photographer's and the editor's.
        parts = text.split("\0")[: 2 if key == Base.Copyright else 1]
        return "; ".join(part for part in parts if part.strip())


def _camera(fields: _Fields) -> str:
    make, model = fields.text(Base.Make, "tiff:Make"), fields.text(Base.Model, "tiff:Model")
    repeats_make = make and model.lower().startswith(make.split()[0].lower())
    return model if repeats_make else f"{make} {model}".strip()


def _exposure(fields: _Fields) -> str:
    seconds = fields.number(Base.ExposureTime, "exif:ExposureTime")
    f_number = fields.number(Base.FNumber, "exif:FNumber")
    iso = fields.number(
        Base.ISOSpeedRatings, "exifEX:PhotographicSensitivity", "exif:ISOSpeedRatings"
    )
    focal_length = fields.number(Base.FocalLength, "exif:FocalLength")
    bias = round(fields.number(Base.ExposureBiasValue, "exif:ExposureBiasValue"), 1)
    parts = (
        seconds > 0 and (f"1/{1 / seconds:.0f} s" if seconds < 0.3 else f"{round(seconds, 1):g} s"),
        f_number > 0 and f"f/{round(f_number, 2):g}",
        iso > 0 and f"ISO {iso:.0f}",
        focal_length > 0 and f"{round(focal_length, 1):g} mm",
        bias != 0 and f"{bias:+g} EV",
    )
    return ", ".join(part for part in parts if part)


def _date(fields: _Fields) -> str:
    for text in (
        fields.text(Base.DateTimeOriginal) + fields.text(Base.OffsetTimeOriginal),
        fields.text("exif:DateTimeOriginal", "photoshop:DateCreated"),
        fields.text(Base.DateTimeDigitized) + fields.text(Base.OffsetTimeDigitized),
        fields.text("xmp:CreateDate"),
        fields.text(Base.DateTime) + fields.text(Base.OffsetTime),
    ):
        if (match := _DATE.match(text)) and int(match[1]):  # A clock never set gives zeros.
            *day, time, zone = match.groups()
            parts = "-".join(filter(None, day)), time, "UTC" if zone == "Z" else zone
            return " ".join(filter(None, parts))
    return ""
