"""Which files will do as a monitor's profile."""

import pytest

from engine.colour.monitor import MAX_PROFILE_BYTES, check_monitor_profile
from tests.engine.colour.samples import DISPLAY_P3, LINEAR_GREY, PRESS, SCANNER, WARM_MONITOR

REFUSED = {
    "empty": b"",
    "not an ICC": b"\xff\xd8\xff" * 100,
    "cut off": DISPLAY_P3[:300],
    "grey": LINEAR_GREY,
    "CMYK": PRESS,
    "scanner": SCANNER,
    "damaged": DISPLAY_P3.replace(b"gXYZ", b"none"),
    "32 MB": DISPLAY_P3.ljust(MAX_PROFILE_BYTES + 1),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_the_cause(cause):
    check_monitor_profile(WARM_MONITOR)
    with pytest.raises(ValueError, match=cause):
        check_monitor_profile(REFUSED[cause])
