"""Draw the picture of docs/models.md: where a small network wins, and where the fractal zoom does.

The photos are scikit-image's, and that page credits them.
"""

from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from skimage import data

import engine
from tests.benchmarks.models import USUAL_MODEL
from tests.benchmarks.pairs import reduced_pair

TARGET = Path(__file__).parents[2] / "docs" / "images" / "models.jpg"
SCALE, SIDE, SHOWN, GAP, CAPTION = 4, 144, 216, 6, 28
COLUMNS = {
    "Lanczos": {"method": "lanczos"},
    "Fractal zoom, detail": {"method": "self-similar-detail"},
    "A small model": {"model": USUAL_MODEL},
}
ROWS = (  # The photo, and the corner of its crop.
    (data.astronaut, (360, 340)),
    (data.chelsea, (120, 70)),
    (data.camera, (190, 100)),
    (data.text, (150, 10)),
)


def row_of(photo, left, top):
    """A reduction of the photo, enlarged back in each way, and then its real pixels."""
    pair = reduced_pair("", photo, SCALE)
    region = np.divide((left, top, left + SIDE, top + SIDE), SCALE)
    zooms = [engine.zoom(pair.small, SCALE, region=region, **way) for way in COLUMNS.values()]
    return [*zooms, pair.truth[top : top + SIDE, left : left + SIDE]]


def main():
    titles, pitch = [*COLUMNS, "The real pixels"], SHOWN + GAP
    size = len(titles) * pitch - GAP, CAPTION + len(ROWS) * pitch - GAP
    figure = Image.new("RGB", size, "white")
    pen, font = ImageDraw.Draw(figure), ImageFont.load_default(17)
    for column, title in enumerate(titles):
        pen.text((column * pitch + 2, 4), title, "black", font)
    for row, (photo, corner) in enumerate(ROWS):
        for column, pixels in enumerate(row_of(photo(), *corner)):
            panel = Image.fromarray(pixels).resize((SHOWN, SHOWN), Image.Resampling.LANCZOS)
            figure.paste(panel, (column * pitch, CAPTION + row * pitch))
    figure.save(TARGET, quality=90, subsampling=0)
    print(f"{TARGET.name}: {TARGET.stat().st_size / 1000:.0f} KB")


if __name__ == "__main__":
    main()
