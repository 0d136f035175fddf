"""Opening against Pillow, colour conversion against ImageCms, and listing a large folder.

    python -m tests.benchmarks.opening [MEGAPIXELS]

Each file is opened in a process of its own, while that process's main thread measures how long
it is kept from running. Peak memory is read from /proc, so this runs on Linux only.
"""

import io
import multiprocessing
import re
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from pathlib import Path

import imagecodecs
import numpy as np
import tifffile
from PIL import Image, ImageCms, ImageOps

from engine.colour.convert import for_display
from engine.colour.profiles import CodePoints, srgb_profile
from engine.files.folder import photos_in
from engine.files.opening import open_photo
from tests.benchmarks.timing import medians, print_table
from tests.pictures import noise, waves


def with_fifzoom(path):
    return open_photo(path).pixels


def with_pillow(path):
    Image.MAX_IMAGE_PIXELS = None
    with Image.open(path) as image:
        ImageOps.exif_transpose(image, in_place=True)
        return np.asarray(image)


def write_files(folder, megapixels):
    """Yields one file at a time, since together they can take many gigabytes."""
    tile = waves(500, 500) // 2 + noise(500, 500, 3) // 32  # Repeated, it compresses very well.
    across = round((megapixels * 5) ** 0.5)
    pixels = np.tile(tile, (max(int(megapixels * 4 / across), 1), across, 1))
    turned = Image.Exif()
    turned[274] = 6
    writers = {
        "JPEG": lambda path: Image.fromarray(pixels).save(path, "JPEG", quality=90),
        "JPEG, turned": lambda path: Image.fromarray(pixels).save(path, "JPEG", exif=turned),
        "PNG": lambda path: path.write_bytes(imagecodecs.png_encode(pixels, level=1)),
        "BMP": lambda path: Image.fromarray(pixels).save(path, "BMP"),
        "TIFF, Deflate": lambda path: tifffile.imwrite(
            path, pixels, compression="zlib", compressionargs={"level": 1}
        ),
        "TIFF, 16-bit grey": lambda path: tifffile.imwrite(
            path, pixels[..., 0] * np.uint16(257), byteorder=">"
        ),
        "TIFF, 1-bit": lambda path: tifffile.imwrite(path, pixels[..., 0] > 64),
    }
    for name, write in writers.items():
        write(folder / "photo")
        yield name, folder / "photo"


def memory(field):
    return int(re.search(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[1]) * 1024


def watch(opener, path):
    """CPU seconds, peak memory as a multiple of the pixels, and the longest stall in seconds."""
    before, start, stall = memory("VmRSS"), time.process_time(), 0.0
    with ThreadPoolExecutor(1) as worker:
        last = time.perf_counter()
        loading = worker.submit(opener, path)
        while not loading.done():
            time.sleep(0.005)
            now = time.perf_counter()
            stall, last = max(stall, now - last), now
    seconds = time.process_time() - start
    return seconds, (memory("VmHWM") - before) / loading.result().nbytes, stall


def watch_in_new_process(opener, path):
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(watch, opener, path).result()


def compare_opening(folder, megapixels):
    rows = []
    for name, path in write_files(folder, megapixels):
        ours, peer = (watch_in_new_process(opener, path) for opener in (with_fifzoom, with_pillow))
        memories = f"{ours[1]:.1f} ({peer[1]:.1f})"
        stalls = f"{ours[2] * 1000:.0f} ({peer[2] * 1000:.0f})"
        rows.append([name, f"{ours[0] / peer[0]:.2f}", memories, stalls])
    header = ["CPU time / Pillow's", "Peak memory / pixels (Pillow)", "Longest stall, ms (Pillow)"]
    print_table([f"{megapixels:g} MP", *header], rows)


def compare_display():
    frame, p3 = waves(1000, 1000), CodePoints(12, 13).profile(grey=False)
    profiles = (ImageCms.ImageCmsProfile(io.BytesIO(each)) for each in (p3, srgb_profile()))
    transform = ImageCms.buildTransform(*profiles, "RGB", "RGB")
    rivals = {
        "for_display": lambda: for_display(frame, p3),
        "ImageCms": lambda: np.asarray(transform.apply(Image.fromarray(frame))),
    }
    print_times("1 MP of Display P3", rivals, rounds=31)


def compare_listing(folder):
    for number in range(50_000):
        (folder / f"IMG_{number}.jpg").touch()
    rivals = {"photos_in": lambda: photos_in(folder), "iterdir": lambda: sorted(folder.iterdir())}
    print_times("50,000 files", rivals, rounds=5)


def print_times(title, rivals, rounds):
    seconds = zip(rivals, medians(list(rivals.values()), rounds), strict=True)
    print_table([title, "ms"], [[name, f"{value * 1000:.1f}"] for name, value in seconds])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        compare_display()
        compare_listing(Path(scratch))
        compare_opening(Path(scratch), float(sys.argv[1]) if sys.argv[1:] else 100)
