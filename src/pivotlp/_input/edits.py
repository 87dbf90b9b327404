"""The arguments of a Solver's edits and variations, with errors that name them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from ..records import INFINITE_BOUND, Array
from .arrays import float_array, is_sparse, real_array, require_finite
from .broadcasting import Supply, operand
from .labels import aligned

#: What None stands for in each vector. A cost must be a number.
NO_LIMIT = {
    "c": math.nan,
    "row_lower": -math.inf,
    "row_upper": math.inf,
    "lower": -math.inf,
    "upper": math.inf,
}


class Names:
    """The names of the rows or of the columns, and the way from a name or an index to a number.

    It never changes. A longer one shares its list and its dict, and only adds to them.
    """

    __slots__ = ("_count", "_list", "_numbers", "kind")

    def __init__(self, kind: str, names: list[str], numbers: dict[str, int] | None = None) -> None:
        self.kind, self._list, self._count, self._numbers = kind, names, len(names), numbers

    def __len__(self) -> int:
        return self._count

    @property
    def names(self) -> list[str]:
        return self._list[: self._count]

    @property
    def numbers(self) -> dict[str, int]:
        if self._numbers is None or len(self._list) > self._count:
            self._list = self.names
            self._numbers = {name: i for i, name in enumerate(self._list)}
        return self._numbers

    def find(self, argument: str, key: Any) -> int:
        count = self._count
        if isinstance(key, str):
            if key not in self.numbers:
                raise ValueError(f"{argument}: there is no {self.kind} named {key!r}")
            return self.numbers[key]
        if type(key) is not int and (not isinstance(key, Integral) or isinstance(key, bool)):
            raise TypeError(f"{argument}: a {self.kind} is an index or a name, not {key!r}")
        if not -count <= int(key) < count:
            raise NoSuchLine(f"{argument}: there is no {self.kind} {key}, of {count} in all")
        return int(key) % count

    def find_each(self, argument: str, changes: Any) -> Iterator[tuple[int, str, Any]]:
        """For each item of a mapping: its number, a label for errors, and its value."""
        if not isinstance(changes, Mapping):
            kind = type(changes).__name__
            raise TypeError(f"{argument} must be a dict by index or name, not {kind}")
        seen = set()
        for key, value in changes.items():
            number = self.find(argument, key)
            if number in seen:
                raise ValueError(f"{argument} gives {self.kind} {number} more than once")
            seen.add(number)
            yield number, f"{argument}[{key if isinstance(key, Integral) else repr(key)}]", value

    def select(self, argument: str, which: Any) -> Array:
        """The numbers for one index or name, several, a slice or a mask."""
        if getattr(which, "dtype", None) == np.bool_:
            which = aligned(argument, which, self)
        if isinstance(which, slice):
            return np.arange(len(self), dtype=np.intp)[which]
        if getattr(which, "ndim", None) == 0 or isinstance(which, str):
            which = [which if isinstance(which, str) else which.item()]
        keys = list(which) if isinstance(which, Iterable) else [which]
        if keys and all(isinstance(key, bool | np.bool_) for key in keys):
            if len(keys) != len(self):
                raise ValueError(
                    f"{argument} is a mask of {len(keys)} entries, "
                    f"but there are {len(self)} {self.kind}s"
                )
            return np.flatnonzero(keys)
        return np.array([self.find(argument, key) for key in keys], np.intp)

    def new(self, given: Any, count: int) -> list[str]:
        """Names for `count` more lines: those given, if they are sound, or else unused ones."""
        names: list[str] = []
        if given is None:
            prefix, number = "c" if self.kind == "row" else "x", self._count
            while len(names) < count:
                number += 1
                if f"{prefix}{number}" not in self.numbers:
                    names.append(f"{prefix}{number}")
            return names
        names = (
            list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        )
        if not all(isinstance(name, str) for name in names):
            raise TypeError("names must be strings")
        if len(names) != count:
            raise ValueError(f"names has {len(names)} entries, for {count} new {self.kind}s")
        seen: set[str] = set()
        for name in names:
            if name in seen or name in self.numbers:
                raise ValueError(f"names: there would be more than one {self.kind} {name!r}")
            seen.add(name)
        return names

    def extended(self, names: list[str]) -> Names:
        numbers = self.numbers
        self._list += names
        for number, name in enumerate(names, self._count):
            numbers[name] = number
        return Names(self.kind, self._list, numbers)

    def without(self, doomed: Array) -> Names:
        pairs = zip(self.names, doomed.tolist(), strict=True)
        return Names(self.kind, [name for name, goes in pairs if not goes])


class NoSuchLine(IndexError, ValueError):
    """An index beyond the rows or the columns."""


def numbers(label: str, value: Any, none: float) -> Array:
    """Costs or coefficients, if `none` is NaN, or else limits. An array of floats is not copied."""
    array = real_array(label, value)
    if math.isnan(none):
        require_finite(label, np.atleast_1d(array), max(1, min(array.ndim, 2)))
    elif array.size and np.isnan(array.min()):
        missing = np.isnan(array)
        wrong = missing & (np.asarray(value, dtype=object) != None)  # noqa: E711
        if wrong.any():
            place = ", ".join(map(str, np.argwhere(wrong)[0]))
            entry = f"{label}[{place}]" if place else label
            raise ValueError(f"{entry} is NaN; use None or inf for no limit")
        array = np.where(missing, none, array)
    return array


def vector(label: str, value: Any, size: int, none: float) -> Array:
    """A new float64 vector, from `size` numbers or from one for all."""
    array = float_array(label, numbers(label, value, none))
    if array.shape not in ((), (size,)):
        raise ValueError(f"{label} must be one number or {size}; it has shape {array.shape}")
    if not math.isnan(none):
        array = np.where(np.abs(array) >= INFINITE_BOUND, np.copysign(np.inf, array), array)
    return np.array(np.broadcast_to(array, size))


def entries(
    label: str, changes: Mapping[Any, Any], names: Names, none: float
) -> tuple[list[int], list[float]]:
    """The places that a mapping names, and its numbers."""
    places, values = [], []
    for number, entry, value in names.find_each(label, changes):
        if not (type(value) in (float, int) and abs(value) < INFINITE_BOUND):
            if np.ndim(value):
                raise ValueError(f"{entry} must be one number; it has shape {np.shape(value)}")
            value = vector(entry, value, 1, none)[0]
        places.append(number)
        values.append(value)
    return places, values


def weights(given: Any, rows: Names) -> Array:
    found = np.ones(len(rows))
    if isinstance(given, Mapping):
        places, values = entries("weights", given, rows, math.inf)
        found[places] = values
    else:
        found = vector("weights", aligned("weights", given, rows), len(rows), math.inf)
    if (found < 0).any():
        name = rows.names[int(found.argmin())]
        raise ValueError(f"weights must be zero or more, but row {name!r} has {found.min():g}")
    return found


def coefficients(label: str, value: Any, across: Names) -> Array:
    """One row or column, or one for each problem. A mapping gives its nonzero entries."""
    if isinstance(value, Mapping):
        line = np.zeros(len(across))
        for number, entry, number_value in across.find_each(label, value):
            line[number] = vector(entry, number_value, 1, math.nan)[0]
        return line
    if is_sparse(value) and 1 in value.shape:
        value = value.toarray().reshape(-1)
    array = numbers(label, aligned(label, value, across), math.nan)
    if array.shape[-1:] != (len(across),):
        raise ValueError(
            f"{label} must have an entry for each of the {len(across)} {across.kind}s; "
            f"it has shape {array.shape}"
        )
    return array


def new_lines(A: Any, rows: bool, across: Names) -> Array:
    """The argument A of add_rows or add_columns, with each new line as a row."""
    array = coefficients("A", A, across) if isinstance(A, Mapping) else numbers("A", A, math.nan)
    lines = array[None] if array.ndim == 1 else array if rows else array.T
    if array.shape == (0,) and len(across):
        lines = np.zeros((0, len(across)))
    if lines.ndim != 2 or lines.shape[1] != len(across):
        raise ValueError(
            f"A must have {len(across)} {across.kind}s, as the problem has; "
            f"it has shape {array.shape}"
        )
    return float_array("A", lines)


class Assembled(Supply):
    """A vector for each problem: a common one, with some of its entries given for each."""

    def __init__(
        self, common: Array, pieces: list[tuple[Any, Array]], lead: tuple[int, ...]
    ) -> None:
        """Each piece is where in the vector it goes, and an array whose last axis goes there."""
        self._common, self.width = common, len(common)
        self._pieces = [(where, operand("", array, 1, lead)) for where, array in pieces]

    def take(self, start: int, stop: int) -> Array:
        vectors = np.tile(self._common, (stop - start, 1))
        for where, part in self._pieces:
            taken = part.take(start, stop) if isinstance(part, Supply) else part
            vectors[:, where] = taken[0][taken[1]] if isinstance(taken, tuple) else taken
        return vectors


class Edited(Supply):
    """A vector for each problem: a common one, with a few entries of its own."""

    def __init__(self, common: Array, own: Mapping[int, tuple[Any, Any]]) -> None:
        """`own` has some problems' places and values."""
        self._common, self._own, self.width = common, own, len(common)

    def take(self, start: int, stop: int) -> Array:
        vectors = np.tile(self._common, (stop - start, 1))
        for i in range(start, stop):
            if i in self._own:
                vectors[i - start, self._own[i][0]] = self._own[i][1]
        return vectors
