"""Every operation on vectors, against numpy."""

import numba
import numpy as np
import pytest

from engine.core.pixels import FULL_SCALE, Raster
from engine.jit.vectors import (
    full,
    item,
    lanes_below,
    least,
    load,
    load_pixels,
    load_rows,
    maximum,
    minimum,
    pop_lane,
    reshape,
    rows_of,
    stacked,
    store,
    store_pixels,
    store_rows,
    total,
    transpose,
)
from tests.pictures import noise

PLANE = np.random.default_rng(0).normal(size=(6, 20)).astype(np.float32)
SHAPES = [(1, 4), (1, 64), (3, 8), (4, 4)]
compiled = numba.njit(fastmath={"contract", "reassoc", "arcp", "nsz"}, error_model="numpy")


def evaluated(expression):
    """The lanes of `expression(PLANE)`, row after row."""
    expression, out = compiled(expression), np.full(100, np.nan, np.float32)
    compiled(lambda plane, out: store(out, 0, expression(plane)))(PLANE, out)
    return out[~np.isnan(out)]


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (lambda plane: load(plane, 23), PLANE[1, 3:11]),
        (lambda plane: load(plane, 5, lanes=64), PLANE.flat[5:69]),
        (lambda plane: load_rows(plane, 23, 20, 3), PLANE[1:4, 3:11]),
        (lambda plane: load_rows(plane, 42, -20, 3, lanes=1), PLANE[2::-1, 2]),
        (lambda plane: full(1.5), np.full(8, 1.5)),
        (lambda plane: full(load(plane, 0, 4), 3, 4), np.tile(PLANE[0, :4], 3)),
        (lambda plane: transpose(load_rows(plane, 0, 20, 3)), PLANE[:3, :8].T),
        (lambda plane: transpose(reshape(load(plane, 0, 12), 3)), PLANE[0, :12].reshape(3, 4).T),
        (
            lambda plane: transpose(load_rows(plane, 1, 9, 8)),
            PLANE.flat[:72].reshape(8, 9)[:, 1:].T,
        ),
        (lambda plane: stacked(rows_of(load_rows(plane, 0, 20, 3))[1:]), PLANE[1:3, :8]),
        (lambda plane: reshape(load_rows(plane, 0, 20, 5, 4), 1), PLANE[:5, :4]),
    ],
)
def test_lanes_are_where_numpy_has_them(expression, expected):
    assert np.array_equal(evaluated(expression), expected.ravel())


def test_storing_rows_leaves_what_lies_between_them():
    out, expected = np.zeros((2, *PLANE.shape), np.float32)
    compiled(lambda plane, out: store_rows(out, 25, 40, load_rows(plane, 0, 20, 3)))(PLANE, out)
    expected[1::2, 5:13] = PLANE[:3, :8]
    assert np.array_equal(out, expected)


@pytest.mark.parametrize("dtype", [np.uint8, np.int32, np.float32, np.float64])
def test_an_item_is_indexed_as_if_flat(dtype):
    array = np.arange(200, 212, dtype=dtype).reshape(3, 4)
    assert compiled(lambda array: item(array, 6))(array) == array[1, 2]


@pytest.mark.parametrize(
    ("operation", "reference"),
    [
        (lambda a, b: a + b, np.add),
        (lambda a, b: a - b, np.subtract),
        (lambda a, b: a * b, np.multiply),
        (lambda a, b: a / b, np.divide),
        (lambda a, b: a < b, np.less),
        (lambda a, b: maximum(a, b), np.maximum),
        (lambda a, b: minimum(a, b), np.minimum),
        (lambda a, b: -a + abs(b), lambda a, b: -a + abs(b)),
    ],
)
def test_arithmetic_broadcasts_as_in_numpy(operation, reference):
    operation = compiled(operation)

    @compiled
    def each_pairing(plane, out):
        block, row = load_rows(plane, 0, 20, 3), load(plane, 100)
        column = load_rows(plane, 19, 20, 3, lanes=1)
        store(out, 0, operation(block, load_rows(plane, 10, 20, 3)))
        store(out, 24, operation(block, row))
        store(out, 48, operation(column, row))
        store(out, 72, operation(block, 0.5))
        store(out, 96, operation(1, block))

    each_pairing(PLANE, out := np.empty((5, 3, 8), np.float32))
    block, row, column = PLANE[:3, :8], PLANE[5, :8], PLANE[:3, 19:]
    pairings = [(block, PLANE[:3, 10:18]), (block, row), (column, row), (block, 0.5), (1, block)]
    assert np.array_equal(out, [reference(*pair) for pair in pairings])


