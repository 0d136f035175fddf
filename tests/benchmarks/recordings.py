"""Scenes recorded in many known ways, in grey: what `fit_blur` learns from.

Each recording has a random generator of its own, so a new way leaves the others as they were.
"""

import zlib
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy.ndimage import gaussian_filter

from engine.core.pixels import converted
from engine.methods.self_similar.restoration.camera_model import gaussian_response
from engine.methods.self_similar.restoration.fitted_model import Kind
from tests.benchmarks import drawn_scenes
from tests.benchmarks.pairs import Pair, filtered, lens, reduced_pair, saved_as

FOLDS = 4
_SIDE = 512
_CROPS_OF_A_LARGE_PHOTO = 5
_DRAWN_SCENES = 100


class Shot(NamedTuple):
    small: np.ndarray
    truth: np.ndarray
    noise: float = 0.0
    """The sigma of what was added."""

    scale = Pair.scale


class Recording(NamedTuple):
    pair: Shot
    kind: Kind
    group: str
    """Its row in the report."""


class Scene(NamedTuple):
    name: str
    fold: int
    """For cross-validation. Scenes that share any pixels are in the same one."""
    load: Callable
    ways: tuple[Callable, ...]

    def recordings(self):
        subject = self.load()
        for index, record in enumerate(self.ways):
            seed = f"{self.name} {record.__name__} {self.ways[:index].count(record)}"
            yield record(subject, np.random.default_rng(_hash(seed)))


def scenes(public_data):
    small, large = (sorted(public_data.glob(f"photos/{size}/*.png")) for size in ("small", "large"))
    for path in small:
        yield Scene(
            path.stem, _fold(path.stem), partial(_grey, path), _WAYS + _MORE_WAYS + _GRAINY_WAYS
        )
    # The sharpest tiles of a large picture are sharper than those of a small one.
    for fold in range(FOLDS):
        paths = [path for path in small if _fold(path.stem) == fold]
        for four in zip(*[iter(paths)] * 4, strict=False):
            yield Scene(f"{four[0].stem} and others", fold, partial(_mosaic, four), _WAYS)
    for index, path in enumerate(large):
        yield Scene(path.stem, index % FOLDS, partial(_grey, path), 2 * _WAYS)
        for crop in range(_CROPS_OF_A_LARGE_PHOTO):
            yield Scene(f"{path.stem} {crop}", index % FOLDS, partial(_crop, path, crop), _WAYS)
    for path in sorted(public_data.glob("camera/*/*_LR.png")):
        ways = _optical, _optical_saved, _optical_saved, _optical_truth, _optical_truth
        yield Scene(path.stem, _fold(path.stem), partial(_optical_pair, path), ways)
    for index in range(_DRAWN_SCENES):
        ways = *_DRAWN_WAYS, _sky if index % 2 else _stars, _page, _table
        yield Scene(f"drawn {index}", index % FOLDS, tuple, ways)


def _hash(name):
    return zlib.crc32(name.encode())


def _fold(name):
    return _hash(name) % FOLDS


def _grey(path):
    return np.asarray(Image.open(path).convert("L"))


def _mosaic(paths):
    return np.block([[_grey(path) for path in row] for row in (paths[:2], paths[2:])])


def _crop(path, seed):
    return _part(_grey(path), _SIDE, np.random.default_rng(seed))


def _part(photo, side, random):
    top, left = random.integers(np.subtract(photo.shape, side - 1))
    return photo[top : top + side, left : left + side]


def _optical_pair(path):
    return Pair(path.parent.name, _grey(path), _grey(str(path).replace("_LR.", "_HR.")))


def _shot(scene, scale, kernel=Image.BICUBIC):
    pair = reduced_pair("", scene, scale, kernel)
    return Shot(pair.small, pair.truth)


def _scale(random):
    return int(random.choice([2, 2, 3, 4]))


def _reduced(photo, random, kernel="BICUBIC"):
    """Some are small parts, which offer little to judge by."""
    if len(photo) == _SIDE and random.random() < 0.25:
        photo = _part(photo, random.integers(280, 400), random)
    return _shot(photo, _scale(random), Image.Resampling[kernel])


def _halved(photo, _random):
    return Recording(_shot(photo, 2), Kind.PLAIN, "Reduced by bicubic")


def _bicubic(photo, random):
    return Recording(_reduced(photo, random), Kind.PLAIN, "Reduced by bicubic")


