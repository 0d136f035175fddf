"""The files that the window needs."""

from pathlib import Path

FOLDER = Path(__file__).parent
APP_ICON = FOLDER / "icons" / "fifzoom.svg"

SAMPLE_PHOTO = FOLDER / "sample.png"
SAMPLE_CREDIT = "Astronaut Eileen Collins, by NASA (public domain), in scikit-image's crop."
