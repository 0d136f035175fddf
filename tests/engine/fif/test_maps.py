"""The general construction against the coefficients and end conditions that the paper prints."""

import numpy as np
import pytest

from engine.fif.maps import Maps

T = np.array([-1.0, 0.5, 0.9, 2.0, 3.7, 4.0])
X = np.array([2.0, -1.0, 0.3, 4.0, 1.5, -2.0])
T0, TN = T[0], T[-1]


def branch(maps, k, t):
    moved = maps.move(k, t)
    return moved, maps.branch_weights(np.array([k]), np.array([moved]))[0]


def apply(maps, k, t):
    moved, weights = branch(maps, k, t)
    return moved, weights @ X[k : k + maps.degree + 1]


@pytest.mark.parametrize("n", range(1, 6))
def test_linear_maps_have_the_printed_coefficients(n):
    a, e = (T[n] - T[n - 1]) / (TN - T0), (T[n - 1] * TN - T[n] * T0) / (TN - T0)
    c, f = (X[n] - X[n - 1]) / (TN - T0), (X[n - 1] * TN - X[n] * T0) / (TN - T0)
    for t in (T0, 0.123, 3.3, TN):
        assert apply(Maps(T, 1), n - 1, t) == pytest.approx((a * t + e, c * t + f))


@pytest.mark.parametrize("n", range(2, 6))
def test_quadratic_maps_have_the_printed_coefficients(n):
    tm = ((T[n - 1] - T[n - 2]) * TN + (T[n] - T[n - 1]) * T0) / (T[n] - T[n - 2])
    values = np.array([X[n], X[n - 1], X[n - 2]]) / ((TN - T0) * (TN - tm) * (tm - T0))
    a, e = (T[n] - T[n - 2]) / (TN - T0), (TN * T[n - 2] - T0 * T[n]) / (TN - T0)
    c = values @ [T0**2 - tm**2, TN**2 - T0**2, tm**2 - TN**2]
    d = values @ [tm - T0, T0 - TN, TN - tm]
    f = values @ [tm * T0 * (tm - T0), TN * T0 * (T0 - TN), TN * tm * (TN - tm)]
    for t in (T0, 0.123, 3.3, TN):
        assert apply(Maps(T, 2), n - 2, t) == pytest.approx((a * t + e, c * t + d * t**2 + f))
    assert apply(Maps(T, 2), n - 2, tm) == pytest.approx((T[n - 1], X[n - 1]))


@pytest.mark.parametrize("degree", range(1, 6))
def test_each_map_sends_the_ends_to_its_own_end_points(degree):
    maps = Maps(T, degree)
    for k in range(maps.count):
        assert apply(maps, k, T0) == pytest.approx((T[k], X[k]))
        assert apply(maps, k, TN) == pytest.approx((T[k + degree], X[k + degree]))


def test_the_product_of_two_linear_maps_has_the_printed_coefficients():
    ys, m, n, x, y = np.array([1.0, 1.5, 3.0]), 3, 2, 0.7, 2.2
    (z00, z10), (z01, z11) = corners = np.array([[1.0, -2.0], [0.5, 3.0]])
    y0, yn, area = ys[0], ys[-1], (TN - T0) * (ys[-1] - ys[0])
    a = ((z10 - z00) * yn - (z11 - z01) * y0) / area
    b = ((z01 - z00) * TN - (z11 - z10) * T0) / area
    c = (z11 - z10 - z01 + z00) / area
    d = (z11 * T0 * y0 - z10 * T0 * yn - z01 * TN * y0 + z00 * TN * yn) / area
    z = branch(Maps(ys, 1), n - 1, y)[1] @ corners @ branch(Maps(T, 1), m - 1, x)[1]
    assert z == pytest.approx(a * x + b * y + c * x * y + d)


def test_the_quadratic_attractor_is_a_four_tap_filter():
    u = 0.3
    first, weights = Maps(np.arange(8.0), 2).attractor_weights(np.array([3 + u]))
    assert first == [2]
    expected = [u * (u - 1), 4 - 3 * u - u * u, u * (5 - u), u * (u - 1)]
    assert weights[0] * 4 == pytest.approx(expected)


def test_an_orbit_is_one_running_point():
    maps = Maps(T, 2)
    drawn, points = maps.orbit(50, np.random.default_rng(0))
    moved = [maps.move(k, t) for k, t in zip(drawn[1:], points, strict=False)]
    assert points[1:] == pytest.approx(moved)
