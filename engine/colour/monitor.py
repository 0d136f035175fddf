"""Check that a file holds a profile which a screen's pixels can be converted to."""

import numpy as np

from engine.colour import lcms
from engine.colour.lcms import ProfileError
from engine.colour.profiles import srgb_profile

MAX_PROFILE_BYTES = 1 << 25
"""Of a file offered as a monitor's profile, one byte more than this need be read."""

_SPACE_NAMES = {"gray": "grey", "cmyk": "a printer's CMYK"}
_MIN_CONTRAST = 64  # Levels between black and white.


def check_monitor_profile(profile: bytes) -> None:
    """Raise `ProfileError`, a ValueError whose text follows the file's name, if it will not do."""
    if not profile:
        raise ProfileError("the file is empty")
    if profile[36:40] != b"acsp":
        raise ProfileError("this is not an ICC colour profile")
    if len(profile) > MAX_PROFILE_BYTES:
        raise ProfileError(f"the profile is past the limit of {MAX_PROFILE_BYTES >> 20} MB")
    if len(profile) < int.from_bytes(profile[:4]):
        raise ProfileError("the profile is cut off")
    if (space := lcms.space_of(profile)) != "rgb":
        described = _SPACE_NAMES.get(space or "", "another colour space")
        raise ProfileError(f"the profile describes {described}, not a monitor's RGB")
    black_and_white = np.array([[[0] * 3, [255] * 3]], np.uint8)
    try:
        black, white = lcms.transform(black_and_white, srgb_profile(), profile, np.uint8)[0]
    except ProfileError as error:
        if profile[12:16] == b"scnr":
            raise ProfileError(
                "this is a scanner's or camera's profile, not a monitor's"
            ) from error
        raise ProfileError("the profile is damaged") from error
    if white.mean() - black.mean() < _MIN_CONTRAST:
        raise ProfileError("the profile is damaged: it shows white no lighter than black")
