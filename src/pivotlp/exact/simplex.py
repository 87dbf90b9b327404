"""The revised simplex method in integers. From an optimal basis it only solves twice, and ends."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from heapq import heapify, heappop
from math import log2
from operator import mul
from typing import Any

from .._model.tolerances import ORDINARY_STEP
from ..records import Position, Status
from . import _loops
from .dense import Singular
from .effort import Effort
from .factors import Factors
from .program import Program
from .ratios import Ratios

_BASIC, _LOWER, _UPPER, _ZERO = map(int, Position)
# Shorter runs of steps of length zero are common, and Bland's rule is slow.
_STALLS_TO_BLAND = 30


class Simplex:
    """After `run`, `values`, `rates` and `ray` have an entry for each column and then each row.

    `rates` are the reduced costs and the duals; for an infeasible problem, those of phase I.
    """

    def __init__(self, program: Program, positions: list[int] | None, effort: Effort) -> None:
        self.program, self.effort, self.iterations = program, effort, 0
        n, m = program.n, program.m
        if positions is None or positions.count(_BASIC) != m:
            positions = [_LOWER] * n + [_BASIC] * m
        self.positions = positions = list(positions)
        for k in _loops.unsettled(positions, program.lower):
            positions[k] = self._resting(k, positions[k])
        self.values: Ratios
        self.rates: Ratios
        self.ray: Ratios

    def run(self, most_iterations: int, suspects: Sequence[bool] | None = None) -> Status:
        """`suspects` marks the variables whose violations alone may show that there is no point."""
        program, stalls, sizes = self.program, 0, None
        while True:
            self.evaluate()
            penalties = _loops.penalties(self.positions, *self.values, program.lower, program.upper)
            is_feasible = not any(penalties)
            if suspects and any(chosen := list(map(mul, penalties, suspects))):
                if not self._improving(chosen):
                    return Status.INFEASIBLE
                suspects = None
            improving = self._improving(program.cost if is_feasible else penalties)
            if not improving:
                if is_feasible and self._meets_stand_in():
                    continue
                return Status.OPTIMAL if is_feasible else Status.INFEASIBLE
            sizes = sizes or self._sizes()
            bland = stalls >= _STALLS_TO_BLAND
            entering = improving[0] if bland else self._dearest(improving, sizes)
            self.ray = self.follow(entering, 1 if self.rates.tops[entering] < 0 else -1)
            step, leaving, side = self._ratio_test(entering, penalties, bland)
            if step is None:
                if self._meets_stand_in(self.ray):
                    continue
                return Status.UNBOUNDED
            if self.iterations >= most_iterations:
                return Status.LIMIT
            self.positions[entering] = _BASIC
            self.positions[leaving] = side
            self.iterations, stalls = self.iterations + 1, 0 if step else stalls + 1

    def evaluate(self) -> None:
        """Factorise the basis, with logicals for any dependent columns, and find `values`."""
        program, positions, n = self.program, self.positions, self.program.n
        try:
            self._factors = Factors(program, positions, self.effort)
        except Singular as found:
            for i, j in zip(found.rows, found.columns, strict=True):
                positions[n + i], positions[j] = _BASIC, self._resting(j, _LOWER)
            return self.evaluate()
        self.effort.charge(4 * program.entries + 30 * len(positions), self._factors.bits / 4)
        self.values = self._complete(_loops.resting_values(positions, program.lower, program.upper))
        return None

    def follow(self, variable: int, direction: int) -> Ratios:
        """How every variable changes as a nonbasic one moves that way."""
        move = [0] * len(self.positions)
        move[variable] = direction
        return self._complete(move)

    def price(self, costs: list[int]) -> Ratios:
        program, positions, n = self.program, self.positions, self.program.n
        right, own = costs[:n], [-cost for cost in costs[n:]] if any(costs[n:]) else None
        if own:  # in phase I, a basic row has a multiplier too
            is_basic = _loops.basic_flags(positions)
            right = _loops.less_products(right, program.columns, Ratios.of(own), is_basic)[0]
        duals = self._factors.solve(right, transposed=True)
        if own:
            duals = duals.plus(own)
        tops, bottoms = _loops.less_products(costs, program.columns, duals, positions)
        return Ratios(tops + duals.tops, bottoms + duals.bottoms)

    def _meets_stand_in(self, ray: Ratios | None = None) -> bool:
        """Whether the point, or an ordinary step along the ray, breaks one. It then counts."""
        program = self.program
        broken = program.broken_stand_ins(self.values, program.limit_scale)
        if ray is not None:
            moves = ray.common()[0]
            longest = Fraction(max(map(abs, moves[: program.n])), int(ORDINARY_STEP))
            broken += program.broken_stand_ins(Ratios.of(moves), longest)
        return program.count_stand_ins(broken)

    def _complete(self, nonbasic: list[int]) -> Ratios:
        program, positions, n = self.program, self.positions, self.program.n
        right, is_moved = nonbasic[n:], any(nonbasic[:n])
        if is_moved:
            right = _loops.less_products(right, program.rows, Ratios.of(nonbasic), positions[n:])[0]
        x = self._factors.solve(right)
        if is_moved:
            x = x.plus(nonbasic[:n])
        return Ratios(*_loops.activities(program.rows, x, positions, nonbasic))

    def _dearest(self, improving: list[int], sizes: list[int]) -> int:
        tops, bottoms = self.rates
        return max(improving, key=lambda k: log2(abs(tops[k])) - log2(bottoms[k]) + sizes[k])

    def _resting(self, variable: int, wanted: int) -> int:
        """A variable with a limit rests at one, unless it was at zero and may stay there."""
        low, high = self.program.lower[variable], self.program.upper[variable]
        if wanted == _ZERO and (low is None or low < 0) and (high is None or high > 0):
            return _ZERO
        if high is not None and (wanted == _UPPER or low is None):
            return _UPPER
        return _ZERO if low is None else _LOWER

    def _improving(self, costs: list[int]) -> list[int]:
        self.rates = self.price(costs)
        return _loops.improving(
            self.positions, self.rates.tops, self.program.lower, self.program.upper
        )

    def _sizes(self) -> list[int]:
        """The power of two that makes each reduced cost that of an equilibrated matrix."""
        program = self.program
        rows = [max(map(abs, entries), default=1).bit_length() for _, entries in program.rows]
        columns = [
            min((rows[i] - a.bit_length() for i, a in zip(*line, strict=True)), default=0)
            for line in program.columns
        ]
        return columns + rows

    def _ratio_test(
        self, entering: int, penalties: list[int], bland: bool
    ) -> tuple[_Ratio | None, int, int]:
        """The step, and the variable that then rests, and where. Phase I goes on while it gains."""
        (values, scale), (moves, move_scale) = self.values.common(), self.ray.common()
        stops = []
        for k, move in enumerate(moves):
            if move and penalties[k] * move <= 0:
                sides = (_LOWER, self.program.lower[k]), (_UPPER, self.program.upper[k])
                near, far = sides if move > 0 else sides[::-1]
                for is_final, (side, limit) in enumerate((near, far)):
                    if limit is not None and (is_final or penalties[k]):
                        stops.append((_Ratio(limit * scale - values[k], move), k, is_final, side))
        slope = abs(self.rates.tops[entering]) * move_scale
        heapify(stops)
        while stops:
            step, k, is_final, side = heappop(stops)
            slope -= abs(moves[k]) * self.rates.bottoms[entering]
            if is_final or bland or slope <= 0:
                return step, k, side
        return None, -1, _ZERO


class _Ratio:
    """Two integers of one sign, compared as their quotient. Reducing it would cost far more."""

    __slots__ = ("bottom", "top")

    def __init__(self, top: int, bottom: int) -> None:
        self.top, self.bottom = abs(top), abs(bottom)

    def __bool__(self) -> bool:
        return self.top != 0

    def __eq__(self, other: Any) -> bool:
        return bool(self.top * other.bottom == other.top * self.bottom)

    def __lt__(self, other: _Ratio) -> bool:
        return self.top * other.bottom < other.top * self.bottom
