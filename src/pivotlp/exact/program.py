"""A problem in integers."""

from __future__ import annotations

from math import inf
from operator import itemgetter
from typing import Any

import numpy as np

from .._input.rationals import as_written
from ..records import Array, Compressed, Operands, Shape
from ._loops import transposed, whole_limits, whole_numbers, whole_rows

#: A row or a column: the places of its nonzero entries, and those entries.
Line = tuple[list[int], list[Any]]


class Program:
    """Minimise `cost` x, where variable n + i equals row i's sum, within `lower` and `upper`.

    Row i is the caller's times `row_scales[i]`, the limits are also times `limit_scale`, and the
    costs times `cost_scale`, which is negative for a maximum. A missing limit is None.
    With `written`, a float is the decimal that it looks like, and else its binary value.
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
        self.set_limits(*limits_of(shape, data))

    def set_limits(self, lower: list[Any], upper: list[Any]) -> None:
        factors = [1] * self.n + self.row_scales
        found = whole_limits(lower, upper, factors, self._written, as_written)
        self.lower, self.upper, self.limit_scale, self.is_crossed = found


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
