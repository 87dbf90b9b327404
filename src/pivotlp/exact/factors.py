"""Solving with a basis: its triangular parts by substitution, and what is left by elimination."""

from __future__ import annotations

from itertools import compress

from ._loops import basic_flags, less_products, peel, scaled, submatrix, substitute
from .dense import Singular, Vector, factorize
from .effort import Effort
from .program import Program


class Factors:
    """Of the nonbasic rows and the basic columns."""

    def __init__(self, program: Program, positions: list[int], effort: Effort) -> None:
        self._program, lines = program, program.columns
        rows, columns = positions[program.n :], basic_flags(positions[: program.n])
        self._first = peel(program.rows, lines, rows, columns)
        self._last = peel(lines, program.rows, columns, rows)
        self._flags = rows, columns
        self._rows = list(compress(range(program.m), rows))
        self._columns = sorted(compress(range(program.n), columns), key=lambda j: len(lines[j][0]))
        #: `bits` is about the length of the numbers in a solution.
        matrix, self.bits, entries = submatrix(program.rows, self._rows, self._columns)
        effort.charge(len(matrix) ** 3, self.bits / 4)
        try:
            self._nucleus = factorize(matrix, entries, effort)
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
        found, scale = substitute(lines, first, right, [0] * len(others), 1)
        if equations:
            rests = less_products(right, scale, lines, found, self._flags[transposed])
            rest = [rests[i] for i in equations]
            values, more = self._nucleus.solve(rest, transposed)
            found, scale = scaled(found, more), scale * more
            for j, value in zip(unknowns, values, strict=True):
                found[j] = value
        return substitute(lines, last, right, found, scale, True)
