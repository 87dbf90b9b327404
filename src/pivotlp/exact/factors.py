"""Solving with a basis: its triangular parts by substitution, and what is left by elimination."""

from __future__ import annotations

from itertools import compress
from typing import NamedTuple

from ._loops import basic_flags, less_products, peel, substitute
from .dense import Singular
from .effort import Effort
from .program import Program
from .ratios import Ratios
from .systems import System, factor_part

_LEAST_TO_SPLIT = 24  # rows; fewer are eliminated before their parts are found


class _Part(NamedTuple):
    rows: list[int]
    columns: list[int]
    system: System


class Factors:
    """Of the nonbasic rows and the basic columns."""

    def __init__(self, program: Program, positions: list[int], effort: Effort) -> None:
        self._program, lines = program, program.columns
        rows, columns = positions[program.n :], basic_flags(positions[: program.n])
        self._first = peel(program.rows, lines, rows, columns)
        self._last = peel(lines, program.rows, columns, rows)
        self._flags = rows, columns
        self._parts: list[_Part] = []
        self.bits = 0  # about the length of the numbers in a solution
        for own_rows, own_columns in _connected_parts(program, rows, columns):
            own_columns.sort(key=lambda j: (len(lines[j][0]), j))
            try:
                system, bits = factor_part(program.rows, own_rows, own_columns, effort)
            except Singular as found:
                idle = [own_rows[k] for k in found.rows], [own_columns[k] for k in found.columns]
                raise Singular(*idle) from None
            self._parts.append(_Part(own_rows, own_columns, system))
            self.bits += bits

    def solve(self, right: list[int], transposed: bool = False) -> Ratios:
        """`right` has an entry for each row, and the result for each column; or the reverse."""
        lines, others = self._program.rows, self._program.columns
        first, last = self._first, self._last
        if transposed:
            lines, others, first, last = others, lines, last, first
        found = Ratios.of([0] * len(others))
        substitute(lines, first, right, found)
        if self._parts:
            tops, bottoms = less_products(right, lines, found, self._flags[transposed])
            for part in self._parts:
                own = part.columns if transposed else part.rows
                rests, scale = Ratios([tops[i] for i in own], [bottoms[i] for i in own]).common()
                values, denominator = part.system.solve(rests, transposed)
                denominator *= scale
                for j, value in zip(part.rows if transposed else part.columns, values, strict=True):
                    found.tops[j] = value
                    found.bottoms[j] = denominator
        substitute(lines, last, right, found, True)
        return found


def _connected_parts(
    program: Program, rows: list[int], columns: list[bool]
) -> list[tuple[list[int], list[int]]]:
    """Of the flagged rows and columns. Unless each part is square, they all stay one."""
    whole = list(compress(range(program.m), rows)), list(compress(range(program.n), columns))
    if len(whole[0]) < _LEAST_TO_SPLIT:
        return [whole] if whole[0] else []
    rows, columns, parts = rows.copy(), columns.copy(), []
    for start in filter(rows.__getitem__, whole[0]):
        rows[start] = False
        own_rows, own_columns = [start], []
        for i in own_rows:
            for j in filter(columns.__getitem__, program.rows[i][0]):
                columns[j] = False
                own_columns.append(j)
                for other in filter(rows.__getitem__, program.columns[j][0]):
                    rows[other] = False
                    own_rows.append(other)
        parts.append((sorted(own_rows), own_columns))
    return parts if all(len(a) == len(b) for a, b in parts) else [whole]
