"""A problem in integers."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from math import lcm
from typing import Any

import numpy as np

from ..records import INFINITE_BOUND, Array, Bounds, Compressed, Operands, Shape

#: A row or a column: the places of its nonzero entries, and those entries.
Line = tuple[list[int], list[int]]
#: Gives a number's numerator and denominator.
Reader = Callable[[Any], tuple[int, int]]


def as_binary(number: Any) -> tuple[int, int]:
    ratio: tuple[int, int] = number.as_integer_ratio()
    return ratio


class Program:
    """Minimise `cost` x, where variable n + i equals row i's sum, within `lower` and `upper`.

    Row i is the caller's times `row_scales[i]`, the limits are also times `limit_scale`, and the
    costs times `cost_scale`, which is negative for a maximum. A missing limit is None.
    """

    def __init__(self, shape: Shape, data: Operands, maximize: bool, read: Reader) -> None:
        self.m, self.n = m, n = shape[0] + shape[1], shape[2]
        rows, columns, values = _entries(data, m, n)
        ends = rows.searchsorted(np.arange(m + 1)).tolist()
        entries, self.row_scales = _whole_rows(values, ends, read)
        places, order = columns.tolist(), columns.argsort(kind="stable")
        self.rows: list[Line] = [(places[a:b], entries[a:b]) for a, b in pairwise(ends)]
        ends = columns[order].searchsorted(np.arange(n + 1)).tolist()
        places, entries = rows[order].tolist(), [entries[k] for k in order.tolist()]
        self.columns: list[Line] = [(places[a:b], entries[a:b]) for a, b in pairwise(ends)]
        self.entries = len(entries)
        self.bits = max(max(entries, default=0), -min(entries, default=0)).bit_length()

        costs, (scale,) = _whole_rows(data.c, [0, n], read)
        self.cost = [-cost if maximize else cost for cost in costs] + [0] * m
        self.cost_scale = -scale if maximize else scale
        self.set_limits(*_limits(shape, data, read))

    def set_limits(self, lower: list[Any], upper: list[Any]) -> None:
        """Each is a numerator and a denominator, in the caller's units; or None."""
        self.limit_scale = scale = lcm(*{pair[1] for pair in lower + upper if pair})
        factors = [1] * self.n + self.row_scales
        self.lower, self.upper = (
            [
                pair and pair[0] * factor * (scale // pair[1])
                for pair, factor in zip(side, factors, strict=True)
            ]
            for side in (lower, upper)
        )
        self.is_crossed = any(
            (low is not None and high is not None and low > high) or () in (low, high)
            for low, high in zip(self.lower, self.upper, strict=True)
        )

    def limits(self, variable: int) -> list[Fraction | None]:
        scale = self.limit_scale * (self.row_scales[variable - self.n] if variable >= self.n else 1)
        pair = self.lower[variable], self.upper[variable]
        return [None if limit is None else Fraction(limit, scale) for limit in pair]


def _entries(data: Operands, m: int, n: int) -> tuple[Array, Array, Array]:
    A = data.A_ub
    if type(A) is Compressed:
        present = A.values != 0
        return A.rows()[present], A.columns[present], A.values[present]
    if data.A_eq is not None or A is None:
        A = np.vstack([np.zeros((0, n)), *(part for part in (A, data.A_eq) if part is not None)])
    rows, columns = A.nonzero()
    return rows, columns, A[rows, columns]


def _whole_rows(values: Array, ends: list[int], read: Reader) -> tuple[list[int], list[int]]:
    """Multiply each stretch of the values by its least common denominator, and give those too."""
    if values.dtype != object and np.abs(values).max(initial=0) < 1e15:
        whole = values.astype(np.int64)
        if not np.count_nonzero(whole != values):
            return whole.tolist(), [1] * (len(ends) - 1)
    numbers = values.tolist()
    if values.dtype == object:  # a Fraction may equal a float that is read as another number
        ratios = list(map(read, numbers))
    else:
        distinct = {number: read(number) for number in set(numbers)}
        ratios = [distinct[number] for number in numbers]
    entries, scales = [], []
    for a, b in pairwise(ends):
        scales.append(scale := lcm(*{denominator for _, denominator in ratios[a:b]}))
        entries += [numerator * (scale // denominator) for numerator, denominator in ratios[a:b]]
    return entries, scales


def _limits(shape: Shape, data: Operands, read: Reader) -> tuple[list[Any], list[Any]]:
    """An infinity on the wrong side is the empty tuple."""
    m_ub, _, n = shape
    pairs = data.bounds if type(data.bounds) is Bounds else data.bounds.T
    lower, upper = (side.tolist() * (1 if len(side) == n else n) for side in pairs)
    equal = [] if data.b_eq is None else data.b_eq.tolist()
    lower += ([-np.inf] * m_ub if data.b_lb is None else data.b_lb.tolist()) + equal
    upper += ([] if data.b_ub is None else data.b_ub.tolist()) + equal
    return (
        [read(v) if abs(v) < INFINITE_BOUND else () if v > 0 else None for v in lower],
        [read(v) if abs(v) < INFINITE_BOUND else () if v < 0 else None for v in upper],
    )
