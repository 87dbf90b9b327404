"""A problem in integers."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from math import inf
from operator import itemgetter
from typing import Any

import numpy as np

from .._input.rationals import as_written
from ..records import INFINITE_BOUND, Array, Compressed, Operands, Shape
from ._loops import transposed, whole_limits, whole_numbers, whole_rows

#: A row or a column: the places of its nonzero entries, and those entries.
Line = tuple[list[int], list[Any]]


class Program:
    """Minimise `cost` x, where variable n + i equals row i's sum, within `lower` and `upper`.

    Row i is the caller's times `row_scales[i]`, the limits are also times `limit_scale`, and the
    costs times `cost_scale`, which is negative for a maximum. A missing limit is None.
    With `written`, a float is the short number that it stands for, and else its binary value.
    A float that stands in for infinity is no limit until an answer would break it.
    """

    def __init__(self, shape: Shape, data: Operands, maximize: bool, written: bool) -> None:
        self.m, self.n = m, n = shape[0] + shape[1], shape[2]
        self._written = written
        self.rows: list[Line] = []
        self.row_scales: list[int] = []
        for A in (data.A_ub, data.A_eq):
            if A is not None:
                self.rows += whole_rows(*_by_rows(A), written, as_written, self.row_scales)
        self.columns = transposed(self.rows, n)
        self.entries = sum(map(len, map(itemgetter(0), self.rows)))
        costs, scale = whole_numbers(data.c.tolist(), written, as_written)
        self.cost = ([-cost for cost in costs] if maximize else costs) + [0] * m
        self.cost_scale = -scale if maximize else scale
        self._counted: set[tuple[int, int]] = set()  # the stand-ins that count: side and variable
        self.set_limits(*limits_of(shape, data))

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

    def broken_stand_ins(self, values: list[int], scale: int | Fraction) -> list[tuple[int, int]]:
        """Those that the caller's point, which is the values over the scale, is beyond."""
        broken = []
        for side, k in self._stand_ins:
            value = Fraction(values[k], self.row_scales[k - self.n] if k >= self.n else 1) / scale
            if value > self._given[1][k] if side else value < self._given[0][k]:
                broken.append((side, k))
        return broken


def _stand_ins(lower: list[Any], upper: list[Any]) -> set[tuple[int, int]]:
    """An integer or a fraction is meant as it stands, however large it is."""
    found = {(0, k) for k, limit in enumerate(lower) if -inf < limit <= -INFINITE_BOUND}
    found |= {(1, k) for k, limit in enumerate(upper) if inf > limit >= INFINITE_BOUND}
    return {(side, k) for side, k in found if type((lower, upper)[side][k]) is float}


def limits_of(shape: Shape, data: Operands) -> tuple[list[Any], list[Any]]:
    """The lower limits of the columns and then of the rows, and the upper ones."""
    m_ub, _, n = shape
    pairs = data.bounds.T if isinstance(data.bounds, np.ndarray) else data.bounds
    lower, upper = (side.tolist() * (1 if len(side) == n else n) for side in pairs)
    equal = [] if data.b_eq is None else data.b_eq.tolist()
    lower += ([-inf] * m_ub if data.b_lb is None else data.b_lb.tolist()) + equal
    upper += ([] if data.b_ub is None else data.b_ub.tolist()) + equal
    return lower, upper


def _by_rows(A: Any) -> tuple[Array, Array, Any]:
    """As in Compressed. Values that are not all floats are a list."""
    if type(A) is Compressed:
        return A.starts, A.columns, A.values
    rows, columns = A.nonzero()
    values = A[rows, columns]
    starts = rows.searchsorted(np.arange(len(A) + 1))
    return starts, columns.astype(np.intc), values.tolist() if A.dtype == object else values
