"""A square system of integers, by Bareiss's fraction-free elimination or by python-flint."""

from __future__ import annotations

from functools import cache
from importlib import import_module
from typing import Any

from . import _loops
from .effort import Effort
from .ratios import Vector

# Below this order, converting the numbers takes longer than python-flint saves.
_LEAST_FOR_FLINT = 12
# It takes no advantage of zeros, so below this order the rows must have this many entries each.
_LARGE, _ENTRIES_FOR_FLINT = 100, 8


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


def factorize(matrix: list[list[int]], entries: int, effort: Effort) -> Bareiss | Flint:
    """The matrix is overwritten."""
    is_heavy = len(matrix) >= _LARGE or entries >= _ENTRIES_FOR_FLINT * len(matrix)
    if len(matrix) >= _LEAST_FOR_FLINT and is_heavy and flint() is not None:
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
        rows, seen = list(matrix), [1] * len(matrix)
        self._order: list[int] = []
        self._pivots, self._upper, unders, dependent = [1], [], [], []
        for column in range(len(matrix)):
            effort.look_at_clock()
            if step := _loops.eliminate(rows, seen, self._pivots[-1], column):
                self._pivots.append(step[0])
                self._upper.append(step[1])
                self._order.append(step[2])
                unders.append(step[3])
            else:
                dependent.append(column)
        if dependent:
            raise Singular(sorted(set(range(len(rows))) - set(self._order)), dependent)
        self._lower = _loops.in_order(unders, self._order)

    def solve(self, right: list[int], transposed: bool) -> Vector:
        if not transposed:
            right = [right[i] for i in self._order]
            return _loops.solve_triangles(self._pivots, self._lower, self._upper, right)
        found, denominator = _loops.solve_triangles(self._pivots, self._upper, self._lower, right)
        return [value for _, value in sorted(zip(self._order, found, strict=True))], denominator
