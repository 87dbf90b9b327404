"""Numbers as their author meant them, kept beside the floats for the exact backend."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Rational
from typing import Any

import numpy as np

from ..records import Array
from ._written import float_as_written
from .labels import Axis
from .lp import LP
from .normalise import VECTORS, axis_of, is_dict, is_sparse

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
    """The numerator and the denominator. A float stands for the short number that rounds to it.

    So 0.1 is 1/10, 2 / 3 is two thirds, and 2.0**-60 is a power of two. A float that no short
    number rounds to has its binary value.
    """
    if type(value) is not float:
        if isinstance(value, Rational):
            return int(value.numerator), int(value.denominator)
        if isinstance(value, Decimal | LongDecimal):
            return (value if isinstance(value, Decimal) else value.digits).as_integer_ratio()
        value = float(value)
    return float_as_written(value)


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


def with_exact_entries(array: Array, entries: Mapping[int, Any]) -> Array:
    """The array, with those entries in place of the floats that they still round to."""
    merged = array.astype(object) if entries else array
    for index, entry in entries.items():
        if index < array.size and float(entry) == array.flat[index]:
            merged.flat[index] = Fraction(entry)
    return merged


def exact_array(lp: LP, name: str) -> Array:
    """A part of a problem, dense, with the numbers as they were given."""
    array = lp.A.dense() if name == "A" else np.asarray(getattr(lp, name))
    return with_exact_entries(array, lp.exact.get(name, {}))


class Exact:
    """The exact entries of an LP, following an edit. The LP's own stay as they are."""

    def __init__(self, lp: LP) -> None:
        self.parts: dict[str, Mapping[int, Any]] = dict(lp.exact)
        self._n = lp.n

    def write(self, name: str, places: Any, value: Any) -> None:
        """Those flat places now hold the entries of `value`, or its one entry."""
        new = exact_entries(value)
        if not new and name not in self.parts:
            return
        entries = dict(self.parts.get(name, {}))
        for place in map(int, places) if entries else ():
            entries.pop(place, None)
        for index, entry in new.items():
            entries |= dict.fromkeys(map(int, [places[index]] if np.ndim(value) else places), entry)
        self._set(name, entries)

    def write_lines(self, axis: int, first: int, count: int, value: Any, across: Axis) -> None:
        if is_dict(value):
            by_number = {across.find("A", key): entry for key, entry in value.items()}
            if "A" not in self.parts and not exact_entries(list(by_number.values())):
                return
            value = [by_number.get(k, 0.0) for k in range(len(across))]
        elif not exact_entries(value):  # new lines have no old entries to forget
            return
        own, others = np.arange(first, first + count), np.arange(len(across))
        places = others[:, None] * self._n + own if axis else own[:, None] * self._n + others
        self.write("A", places.ravel(), value)

    def widen(self, columns: int) -> None:
        n = self._n
        self._n += columns
        if columns:
            self._renumber("A", lambda place: place + place // n * columns)

    def delete(self, axis: int, doomed: Array) -> None:
        if not self.parts:
            return
        numbers = np.where(doomed, -1, np.cumsum(~doomed) - 1).tolist()
        width = int(np.count_nonzero(~doomed)) if axis else self._n

        def moved(place: int) -> int:
            i, j = divmod(place, self._n)
            i, j = (i, numbers[j]) if axis else (numbers[i], j)
            return -1 if min(i, j) < 0 else i * width + j

        self._renumber("A", moved)
        for name in VECTORS:
            if axis_of(name) == axis:
                self._renumber(name, numbers.__getitem__)

    def _renumber(self, name: str, moved: Callable[[int], int]) -> None:
        pairs = ((moved(place), entry) for place, entry in self.parts.get(name, {}).items())
        self._set(name, {place: entry for place, entry in pairs if place >= 0})

    def _set(self, name: str, entries: Entries) -> None:
        self.parts[name] = entries
        if not entries:
            del self.parts[name]
