"""Numbers as their author meant them, kept beside the floats for the exact backend."""

from __future__ import annotations

import math
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np

from ..records import Array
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


def to_fraction(value: Any) -> Fraction:
    """0.1 is 1/10, and 2.0**-60 is a power of two."""
    if isinstance(value, Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, Decimal | LongDecimal):
        return Fraction(value if isinstance(value, Decimal) else value.digits)
    number = float(value)
    short_in_binary = (math.frexp(number)[0] * 2**24).is_integer()
    decimal = f"{number:.15g}"
    return Fraction(number if short_in_binary or float(decimal) != number else decimal)


def exact_entries(value: Any) -> Entries:
    if value is None or type(value) is float or (type(value) is int and abs(value) < 1e15):
        return {}
    kind = getattr(value, "dtype", None)
    if is_sparse(value) or (isinstance(kind, np.dtype) and kind.kind in "fb"):
        return {}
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


def with_exact_entries(array: Array, entries: Entries) -> Array:
    """An object array in which those entries replace the floats that they still round to."""
    merged = array.astype(object)
    for index, entry in entries.items():
        if index < array.size and float(entry) == array.flat[index]:
            merged.flat[index] = Fraction(entry)
    return merged
