"""The shapes that a selection can be locked to."""

import re

from engine.core.geometry import Point, Region, Size

FREE, PANE, PHOTO = "Free", "As the pane", "As the photo"
OFFERED = (FREE, PANE, PHOTO, "1:1", "3:2", "4:3", "16:9")

_MOST_OBLONG = 100
_NUMBER = r"\s*([0-9]*[.,]?[0-9]+)\s*"
_TYPED = re.compile(rf"{_NUMBER}(?:[:x×/]{_NUMBER})?", re.IGNORECASE)


def aspect_ratio(
    lock: str, pane: Size, photo: Size, pixel: Point, like: Region | None = None
) -> float | None:
    """Width over height in the photo's pixels; None for a free shape.

    It is turned on its side where that is more `like` a region, so 3:2 also allows 2:3.
    """
    shape = pixel.x / pixel.y
    own = {PANE: pane.width / pane.height, PHOTO: photo.width / photo.height * shape}
    ratio = own.get(lock) or typed_ratio(lock)
    if ratio and like and lock != PANE and (like.width * shape - like.height) * (ratio - 1) < 0:
        ratio = 1 / ratio
    return ratio and ratio / shape


def typed_ratio(text: str) -> float | None:
    """Of "5:4", "8.5 x 11" or "2,35"; None for anything else, and past 100:1 either way."""
    if match := _TYPED.fullmatch(text):
        width, height = (float(side.replace(",", ".")) for side in match.groups("1"))
        if height and 1 / _MOST_OBLONG <= width / height <= _MOST_OBLONG:
            return width / height
    return None


def either_way(lock: str) -> str:
    """Such as "3:2 or 2:3"."""
    return " or ".join(dict.fromkeys((lock, ":".join(lock.split(":")[::-1]))))


def is_lock(text: object) -> bool:
    return isinstance(text, str) and (text in OFFERED or typed_ratio(text) is not None)
