"""A square part of a basis that substitution cannot reach.

Under a budget or a CVaR, thousands of its columns are in one row each, and in a few long rows that
they share. They are eliminated first, so that only the border is left for the dense method.
"""

from __future__ import annotations

from collections import Counter
from math import lcm
from typing import NamedTuple, Protocol

from ._loops import submatrix
from .dense import Singular, factorize
from .effort import Effort
from .ratios import Vector

# A smaller system is eliminated before its diagonal is found.
_LEAST_TO_BORDER = 24

_Line = tuple[list[int], list[int]]  # its places, and its entries there
_Entries = list[dict[int, int]]  # of each line, by place


class System(Protocol):
    def solve(self, right: list[int], transposed: bool) -> Vector: ...


class Factored(NamedTuple):
    system: System
    bits: int  # about the length of the numbers in a solution


def factor_part(
    lines: list[_Line], rows: list[int], columns: list[int], effort: Effort
) -> Factored:
    """Of those rows and columns. The system, or Singular, numbers them by their places there."""
    if len(rows) >= _LEAST_TO_BORDER:
        place = {j: k for k, j in enumerate(columns)}
        entries = [
            {place[j]: a for j, a in zip(*lines[i], strict=True) if j in place} for i in rows
        ]
        diagonal = _find_diagonal(entries)
        if 2 * len(diagonal) >= len(rows):
            bordered = Bordered(entries, diagonal, effort)
            return Factored(bordered, bordered.bits)
    matrix, bits, count = submatrix(lines, rows, columns)
    effort.charge(len(matrix) ** 3, bits / 4)
    return Factored(factorize(matrix, count, effort), bits)


def _find_diagonal(rows: _Entries) -> dict[int, int]:
    """A column for each of some rows, with no entry in any other of them; in Markowitz's order."""
    heights = Counter(j for row in rows for j in row)
    shortest = {i: min(row, key=heights.__getitem__) for i, row in enumerate(rows) if row}
    diagonal: dict[int, int] = {}
    taken: set[int] = set()
    crossed: set[int] = set()  # the columns of the rows that have been chosen
    for i in sorted(shortest, key=lambda i: len(rows[i]) * heights[shortest[i]]):
        if shortest[i] not in crossed and taken.isdisjoint(rows[i]):
            diagonal[i] = shortest[i]
            taken.add(shortest[i])
            crossed.update(rows[i])
    return diagonal


class _Side(NamedTuple):
    """The rows of a bordered system, or its columns."""

    lines: _Entries
    diagonal: dict[int, int]  # the place of the pivot, in each line that has one
    border: list[int]  # the other lines


class Bordered:
    """By the Schur complement of a diagonal block. Each of its rows is scaled to whole numbers."""

    def __init__(self, rows: _Entries, diagonal: dict[int, int], effort: Effort) -> None:
        columns: _Entries = [{} for _ in rows]
        for i, row in enumerate(rows):
            for j, entry in row.items():
                columns[j][i] = entry
        row_of = {j: i for i, j in diagonal.items()}
        self._rows = _Side(rows, diagonal, [i for i in range(len(rows)) if i not in diagonal])
        self._columns = _Side(columns, row_of, [j for j in range(len(rows)) if j not in row_of])
        self._common = lcm(*(rows[i][j] for i, j in diagonal.items()))
        length = self._common.bit_length()
        effort.charge(4 * sum(len(rows[i]) * len(columns[j]) for i, j in diagonal.items()), length)

        self._scales = [
            lcm(*(columns[j][row_of[j]] for j in rows[i] if j in row_of)) for i in self._rows.border
        ]
        lines = list(map(self._complement, self._rows.border, self._scales))
        try:
            self._inner, bits = factor_part(
                lines, list(range(len(lines))), self._columns.border, effort
            )
        except Singular as found:
            idle = [self._rows.border[k] for k in found.rows]
            raise Singular(idle, [self._columns.border[k] for k in found.columns]) from None
        self.bits: int = bits + length

    def _complement(self, border_row: int, scale: int) -> _Line:
        """What is left of that row, times the scale, once the diagonal's columns are gone."""
        rows, row_of = self._rows.lines, self._columns.diagonal
        left = Counter({j: scale * entry for j, entry in rows[border_row].items()})
        for j, entry in rows[border_row].items():
            if j in row_of:
                source = rows[row_of[j]]
                factor = entry * (scale // source[j])
                for k, other in source.items():
                    left[k] -= factor * other
        places = [j for j, entry in left.items() if entry]
        return places, [left[j] for j in places]

    def solve(self, right: list[int], transposed: bool) -> Vector:
        own, other = (self._columns, self._rows) if transposed else (self._rows, self._columns)
        common, x = self._common, [0] * len(right)

        def residual(i: int, scale: int) -> int:
            """Of line i, with x over that scale."""
            return right[i] * scale - sum(entry * x[j] for j, entry in own.lines[i].items())

        def on_the_diagonal(scale: int) -> dict[int, int]:
            """Those unknowns, over the scale times `common`, while x has none of them."""
            pivots = own.diagonal.items()
            return {j: residual(i, scale) * (common // own.lines[i][j]) for i, j in pivots}

        for j, value in on_the_diagonal(1).items():
            x[j] = value
        rests = [residual(i, common) for i in own.border]
        if not transposed:
            rests = [rest * scale for rest, scale in zip(rests, self._scales, strict=True)]
        values, denominator = self._inner.solve(rests, transposed)
        if transposed:
            values = [value * scale for value, scale in zip(values, self._scales, strict=True)]

        x = [0] * len(right)
        for j, value in zip(other.border, values, strict=True):
            x[j] = value
        found = on_the_diagonal(denominator * common)
        return [found.get(j, value * common) for j, value in enumerate(x)], denominator * common**2
