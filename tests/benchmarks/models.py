"""What tiling a model costs beside bare ncnn, and an export's memory: `./run bench models`."""

import argparse
import math
import tempfile
import time
from pathlib import Path

import numpy as np
from PIL import Image
from skimage import data

import engine
from engine.core.workers import THREADS, Cancel
from engine.methods.models.trial import Model
from tests.benchmarks.processes import FIFZOOM, measured
from tests.benchmarks.timing import print_table
from tests.networks import bare_ncnn, write_model
from tests.public_data import SHARED_DATA

USUAL_MODEL = SHARED_DATA / "models" / "RealESRGAN_General_WDN_x4_v3.param"
LARGE_TILE = 400


def photo(megapixels):
    """One photo repeated, so that it keeps its sharpness at any size."""
    height = round(math.sqrt(megapixels * 1e6 / 1.5))
    extra = (0, height), (0, 2 * height), (0, 0)
    return np.pad(data.coffee(), extra, "symmetric")[:height, : round(1.5 * height)]


def scale_of(model):
    return Model.named(str(model)).traits(Cancel()).scale


def accuracy_rows(model):
    untiled = bare_ncnn(model)
    for name in ("astronaut", "coffee"):
        pixels = getattr(data, name)()[:LARGE_TILE, :LARGE_TILE]
        errors = np.abs(engine.zoom(pixels, scale_of(model), model=model) - 1.0 * untiled(pixels))
        yield [name, f"{errors.mean():.3f}", f"{errors.max():.0f}"]


def seconds_per_megapixel(enlarge, pixels):
    """On the clock, and of the CPU."""
    enlarge(pixels[:32, :32])
    start = np.array([time.perf_counter(), time.process_time()])
    enlarge(pixels)
    return ([time.perf_counter(), time.process_time()] - start) / pixels[..., 0].size * 1e6


def speed_rows(model):
    whole, scale = photo(2), scale_of(model)
    tile = whole[:LARGE_TILE, :LARGE_TILE]
    ours = seconds_per_megapixel(lambda pixels: engine.zoom(pixels, scale, model=model), whole)
    rivals = {
        f"Bare ncnn, one tile of {LARGE_TILE}, one thread": bare_ncnn(model),
        f"The same on {THREADS} threads": bare_ncnn(model, THREADS),
        "`self-similar`": lambda pixels: engine.zoom(pixels, scale),
    }
    yield ["Ours, on 2 MP", *(f"{seconds:.1f}" for seconds in ours), "", ""]
    for name, enlarge in rivals.items():
        theirs = seconds_per_megapixel(enlarge, tile)
        yield [name, *(f"{figure:.2f}" for figure in (*theirs, *(ours / theirs)))]


def memory_rows(model):
    """A network of one layer shows in seconds what a real one would take an hour to."""
    with tempfile.TemporaryDirectory() as name:
        folder, scale = Path(name), scale_of(model)
        tiny = write_model(folder / "one layer.param", scale)
        for network, megapixels in ((model, 2), (model, 6), (tiny, 6), (tiny, 24)):
            Image.fromarray(photo(megapixels)).save(folder / "a.jpg")
            words = ["zoom", folder / "a.jpg", "-o", folder / "b.jpg", "-f", "--scale", str(scale)]
            cost = measured([*FIFZOOM, *words, "--model", network])
            yield [network.stem, str(megapixels), f"{cost.peak_megabytes:.0f}"]


TABLES = {
    # First, since Linux counts the peak of this process in that of each one that it starts.
    "memory": (["Model", "Photo (MP)", "Peak of an export (MB)"], memory_rows),
    "accuracy": (["Photo", "Mean difference from untiled (levels)", "Largest"], accuracy_rows),
    "speed": (["Per MP", "Seconds", "Of CPU", "Ours over it", "By CPU"], speed_rows),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", type=Path, default=USUAL_MODEL, metavar="FILE")
    parser.add_argument("--table", choices=TABLES)
    options = parser.parse_args()
    for header, rows in [TABLES[options.table]] if options.table else TABLES.values():
        print_table(header, rows(options.model))


if __name__ == "__main__":
    main()
