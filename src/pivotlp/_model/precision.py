"""Data that were given in a coarser type than float64, and what their rounding can explain."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..records import Array


class Spacings(NamedTuple):
    """The relative spacing of the floats that each part of a problem came in; 0 for float64."""

    c: float = 0.0
    A: float = 0.0
    row_lower: float = 0.0
    row_upper: float = 0.0
    lower: float = 0.0
    upper: float = 0.0

    @property
    def limits(self) -> float:
        return max(self.row_lower, self.row_upper)

    @property
    def bounds(self) -> float:
        return max(self.lower, self.upper)

    def coarsened(self, name: str, spacing: float) -> Spacings:
        return self._replace(**{name: max(spacing, getattr(self, name))})


def spacing_of(*values: Any) -> float:
    """The relative spacing of the coarsest floats in these arrays; 0 if none is below float64."""
    coarsest = 0.0
    for value in values:
        is_table = hasattr(type(value), "itertuples")  # a DataFrame has a type for each column
        kinds = set(value.dtypes) if is_table else [getattr(value, "dtype", None)]
        for kind in kinds:
            if isinstance(kind, np.dtype) and kind.itemsize < 8 and kind.kind == "f":
                coarsest = max(coarsest, float(np.finfo(kind).eps))
    return coarsest


def rounding_of(data: Any, spacing: float) -> Array:
    """The spacing for each datum that may have been rounded to it. A whole number was not."""
    with np.errstate(over="ignore", invalid="ignore"):
        is_whole = (data == np.rint(data)) & (np.abs(data) * spacing <= 2)
        return np.where((np.float32(data) == data) & ~is_whole, spacing, 0.0)
