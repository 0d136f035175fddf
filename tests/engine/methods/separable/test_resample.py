import tracemalloc

import numpy as np
import pytest
from PIL import Image

import engine
from engine.core.pixels import converted
from engine.methods.separable.kernel import filter_block
from engine.methods.separable.painter import resample
from engine.methods.separable.taps import Taps, unchanged
from tests.engine.references import attractor_matrix
from tests.pictures import largest_difference, noise


def pillow(pixels, size, kernel, region=None):
    return np.asarray(Image.fromarray(pixels).resize(size, kernel, box=region))


@pytest.mark.parametrize("method", ["bilinear", "fif-linear"])
@pytest.mark.parametrize("channels", [None, 3])
@pytest.mark.parametrize("region", [None, (3.25, 2.5, 20.75, 17.0)])
def test_linear_methods_equal_pillow_within_one_level(method, channels, region):
    pixels = noise(23, 31, channels)
    ours = engine.zoom(pixels, size=(101, 77), region=region, method=method)
    assert largest_difference(ours, pillow(pixels, (101, 77), Image.BILINEAR, region)) <= 1


@pytest.mark.parametrize("method", ["nearest", "bicubic", "lanczos"])
def test_plain_methods_use_pillows_kernels(method):
    pixels, region = noise(23, 31, dtype=np.float32), (0.5, 0.5, 30.5, 22.5)
    ours = engine.zoom(pixels, size=(101, 79), region=region, method=method)
    theirs = pillow(pixels, (101, 79), Image.Resampling[method.upper()], region)
    assert largest_difference(ours, theirs) < 1e-5


@pytest.mark.parametrize("method", ["bilinear", "lanczos", "fif-7"])
def test_shrinking_is_anti_aliased_bicubic_in_every_method(method):
    pixels = noise(200, 300, dtype=np.float32)
    ours = engine.zoom(pixels, size=(41, 90), method=method)
    assert largest_difference(ours, pillow(pixels, (41, 90), Image.BICUBIC)) < 1e-5


@pytest.mark.parametrize("degree", [2, 3, 9])
def test_the_exact_image_is_the_mean_of_the_branches(degree):
    pixels = noise(10, 12, dtype=np.float32)
    rows = attractor_matrix(degree, 10, 0, 10, 23)
    columns = attractor_matrix(degree, 12, 6.5, 12, 17)
    method = "fif-quadratic" if degree == 2 else f"fif-{degree}"
    ours = engine.zoom(pixels, size=(17, 23), region=(6.5, 0, 12, 10), method=method)
    assert largest_difference(ours, rows @ pixels @ columns.T) < 1e-4


@pytest.mark.parametrize("taps", [1, 2, 3, 4, 7])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
def test_the_kernel_equals_a_matrix_product(taps, channels, dtype):
    random = np.random.default_rng(taps)

    def random_taps(count, source_count):
        first = np.sort(random.integers(source_count - taps + 1, size=count))
        weights = random.dirichlet(np.ones(taps), count).astype(np.float32)
        matrix = np.zeros((count, source_count))
        np.put_along_axis(matrix, first[:, None] + np.arange(taps), weights, axis=1)
        return Taps(first, weights), matrix

    pixels = converted(noise(30, 50, channels, np.uint16) | 2**14, dtype)
    (x_taps, columns), (y_taps, rows) = random_taps(2100, 50), random_taps(19, 30)
    out = np.empty((19, 2100, channels), dtype)
    resample(pixels, x_taps, y_taps, out)

    def filtered(values):
        return np.einsum("yj,jic,xi->yxc", rows, values.astype(float), columns, optimize=True)

    expected = filtered(pixels)
    if channels in (2, 4):
        weighted = pixels[..., :-1] * pixels[..., -1:].astype(float)
        expected[..., :-1] = filtered(weighted) / expected[..., -1:]
    assert largest_difference(out, expected) < (1e-5 if dtype is np.float32 else 0.55)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("gain", [-1, 2, 600])
def test_overshoot_saturates_and_nothing_past_a_row_is_written(dtype, gain):
    pixels, canvas = noise(5, 67, 3, dtype), np.full((5, 90, 3), 7, dtype)
    columns = unchanged(slice(0, 67))
    amplified = Taps(columns.first, columns.weights * gain)
    resample(pixels, amplified, unchanged(slice(0, 5)), canvas[:, :67])
    assert np.array_equal(canvas[:, :67], (pixels * float(gain)).clip(0, np.iinfo(dtype).max))
    assert (canvas[:, 67:] == 7).all()


def test_one_compiled_kernel_serves_every_depth_and_layout():
    for dtype in (np.uint8, np.uint16, np.float32):
        for pixels in (noise(9, 9, 4, dtype), noise(9, 9, 3, dtype)[::2, ::-1]):
            engine.zoom(pixels, 2, method="lanczos")
    assert len(filter_block.signatures) == 1


def test_integers_clip_and_floats_do_not():
    edge = np.array([[0, 0, 0, 255, 255, 255]], np.uint8)
    floats = engine.zoom(edge.astype(np.float32) / 255, 8, method="lanczos")
    assert floats.min() < 0
    assert floats.max() > 1
    assert (
        largest_difference(engine.zoom(edge, 8, method="lanczos"), floats.clip(0, 1) * 255) <= 0.5
    )


@pytest.mark.parametrize("method", ["nearest", "lanczos", "fif-quadratic"])
def test_a_small_view_of_a_huge_strided_photo_copies_little(method):
    huge = np.broadcast_to(np.uint8(7), (20_000, 20_000, 3))
    options = {"region": (9000, 9000, 9020, 9020), "method": method}
    engine.zoom(huge, 4, **options)
    tracemalloc.start()
    try:
        assert (engine.zoom(huge, 4, **options) == 7).all()
        assert tracemalloc.get_traced_memory()[1] < 500_000
    finally:
        tracemalloc.stop()
