"""The command line against its peers, each as a whole process.

    python -m tests.benchmarks.command_line [PHOTO]

PHOTO is an 8 MP JPEG, by default one from a phone in the public test data. ImageMagick is the peer.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from PIL import Image
from skimage import data

from tests.benchmarks.timing import medians, print_table

ROOT = Path(__file__).parents[2]
FIFZOOM = [sys.executable, ROOT / "main.py"]
PHONE_PHOTO = ROOT.parent / "shared/data/camera/whole/iphone_hdr_NO.jpg"


def row(name, ours, peer, rounds, must, aim):
    run = partial(subprocess.run, check=True, stdout=subprocess.DEVNULL)
    seconds = medians([partial(run, ours), partial(run, peer)], rounds)
    figures = (*(f"{each:.3f}" for each in seconds), f"{seconds[0] / seconds[1]:.2f}")
    return [name, *figures, str(must), str(aim)]


def rows(photo, folder):
    name, peer = "`--help` : `import numba`", [sys.executable, "-c", "import numba"]
    yield row(name, [*FIFZOOM, "--help"], peer, 15, 0.5, 0.2)
    magick = shutil.which("magick") or shutil.which("convert")
    if not magick:
        print("ImageMagick is not installed, so the zoom is not measured.", file=sys.stderr)
        return
    ours = [*FIFZOOM, "zoom", photo, "-o", folder / "ours.jpg", "--scale", "2", "--force"]
    peer = [magick, photo, "-filter", "Lanczos", "-resize", "200%", folder / "peer.jpg"]
    yield row(f"`zoom` of {photo.name} at 2x : ImageMagick's Lanczos", ours, peer, 5, 1.0, 0.7)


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
        header = ["Whole process", "FIF Zoom (s)", "Peer (s)", "Ratio", "Must", "Aim"]
        print_table(header, rows(photo, folder))


if __name__ == "__main__":
    main()
