"""Photo sphere (GPano) data in XMP: whether it tells of a full circle, and its sizes in pixels."""

import math
import re

from engine.core.geometry import Size
from engine.metadata.xmp import Packet, Property, XmpError

NAMESPACE = "http://ns.google.com/photos/1.0/panorama/"

_IN_PIXELS = ("CroppedArea", "FullPano", "LargestValidInteriorRect")
_NUMBER = re.compile(r"[-+]?[0-9]{1,9}(\.[0-9]*)?")


def is_full_circle(xmp: bytes | None, size: Size) -> bool:
    """Whether the left and right edges of a picture of `size` join."""
    if not xmp or NAMESPACE.encode() not in xmp:
        return False
    try:
        fields = {
            each.name: each for each in Packet(xmp).properties() if each.namespace == NAMESPACE
        }
    except XmpError:
        return False
    width, height, circle = (
        _pixels(fields.get(f"{name}Pixels"))
        for name in ("CroppedAreaImageWidth", "CroppedAreaImageHeight", "FullPanoWidth")
    )
    if min(width, height, circle) < 1:  # Some programs name only the projection.
        projection = fields["ProjectionType"].values() if "ProjectionType" in fields else []
        return projection == ["equirectangular"] and abs(size.width - 2 * size.height) <= 1
    # An editor that knows nothing of these fields may have scaled the picture, or cropped it.
    is_uncropped = math.isclose(size.width * height / width, size.height, abs_tol=1)
    return abs(width - circle) < 1 and is_uncropped


def rescale(field: Property, old: Size, new: Size) -> None:
    """Keep a field valid, by scaling it if it counts pixels."""
    if field.name.startswith(_IN_PIXELS) and (pixels := _pixels(field)):
        is_across = field.name.removesuffix("Pixels").endswith(("Width", "Left"))
        scale = new.width / old.width if is_across else new.height / old.height
        field.replace_text(str(round(pixels * scale)))


def _pixels(field: Property | None) -> float:
    """Some programs write decimals, and a cylinder's top may lie above the full picture's."""
    value = "".join(field.values()).strip() if field else ""
    return float(value) if _NUMBER.fullmatch(value) else 0
