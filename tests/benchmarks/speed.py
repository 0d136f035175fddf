"""The engine against its peers, through the public interface: `./run bench speed`."""

import os
import subprocess
import sys

import cv2
import numpy as np
from PIL import Image
from skimage.data import astronaut

import engine
from engine.core.pixels import converted
from engine.core.workers import THREADS
from tests.benchmarks.timing import medians, print_table


def opencv(pixels, size, interpolation):
    return lambda: cv2.resize(pixels, size, interpolation=interpolation)


def pillow(pixels, size):
    """Pillow has no 16-bit colour, so it gets 8 bits there."""
    image = Image.fromarray(converted(pixels, np.uint8))
    return lambda: image.resize(size, Image.LANCZOS)


def rows(case, pixels, scale, *, with_best=False):
    size = (round(512 * scale),) * 2
    output = engine.zoom(pixels, scale, method="bilinear")

    def zoom(method):
        return lambda: engine.zoom(pixels, scale, method=method)

    def iterate():
        return list(engine.random_iteration(pixels, scale, method="fif-quadratic"))

    lanczos = pillow(pixels, size)
    races = [
        (
            "`fif-linear`",
            zoom("fif-linear"),
            "OpenCV linear",
            opencv(pixels, size, cv2.INTER_LINEAR),
            101,
        ),
        (
            "`fif-quadratic`",
            zoom("fif-quadratic"),
            "OpenCV cubic",
            opencv(pixels, size, cv2.INTER_CUBIC),
            101,
        ),
        ("random iteration", iterate, "Pillow Lanczos", lanczos, 15),
        ("`self-similar`", zoom("self-similar"), "Pillow Lanczos", lanczos, 11),
    ]
    if with_best:
        races.append(
            ("`self-similar-best`", zoom("self-similar-best"), "Pillow Lanczos", lanczos, 3)
        )
        races.append(("`fif-linear`", zoom("fif-linear"), "a copy of the output", output.copy, 101))
    for name, ours, peer, theirs, rounds in races:
        our_time, their_time = medians([ours, theirs], rounds)
        times = [f"{1000 * our_time:.1f}", peer, f"{1000 * their_time:.1f}"]
        yield [case, name, *times, f"{our_time / their_time:.2f}"]


def all_rows():
    rgb = astronaut()
    if "--one-thread" in sys.argv:
        yield from rows("RGB, 4x, one thread", rgb, 4)
        return
    yield from rows("RGB, 4x", rgb, 4, with_best=True)
    yield from rows("RGB, 3.3x", rgb, 3.3)
    yield from rows("RGB uint16, 4x", converted(rgb, np.uint16), 4)
    yield from rows("RGBA, 4x", np.dstack([rgb, rgb[::-1, :, 1]]), 4)


def main():
    cv2.setNumThreads(THREADS)
    print(f"512 x 512 source, {THREADS} thread(s), OpenCV {cv2.__version__}\n")
    print_table(["Case", "Ours", "ms", "Peer", "ms", "Ratio"], all_rows())
    if THREADS > 1:
        command = [sys.executable, "-m", __spec__.name, "--one-thread"]
        subprocess.run(command, env=os.environ | {"NUMBA_NUM_THREADS": "1"}, check=True)


if __name__ == "__main__":
    main()
