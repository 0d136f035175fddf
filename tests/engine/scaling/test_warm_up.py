"""The warm-ups leave a real zoom nothing to compile."""

import subprocess
import sys
from pathlib import Path

# In a process of its own, since other tests have loaded kernels in this one.
PROGRAM = """
import io, numba, numpy as np, engine, main
from PIL import Image
from skimage import data
from engine.colour.convert import to_srgb
from engine.colour.profiles import adobe_rgb_profile
from engine.core.pixels import FULL_SCALE, converted
from engine.scaling.warm_up import first_view_warm_ups

def kernels_loaded_by(photos, methods, scales, profile=None):
    with numba.core.event.install_recorder("numba:compiler_lock") as loads:
        for photo in photos:
            for scale in scales:
                for method in methods:
                    engine.zoom(photo, scale, region=(10.5, 10, 20, 20), method=method)
            list(engine.random_iteration(photo, 5, region=(10.5, 10, 20, 20)))
            to_srgb(photo, profile)
    return len(loads.buffer)

for warm_up in first_view_warm_ups():
    warm_up()
Image.fromarray(data.chelsea()).save(file := io.BytesIO(), "JPEG", quality=60)
photos = data.chelsea(), np.array(Image.open(file))
methods = ["nearest", "bilinear", "fif-linear", "fif-quadratic", "self-similar"]
print(kernels_loaded_by(photos, methods, (0.3, 1.1, 2, 5.7)))

main.main(["compile"])
photos = [converted(np.dstack(2 * [photos[0]])[:24, :24, :4].copy(), dtype) for dtype in FULL_SCALE]
methods += "fif-7", "self-similar-best"
print(kernels_loaded_by(photos, methods, (0.3, 2.5), adobe_rgb_profile()))
"""


def test_the_first_views_warm_ups_and_the_compile_command_reach_all_their_kernels():
    root = Path(__file__).parents[3]
    lines = subprocess.check_output([sys.executable, "-c", PROGRAM], cwd=root, text=True)
    assert lines.splitlines() == ["0", "The kernels are ready.", "0"]
