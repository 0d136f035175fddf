"""Fractal interpolating functions of one and two variables, through a caller's own data."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.core.checks import finite_array, whole_number
from engine.fif import MAX_DEGREE
from engine.fif.maps import Floats, Indices, Maps


@dataclass(frozen=True, eq=False)
class Curve:
    """A function x(t). Make one with `curve`."""

    _maps: Maps
    _values: Floats

    def __call__(self, t: ArrayLike) -> Floats:
        """The exact value at each t. Beyond the knots it is the value at the nearest end.

        The result is float64, with the shape of `t` followed by that of one value.
        """
        points = finite_array(t, "t")
        values = self._blend(*_attractor(self._maps, points))
        return _shaped_like(points, values)

    def sample(self, count: int, seed: int = 0) -> tuple[Floats, Floats]:
        """`count` points (ts, xs) of the attractor, by random iteration: (count,), (count, ...)."""
        drawn, ts = self._maps.orbit(whole_number(count, "count", 0), _generator(seed))
        return ts, self._blend(drawn, self._maps.branch_weights(drawn, ts))

    def _blend(self, first: Indices, weights: Floats) -> Floats:
        samples = self._values[_sample_indices(first, weights)]
        blended: Floats = np.einsum("pi,pi...->p...", weights, samples)
        return blended


@dataclass(frozen=True, eq=False)
class Surface:
    """A function z(x, y). Make one with `surface`."""

    _x_maps: Maps
    _y_maps: Maps
    _values: Floats

    def __call__(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """The exact value at each (x, y), broadcast. Beyond the knots it is that at the edge.

        The result is float64, with the broadcast shape followed by that of one value.
        """
        xs, ys = np.broadcast_arrays(finite_array(x, "x"), finite_array(y, "y"))
        values = self._blend(*_attractor(self._x_maps, xs), *_attractor(self._y_maps, ys))
        return _shaped_like(xs, values)

    def sample(self, count: int, seed: int = 0) -> tuple[Floats, Floats, Floats]:
        """`count` points (xs, ys, zs), each map's two indices drawn independently."""
        count, random = whole_number(count, "count", 0), _generator(seed)
        m, xs = self._x_maps.orbit(count, random)
        n, ys = self._y_maps.orbit(count, random)
        x_weights = self._x_maps.branch_weights(m, xs)
        return xs, ys, self._blend(m, x_weights, n, self._y_maps.branch_weights(n, ys))

    def _blend(
        self, first_x: Indices, x_weights: Floats, first_y: Indices, y_weights: Floats
    ) -> Floats:
        columns = _sample_indices(first_x, x_weights)
        blended = np.zeros((len(first_x), *self._values.shape[2:]))
        for offset, row_weight in enumerate(y_weights.T):
            samples = self._values[first_y[:, np.newaxis] + offset, columns]
            blended += np.einsum("p,pi,pi...->p...", row_weight, x_weights, samples)
        return blended


def curve(t: ArrayLike, x: ArrayLike, degree: int = 2) -> Curve:
    """The fractal interpolating function through the points (t[i], x[i]).

    `t` is increasing and longer than `degree`, 1 to 9. Each x[i] is a number or a vector.
    """
    maps = _maps_on(t, "t", degree)
    return Curve(maps, _samples(x, "x", maps.knots.shape))


def surface(x: ArrayLike, y: ArrayLike, z: ArrayLike, degree: int = 2) -> Surface:
    """The fractal interpolating function whose value at (x[i], y[j]) is z[j, i].

    `x` and `y` are increasing and longer than `degree`, 1 to 9. Each z[j, i] is a number or a
    vector.
    """
    x_maps, y_maps = _maps_on(x, "x", degree), _maps_on(y, "y", degree)
    return Surface(x_maps, y_maps, _samples(z, "z", (len(y_maps.knots), len(x_maps.knots))))


def _maps_on(knots: ArrayLike, name: str, degree: int) -> Maps:
    degree = whole_number(degree, "degree", 1, MAX_DEGREE)
    array = finite_array(knots, name)
    if array.ndim != 1 or len(array) <= degree:
        raise ValueError(
            f"{name} must be a list of at least {degree + 1} knots for degree {degree}, "
            f"not of shape {array.shape}"
        )
    if not (np.diff(array) > 0).all():
        raise ValueError(f"{name} must be strictly increasing")
    return Maps(array, degree)


def _samples(values: ArrayLike, name: str, shape: tuple[int, ...]) -> Floats:
    array = finite_array(values, name)
    if array.shape[: len(shape)] != shape:
        raise ValueError(f"{name} must have one value per knot, {shape}, not shape {array.shape}")
    return array


def _generator(seed: int) -> np.random.Generator:
    return np.random.default_rng(whole_number(seed, "seed", 0))


def _attractor(maps: Maps, points: Floats) -> tuple[Indices, Floats]:
    return maps.attractor_weights(np.clip(points.ravel(), maps.knots[0], maps.knots[-1]))


def _sample_indices(first: Indices, weights: Floats) -> Indices:
    """(points, taps): the sample that each weight is for."""
    return first[:, np.newaxis] + np.arange(weights.shape[1])


def _shaped_like(points: Floats, values: Floats) -> Floats:
    return values.reshape(points.shape + values.shape[1:])[()]
