"""Fit the constants of the blur estimate: `./run bench fit_blur CAMERA_FOLDER`.

The folder holds `whole/` photos, and folders of optical-zoom pairs. Scenes from those and from
scikit-image are recorded in known ways, and the pairs' small pictures stand for real cameras. Set5
and Set14 take no part. Each camera is then scored with constants that were fitted without it.
"""

import argparse
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy.special import expit
from skimage import data

import engine
from engine.methods.self_similar.restoration.blur_estimate import Weights, estimate_blur
from engine.methods.self_similar.restoration.camera_model import gaussian_response
from engine.methods.self_similar.restoration.sharpness import Sharpness, measure_sharpness
from tests.benchmarks.pairs import PHOTOS, filtered, lens, pairs_in, saved_as_jpeg, with_noise
from tests.benchmarks.timing import print_table

CRISP, PLAIN, SOFT = -1, 0, 1


class Sample(NamedTuple):
    sharpness: Sharpness
    kind: int
    sigma: float = np.nan
    camera: str = ""
    """The one that took it, or took its scene."""


def camera_of(pair):
    return re.match(r"[A-Za-z]*", pair.name)[0]


def scenes(folder, pairs):
    """Each with the reductions that leave next to nothing of its own blur, and its camera."""
    for name in 3 * (*PHOTOS, "immunohistochemistry", "hubble_deep_field"):
        yield getattr(data, name)(), (2, 3, 4), ""
    for path in sorted(folder.glob("whole/*")):
        photo = engine.open_photo(path).pixels
        yield from [(photo, (5, 6, 8), "")] * 8 if len(photo) > 1000 else [(photo, (2, 3), "")] * 3
    for pair in pairs[::2]:
        yield pair.truth, (4, 5), camera_of(pair)


def recordings(scene, factors, random):
    """(pixels, kind, sigma) of random parts of a scene, each recorded in another way."""
    scene = Image.fromarray(scene).convert("L").convert("F")

    def reduced(kernel=Image.BICUBIC):
        factor = random.choice(factors)
        side = min(random.choice([96, 128, 192, 256]), min(scene.size) // factor)
        left, top = (random.integers(length - side * factor + 1) for length in scene.size)
        part = scene.crop((left, top, left + side * factor, top + side * factor))
        return np.asarray(part.resize((side, side), kernel)) / np.float32(255)

    for kernel in (Image.BICUBIC, Image.BICUBIC, Image.LANCZOS):
        yield reduced(kernel), PLAIN, np.nan
    yield reduced(Image.NEAREST), CRISP, np.nan
    amount = random.uniform(1, 2.5)  # Sharpened for the web.
    yield filtered(reduced(), lambda f: 1 + amount * (1 - gaussian_response(0.5, f))), CRISP, np.nan
    for sharpened in (0, 0, 1, 1):
        sigma = random.uniform(0.55, 1.25)
        halo = sharpened * random.uniform(1.2, 2.8) * sigma**2
        yield filtered(reduced(), lens(sigma, halo)), SOFT, sigma


def samples(folder, pairs):
    random = np.random.default_rng(0)
    for scene, factors, camera in scenes(folder, pairs):
        for pixels, kind, sigma in recordings(scene, factors, random):
            pixels = with_noise(pixels, random.choice([0, 0, 0.7, 1.5, 3]))
            if quality := int(random.choice([0, 0, 0, 95, 88, 75])):
                pixels = saved_as_jpeg(pixels, quality)
            yield Sample(measure_sharpness(np.atleast_3d(pixels)), kind, sigma, camera)
    for pair in pairs:
        yield Sample(measure_sharpness(pair.small), SOFT, camera=camera_of(pair))


def logistic_regression(measures, answers, ridge=1e-3):
    """By Newton's method. The ridge is on measures scaled to unit variance."""
    penalty = np.diag(ridge * len(answers) * measures.var(axis=0))
    weights = np.zeros(measures.shape[1])
    for _ in range(25):
        chances = expit(measures @ weights)
        curvature = (measures.T * chances * (1 - chances)) @ measures + penalty
        weights += np.linalg.solve(curvature, measures.T @ (answers - chances) - penalty @ weights)
    return weights


def fitted(chosen):
    measures = np.array([sample.sharpness.predictors for sample in chosen])
    kinds, sigmas = np.array([(sample.kind, sample.sigma) for sample in chosen]).T
    known = np.isfinite(sigmas)
    models = (
        logistic_regression(measures, kinds == SOFT),
        logistic_regression(measures, kinds == CRISP),
        np.linalg.lstsq(measures[known], sigmas[known])[0],
    )
    return Weights(*(tuple(model.round(2).tolist()) for model in models))


def mean_gain(pairs, weights):
    def gain(pair):
        blur, halo = estimate_blur(pair.small, weights)
        return pair.gain("self-similar", over="bicubic", deblur=blur, dehalo=halo)

    return f"{np.mean([gain(pair) for pair in pairs]):+.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    pairs = [pair for part in sorted(folder.iterdir()) for pair in pairs_in(part)]
    everything = [sample for sample in samples(folder, pairs) if sample.sharpness]
    weights = fitted(everything)
    print(f"From {len(everything)} pictures:\n\n{weights}\n")

    def row(camera):
        own = [pair for pair in pairs if camera_of(pair) == camera]
        others = fitted([sample for sample in everything if sample.camera != camera])
        return [camera, mean_gain(own, weights), mean_gain(own, others)]

    header = ["Camera", "Over bicubic, dB", "Fitted without this camera"]
    print_table(header, map(row, sorted({camera_of(pair) for pair in pairs})))


if __name__ == "__main__":
    main()
