"""The command line against its peers, each as a whole process.

    python -m tests.benchmarks.command_line [PHOTO]

PHOTO is an 8 MP JPEG, by default one from a phone in the public test data. ImageMagick is the peer.
A busy machine bends the ratio of seconds, so that of CPU time stands beside it.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from PIL import Image
from skimage import data

from tests.benchmarks.processes import FIFZOOM, measured
from tests.benchmarks.timing import print_table
from tests.public_data import SHARED_DATA

PHONE_PHOTO = SHARED_DATA / "camera/whole/iphone_hdr_NO.jpg"
LANCZOS = ("-filter", "Lanczos", "-resize", "200%")
BATCH_PHOTOS = 12
BATCH_SHRINK = 3
ROUNDS = 9
"""A single run of either program can be a fifth off."""


def image_magick():
    """The program itself: a wrapper script costs time, and Windows has a `convert` of its own."""
    for name in ("magick", "convert"):
        for folder in os.get_exec_path():
            program = Path(folder, name)
            try:
                if program.read_bytes().startswith(b"#!"):
                    continue
                version = subprocess.run([program, "-version"], capture_output=True, text=True)
            except OSError:
                continue
            if version.stdout.startswith("Version: ImageMagick"):
                print(f"The peer is {program}, {' '.join(version.stdout.split()[1:4])}.\n")
                return program
    print("ImageMagick is not installed, so zooming is not measured.\n")
    return None


def row(name, ours, peer, rounds):
    """Medians of interleaved runs. A first run of each, which may compile, is left out."""
    runs = [(measured(ours), measured(peer)) for _ in range(1 + rounds)][1:]
    sides = list(zip(*runs, strict=True))
    seconds = [statistics.median(run.seconds for run in side) for side in sides]
    cpu = [statistics.median(run.cpu_seconds for run in side) for side in sides]
    ratios = (f"{own / peers:.2f}" for own, peers in (seconds, cpu))
    return [name, *(f"{each:.3f}" for each in seconds), *ratios]


def rows(photo, folder, magick):
    import_numba = [sys.executable, "-c", "import numba"]
    yield row("`--help` : `import numba`", [*FIFZOOM, "--help"], import_numba, 15)
    if not magick:
        return
    zoom = [*FIFZOOM, "zoom", "--scale", "2", "--force", "-o", folder / "ours"]
    (folder / "ours").mkdir()
    peer = [magick, photo, *LANCZOS, folder / "peer.jpg"]
    against_peer = partial(row, peer=peer, rounds=ROUNDS)
    yield against_peer(f"`zoom` of {photo.name} at 2x : ImageMagick", [*zoom, photo])
    yield against_peer("The same with `--method lanczos`", [*zoom, photo, "--method", "lanczos"])
    batch = small_copies(photo, folder)
    peer = [magick, *batch, *LANCZOS, folder / "peer-%d.jpg"]
    name = f"A batch of {BATCH_PHOTOS} copies, 1/{BATCH_SHRINK} as wide"
    yield row(name, [*zoom, *batch], peer, ROUNDS)


def small_copies(photo, folder):
    paths = [folder / f"{number}.jpg" for number in range(BATCH_PHOTOS)]
    with Image.open(photo) as image:
        small = image.reduce(BATCH_SHRINK)
    for path in paths:
        small.save(path, quality=92)
    return paths


def stand_in(folder):
    """A real photo's detail, repeated up to 8 MP."""
    photo, tile = Image.new("RGB", (3264, 2448)), Image.fromarray(data.coffee())
    for top in range(0, photo.height, tile.height):
        for left in range(0, photo.width, tile.width):
            photo.paste(tile, (left, top))
    photo.save(folder / "tiled-coffee.jpg", quality=92)
    return folder / "tiled-coffee.jpg"


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("photo", nargs="?", type=Path)
    photo = parser.parse_args().photo
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        photo = photo or (PHONE_PHOTO if PHONE_PHOTO.exists() else stand_in(folder))
        header = ["Whole process", "Ours (s)", "Peer (s)", "Ratio", "CPU ratio"]
        print_table(header, rows(photo, folder, image_magick()))


if __name__ == "__main__":
    main()
