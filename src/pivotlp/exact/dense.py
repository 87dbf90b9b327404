"""A square system of integers, by Bareiss's fraction-free elimination or by python-flint."""

from __future__ import annotations

from functools import cache
from importlib import import_module
from operator import mul
from typing import Any

from .effort import Effort

#: Numerators, and their common denominator, which is positive.
Vector = tuple[list[int], int]
# Below this order, converting the numbers takes longer than python-flint saves.
_LEAST_FOR_FLINT = 12


class Singular(Exception):
    """`columns` depend on the others, and as many `rows` are left with no pivot."""

    def __init__(self, rows: list[int], columns: list[int]) -> None:
        self.rows, self.columns = rows, columns


@cache
def flint() -> Any:
    try:
        return import_module("flint")
    except ImportError:
        return None


def factorize(matrix: list[list[int]], effort: Effort) -> Bareiss | Flint:
    if len(matrix) >= _LEAST_FOR_FLINT and flint() is not None:
        converted = flint().fmpz_mat(matrix)
        if flint().nmod_mat(converted, 2**61 - 1).det():  # so it is surely not singular
            return Flint(converted)
    return Bareiss(matrix, effort)


class Flint:
    def __init__(self, matrix: Any) -> None:
        self._matrix = matrix

    def solve(self, right: list[int], transposed: bool) -> Vector:
        matrix = self._matrix.transpose() if transposed else self._matrix
        numerators, denominator = matrix.solve(flint().fmpz_mat(len(right), 1, right)).numer_denom()
        return list(map(int, numerators.entries())), int(denominator)


class Bareiss:
    """Every entry of the factors is a minor of the matrix, so each division is exact.

    A row with a zero under the pivot is left alone, and remembers the last pivot that it has seen.
    """

    def __init__(self, matrix: list[list[int]], effort: Effort) -> None:
        rows, seen = dict(enumerate(matrix)), [1] * len(matrix)
        self._order: list[int] = []
        self._pivots, self._upper, under, dependent = [1], [], [], []
        for column in range(len(matrix)):
            effort.look_at_clock()
            last = self._pivots[-1]
            filled = [i for i, row in rows.items() if row[0]]
            if not filled:
                dependent.append(column)
                rows = {i: row[1:] for i, row in rows.items()}
                continue
            own = max(filled, key=lambda i: rows[i].count(0))
            pivot, *source = rows.pop(own)
            if seen[own] != last:
                pivot, *source = (entry * last // seen[own] for entry in (pivot, *source))
            entries = {}
            for i, (entry, *rest) in rows.items():
                if entry:
                    old, seen[i] = seen[i], pivot
                    entries[i] = entry if old == last else entry * last // old
                    rest = [
                        (pivot * a - entry * b) // old for a, b in zip(rest, source, strict=True)
                    ]
                rows[i] = rest
            self._order.append(own)
            self._pivots.append(pivot)
            self._upper.append(source)
            under.append(entries)
        if dependent:
            raise Singular(list(rows), dependent)
        self._lower = [
            [entries.get(i, 0) for i in self._order[k + 1 :]] for k, entries in enumerate(under)
        ]

    def solve(self, right: list[int], transposed: bool) -> Vector:
        lower, upper = (self._upper, self._lower) if transposed else (self._lower, self._upper)
        rest, heads = right if transposed else [right[i] for i in self._order], []
        for last, pivot, column in zip(self._pivots, self._pivots[1:], lower, strict=False):
            head, *rest = rest
            heads.append(head)
            rest = [(pivot * a - head * b) // last for a, b in zip(rest, column, strict=True)]
        denominator = abs(self._pivots[-1])
        found: list[int] = []
        for head, pivot, row in zip(heads[::-1], self._pivots[:0:-1], upper[::-1], strict=True):
            found.insert(0, (denominator * head - sum(map(mul, row, found))) // pivot)
        if transposed:
            found = [value for _, value in sorted(zip(self._order, found, strict=True))]
        return found, denominator
