import numpy as np
import pytest

import engine
from tests.engine.references import branches

RANDOM = np.random.default_rng(1)
KNOTS = np.cumsum(RANDOM.uniform(0.5, 1.5, 13))
VALUES = RANDOM.normal(size=13)
DEGREES = pytest.mark.parametrize("degree", range(1, 10))


@DEGREES
def test_a_curve_passes_through_its_points(degree):
    assert engine.curve(KNOTS, VALUES, degree)(KNOTS) == pytest.approx(VALUES)


@DEGREES
def test_a_curve_is_the_mean_of_its_branches(degree):
    ts = np.linspace(KNOTS[0], KNOTS[-1], 40)
    expected = [np.mean(branches(KNOTS, VALUES, degree, t)) for t in ts]
    assert engine.curve(KNOTS, VALUES, degree)(ts) == pytest.approx(expected, abs=1e-8)


def test_sampled_points_lie_on_both_branches_of_the_quadratic():
    chosen = set()
    for t, x in zip(*engine.curve(KNOTS, VALUES, 2).sample(100), strict=True):
        distances = np.abs(np.array(branches(KNOTS, VALUES, 2, t)) - x)
        assert distances.min() < 1e-9
        chosen.add(distances.argmin())
    assert chosen == {0, 1}


def test_a_lone_map_still_fills_its_domain():
    ts, xs = engine.curve([0, 1, 2], [0, 1, 4], 2).sample(500)
    assert np.histogram(ts, 10, (0, 2))[0].min() > 20
    assert xs == pytest.approx(ts**2)


def test_the_seed_decides_the_sample():
    f = engine.curve(KNOTS, VALUES)
    assert np.array_equal(f.sample(20, seed=3), f.sample(20, seed=3))
    assert not np.array_equal(f.sample(20, seed=3), f.sample(20, seed=4))


def test_results_take_the_shape_of_the_points_and_the_values():
    f = engine.curve(KNOTS, np.c_[VALUES, 2 * VALUES])
    assert f(np.full((4, 3), 5.0)).shape == (4, 3, 2)
    assert f([]).shape == (0, 2)
    assert f(KNOTS[2]) == pytest.approx([VALUES[2], 2 * VALUES[2]])
    assert isinstance(engine.curve(KNOTS, VALUES)(5.0), float)


def test_beyond_the_knots_a_curve_holds_its_end_value():
    assert engine.curve(KNOTS, VALUES)([-99, 99]) == pytest.approx(VALUES[[0, -1]])


@DEGREES
def test_a_surface_reproduces_a_polynomial_of_its_degree(degree):
    def polynomial(x, y):
        return np.stack([(x / 9) ** degree * (y / 9) ** degree, x - 2 * y], axis=-1)

    y = KNOTS[:11] - 3
    g = engine.surface(KNOTS, y, polynomial(*np.meshgrid(KNOTS, y)), degree)
    xs, ys, zs = g.sample(200)
    assert zs == pytest.approx(polynomial(xs, ys), abs=1e-7)
    assert g(xs, ys) == pytest.approx(polynomial(xs, ys), abs=1e-7)


def test_a_surface_draws_its_two_indices_independently():
    xs, ys, _ = engine.surface(KNOTS, KNOTS, np.zeros((13, 13))).sample(5000)
    assert abs(np.corrcoef(xs, ys)[0, 1]) < 0.05


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: engine.curve([0, 1, 1], [1, 2, 3]), "increasing"),
        (lambda: engine.curve([0, 1], [1, 2], 2), "at least 3 knots"),
        (lambda: engine.curve([0, 1, 2], [1, 2]), "one value per knot"),
        (lambda: engine.curve([0, 1, 2], [1, np.nan, 2]), "finite"),
        (lambda: engine.curve(["a", "b", "c"], [1, 2, 3]), "real numbers"),
        (lambda: engine.curve(KNOTS, VALUES, 10), "degree"),
        (lambda: engine.curve(KNOTS, VALUES, 1.5), "whole number"),
        (lambda: engine.curve(KNOTS, VALUES).sample(-1), "count"),
        (lambda: engine.surface([0, 1, 2], [0, 1], np.zeros((3, 2)), 1), "one value per knot"),
    ],
)
def test_bad_arguments_name_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
