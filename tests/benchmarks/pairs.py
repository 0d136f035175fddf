"""Pairs of a small picture and its truth: read from a folder, or made by spoiling a photo."""

import io
from typing import NamedTuple

import numpy as np
from PIL import Image

import engine
from engine.compare.scores import psnr, score
from engine.core.pixels import Pixels, converted, size_of
from engine.methods.self_similar.restoration.camera_model import gaussian_response, unsharp_response

PHOTOS = ("astronaut", "chelsea", "coffee", "rocket", "camera", "brick", "grass", "gravel", "coins")
"""Of scikit-image."""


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

    def gain(self, method, over, **options):
        """In PSNR."""
        ours, theirs = self.enlarged(method, **options), self.enlarged(over)
        return psnr(self.truth, ours, self.scale) - psnr(self.truth, theirs, self.scale)

    def iterated(self, method, iterations):
        options = {"size": size_of(self.truth), "method": method, "iterations": iterations}
        *_, last = engine.random_iteration(self.small, **options)
        return last.pixels

    def reduced_by(self, kernel):
        return reduced_pair(self.name, self.truth, self.scale, kernel)

    def spoilt(self, damage):
        return self._replace(small=damage(self.small))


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


def small_photo_pairs(public_data, scale):
    """A hundred clean photos, charts and drawings, reduced by bicubic."""
    paths = sorted((public_data / "photos" / "small").glob("*.png"))
    return [reduced_pair(path.stem, engine.open_photo(path).pixels, scale) for path in paths]


def saved_as(codec, pixels, quality):
    file, picture = io.BytesIO(), Image.fromarray(converted(pixels, np.uint8))
    picture.save(file, codec, quality=int(quality))
    return np.array(Image.open(file).convert(picture.mode))


def saved_as_jpeg(pixels, quality):
    return saved_as("JPEG", pixels, quality)


def with_noise(pixels, sigma, *, coloured=False):
    shape = pixels.shape if coloured else pixels.shape[:2] + (1,) * (pixels.ndim - 2)
    grain = np.random.default_rng(0).normal(0, sigma / 255, shape).astype(np.float32)
    return converted(converted(pixels, np.float32) + grain, np.uint8)


def filtered(pixels, response):
    """As float32, with the gain `response(f)` at f cycles per pixel."""
    planes = np.pad(np.atleast_3d(converted(pixels, np.float32)).T, [(0,), (8,), (8,)], "symmetric")
    x, y = map(np.fft.fftfreq, planes.shape[1:])
    planes = np.fft.ifft2(np.fft.fft2(planes) * response(np.hypot(x[:, np.newaxis], y))).real
    return planes[:, 8:-8, 8:-8].T.reshape(pixels.shape).astype(np.float32, order="C")


def lens(sigma, halo=0):
    """The response of a camera that blurs and then sharpens."""
    return lambda f: gaussian_response(sigma, f) * unsharp_response(halo, f)


def blurred(pixels, sigma=0.8):
    """With the noise of sigma 1 that any sensor adds."""
    return with_noise(filtered(pixels, lens(sigma)), 1)


def photographed(pixels):
    return with_noise(filtered(pixels, lens(0.9, 1.5)), 1)


DAMAGES = {
    "JPEG quality 90": lambda pixels: saved_as_jpeg(pixels, 90),
    "JPEG quality 75": lambda pixels: saved_as_jpeg(pixels, 75),
    "JPEG quality 50": lambda pixels: saved_as_jpeg(pixels, 50),
    "noise of sigma 5, grey": lambda pixels: with_noise(pixels, 5),
    "noise of sigma 5, coloured": lambda pixels: with_noise(pixels, 5, coloured=True),
}


def kinds_of_source(public_data):
    """Pairs for each way in which people's pictures come about."""
    sets = {
        f"{name} {scale}x": pairs_in(public_data / "sr" / name / f"x{scale}")
        for name in ("Set5", "Set14")
        for scale in (2, 3, 4)
    }
    return {
        **{f"{name} 4x": pairs_in(public_data / "camera" / name) for name in ("RealSR", "DRealSR")},
        "Set14 2x, blurred": [pair.spoilt(blurred) for pair in sets["Set14 2x"]],
        **{
            f"{name}, aliased": [pair.reduced_by(Image.NEAREST) for pair in sets[name]]
            for name in ("Set14 2x", "Set14 4x")
        },
        **sets,
    }
