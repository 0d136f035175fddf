"""Draw the README's comparison of the self-similar zoom and Lanczos, on real photos.

All but the sample photo are in Debian's package lomiri-wallpapers-16.04; the README credits them.
"""

import argparse
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

import engine
from engine.methods.table import METHODS
from resources import SAMPLE_PHOTO

TARGET = Path(__file__).parents[2] / "docs" / "images" / "comparison.png"
SIDE, GAP, CAPTION = 360, 6, 30
ROWS = ("lanczos", "self-similar-detail")
VIEWS = (  # The photo, the corner of the region and the scale.
    (SAMPLE_PHOTO, (181, 72), 4),
    ("friends_by_Aitzol_Berasategi.jpg", (985, 1140), 4),
    (SAMPLE_PHOTO, (142, 198), 6),
)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("/usr/share/backgrounds"))
    folder = parser.parse_args().folder
    cell_width, cell_height = SIDE + GAP, SIDE + CAPTION
    figure = Image.new("RGB", (len(VIEWS) * cell_width - GAP, len(ROWS) * cell_height), "white")
    pen, font = ImageDraw.Draw(figure), ImageFont.load_default(17)
    for column, (name, (left, top), scale) in enumerate(VIEWS):
        photo = engine.open_photo(folder / name).pixels
        region = (left, top, left + SIDE / scale, top + SIDE / scale)
        for row, method in enumerate(ROWS):
            pixels = engine.zoom(photo, size=(SIDE, SIDE), region=region, method=method)
            x, y = column * cell_width, row * cell_height
            pen.text((x + 2, y + 6), f"{METHODS[method].label}, {scale}x", "black", font)
            figure.paste(Image.fromarray(pixels), (x, y + CAPTION))
    figure.save(TARGET, optimize=True)
    print(f"{TARGET.name}: {TARGET.stat().st_size / 1000:.0f} KB")


if __name__ == "__main__":
    main()
