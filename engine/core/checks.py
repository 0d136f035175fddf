"""Checks on callers' numbers. Each returns the value in its plain form or raises ValueError."""

import contextlib
import math
import reprlib
from numbers import Integral, Real

import numpy as np
from numpy.typing import NDArray


def finite_number(value: object, name: str) -> float:
    if isinstance(value, Real) and not isinstance(value, bool):
        with contextlib.suppress(OverflowError):
            if abs(number := float(value)) < 1e300:
                return number
    raise ValueError(f"{name} must be a finite number, not {reprlib.repr(value)}")


def positive_number(value: object, name: str) -> float:
    number = finite_number(value, name)
    if number <= 0:
        raise ValueError(f"{name} must be above 0, not {number:g}")
    return number


def whole_number(value: object, name: str, lowest: int, highest: float = math.inf) -> int:
    if not finite_number(value, name).is_integer():
        raise ValueError(f"{name} must be a whole number, not {value}")
    number = int(value) if isinstance(value, Integral) else int(finite_number(value, name))
    if not lowest <= number <= highest:
        allowed = f"at least {lowest}" if highest == math.inf else f"from {lowest} to {highest:,}"
        raise ValueError(f"{name} must be {allowed}, not {number}")
    return number


def items(value: object, name: str, form: str) -> list[object]:
    """The items of a sequence that has as many as `form`, such as "(width, height)", shows."""
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, tuple | list) or len(value) != form.count(",") + 1:
        raise ValueError(f"{name} must be {form}, not {reprlib.repr(value)}")
    return list(value)


def finite_array(values: object, name: str) -> NDArray[np.float64]:
    """A float64 copy."""
    try:
        array = np.asarray(values)
        if array.dtype.kind not in "buifO":
            raise TypeError(array.dtype)
        array = array.astype(np.float64, order="C")
    except (TypeError, ValueError):
        raise ValueError(f"{name} must be an array of real numbers") from None
    if not np.isfinite(array).all():
        raise ValueError(f"{name} must be finite, but holds NaN or infinity")
    return array
