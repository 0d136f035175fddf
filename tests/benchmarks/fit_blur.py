"""Fit the model behind "auto", and rewrite `fitted_weights.py`: `./run bench fit_blur`.

Scenes are recorded in many known ways, and real cameras' pairs join them. A grid of settings is
tried on each recording. That takes about twenty minutes of processor time, so the grids are cached.
The weights then minimise the expected loss. The report is cross-validated: each scene is judged by
a fit that did not see it. Set5, Set14 and scikit-image's samples are not fitted, but they helped to
choose the constants below.
"""

import argparse
from multiprocessing import Pool
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.ndimage import map_coordinates

from engine.core.geometry import Rect
from engine.core.pixels import size_of
from engine.methods.self_similar.restoration import fitted_weights
from engine.methods.self_similar.restoration.fitted_model import Kind, chances, setting
from engine.methods.self_similar.restoration.noise_estimate import LEVEL_PER_SIGMA, measure_noise
from engine.methods.self_similar.restoration.sharpness import detailed_tiles, measure_sharpness
from engine.methods.self_similar.used_range import UsedRange
from tests.benchmarks.gain_grids import (
    BLURS,
    EXTRA_LEVELS,
    HALOS_PER_VARIANCE,
    detailed_part,
    gain_grid,
)
from tests.benchmarks.recordings import FOLDS, scenes
from tests.benchmarks.timing import print_table
from tests.public_data import SHARED_DATA

# These weigh the terms of the loss, whose unit is a decibel.
RISK = 2
"""A decibel counts this much more once a result is no longer clearly above Lanczos's."""
CLEARLY_ABOVE = 0.3
WAXINESS = 0.005
"""For each level of extra cleaning, which the eye likes less than PSNR does."""
STEADINESS = 15
"""For the squared change in the blur when the picture is panned by a few pixels."""
CLASSIFICATION = 0.8
"""For the cross-entropy against the true kind and grain, which keeps the chances honest."""
RIDGE = 6e-4
GROUP_WEIGHTS = {
    **{"RealSR": 20, "DRealSR": 16, "Reduced by bicubic": 6, "Blurred": 5},
    **dict.fromkeys(("Reduced by bicubic, a small part", "Blurred and sharpened"), 4),
    **dict.fromkeys(("Those two, noisy or JPEG", "Aliased", "WebP"), 3),
    **dict.fromkeys(("JPEG, saved twice", "Reduced in other ways, noisy or JPEG", "Text"), 2),
    **dict.fromkeys(("Terrain", "A grainy sky", "With smoothed noise", "A soft scene, reduced"), 2),
}
"""How common each is. The few real cameras stand for most of the photos that people have."""

RATE, STEPS = 1.0, 120
ROW_COUNTS = (130, 95, 75, 62)
"""The table is pruned to each of these in turn, and fitted again."""
REAL_PAIRS = ("RealSR", "DRealSR")
SCORES = [*(kind.name.lower() for kind in Kind), "width", "grain", "coarse"][1:]

HEADER = '''"""The weights of `fitted_model`. `./run bench fit_blur` writes this file.

As a measure goes from a row's first value to its second, each score changes by the row's weight.
"""

WEIGHTS = """\\
'''


class Examples(NamedTuple):
    """Arrays over the recordings. Each comes twice in a row: whole, and then panned."""

    measures: np.ndarray
    evidence: np.ndarray
    level: np.ndarray
    floor: np.ndarray
    grid: np.ndarray
    kind: np.ndarray
    grain: np.ndarray
    """The share of the floor that is truly noise."""
    group: np.ndarray
    fold: np.ndarray

    def where(self, chosen):
        return Examples(*(column[chosen] for column in self))


class Model(NamedTuple):
    rows: list[tuple[str, float, float]]
    weights: np.ndarray
    """[score, row]. One more column holds the constants."""

    def settings(self, examples):
        return settings(chances(self.weights @ predictors(self.rows, examples)), examples)


def measured(pixels):
    pixels = np.atleast_3d(pixels)
    noise, measures = measure_noise(pixels, used := UsedRange.of(pixels))
    tiles = detailed_tiles(pixels, used)
    return noise, measures | measure_sharpness(tiles)


