"""A problem in integers."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from math import inf
from operator import itemgetter
from typing import Any

import numpy as np

from .._model.lp import LP
from .._model.rationals import as_written, exact_array
from .._model.tolerances import INFINITE_BOUND
from ..records import Array
from ._loops import transposed, whole_limits, whole_numbers, whole_rows
from .ratios import Ratios

#: A row or a column: the places of its nonzero entries, and those entries.
Line = tuple[list[int], list[Any]]


class Program:
    """Minimise `cost` x, where variable n + i equals row i's sum, within `lower` and `upper`.

    Row i is the caller's times `row_scales[i]`, the limits are also times `limit_scale`, and the
    costs times `cost_scale`, which is negative for a maximum. A missing limit is None.
    With `written`, a float is the short number that it stands for, and else its binary value.
    A float that stands in for infinity is no limit until an answer would break it.
    """

    def __init__(self, lp: LP, written: bool) -> None:
        self.m, self.n = m, n = lp.shape
        self._written = written
        self.row_scales: list[int] = []
        self.rows: list[Line] = whole_rows(
            *_by_rows(lp, written), written, as_written, self.row_scales
        )
        self.columns = transposed(self.rows, n)
        self.entries = sum(map(len, map(itemgetter(0), self.rows)))
        costs, scale = whole_numbers(_listed(lp, "c", written), written, as_written)
        self.cost = ([-cost for cost in costs] if lp.maximize else costs) + [0] * m
        self.cost_scale = -scale if lp.maximize else scale
        self._counted: set[tuple[int, int]] = set()  # the stand-ins that count: side and variable
        self.set_limits(*limits_of(lp, written))

    def set_limits(self, lower: list[Any], upper: list[Any]) -> None:
        self._given, self._stand_ins = (lower, upper), _stand_ins(lower, upper) - self._counted
        if self._stand_ins:
            lower, upper = lower.copy(), upper.copy()
        for side, k in self._stand_ins:
            (lower, upper)[side][k] = inf if side else -inf
        factors = [1] * self.n + self.row_scales
        found = whole_limits(lower, upper, factors, self._written, as_written)
        self.lower, self.upper, self.limit_scale, self.is_crossed = found

    def count_stand_ins(self, chosen: Iterable[tuple[int, int]]) -> bool:
        """Make limits of those that are stand-ins. Return whether there were any."""
        found = self._stand_ins.intersection(chosen)
        if found:
            self._counted |= found
            self.set_limits(*self._given)
        return bool(found)

    def broken_stand_ins(self, values: Ratios, scale: int | Fraction) -> list[tuple[int, int]]:
        """Those that the caller's point, which is the values over the scale, is beyond."""
        broken = []
        for side, k in self._stand_ins:
            unit = self.row_scales[k - self.n] if k >= self.n else 1
            value = Fraction(values.tops[k], values.bottoms[k] * unit) / scale
            if value > self._given[1][k] if side else value < self._given[0][k]:
                broken.append((side, k))
        return broken


def _stand_ins(lower: list[Any], upper: list[Any]) -> set[tuple[int, int]]:
    """An integer, a fraction or an equality is meant as it stands, however large it is."""
    found = {(0, k) for k, limit in enumerate(lower) if -inf < limit <= -INFINITE_BOUND}
    found |= {(1, k) for k, limit in enumerate(upper) if inf > limit >= INFINITE_BOUND}
    floats = {(side, k) for side, k in found if type((lower, upper)[side][k]) is float}
    return {(side, k) for side, k in floats if lower[k] != upper[k]}


def _listed(lp: LP, name: str, written: bool) -> list[Any]:
    return list((exact_array(lp, name) if written else getattr(lp, name)).tolist())


def limits_of(lp: LP, written: bool) -> tuple[list[Any], list[Any]]:
    """The lower limits of the columns and then of the rows, and the upper ones."""
    return (
        _listed(lp, "lower", written) + _listed(lp, "row_lower", written),
        _listed(lp, "upper", written) + _listed(lp, "row_upper", written),
    )


def _by_rows(lp: LP, written: bool) -> tuple[Array, Array, Any]:
    """The arrays of a Sparse matrix. Values that are not all floats are a list."""
    if not (written and lp.exact.get("A")):
        A = lp.A.sparse()
        return A.starts, A.columns, A.values
    entries = exact_array(lp, "A")
    rows, columns = entries.nonzero()
    starts = rows.searchsorted(np.arange(lp.m + 1))
    return starts, columns.astype(np.intc), entries[rows, columns].tolist()
