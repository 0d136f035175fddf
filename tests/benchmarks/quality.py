"""PSNR and SSIM of every method on folders of NAME_LR and NAME_HR pairs: `./run bench quality`."""

import argparse
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image
from skimage import data

import engine
from engine.compare.scores import Score, score
from engine.core.pixels import Pixels, converted, size_of
from engine.methods.table import METHODS
from tests.benchmarks.timing import print_table

PHOTOS = ("astronaut", "chelsea", "coffee", "rocket", "camera", "brick", "grass", "gravel", "coins")


class Pair(NamedTuple):
    name: str
    small: Pixels
    truth: Pixels

    @property
    def scale(self):
        return round(len(self.truth) / len(self.small))

    def score(self, result):
        """On luma, leaving out as many pixels at each border as the scale."""
        return score(self.truth, result, self.scale)

    def enlarged(self, method, **options):
        return engine.zoom(self.small, size=size_of(self.truth), method=method, **options)

    def iterated(self, method, iterations):
        options = {"size": size_of(self.truth), "method": method, "iterations": iterations}
        *_, last = engine.random_iteration(self.small, **options)
        return last.pixels


def pairs_in(folder):
    def read(path):
        return engine.open_photo(path).pixels

    return [
        Pair(path.stem.removesuffix("_LR"), read(path), read(truth))
        for path in sorted(folder.glob("*_LR.*"))
        for truth in path.parent.glob(f"{path.stem.removesuffix('_LR')}_HR.*")
    ]


def reduced_pair(name, photo, scale, kernel=Image.BICUBIC):
    """By default a pair made as the public sets were, by a bicubic reduction."""
    height, width = (side // scale for side in photo.shape[:2])
    truth = photo[: height * scale, : width * scale]
    small = Image.fromarray(truth).resize((width, height), kernel)
    return Pair(name, np.asarray(small), truth)


def saved_as_jpeg(pixels, quality):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "small.jpg"
        Image.fromarray(converted(pixels, np.uint8)).save(path, quality=quality)
        return engine.open_photo(path).pixels


def with_noise(pixels, sigma, *, coloured=False):
    shape = pixels.shape if coloured else pixels.shape[:2] + (1,) * (pixels.ndim - 2)
    grain = np.random.default_rng(0).normal(0, sigma / 255, shape).astype(np.float32)
    return converted(converted(pixels, np.float32) + grain, np.uint8)


DAMAGES = {
    "JPEG quality 90": lambda pixels: saved_as_jpeg(pixels, 90),
    "JPEG quality 75": lambda pixels: saved_as_jpeg(pixels, 75),
    "JPEG quality 50": lambda pixels: saved_as_jpeg(pixels, 50),
    "noise of sigma 5, grey": lambda pixels: with_noise(pixels, 5),
    "noise of sigma 5, coloured": lambda pixels: with_noise(pixels, 5, coloured=True),
}


def scores(pairs, method, **options):
    return Score(*np.transpose([pair.score(pair.enlarged(method, **options)) for pair in pairs]))


def method_rows(pairs, methods):
    bicubic, lanczos = scores(pairs, "bicubic").psnr, scores(pairs, "lanczos").psnr
    for method in methods:
        psnr, ssim = scores(pairs, method)
        worst = np.argmin(psnr - lanczos)
        yield [
            f"`{method}`",
            f"{psnr.mean():.2f}",
            f"{ssim.mean():.4f}",
            f"{(psnr - bicubic).mean():+.2f}",
            f"{psnr[worst] - lanczos[worst]:+.2f} ({pairs[worst].name})",
        ]


def damage_rows(pairs, methods):
    for damage, spoil in DAMAGES.items():
        spoilt = [pair._replace(small=spoil(pair.small)) for pair in pairs]
        lanczos = scores(spoilt, "lanczos").psnr
        for method in (name for name in methods if METHODS[name].cleans):
            gains = (scores(spoilt, method, denoise=level).psnr - lanczos for level in (0, "auto"))
            yield [damage, f"`{method}`", *(f"{gain.mean():+.2f}" for gain in gains)]


def kernel_rows(pairs, methods):
    """The self-similar methods assume a bicubic reduction, which no camera promises."""
    for kernel in ("LANCZOS", "BOX", "BILINEAR", "NEAREST"):
        remade = [
            reduced_pair(pair.name, pair.truth, pair.scale, Image.Resampling[kernel])
            for pair in pairs
        ]
        lanczos = scores(remade, "lanczos").psnr
        for method in (name for name in methods if METHODS[name].cleans):
            gains = scores(remade, method).psnr - lanczos
            yield [kernel.title(), f"`{method}`", f"{gains.mean():+.2f}", f"{gains.min():+.2f}"]


def iteration_rows(pairs, _methods):
    for count in (0.25, 1, 4, 16, 64):
        means = (
            np.mean([pair.score(pair.iterated(method, count)).psnr for pair in pairs])
            for method in ("fif-linear", "fif-quadratic")
        )
        yield [str(count), *(f"{mean:.2f}" for mean in means)]


TABLES = {
    "methods": (["Method", "PSNR", "SSIM", "Over bicubic", "Worst, over Lanczos"], method_rows),
    "damage": (["Source", "Method", "Over Lanczos, not cleaned", "Cleaned"], damage_rows),
    "kernels": (["Reduced by", "Method", "Over Lanczos", "Worst"], kernel_rows),
    "iterations": (["Iterations per pixel", "Linear", "Quadratic"], iteration_rows),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="default: scikit-image's photos")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS), metavar="M")
    parser.add_argument("--table", choices=TABLES, default="methods")
    options = parser.parse_args()
    sets = {str(folder): pairs_in(folder) for folder in options.folders} or {
        f"scikit-image's photos, {scale}x": [
            reduced_pair(name, getattr(data, name)(), scale) for name in PHOTOS
        ]
        for scale in (2, 4)
    }
    for title, pairs in sets.items():
        if not pairs:
            parser.error(f"{title} holds no pair of files named NAME_LR.* and NAME_HR.*")
    header, rows = TABLES[options.table]
    for title, pairs in sets.items():
        print(f"{title}: {len(pairs)} pairs, in dB\n")
        print_table(header, rows(pairs, options.methods))


if __name__ == "__main__":
    main()