def _resized(photo, random):
    pair = _reduced(photo, random, random.choice(["BICUBIC", "LANCZOS", "LANCZOS", "HAMMING"]))
    return Recording(_saved(pair, random), Kind.PLAIN, "Reduced in other ways, noisy or JPEG")


def _grainy(photo, random):
    return Recording(
        _with_grain(_reduced(photo, random), random), Kind.PLAIN, "With smoothed noise"
    )


def _grainy_and_blurred(photo, random):
    pair = _with_grain(_through_a_lens(photo, random), random)
    return Recording(pair, Kind.BLURRED, "Blurred, with smoothed noise")


def _webp(photo, random):
    pair = _reduced(photo, random, random.choice(["BICUBIC", "LANCZOS"]))
    return Recording(_as_webp(pair, random), Kind.RECODED, "WebP")


def _resaved(photo, random):
    pair = _reduced(photo, random, random.choice(["BICUBIC", "LANCZOS"]))
    return Recording(_saved_twice(pair, random), Kind.RECODED, "JPEG, saved twice")


def _soft_scene(photo, random):
    """The scene itself is soft, and the picture shows no trace of a camera."""
    pair = _reduced(gaussian_filter(photo, random.uniform(0.6, 2.2)), random)
    return Recording(pair, Kind.MELLOW, "A soft scene, reduced")


def _aliased(photo, random):
    return Recording(_saved(_reduced(photo, random, "NEAREST"), random), Kind.ALIASED, "Aliased")


def _crisp(photo, random):
    pair, amount = _reduced(photo, random), random.uniform(1, 2.5)
    crisp = filtered(pair.small, lambda f: 1 + amount * (1 - gaussian_response(0.5, f)))
    return Recording(_saved(pair._replace(small=crisp), random), Kind.WEB, "Sharpened for the web")


def _doubled(photo, random):
    factor = random.choice([2, 2, 2, 3])
    pair = _shot(photo, 2 * factor)
    pair = pair._replace(small=pair.small.repeat(factor, 0).repeat(factor, 1))
    pair = _cropped(pair, *random.integers(factor, size=2))
    pair = _saved(pair, random) if random.random() < 0.4 else pair
    return Recording(pair, Kind.DOUBLED, "Pixels doubled or tripled")


def _blurred(photo, random):
    pair = _saved(_through_a_lens(photo, random), random, least_noise=0.7)
    return Recording(pair, Kind.BLURRED, "Blurred")


def _photographed(photo, random):
    """A lens blurs light, and the camera sharpens the encoded values."""
    pair, sigma, gamma = _reduced(photo, random), random.uniform(0.55, 1.2), random.uniform(1, 2)
    light = filtered(converted(pair.small, np.float32) ** np.float32(gamma), lens(sigma))
    halo = random.uniform(1.1, 2.8) * sigma**2
    pair = pair._replace(small=filtered(light.clip(0) ** np.float32(1 / gamma), lens(0, halo)))
    return Recording(_saved(pair, random, least_noise=0.5), Kind.CAMERA, "Blurred and sharpened")


_WAYS = _halved, _resized, _webp, _resaved, _soft_scene, _aliased, _crisp, _blurred, _photographed
_MORE_WAYS = _bicubic, _resized, _aliased, _doubled, _blurred, _photographed
_GRAINY_WAYS = _grainy, _grainy_and_blurred


def _optical(pair, _random):
    return Recording(Shot(pair.small, pair.truth), Kind.CAMERA, pair.name)


def _optical_saved(pair, random):
    pair = _saved(Shot(pair.small, pair.truth), random, least_noise=0.5)
    return Recording(pair, Kind.CAMERA, "Those two, noisy or JPEG")


def _optical_truth(pair, random):
    """Unlike the other photos, this one was not made sharper by an earlier reduction."""
    pair = _reduced(pair.truth, random)
    return Recording(pair, Kind.MELLOW, "A camera's photo, reduced")


def _text(_, random):
    scale = _scale(random)
    page = drawn_scenes.text(random, scale * int(random.integers(90, 220)), scale)
    return _drawing(page, scale, random, "Text")


def _page(_, random):
    """Fine print under uneven light, as a scanner or a camera gives it."""
    light = 1 - random.uniform(0.1, 0.6) * drawn_scenes.smooth_data(random, 320, 30)
    ink = converted(drawn_scenes.text(random, 640, 2), np.float32) * random.uniform(0.7, 0.95)
    page = _shot(np.float32(ink), 2).small * light + random.normal(0.05, 0.008, light.shape)
    pair = _shot(converted(np.float32(page), np.uint8), 2)
    return Recording(_saved(pair, random), Kind.DRAWN, "Text")


