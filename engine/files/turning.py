"""A photo turned by quarter turns, with metadata that is true of the turned pixels."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from engine.core.photo import Metadata, Photo
from engine.core.pixels import size_of
from engine.formats.shared.orientation import is_quarter_turn
from engine.metadata.exif import parse_exif
from engine.metadata.exif_geometry import turn_geometry
from engine.metadata.panorama import NAMESPACE as PANORAMA
from engine.metadata.xmp import Packet, XmpError

_EXIF_CODES = {1: 6, 2: 3, 3: 8}
"""By the number of clockwise quarter turns that each asks for."""


def turned(photo: Photo, quarter_turns: int) -> Photo:
    """Clockwise, as a view of the same pixels. `photo` and its file stay as they are."""
    code = _EXIF_CODES.get(quarter_turns % 4)
    if code is None:
        return photo
    pixels, old = np.rot90(photo.pixels, -quarter_turns), photo.metadata
    exif = parse_exif(old.exif)
    turn_geometry(exif, code, size_of(pixels))
    new = replace(old, exif=exif.to_bytes(), is_turned=True, losses=(*old.losses, *exif.losses))
    if is_quarter_turn(code):
        aspect = old.pixel_aspect and 1 / old.pixel_aspect
        new = replace(new, dpi=old.dpi and (old.dpi[1], old.dpi[0]), pixel_aspect=aspect)
    wrap = "none" if is_quarter_turn(code) and photo.wrap == "x" else photo.wrap
    return replace(photo, pixels=pixels, metadata=_without_panorama(new), wrap=wrap)


def _without_panorama(metadata: Metadata) -> Metadata:
    with suppress(XmpError):  # An export leaves such a packet out, and says so.
        packet = Packet(metadata.xmp)
        if stale := [each for each in packet.properties() if each.namespace == PANORAMA]:
            for each in stale:
                each.remove()
            loss = "The photo sphere data (GPano) is left out, as the photo is rotated."
            return replace(metadata, xmp=packet.to_bytes(), losses=(*metadata.losses, loss))
    return metadata
