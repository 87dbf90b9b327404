"""A problem that could be dualised but for one long row, such as a limit on a CVaR.

That row goes into the costs, as in Lagrangian relaxation, and the rest is dualised. A vertex that
is over the budget and one that is under it cost the same at some price, which is tried next. Once
no better vertex comes of that, the optimum is on the edge between the two.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..._model.answer import Answer
from ..._model.lp import LP
from ..._model.matrix import Sparse
from ..._model.options import Options
from ..._model.tolerances import (
    CLEAR_GAP,
    COST_NUDGE,
    DIFFERENCE_NOISE,
    INFINITE_BOUND,
    PIVOTING_NOISE,
)
from ...kernel.dispatch import build
from ...records import INFEASIBLE, LIMIT, NUMERICAL, OPTIMAL, UNBOUNDED, Array, Position
from .. import rungs
from . import Reduction, Solve
from .dualising import find_dualising

_MOST_PRICES = 64  # each one about halves the range


def find_budget(lp: LP, options: Options) -> Budget | None:
    """For a sparse problem. The budget is its longest row."""
    A = lp.A
    i = int(np.diff(A.starts).argmax())
    entries = slice(*A.starts[i : i + 2])
    length = entries.stop - entries.start
    if length < rungs.ladder.budget.length * lp.n:
        return None
    row = np.zeros(lp.n)
    row[A.columns[entries]] = A.values[entries]
    starts = A.starts.copy()
    starts[i + 1 :] -= length
    rest = Sparse.of(A.shape, starts, np.delete(A.columns, entries), np.delete(A.values, entries))
    lower, upper = lp.row_lower.copy(), lp.row_upper.copy()
    limits = np.array([lower[i], upper[i]])
    lower[i], upper[i] = -np.inf, np.inf
    relaxed = lp.replace(A=rest, row_lower=lower, row_upper=upper, maximize=False)
    dual = find_dualising(relaxed, options)
    return None if dual is None else Budget(lp, options, relaxed, dual.shape, i, row, limits)


class _End(NamedTuple):
    """A vertex of the problem without its budget, or a ray, which has no positions."""

    x: Array
    duals: Array
    reduced_costs: Any = None  # if it was checked
    positions: Any = None

    @property
    def is_point(self) -> bool:
        return self.positions is not None


class _NoEnd(Exception):
    """With the status that the check is to judge."""


@dataclass
class Budget(Reduction):
    lp: LP
    options: Options
    relaxed: LP  # its row i is empty and free
    shape: tuple[int, int]
    i: int
    row: Array
    limits: Array
    name = "a price on the budget"

    def solve(self, solve: Solve) -> Answer:
        self._proposer = build.Proposer(build.Job(self.lp, self.options), has_summed_costs=True)
        self._solve = solve
        self._nit = 0
        try:
            with np.errstate(all="ignore"):  # bad numbers only spoil the proposal
                status = self._search(-self.lp.c if self.lp.maximize else self.lp.c)
        except _NoEnd as stop:
            status = stop.args[0]
        answer = self._proposer.judge(status, min(self._nit, self.options.maxiter))
        if self.options.ties and answer.status == OPTIMAL:
            answer.status = NUMERICAL  # no tableau has the noise of these duals
        return answer

    def _search(self, c: Array) -> int:
        over = free = self._end(c, is_checked=True)
        activity, (lower, upper) = _dot(self.row, free.x), self.limits
        if free.is_point and lower < activity < upper:
            return self._propose(free, OPTIMAL)
        sign = 1 if activity > (upper if free.is_point else 0) else -1
        row, limit = sign * self.row, upper if sign > 0 else -lower
        if not abs(limit) < INFINITE_BOUND:
            return NUMERICAL

        def excess(end: _End) -> Any:
            return _dot(row, end.x) - limit * end.is_point

        under, rough_c, rough_row = self._end(row), *self._untied(c, row)
        if excess(under) > 0:
            return self._propose(under, INFEASIBLE, -sign)
        for _ in range(_MOST_PRICES):
            if _has_optimal_basis(under, free, c):
                return self._propose(under._replace(duals=free.duals), OPTIMAL)
            along = over.x * under.is_point - under.x * over.is_point
            new = self._end(rough_c - _dot(rough_c, along) / _dot(rough_row, along) * rough_row)
            old, other = (over, under) if excess(new) > 0 else (under, over)
            over, under = (new, other) if old is over else (other, new)
            noise = PIVOTING_NOISE * _terms(row, new.x)
            if new.is_point and old.is_point and abs(excess(new)) >= abs(excess(old)) - noise:
                along = other.x - new.x * other.is_point
                return self._on_edge(new, along * (-excess(new) / _dot(row, along)), c, sign)
        return NUMERICAL

    def _untied(self, *vectors: Array) -> list[Array]:
        """A little dearer away from each bound, so that ties are broken and no ray gains."""
        lower, upper = self.lp.lower, self.lp.upper
        side = np.where(lower > -INFINITE_BOUND, 1, np.where(upper < INFINITE_BOUND, -1, 0))
        draw, n = np.random.default_rng(0).uniform, len(self.row)
        return [v + side * np.abs(v) * draw(COST_NUDGE, 2 * COST_NUDGE, n) for v in vectors]

    def _on_edge(self, end: _End, step: Array, c: Array, sign: int) -> int:
        """The step leads from that vertex to the budget. The duals come from the true costs."""
        A, size, positions = self.relaxed.A, np.abs(end.x) + np.abs(step), end.positions
        n, magnitudes = A.shape[1], A.magnitudes()
        moves, sizes = np.r_[step, A.times(step)], np.r_[size, magnitudes.times(size)]
        moves[np.abs(moves) <= DIFFERENCE_NOISE * sizes] = 0
        if np.count_nonzero(moves[positions != Position.BASIC]) != 1:
            return NUMERICAL
        positions[moves != 0] = Position.BASIC
        dual = _dot(c, step) / _dot(self.row, step)
        for _ in range(2):  # two near vertices give few digits of it, and the duals give the others
            _, y, _, own = self._end(costs := c - dual * self.row)
            rates = np.r_[costs - A.combined(y), y]
            dual += _dot(rates, moves * (own != Position.BASIC)) / _dot(self.row, step)
        terms = np.abs(c) + magnitudes.combined(np.abs(y)) + np.abs(dual * self.row)
        if (np.abs(rates[:n]) > DIFFERENCE_NOISE * terms)[positions[:n] == Position.BASIC].any():
            return NUMERICAL  # they are the duals of another basis
        positions[n + self.i] = Position.UPPER if sign > 0 else Position.LOWER
        return self._propose(_End(end.x + step, y, None, positions), OPTIMAL, dual)

    def _end(self, costs: Array, is_checked: bool = False) -> _End:
        """At the price of a tie, the rounding of the costs would often make the check refuse."""
        dual = find_dualising(self.relaxed.replace(c=costs), self.options)
        if dual is None or not np.isfinite(costs).all():
            raise _NoEnd(NUMERICAL)
        answer = (dual.solve if is_checked else dual.propose)(self._solve)
        self._nit += answer.nit
        if self._nit > self.options.maxiter:
            raise _NoEnd(LIMIT)
        end = _End(answer.reduced_costs, answer.duals)
        if answer.status == OPTIMAL:
            end = _End(answer.x, answer.duals, answer.reduced_costs, answer.positions)
        elif answer.status != UNBOUNDED:
            raise _NoEnd(self._propose(end, answer.status))
        # No tableau holds the row, so nothing could refine a vertex that nearly meets its limit.
        gap = np.abs(_dot(self.row, end.x) - (self.limits if end.is_point else 0)).min()
        if not gap > CLEAR_GAP * _terms(self.row, end.x):
            raise _NoEnd(NUMERICAL)
        return end

    def _propose(self, end: _End, status: int, dual: float = 0) -> int:
        n = len(end.x)
        positions = end.positions if end.is_point else np.ones(n + len(end.duals), np.int8)
        duals = np.where(positions[n:] == Position.BASIC, 0, end.duals)
        duals[self.i] = dual
        self._proposer.propose(end.x, duals, positions)
        return status


def _dot(a: Array, b: Array) -> Any:
    """Not by BLAS, whose threads would spin on the other cores for the whole search."""
    return (a * b).sum()


def _terms(a: Array, b: Array) -> Any:
    return np.abs(a * b).sum()


def _has_optimal_basis(end: _End, best: _End, c: Array) -> bool:
    """Whether the duals of the best are also those of this end's basis, which costs no more."""
    if not (end.is_point and best.is_point):
        return False
    if _dot(c, end.x - best.x) > PIVOTING_NOISE * _terms(c, best.x):
        return False
    return not np.r_[best.reduced_costs, best.duals][end.positions == Position.BASIC].any()
