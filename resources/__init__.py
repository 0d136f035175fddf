"""The files that the window needs."""

from pathlib import Path

FOLDER = Path(__file__).parent
APP_ICON = FOLDER / "icons" / "fifzoom.svg"
