"""Solving with a basis: its triangular parts by substitution, and what is left by elimination."""

from __future__ import annotations

from math import gcd
from operator import mul

from .dense import Singular, Vector, factorize
from .effort import Effort
from .program import Line, Program


def product(line: Line, vector: list[int]) -> int:
    return sum(map(mul, line[1], map(vector.__getitem__, line[0])))


class Factors:
    """Of the matrix's `rows` and `columns`, which are as many."""

    def __init__(
        self, program: Program, rows: list[int], columns: list[int], effort: Effort
    ) -> None:
        self._program, left = program, (set(rows), set(columns))
        self._first = _peel(program.rows, program.columns, *left)
        self._last = _peel(program.columns, program.rows, *left[::-1])
        self._rows = sorted(left[0])
        self._columns = sorted(left[1], key=lambda j: (len(program.columns[j][0]), j))
        matrix = []
        for i in self._rows:
            entries = dict(zip(*program.rows[i], strict=True))
            matrix.append([entries.get(j, 0) for j in self._columns])
        order = len(matrix)
        #: About the length of the numbers in a solution.
        self.bits = sum(max(map(abs, row)).bit_length() for row in matrix) + program.bits
        effort.charge(order**3, self.bits / 3)
        try:
            self._nucleus = factorize(matrix, effort)
        except Singular as found:
            idle = [self._rows[k] for k in found.rows], [self._columns[k] for k in found.columns]
            raise Singular(*idle) from None

    def solve(self, right: list[int], transposed: bool = False) -> Vector:
        """`right` has an entry for each row, and the result for each column; or the reverse."""
        lines, others = self._program.rows, self._program.columns
        first, last, equations, unknowns = self._first, self._last, self._rows, self._columns
        if transposed:
            lines, others, equations, unknowns = others, lines, unknowns, equations
            first, last = last, first
        found, scale = _substitute(lines, first, right, [0] * len(others), 1)
        if equations:
            rest = [
                scale * right[i] - (product(lines[i], found) if first else 0) for i in equations
            ]
            values, more = self._nucleus.solve(rest, transposed)
            found, scale = [value * more for value in found], scale * more
            for j, value in zip(unknowns, values, strict=True):
                found[j] = value
        steps = [(i, j, entry) for j, i, entry in reversed(last)]
        return _substitute(lines, steps, right, found, scale)


#: A line, the one unknown that is left in it, and their entry.
Step = tuple[int, int, int]


def _peel(lines: list[Line], across: list[Line], own: set[int], others: set[int]) -> list[Step]:
    """Take from the two sets each line that has only one of the others left, with that one."""
    counts = {i: len(others.intersection(lines[i][0])) for i in own}
    ready, steps = sorted(i for i, count in counts.items() if count == 1), []
    for i in ready:
        if counts[i] == 1:
            j, entry = next(pair for pair in zip(*lines[i], strict=True) if pair[0] in others)
            steps.append((i, j, entry))
            own.remove(i)
            others.remove(j)
            for k in across[j][0]:
                if k in own:
                    counts[k] -= 1
                    if counts[k] == 1:
                        ready.append(k)
    return steps


def _substitute(
    lines: list[Line], steps: list[Step], right: list[int], found: list[int], scale: int
) -> Vector:
    for i, j, entry in steps:
        rest = scale * right[i] - product(lines[i], found)
        if rest % entry:
            more = abs(entry) // gcd(rest, entry)
            found, scale, rest = [value * more for value in found], scale * more, rest * more
        found[j] = rest // entry
    return found, scale