def test_a_sum_keeps_its_order():
    assert not evaluated(lambda plane: (load(plane, 0) + 1e9) - 1e9).any()


@pytest.mark.parametrize(("rows", "lanes"), SHAPES)
def test_reductions_and_masks_take_every_lane(rows, lanes):
    @compiled
    def summarised(plane):
        vector = load_rows(plane, 0, lanes, rows, lanes)
        found, mask = [], lanes_below(vector, 0.3)
        while mask:
            lane, mask = pop_lane(mask)
            found.append(lane)
        return total(vector), least(vector), found

    values = PLANE.flat[: rows * lanes]
    expected = pytest.approx(values.sum(), abs=1e-5), values.min(), [*np.flatnonzero(values < 0.3)]
    assert summarised(PLANE) == expected


@pytest.mark.parametrize(
    "misuse",
    [
        lambda plane: total(load(plane, 0, len(plane))),
        lambda plane: total(load(plane.view(np.int32), 0)),
        lambda plane: total(load(plane[:, ::2], 0)),
        lambda plane: total(load(plane, 0, 6)),
        lambda plane: lanes_below(load(plane, 0, 65), 0),
    ],
)
def test_what_would_give_wrong_lanes_does_not_compile(misuse):
    with pytest.raises(numba.TypingError):
        compiled(misuse)(PLANE)


def test_bounds_checks_reach_the_last_lane_of_the_last_row():
    summed = numba.njit(lambda plane, at: total(load_rows(plane, at, 20, 2)), boundscheck=True)
    assert summed(PLANE, 92) == pytest.approx(PLANE[4:, 12:].sum(), abs=1e-5)
    for outside in (-1, 93):
        with pytest.raises(IndexError):
            summed(PLANE, outside)


@compiled
def read_pixels(raster, count, out):
    store(out, 0, load_pixels(raster, 0, count, 64))


@compiled
def write_pixels(values, count, raster):
    store_pixels(raster, 0, count, load(values, 0, 64))


@pytest.mark.parametrize("count", [12, 64])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("dtype", FULL_SCALE)
def test_pixels_are_premultiplied_in_a_vector_and_straight_when_stored(dtype, channels, count):
    pixels = noise(1, 70, channels, dtype)
    premultiplied = pixels.astype(np.float64)
    if channels % 2 == 0:
        premultiplied[..., :-1] *= premultiplied[..., -1:] / FULL_SCALE[dtype]
        pixels[..., :-1] *= pixels[..., -1:] > 0
    read_pixels(Raster.of(pixels), count, values := np.empty(64, np.float32))
    assert np.allclose(values, np.pad(premultiplied.flat[:count], (0, 64 - count)))
    write_pixels(values, count, Raster.of(out := np.zeros_like(pixels)))
    assert np.allclose(out.flat[:count], pixels.flat[:count], rtol=1e-6)
    assert not out.flat[count:].any()


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_stored_integers_round_half_up_and_clip(dtype):
    highest = np.iinfo(dtype).max
    values = np.resize(np.float32([-9e4, -0.6, 0.49, 0.5, 2.5, highest + 0.5, 9e4]), 64)
    write_pixels(values, 64, Raster.of(out := np.empty((1, 64, 1), dtype)))
    assert np.array_equal(out.ravel(), np.clip(np.floor(values + 0.5), 0, highest))
