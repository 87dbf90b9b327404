"""Numbers as their author meant them, kept beside the floats for the exact backend."""

from __future__ import annotations

import math
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np

from ..errors import warn
from ..records import INFINITE_BOUND, Array
from .arrays import is_sparse

#: The entries of an array that a float may not hold, by flat index.
Entries = dict[int, Fraction | Decimal]


class LongDecimal(float):
    """A number from a file with more digits than a float keeps. Much cheaper than a Fraction."""

    __slots__ = ("digits",)
    digits: Decimal

    def __neg__(self) -> LongDecimal:
        return long_decimal(-float(self), self.digits.copy_negate())


def long_decimal(value: float, digits: Decimal) -> LongDecimal:
    number = LongDecimal(value)
    number.digits = digits
    return number


def as_written(value: Any) -> tuple[int, int]:
    """The numerator and the denominator. 0.1 is 1/10, and 2.0**-60 is a power of two."""
    if type(value) is not float:
        if isinstance(value, Rational):
            return int(value.numerator), int(value.denominator)
        if isinstance(value, Decimal | LongDecimal):
            return (value if isinstance(value, Decimal) else value.digits).as_integer_ratio()
        value = float(value)
    if -1e15 < value < 1e15 and value.is_integer():
        return int(value), 1
    short_in_binary = (math.frexp(value)[0] * 2**24).is_integer()
    decimal = f"{value:.15g}"
    return (
        value if short_in_binary or float(decimal) != value else Decimal(decimal)
    ).as_integer_ratio()


def to_fraction(value: Any) -> Fraction:
    return Fraction(*as_written(value))


def to_float(value: Any) -> float:
    """One that is beyond the range of float64 is infinite."""
    try:
        return float(value)
    except OverflowError:
        return math.inf if value > 0 else -math.inf


def to_floats(values: Array) -> Array:
    return np.array([to_float(value) for value in values])


def fraction_text(value: Fraction) -> str:
    """As str, which refuses an integer of more than 4,300 digits."""
    top, bottom = (f"{Decimal(part):f}" for part in value.as_integer_ratio())
    return top if bottom == "1" else f"{top}/{bottom}"


def exact_entries(value: Any) -> Entries:
    if value is None or type(value) is float or (type(value) is int and abs(value) < 1e15):
        return {}
    kind = getattr(value, "dtype", None)
    if is_sparse(value) or (isinstance(kind, np.dtype) and kind.kind in "fb"):
        return {}
    if isinstance(kind, np.dtype) and kind.kind in "iu":
        value = np.asarray(value)
        large = np.flatnonzero(np.abs(value, dtype=float) >= 1e15).tolist()
        return {index: Fraction(int(value.flat[index])) for index in large}
    found: Entries = {}
    for index, entry in enumerate(np.asarray(value, dtype=object).flat):
        if isinstance(entry, float):
            if type(entry) is LongDecimal:
                found[index] = entry.digits
        elif isinstance(entry, Decimal) and entry.is_finite():
            found[index] = entry
        elif isinstance(entry, Rational) and (entry.denominator != 1 or abs(float(entry)) >= 1e15):
            found[index] = to_fraction(entry)
    return found


def with_exact_entries(array: Array, entries: Mapping[int, Any], name: str = "") -> Array:
    """The array, with those entries in place of the floats that they still round to.

    `name` is given for limits, to warn of an exact one that counts as infinite.
    """
    merged = array.astype(object) if entries else array
    for index, entry in entries.items():
        if index >= array.size:
            continue
        if name and min(abs(to_float(entry)), abs(array.flat[index])) >= INFINITE_BOUND:
            warn(
                f"{name} holds {Decimal(int(entry)):.3e}, and a limit of 1e20 or more counts as "
                "infinite. If it is meant as a number, state the model in a larger unit"
            )
            name = ""
        if float(entry) == array.flat[index]:
            merged.flat[index] = Fraction(entry)
    return merged
