"""A problem that would fold but for one long row, such as a limit on a CVaR or on the residuals.

That row goes into the costs, as in Lagrangian relaxation, and the rest is folded. A vertex that is
over the budget and one that is under it cost the same at some price, which is tried next. Once no
better vertex comes of that, the optimum is on the edge between the two.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ...kernel.dispatch import build
from ...records import INFINITE_BOUND, Array, Compressed, Position, Status, unpacked
from .. import plan
from ..tasks import Outcome, Task
from . import Reduction, Solve
from .folding import find_folding

_MOST_PRICES = 64  # each one about halves the range
_ROUNDING, _NOISE = 1e-13, 1e-10  # beside the terms: of one sum, and of what a solve has found
# No tableau holds the row, so nothing could refine it. A vertex must miss its limit by this share.
_CLEAR = 1e-7
_NUDGE = 1e-8  # of each cost, during the search


def find_budget(task: Task) -> Budget | None:
    if not task.is_compressed:
        return None
    A = task.data.A_ub
    i = int(np.diff(A.starts).argmax())
    own = slice(*A.starts[i : i + 2])
    if own.stop - own.start < plan.thresholds.budget_length * A.shape[1]:
        return None
    row, starts = np.zeros(A.shape[1]), A.starts.copy()
    row[A.columns[own]] = A.values[own]
    starts[i + 1 :] -= own.stop - own.start
    rest = Compressed(A.shape, starts, np.delete(A.columns, own), np.delete(A.values, own))
    lower, upper = map(np.array, task.data.row_limits())
    limits, lower[i], upper[i] = np.array([lower[i], upper[i]]), -np.inf, np.inf
    data = task.data._replace(A_ub=rest, b_lb=lower, b_ub=upper, b_eq=None)
    relaxed = Task((len(lower), 0, len(row)), data, task.options)
    folding = find_folding(relaxed)
    return None if folding is None else Budget(task, relaxed, folding.shape, i, row, limits)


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
    task: Task
    relaxed: Task  # its row i is empty and free
    shape: tuple[int, int]
    i: int
    row: Array
    limits: Array

    def solve(self, solve: Solve) -> Outcome:
        self._proposer = build.Proposer(self.task.job(None), has_summed_costs=True)
        self._solve, self._nit = solve, 0
        try:
            with np.errstate(all="ignore"):  # bad numbers only spoil the proposal
                status = self._search(self.task.data.c * (-1 if self.task.maximize else 1))
        except _NoEnd as stop:
            status = stop.args[0]
        nit = min(self._nit, self.task.options.maxiter)
        found, positions = unpacked(self._proposer.judge(status, nit), self.relaxed.shape[0])
        if self.task.options.ties and found.status.item() == Status.OPTIMAL:
            found.status[0] = Status.NUMERICAL  # no tableau has the noise of these duals
        return found, positions

    def _search(self, c: Array) -> int:
        over = free = self._end(c, is_checked=True)
        activity, (lower, upper) = _dot(self.row, free.x), self.limits
        if free.is_point and lower < activity < upper:
            return self._propose(free, Status.OPTIMAL)
        sign = 1 if activity > (upper if free.is_point else 0) else -1
        row, limit = sign * self.row, upper if sign > 0 else -lower
        if not abs(limit) < INFINITE_BOUND:
            return Status.NUMERICAL

        def excess(end: _End) -> Any:
            return _dot(row, end.x) - limit * end.is_point

        under, rough_c, rough_row = self._end(row), *self._untied(c, row)
        if excess(under) > 0:
            return self._propose(under, Status.INFEASIBLE, -sign)
        for _ in range(_MOST_PRICES):
            if _has_optimal_basis(under, free, c):
                return self._propose(under._replace(duals=free.duals), Status.OPTIMAL)
            along = over.x * under.is_point - under.x * over.is_point
            new = self._end(rough_c - _dot(rough_c, along) / _dot(rough_row, along) * rough_row)
            old, other = (over, under) if excess(new) > 0 else (under, over)
            over, under = (new, other) if old is over else (other, new)
            noise = _ROUNDING * _terms(row, new.x)
            if new.is_point and old.is_point and abs(excess(new)) >= abs(excess(old)) - noise:
                along = other.x - new.x * other.is_point
                return self._on_edge(new, along * (-excess(new) / _dot(row, along)), c, sign)
        return Status.NUMERICAL

    def _untied(self, *vectors: Array) -> list[Array]:
        """A little dearer away from each bound, so that ties are broken and no ray gains."""
        lower, upper = self.task.data.column_bounds()
        side = np.where(lower > -INFINITE_BOUND, 1, np.where(upper < INFINITE_BOUND, -1, 0))
        draw, n = np.random.default_rng(0).uniform, len(self.row)
        return [v + side * np.abs(v) * draw(_NUDGE, 2 * _NUDGE, n) for v in vectors]

    def _on_edge(self, end: _End, step: Array, c: Array, sign: int) -> int:
        """The step leads from that vertex to the budget. The duals come from the true costs."""
        A, size, positions = self.relaxed.data.A_ub, np.abs(end.x) + np.abs(step), end.positions
        n, magnitudes = A.shape[1], A.sizes()
        moves, sizes = np.r_[step, A.times(step)], np.r_[size, magnitudes.times(size)]
        moves[np.abs(moves) <= _NOISE * sizes] = 0
        if np.count_nonzero(moves[positions != Position.BASIC]) != 1:
            return Status.NUMERICAL
        positions[moves != 0] = Position.BASIC
        dual = _dot(c, step) / _dot(self.row, step)
        for _ in range(2):  # two near vertices give few digits of it, and the duals give the others
            _, y, _, own = self._end(costs := c - dual * self.row)
            rates = np.r_[costs - A.combined(y), y]
            dual += _dot(rates, moves * (own != Position.BASIC)) / _dot(self.row, step)
        terms = np.abs(c) + magnitudes.combined(np.abs(y)) + np.abs(dual * self.row)
        if (np.abs(rates[:n]) > _NOISE * terms)[positions[:n] == Position.BASIC].any():
            return Status.NUMERICAL  # they are the duals of another basis
        positions[n + self.i] = Position.UPPER if sign > 0 else Position.LOWER
        return self._propose(_End(end.x + step, y, None, positions), Status.OPTIMAL, dual)

    def _end(self, costs: Array, is_checked: bool = False) -> _End:
        """At the price of a tie, the rounding of the costs would often make the check refuse."""
        task = self.relaxed._replace(data=self.relaxed.data._replace(c=costs))
        if not np.isfinite(costs).all() or (folding := find_folding(task)) is None:
            raise _NoEnd(Status.NUMERICAL)
        found, positions = (folding.solve if is_checked else folding.propose)(self._solve)
        status, self._nit = found.status.item(), self._nit + found.nit.item()
        if self._nit > task.options.maxiter:
            raise _NoEnd(Status.LIMIT)
        end = _End(found.reduced_costs, found.duals)
        if status == Status.OPTIMAL:
            end = _End(found.x, found.duals, found.reduced_costs, np.array(positions))
        elif status != Status.UNBOUNDED:
            raise _NoEnd(self._propose(end, status))
        gap = np.abs(_dot(self.row, end.x) - (self.limits if end.is_point else 0)).min()
        if not gap > _CLEAR * _terms(self.row, end.x):
            raise _NoEnd(Status.NUMERICAL)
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
    if _dot(c, end.x - best.x) > _ROUNDING * _terms(c, best.x):
        return False
    return not np.r_[best.reduced_costs, best.duals][end.positions == Position.BASIC].any()
