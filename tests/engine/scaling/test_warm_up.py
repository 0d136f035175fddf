"""The warm-ups leave a real zoom nothing to compile."""

import subprocess
import sys
from pathlib import Path

# In a process of its own, since other tests have loaded kernels in this one.
PROGRAM = """
import io, numba, numpy as np, engine
from PIL import Image
from skimage import data
from engine.scaling.warm_up import first_view_warm_ups

for warm_up in first_view_warm_ups():
    warm_up()
Image.fromarray(data.chelsea()).save(file := io.BytesIO(), "JPEG", quality=60)
with numba.core.event.install_recorder("numba:compiler_lock") as loads:
    for photo in (data.chelsea(), np.array(Image.open(file))):
        for scale in (0.3, 1.1, 2, 5.7):
            for method in ("nearest", "bilinear", "fif-linear", "fif-quadratic", "self-similar"):
                engine.zoom(photo, scale, region=(100.5, 100, 160, 150), method=method)
        list(engine.random_iteration(photo, 5, region=(100.5, 100, 160, 150)))
print(len(loads.buffer))
"""


def test_the_first_views_warm_ups_reach_all_its_kernels():
    root = Path(__file__).parents[3]
    assert int(subprocess.check_output([sys.executable, "-c", PROGRAM], cwd=root)) == 0
