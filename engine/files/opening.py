"""Open a photo file."""

import os
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

from engine.files.photo import Photo, PhotoError

MAX_PIXELS = 500_000_000


def open_photo(path: str | os.PathLike[str]) -> Photo:
    path = Path(path)
    try:
        with path.open("rb") as file, Image.open(file) as image:
            upright = ImageOps.exif_transpose(image)
            profile = upright.info.get("icc_profile")
            if upright.mode not in ("L", "LA", "RGB", "RGBA", "I;16"):
                upright = upright.convert("RGBA" if upright.has_transparency_data else "RGB")
                profile = None
            return Photo(np.array(upright), profile, path)
    except (OSError, ValueError) as error:
        raise PhotoError(f"{path.name}: {error}") from error
