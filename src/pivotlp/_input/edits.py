"""The arguments of a Solver's edits and variations, with errors that name them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..records import Array
from .arrays import float_array, is_dict, is_sparse, real_array, require_finite
from .broadcasting import Supply, operand
from .labels import aligned
from .names import Names

#: What None stands for in each vector. A cost must be a number.
NO_LIMIT = {
    "c": math.nan,
    "row_lower": -math.inf,
    "row_upper": math.inf,
    "lower": -math.inf,
    "upper": math.inf,
}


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
    return np.array(np.broadcast_to(array, size))


def entries(
    label: str, changes: Mapping[Any, Any], names: Names, none: float
) -> tuple[list[int], list[float]]:
    """The places that a mapping names, and its numbers."""
    places, values = [], []
    for number, entry, value in names.find_each(label, changes):
        if not (type(value) in (float, int) and abs(value) < 1e300):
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
    if is_dict(value):
        line = np.zeros(len(across))
        for number, entry, number_value in across.find_each(label, value):
            line[number] = vector(entry, number_value, 1, math.nan)[0]
        return line
    if is_sparse(value) and 1 in value.shape:
        value = real_array(label, value).reshape(-1)
    array = numbers(label, aligned(label, value, across), math.nan)
    if array.shape[-1:] != (len(across),):
        raise ValueError(
            f"{label} must have an entry for each of the {len(across)} {across.kind}s; "
            f"it has shape {array.shape}"
        )
    return array


def new_lines(A: Any, rows: bool, across: Names) -> Array:
    """The argument A of add_rows or add_columns, with each new line as a row."""
    array = coefficients("A", A, across) if is_dict(A) else numbers("A", A, math.nan)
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
