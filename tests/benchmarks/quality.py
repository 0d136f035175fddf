"""Scores on public sets, or on folders of NAME_LR and NAME_HR pairs: `./run bench quality`.

Without a folder it scores the self-similar methods on every kind of source, or on scikit-image's
photos if the public data is not at ../shared/data. With --model it scores that network instead.
"""

import argparse
from pathlib import Path

import numpy as np
from PIL import Image
from skimage import data, img_as_ubyte

from engine.compare.scores import Score
from engine.methods.models import model_name
from engine.methods.table import METHODS, method_named
from tests.benchmarks.lpips import lpips
from tests.benchmarks.pairs import (
    DAMAGES,
    PHOTOS,
    kinds_of_source,
    pairs_in,
    reduced_pair,
    small_photo_pairs,
)
from tests.benchmarks.timing import print_table
from tests.pictures import lettering
from tests.public_data import SHARED_DATA

PERCEPTUAL_SETS = ("RealSR 4x", "DRealSR 4x", "Set14 4x")
SUBJECTS = {
    "People and scenery": (data.astronaut, data.camera, data.chelsea, data.rocket, data.coffee),
    "Lettering and shapes": (
        lettering,
        data.page,
        data.checkerboard,
        data.shepp_logan_phantom,
        data.horse,
    ),
}


def restoring(methods):
    return [name for name in methods if name not in METHODS or METHODS[name].restores]


def titled(method):
    return f"`{method if method in METHODS else method_named(method).label}`"


def scores(pairs, method, **options):
    return Score(*np.transpose([pair.score(pair.enlarged(method, **options)) for pair in pairs]))


def method_rows(pairs, methods):
    bicubic, lanczos = scores(pairs, "bicubic").psnr, scores(pairs, "lanczos").psnr
    for method in methods:
        psnr, ssim = scores(pairs, method)
        worst = np.argmin(psnr - lanczos)
        yield [
            titled(method),
            f"{psnr.mean():.2f}",
            f"{ssim.mean():.4f}",
            f"{(psnr - bicubic).mean():+.2f}",
            f"{psnr[worst] - lanczos[worst]:+.2f} ({pairs[worst].name})",
        ]


def damage_rows(pairs, methods):
    for damage, spoil in DAMAGES.items():
        spoilt = [pair.spoilt(spoil) for pair in pairs]
        lanczos = scores(spoilt, "lanczos").psnr
        for method in restoring(methods):
            gains = (scores(spoilt, method, denoise=level).psnr - lanczos for level in (0, "auto"))
            yield [damage, titled(method), *(f"{gain.mean():+.2f}" for gain in gains)]


def kernel_rows(pairs, methods):
    for kernel in ("LANCZOS", "BOX", "BILINEAR", "NEAREST"):
        remade = [pair.reduced_by(Image.Resampling[kernel]) for pair in pairs]
        lanczos = scores(remade, "lanczos").psnr
        for method in restoring(methods):
            gains = scores(remade, method).psnr - lanczos
            yield [kernel.title(), titled(method), f"{gains.mean():+.2f}", f"{gains.min():+.2f}"]


def iteration_rows(pairs, _methods):
    for count in (0.25, 1, 4, 16, 64):
        means = (
            np.mean([pair.score(pair.iterated(method, count)).psnr for pair in pairs])
            for method in ("fif-linear", "fif-quadratic")
        )
        yield [str(count), *(f"{mean:.2f}" for mean in means)]


def source_rows(methods):
    for source, pairs in kinds_of_source(SHARED_DATA).items():
        bicubic, lanczos = scores(pairs, "bicubic").psnr, scores(pairs, "lanczos").psnr
        for method in restoring(methods):
            psnr = scores(pairs, method).psnr
            gains = (psnr - bicubic).mean(), (psnr - lanczos).mean(), (psnr - lanczos).min()
            yield [source, titled(method), *(f"{gain:+.2f}" for gain in gains)]


def lpips_and_psnr(pair, method):
    result = pair.enlarged(method)
    return lpips(pair.truth, result), pair.score(result).psnr