def views_of(pixels, region, kind, random):
    """Pictures for which a recording's grid holds, in pairs that should get the same setting."""
    (left, top), frame = random.integers(3, 14, size=2), random.integers(2, 20)
    panned = pixels[top:, left:]
    if len(pixels) > 200 and random.random() < 0.25:
        panned = np.pad(panned, frame, constant_values=random.choice([0, 255]))
    yield from (pixels, panned)
    if kind in (Kind.PLAIN, Kind.ALIASED, Kind.WEB):  # These are hard to tell apart when small.
        part = pixels[
            Rect(*region).grown(random.integers(24)).clipped_to(Rect.whole(size_of(pixels))).slices
        ]
        yield from (part, part[top // 2 :, left // 2 :])


def examples_of(scene):
    rows, random = [], np.random.default_rng(list(scene.name.encode()))
    for pair, kind, group in scene.recordings():
        region = detailed_part(pair.small, side=128 if group in REAL_PAIRS else 64)
        views = [measured(view) for view in views_of(pair.small, region, kind, random)]
        grid = gain_grid(pair, views[0][0], region)
        for index, (noise, measures) in enumerate(views):
            grain = min(pair.noise / (noise.floor or np.inf), 1)
            known = grid, kind, grain, group + ", a small part" * (index // 2), scene.fold
            rows.append((measures, measures["evidence"], noise.level, noise.floor, *known))
    return rows


def all_examples():
    with Pool() as pool:
        rows = [row for each in pool.imap(examples_of, scenes(SHARED_DATA)) for row in each]
    return Examples(*map(np.array, zip(*rows, strict=True)))


def settings(shares, examples):
    """On the axes of the grids."""
    blur, halo, grain, hidden = setting(shares, examples.evidence)
    extra = np.maximum(LEVEL_PER_SIGMA * grain * examples.floor - examples.level, 0) + hidden
    return np.array([blur, halo, extra])


def gains(chosen, examples):
    axes = zip(chosen, (BLURS, HALOS_PER_VARIANCE, EXTRA_LEVELS), strict=True)
    places = [np.interp(values, axis, range(len(axis))) for values, axis in axes]
    each = np.arange(len(examples.grid))
    return map_coordinates(examples.grid, [each, *places], order=1, mode="nearest")


def untouched(examples):
    return examples.grid[:, BLURS.index(0), 0, 0]


def losses(chosen, examples):
    """A recording that gains or loses very much, as a chart can, counts less than in proportion."""
    gain, before = gains(chosen, examples), untouched(examples)
    shortfall = np.maximum(np.minimum(before, CLEARLY_ABOVE) - gain, 0)
    lost, short = 2 * np.arcsinh(np.array([before - gain, shortfall]) / 2)
    return lost + RISK * short + WAXINESS * chosen[2]


def loss_slopes(scores, examples):
    """Of `losses`, the unsteadiness and the cross-entropy, by each score of each example."""
    shares, step, kinds = chances(scores), 1e-6, len(Kind)
    chosen = settings(shares, examples)
    loss, jump = losses(chosen, examples), chosen[0] - chosen[0, np.arange(len(scores.T)) ^ 1]
    by_setting = np.array([losses(chosen + step * d[:, None], examples) - loss for d in np.eye(3)])
    by_setting[0] += step * 4 * STEADINESS * jump
    by_share = np.zeros_like(shares)
    for index in range(Kind.RECODED, len(shares)):  # The earlier kinds ask for nothing.
        moved = settings(shares + step * np.eye(len(shares))[:, [index]], examples) - chosen
        by_share[index] = (moved * by_setting).sum(axis=0) / step**2

    (kind, amount), (by_kind, by_amount) = np.split(shares, [kinds]), np.split(by_share, [kinds])
    true_kind, grain, true_grain = np.eye(kinds)[examples.kind].T, amount[1], examples.grain
    by_kind = kind * (by_kind - (kind * by_kind).sum(axis=0)) + CLASSIFICATION * (kind - true_kind)
    by_amount = by_amount * amount * (1 - amount)
    by_amount[1] += CLASSIFICATION * (grain - true_grain)
    return np.r_[by_kind[1:], by_amount]


def candidate_rows(examples):
    """Each measure's usual range, and both halves of it, so that its effect can bend."""
    for name in examples.measures[0]:
        values = [measures[name] for measures in examples.measures]
        least, middle, greatest = np.quantile(values, (0.005, 0.5, 0.995)).round(2).tolist()
        spans = {(least, greatest), (least, middle), (middle, greatest)}
        yield from ((name, low, high) for low, high in sorted(spans) if low < high)


def predictors(rows, examples):
    names, least, greatest = zip(*rows, strict=True)
    values = np.array([[measures[name] for name in names] for measures in examples.measures])
    ramps = ((values - least) / np.subtract(greatest, least)).clip(0, 1)
    return np.r_[ramps.T, np.ones((1, len(values)))]


def importance(examples):
    weights = np.array([GROUP_WEIGHTS.get(group, 1) for group in examples.group])
    return weights / weights.sum()


def descended(weights, standard, examples, steps):
    """By gradient descent with momentum, which the loss's kinks do not stop as they stop BFGS."""
    shares = importance(examples)
    ridge = RIDGE * (np.arange(len(standard)) < len(standard) - 1)
    # The measures are much alike, and the descent is far quicker along uncorrelated axes.
    metric = np.linalg.inv(standard * shares @ standard.T + np.diag(20 * ridge))
    velocity = 0
    for rate in np.linspace(RATE, 0, steps):
        slopes = loss_slopes(weights @ standard, examples)
        velocity = 0.9 * velocity - (slopes * shares @ standard.T + 2 * ridge * weights) @ metric
        weights = weights + rate * velocity
    return weights


def most_useful(weights, standard, examples, count):
    """Drops, one at a time, the row for which the others can best stand in where it matters."""
    likely = chances(weights @ standard)
    doubts = likely * (1 - likely) * importance(examples)
    kinds = np.insert(weights[:-3], 0, 0, axis=0)
    weights = np.r_[kinds - kinds.mean(axis=0), weights[-3:]]
    kept = np.arange(len(standard)) < len(standard) - 1
    ridge = RIDGE * np.eye(len(kept))
    inverses = np.linalg.inv([standard * doubt @ standard.T + ridge for doubt in doubts])
    while kept.sum() > count:
        worth = weights[:, kept] ** 2 / inverses.diagonal(axis1=1, axis2=2)[:, kept]
        worst = np.flatnonzero(kept)[worth.sum(axis=0).argmin()]
        stand_ins = inverses[:, worst] / inverses[:, worst, [worst]]
        weights = weights - weights[:, [worst]] * stand_ins
        inverses = inverses - inverses[:, :, [worst]] * stand_ins[:, np.newaxis]
        kept[worst] = False
    return np.flatnonzero(kept)


def fitted(examples):
    rows = list(candidate_rows(examples))
    ramps = predictors(rows, examples)
    mean, spread = np.r_[ramps[:-1].mean(axis=1), 0], np.r_[ramps[:-1].std(axis=1), 1]
    standard = (ramps - mean[:, None]) / spread[:, None]
    kept = np.arange(len(ramps))
    weights = descended(np.zeros((len(SCORES), len(kept))), standard, examples, STEPS)
    for count in ROW_COUNTS:
        scores = weights @ standard[kept]
        kept = kept[[*most_useful(weights, standard[kept], examples, count), -1]]
        start = np.linalg.lstsq(standard[kept].T, scores.T)[0].T
        weights = descended(start, standard[kept], examples, STEPS)
    weights = weights / spread[kept]
    weights[:, :-1] = weights[:, :-1].round(1)
    weights[:, -1] -= weights @ mean[kept]
    return Model([rows[index] for index in kept[:-1]], weights.round(1))


def write(model):
    def line(name, least, greatest, cells):
        return f"{name:11}{least:>7}{greatest:>7}" + "".join(f"{cell:>6}" for cell in cells) + "\n"

    rows = zip([*model.rows, ("constant", 0, 1)], (model.weights.T + 0).tolist(), strict=True)
    table = line("measure", "from", "to", [name[:5] for name in SCORES])
    table += "".join(line(*row, weights) for row, weights in rows)
    Path(fitted_weights.__file__).write_text(f'{HEADER}{table}"""  # noqa: E501\n')


def cross_validated(examples):
    chosen = np.empty((3, len(examples.fold)))
    for fold in range(FOLDS):
        unseen = examples.fold == fold
        chosen[:, unseen] = fitted(examples.where(~unseen)).settings(examples.where(unseen))
    return chosen


def report_rows(examples, chosen):
    before, after = untouched(examples)[::2], gains(chosen, examples)[::2]
    jumps = np.abs(chosen[0, ::2] - chosen[0, 1::2])
    for group in np.unique(examples.group):
        among = examples.group[::2] == group
        means = (f"{each[among].mean():+.2f}" for each in (before, after))
        under = (str((each[among] < 0).sum()) for each in (before, after))
        yield [group, str(among.sum()), *means, *under, f"{jumps[among].mean():.2f}"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.parse_args()
    if not SHARED_DATA.is_dir():
        parser.error("the public data is not at ../shared/data")
    examples = all_examples()
    write(fitted(examples))
    print(f"Fitted on {len(examples.fold) // 2} pictures. Cross-validated, in dB over Lanczos:\n")
    header = ["Source", "Pictures", "No model", "`auto`", "Under Lanczos, with no model"]
    header += ["With `auto`", "Change in `deblur` on a pan"]
    print_table(header, report_rows(examples, cross_validated(examples)))


if __name__ == "__main__":
    main()