def _diagram(_, random):
    return _drawing(drawn_scenes.diagram(random, _SIDE), _scale(random), random, "Diagrams")


def _table(_, random):
    return _drawing(drawn_scenes.table(random, 384), _scale(random), random, "Diagrams")


def _drawing(scene, scale, random, group):
    kernel = random.choice(["BICUBIC", "BICUBIC", "LANCZOS", "BOX"])
    pair = _shot(scene, scale, Image.Resampling[kernel])
    if random.random() < 0.6:
        pair = pair._replace(small=saved_as("JPEG", pair.small, random.integers(60, 96)))
    return Recording(pair, Kind.DRAWN, group)


def _data(_, random):
    pair = _measured(drawn_scenes.smooth_data, random.choice([np.uint8, np.uint16]), random)
    return Recording(pair, Kind.DATA, "Smooth data")


def _terrain(_, random):
    """Heights in metres fill only a little of sixteen bits."""
    dtype, top = [(np.uint8, 1), (np.uint16, 1), (np.uint16, 0.02)][random.integers(3)]
    pair = _measured(lambda *how: drawn_scenes.terrain(*how) * np.float32(top), dtype, random)
    return Recording(pair, Kind.DATA, "Terrain")


def _pattern(_, random):
    return Recording(_measured(drawn_scenes.pattern, np.uint8, random), Kind.PATTERN, "Patterns")


def _sky(_, random):
    """Little but grain."""
    clouds = drawn_scenes.smooth_data(random, 384, 12) * random.uniform(0, 0.4) ** 2
    pair = _shot(converted(clouds + np.float32(random.uniform(0.1, 0.7)), np.uint8), 2)
    return Recording(_with_grain(pair, random), Kind.DATA, "A grainy sky")


def _stars(_, random):
    pair = _measured(drawn_scenes.stars, np.uint8, random)
    pair = _noisy(pair, random.uniform(0, 5), random.uniform(0, 0.6), random)
    return Recording(_saved(pair, random), Kind.DATA, "Stars")


def _measured(draw, dtype, random):
    scale = _scale(random)
    pair = _shot(draw(random, scale * int(random.integers(80, 200)), scale), scale)
    return Shot(converted(pair.small, dtype), converted(pair.truth, dtype))


_DRAWN_WAYS = _text, _text, _diagram, _data, _data, _terrain, _terrain, _pattern


def _through_a_lens(photo, random):
    pair = _reduced(photo, random)
    return pair._replace(small=filtered(pair.small, lens(random.uniform(0.55, 1.3))))


def _with_grain(pair, random):
    return _saved(_noisy(pair, random.uniform(1.5, 7), random.uniform(0.4, 0.8), random), random)


def _noisy(pair, sigma, smoothing, random):
    grain = gaussian_filter(random.normal(size=pair.small.shape).astype(np.float32), smoothing)
    noisy = converted(pair.small, np.float32) + grain * np.float32(sigma / 255 / grain.std())
    return pair._replace(small=converted(noisy, np.uint8), noise=np.hypot(pair.noise, sigma))


def _saved(pair, random, least_noise=0):
    """With or without noise, which a camera may have smoothed, and a codec's losses."""
    sigma = max(random.choice([0, 0, 0, 0.7, 1, 1.5, 3]), least_noise)
    pair, chance = _noisy(pair, sigma, random.choice([0, 0, 0.6]), random), random.random()
    if chance < 0.42:
        quality = random.choice([97, 95, 92, 90, 85, 78, 65])
        return pair._replace(small=saved_as("JPEG", pair.small, quality))
    if chance < 0.5:
        return (_as_webp if chance < 0.46 else _saved_twice)(pair, random)
    return pair


def _as_webp(pair, random):
    return pair._replace(small=saved_as("WEBP", pair.small, random.integers(20, 90)))


def _saved_twice(pair, random):
    """Coarsely and then finely, most often with a crop in between."""
    pair = pair._replace(small=saved_as("JPEG", pair.small, random.integers(30, 85)))
    pair = _cropped(pair, *random.integers(8, size=2)) if random.random() < 0.7 else pair
    return pair._replace(small=saved_as("JPEG", pair.small, random.integers(80, 96)))


def _cropped(pair, left, top):
    truth = pair.truth[top * pair.scale :, left * pair.scale :]
    return pair._replace(small=pair.small[top:, left:], truth=truth)