def perceptual_rows(methods):
    sets = kinds_of_source(SHARED_DATA)
    for method in ("lanczos", *restoring(methods)):
        row = [titled(method)]
        for pairs in (sets[name] for name in PERCEPTUAL_SETS):
            distance, psnr = np.mean([lpips_and_psnr(pair, method) for pair in pairs], axis=0)
            gain = psnr - scores(pairs, "bicubic").psnr.mean()
            row.append(f"{distance:.3f} ({gain:+.2f})")
        yield row


def safety_rows(_methods):
    for scale in (2, 4):
        pairs = small_photo_pairs(SHARED_DATA, scale)
        automatic, untouched = (
            np.array([pair.gain("self-similar", "lanczos", **options) for pair in pairs])
            for options in ({}, {"deblur": 0, "dehalo": 0})
        )
        figures = untouched.mean(), automatic.mean(), automatic.min()
        yield [f"{scale}x", *(f"{figure:+.2f}" for figure in figures), str((automatic < 0).sum())]


def subject_rows(methods):
    for subject, pictures in SUBJECTS.items():
        pairs = [reduced_pair(subject, img_as_ubyte(picture()), 4) for picture in pictures]
        bilinear = scores(pairs, "bilinear").psnr
        for method in methods:
            psnr, ssim = scores(pairs, method)
            means = f"{psnr.mean():.2f}", f"{ssim.mean():.4f}", f"{(psnr - bilinear).mean():+.2f}"
            yield [subject, titled(method), *means]


TABLES = {
    "methods": (["Method", "PSNR", "SSIM", "Over bicubic", "Worst, over Lanczos"], method_rows),
    "damage": (["Source", "Method", "Over Lanczos, not cleaned", "Cleaned"], damage_rows),
    "kernels": (["Reduced by", "Method", "Over Lanczos", "Worst"], kernel_rows),
    "iterations": (["Iterations per pixel", "Linear", "Quadratic"], iteration_rows),
}
TABLES_WITH_THEIR_OWN_PAIRS = {
    "perceptual": (["LPIPS (dB over bicubic)", *PERCEPTUAL_SETS], perceptual_rows),
    "safety": (["Scale", "Untouched", "Auto", "Worst with auto", "Under Lanczos"], safety_rows),
    "sources": (["Source", "Method", "Over bicubic", "Over Lanczos", "Worst"], source_rows),
    "subjects": (["Subject, at 4x", "Method", "PSNR", "SSIM", "Over bilinear"], subject_rows),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path)
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=[], metavar="M")
    parser.add_argument("--model", action="append", type=model_name, default=[], metavar="FILE")
    parser.add_argument("--table", choices=TABLES | TABLES_WITH_THEIR_OWN_PAIRS)
    options = parser.parse_args()
    options.methods = [*options.methods, *options.model] or list(METHODS)
    public = SHARED_DATA.is_dir()
    usual = ["perceptual", "sources"] if public and not options.folders else ["methods"]
    tables = [options.table] if options.table else usual
    if tables[0] in TABLES_WITH_THEIR_OWN_PAIRS:
        if tables != ["subjects"] and not public:
            parser.error("the public data is not at ../shared/data")
        for header, rows in map(TABLES_WITH_THEIR_OWN_PAIRS.get, tables):
            print_table(header, rows(options.methods))
        return

    sets = {str(folder): pairs_in(folder) for folder in options.folders} or {
        f"scikit-image's photos, {scale}x": [
            reduced_pair(name, getattr(data, name)(), scale) for name in PHOTOS
        ]
        for scale in (2, 4)
    }
    for title, pairs in sets.items():
        if not pairs:
            parser.error(f"{title} holds no pair of files named NAME_LR.* and NAME_HR.*")
    header, rows = TABLES[tables[0]]
    for title, pairs in sets.items():
        print(f"{title}: {len(pairs)} pairs, in dB\n")
        print_table(header, rows(pairs, options.methods))


if __name__ == "__main__":
    main()
