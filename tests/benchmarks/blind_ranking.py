"""Unlabelled enlargements for a judge to rank by eye: `./run bench blind_ranking FOLDER`.

Each sheet shows one crop by each method, lettered in random order. A judge writes a file with a
line for each sheet, such as "07 CAB", from best to worst. `--answers FILE ...` then counts how
often the last method came above each other one.
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from skimage import data

import engine
from tests.benchmarks.pairs import reduced_pair, saved_as_jpeg, with_noise
from tests.benchmarks.timing import print_table
from tests.public_data import SHARED_DATA

METHODS = ("lanczos", "self-similar", "self-similar-detail")
SIDE, GAP, CAPTION = 416, 6, 24


class View(NamedTuple):
    photo: str
    """In the public data, or else among scikit-image's samples."""
    x: float
    y: float
    """The crop's centre, as shares of the photo's sides."""
    scale: int
    reduction: int = 1
    noise: float = 0
    quality: int = 0

    def enlarged(self, method):
        paths = [
            *SHARED_DATA.glob(f"*/*/{self.photo}.*"),
            *Path(data.data_dir).glob(f"{self.photo}.*"),
        ]
        pixels = np.asarray(Image.fromarray(engine.open_photo(paths[0]).pixels).convert("RGB"))
        pixels = with_noise(reduced_pair("", pixels, self.reduction).small, self.noise)
        pixels = saved_as_jpeg(pixels, self.quality) if self.quality else pixels
        side, size = SIDE // self.scale, np.array(pixels.shape[1::-1])
        corner = np.clip(size * (self.x, self.y) - side / 2, 0, size - side).astype(int)
        return engine.zoom(pixels, self.scale, region=(*corner, *(corner + side)), method=method)


VIEWS = {
    "People": (
        View("7218572", 0.24, 0.14, 4),
        View("pexels-photo-1075776", 0.45, 0.22, 8),
        View("pexels-photo-4354221", 0.3, 0.15, 4),
        View("pexels-photo-4354221", 0.62, 0.17, 4, quality=70),
        View("159741", 0.72, 0.43, 8),
        View("2600340", 0.72, 0.42, 6),
        View("pexels-photo-3568544", 0.42, 0.3, 2),
        View("pexels-photo-6096399", 0.58, 0.4, 4, reduction=4, noise=3),
        View("35875869841_0b10e41e57_o", 0.33, 0.25, 4, reduction=2, quality=80),
        View("hair", 0.47, 0.43, 4),
        View("portrait", 0.62, 0.25, 8, reduction=8),
        View("camera", 0.45, 0.28, 4),
        View("pexels-photo-2598024", 0.38, 0.45, 3, noise=5),
        View("pexels-photo-3155588", 0.5, 0.35, 4, reduction=2, quality=60),
        View("pexels-photo-2846602", 0.38, 0.3, 4, reduction=4),
        View("pexels-photo-6635187", 0.45, 0.5, 16),
    ),
    "Things": (
        View("1080721", 0.5, 0.45, 4),
        View("1370704", 0.5, 0.6, 4),
        View("1583244", 0.7, 0.4, 4),
        View("21169144185_3f7977cb5a_o", 0.6, 0.25, 4, quality=85),
        View("5894435", 0.7, 0.6, 3),
        View("7256805", 0.5, 0.5, 4),
        View("pexels-photo-3680501", 0.5, 0.3, 8),
        View("4843579", 0.5, 0.5, 2),
        View("nicubunu_Game_baddie_Policeman", 0.6, 0.4, 8),
        View("bridge", 0.55, 0.65, 4),
        View("canon_hdr_NO", 0.2, 0.55, 4),
        View("HMD_Nokia_8.3_5G", 0.35, 0.55, 6),
        View("coffee", 0.55, 0.6, 4),
        View("motorcycle_left", 0.5, 0.5, 4),
        View("van", 0.33, 0.72, 16),
        View("6763758", 0.6, 0.7, 4, quality=75),
    ),
    "Nature": (
        View("1001682", 0.5, 0.6, 4),
        View("1287145", 0.4, 0.5, 4),
        View("144200", 0.45, 0.5, 4),
        View("1459534", 0.5, 0.7, 4),
        View("2444429", 0.5, 0.3, 8),
        View("3363331", 0.4, 0.5, 3),
        View("3571065", 0.5, 0.6, 4),
        View("631292", 0.2, 0.55, 4),
        View("861443", 0.5, 0.28, 4),
        View("2866385", 0.72, 0.6, 6, quality=80),
        View("iphone_hdr_NO", 0.75, 0.4, 2),
        View("iphone_hdr_NO", 0.3, 0.55, 8),
        View("jolla", 0.3, 0.35, 4),
        View("DSCN0010", 0.3, 0.25, 4),
        View("lake", 0.3, 0.36, 4),
        View("67216", 0.18, 0.47, 16),
    ),
}


def sheet(pictures):
    image = Image.new("RGB", (len(pictures) * (SIDE + GAP) - GAP, SIDE + CAPTION), "white")
    for place, pixels in enumerate(pictures):
        left = place * (SIDE + GAP)
        image.paste(Image.fromarray(pixels), (left, CAPTION))
        ImageDraw.Draw(image).text((left, 1), chr(65 + place), "black", ImageFont.load_default(20))
    return image


def shuffled_sheets(seed):
    """The subject, the view and the order of the methods on each."""
    random = np.random.default_rng(seed)
    views = [(subject, view) for subject, views in VIEWS.items() for view in views]
    return [
        (*views[at], random.permutation(METHODS).tolist()) for at in random.permutation(len(views))
    ]


def count_rows(sheets, answers):
    rankings = {subject: [] for subject in VIEWS}
    for line in (line for path in answers for line in path.read_text().splitlines()):
        number, letters, *_ = line.split()
        subject, _, methods = sheets[int(number)]
        rankings[subject].append([methods[ord(letter) - 65] for letter in letters])
    for subject, ranked in rankings.items():
        wins = (
            sum(r.index(METHODS[-1]) < r.index(other) for r in ranked) for other in METHODS[:-1]
        )
        yield [subject, str(len(ranked)), *map(str, wins)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--answers", nargs="+", type=Path)
    options = parser.parse_args()
    sheets = shuffled_sheets(options.seed)
    if options.answers:
        header = ["Subject", "Rankings", *(f"Above `{other}`" for other in METHODS[:-1])]
        print_table(header, count_rows(sheets, options.answers))
        return
    if not SHARED_DATA.is_dir():
        parser.error("the public data is not at ../shared/data")
    options.folder.mkdir(parents=True, exist_ok=True)
    for number, (_, view, methods) in enumerate(sheets):
        sheet([view.enlarged(method) for method in methods]).save(
            options.folder / f"{number:02}.png"
        )


if __name__ == "__main__":
    main()
