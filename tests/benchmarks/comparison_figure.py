"""Draw the README's comparison of the self-similar zoom and Lanczos, on scikit-image's photos."""

from pathlib import Path

from PIL import Image, ImageDraw, ImageFont
from skimage import data

import engine
from engine.methods.table import METHODS

TARGET = Path(__file__).parents[2] / "docs" / "images" / "comparison.png"
SIDE, GAP, CAPTION = 280, 6, 30
ROWS = ("lanczos", "self-similar")
VIEWS = (  # The photo, the corner of the region and the scale.
    (data.astronaut, (186, 86), 4),
    (data.chelsea, (84, 196), 6),
    (data.astronaut, (136, 346), 8),
    (data.rocket, (302, 142), 8),
)


def main():
    cell_width, cell_height = SIDE + GAP, SIDE + CAPTION
    figure = Image.new("RGB", (len(VIEWS) * cell_width - GAP, len(ROWS) * cell_height), "white")
    pen, font = ImageDraw.Draw(figure), ImageFont.load_default(17)
    for column, (photo, (left, top), scale) in enumerate(VIEWS):
        region = (left, top, left + SIDE / scale, top + SIDE / scale)
        for row, method in enumerate(ROWS):
            pixels = engine.zoom(photo(), size=(SIDE, SIDE), region=region, method=method)
            x, y = column * cell_width, row * cell_height
            pen.text((x + 2, y + 6), f"{METHODS[method].label}, {scale}x", "black", font)
            figure.paste(Image.fromarray(pixels), (x, y + CAPTION))
    figure.save(TARGET, optimize=True)
    print(f"{TARGET.name}: {TARGET.stat().st_size / 1000:.0f} KB")


if __name__ == "__main__":
    main()
