"""A problem whose parts share no row and no column.

The small ones are padded into batches, and each other part gets a route of its own.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..._model._bases import positions_of
from ..._model.answer import Answer
from ..._model.lp import LP, Blocks
from ..._model.matrix import Sparse
from ..._model.options import Options
from ...kernel.dispatch import build
from ...records import INFEASIBLE, LIMIT, NUMERICAL, OPTIMAL, UNBOUNDED, Array, Position
from .. import rungs
from ..storage import in_best_form
from . import Recall, Reduction, judged
from .smaller import Solve


def find_blocks(lp: LP, options: Options) -> Parts | None:
    rung = rungs.ladder.blocks
    if not lp.A.is_sparse or lp.m * lp.n < rung.cells:
        return None
    count, numbers = lp.A.components(np.ones(lp.n + lp.m, bool))
    if count < 2:
        return None
    # Neighbouring parts that are tiny are taken together, since each solve has a cost of its own.
    lines = np.bincount(numbers)
    stretches = (np.cumsum(lines) - lines) // rung.lines
    part_of = np.unique(stretches, return_inverse=True)[1][numbers]
    count = part_of.max() + 1
    widths, heights = (np.bincount(own, minlength=count) for own in np.split(part_of, [lp.n]))
    largest = (widths * heights).argmax()
    shape = int(heights[largest]), int(widths[largest])
    if count < 2 or widths @ heights > rung.share * lp.m * lp.n or not options.fits(*shape):
        return None
    return Parts(lp, options, part_of, shape)


class _Lines(NamedTuple):
    """The rows, or the columns, by part."""

    order: Array
    starts: Array  # of each part in that order, and then the end
    place: Array  # of each line within its part

    @staticmethod
    def of(part_of: Array, parts: int) -> _Lines:
        order = np.argsort(part_of, kind="stable")
        starts = part_of[order].searchsorted(np.arange(parts + 1))
        place = np.empty(len(order), np.intp)
        place[order] = np.arange(len(order)) - starts[part_of[order]]
        return _Lines(order, starts, place)

    def of_part(self, part: int) -> Array:
        return self.order[self.starts[part] : self.starts[part + 1]]

    def padded(self, parts: Array) -> Array:
        """A row of lines for each of those parts. Padding is -1."""
        counts = np.diff(self.starts)[parts, None]
        places = np.arange(max(1, counts.max()))
        in_order = np.where(places < counts, self.starts[parts, None] + places, -1)
        return np.append(self.order, -1)[in_order]


class _Whole(NamedTuple):
    """The proposal. Each array has a spare last entry, which takes the padding's."""

    x: Array
    ray: Array
    duals: Array
    of_columns: Array  # their positions
    of_rows: Array


class Parts(Reduction):
    name = "independent blocks"

    def __init__(self, lp: LP, options: Options, part_of: Array, shape: tuple[int, int]) -> None:
        self._lp = lp
        self._options = options
        self._part_of_column, self._part_of_row = np.split(part_of, [lp.n])
        self.shape = shape

    def solve(self, solve: Solve, recall: Recall) -> Answer:
        lp, options = self._lp, self._options
        count = 1 + max(self._part_of_column.max(), self._part_of_row.max())
        self._columns = _Lines.of(self._part_of_column, count)
        self._rows = _Lines.of(self._part_of_row, count)
        self._costs = -lp.c if lp.maximize else lp.c
        sides = np.maximum(np.diff(self._columns.starts), np.diff(self._rows.starts))
        is_small = sides <= rungs.ladder.blocks.side
        # A batch neither refines its answers nor shares one limit on its pivots.
        if is_small.any() and not (options.ties or options.precise or options.limits_pivots):
            answer = self._in_classes(solve, np.where(is_small, np.frexp(sides)[1], 0))
            if answer.status != NUMERICAL:
                return answer
        return self._in_classes(solve, np.zeros(count, int))

    def _in_classes(self, solve: Solve, classes: Array) -> Answer:
        """The parts of each class are one batch, but for class 0."""
        (m, n), options = self._lp.shape, replace(self._options, disp=False)
        proposer = build.Proposer(build.Job(self._lp, self._options))
        resting = (np.full(count + 1, Position.LOWER, np.int8) for count in (n, m))
        whole = _Whole(np.zeros(n + 1), np.zeros(n + 1), np.zeros(m + 1), *resting)
        is_open, nit = classes == 0, 0
        for own in np.unique(classes[~is_open]):
            parts = np.flatnonzero(classes == own)
            found = self._solve_together(solve, options, parts, whole)
            is_open[parts] = found.statuses != OPTIMAL
            nit += int(found.nits.sum())
        status, nit = self._solve_apart(solve, options, np.flatnonzero(is_open), whole, nit)
        if status == NUMERICAL:
            return Answer.blank(m, n, NUMERICAL, nit)
        positions = np.concatenate([whole.of_columns[:n], whole.of_rows[:m]])
        proposer.propose(whole.x[:n], whole.duals[:m], positions)
        proposer.propose_ray(whole.ray[:n])
        return judged(proposer, status, nit)

    def _solve_together(
        self, solve: Solve, options: Options, parts: Array, whole: _Whole
    ) -> Answer:
        """A column of the padding is fixed at zero, and a row of it has no limits."""
        lp, A = self._lp, self._lp.A
        columns, rows = self._columns.padded(parts), self._rows.padded(parts)
        (count, n), m = columns.shape, rows.shape[1]
        stack = A.dense_rows(rows.ravel(), self._columns.place, n)

        c, lower, upper = (np.append(own, 0)[columns] for own in (self._costs, lp.lower, lp.upper))
        row_lower = np.append(lp.row_lower, -np.inf)[rows]
        row_upper = np.append(lp.row_upper, np.inf)[rows]
        matrices = Blocks(stack.reshape(count, m, n), None, m, (m, n))
        found = Answer(m, n, count, {"x", "activities", "duals", "basic"})
        batch = LP(c, matrices, row_lower, row_upper, lower, upper, lead=(count,))
        solve.each(batch, options, found)

        positions = positions_of(found, batch)
        whole.x[columns] = found.x
        whole.duals[rows] = found.duals
        whole.of_columns[columns] = positions[:, :n]
        whole.of_rows[rows] = positions[:, n:]
        return found

    def _solve_apart(
        self, solve: Solve, options: Options, parts: Array, whole: _Whole, nit: int
    ) -> tuple[int, int]:
        """Return the status of the whole problem, and the pivots so far."""
        status, options = OPTIMAL, replace(options, precise=True)
        for part in parts.tolist():
            if options.limits_pivots:
                options = replace(options, maxiter=self._options.maxiter - nit)
            columns, rows = self._columns.of_part(part), self._rows.of_part(part)
            answer = solve(self._part(columns, rows), options, may_reduce=True)
            nit += answer.nit
            if answer.status == INFEASIBLE:
                whole.duals[:] = 0
                whole.duals[rows] = answer.duals
            if answer.status in (INFEASIBLE, LIMIT, NUMERICAL) or answer.positions is None:
                return answer.status, nit
            whole.x[columns] = answer.x
            whole.of_columns[columns] = answer.positions[: len(columns)]
            whole.of_rows[rows] = answer.positions[len(columns) :]
            if answer.status == OPTIMAL:
                whole.duals[rows] = answer.duals
            elif status == OPTIMAL:
                status = UNBOUNDED  # unless a later part is infeasible
                whole.ray[columns] = answer.reduced_costs
        return status, nit

    def _part(self, columns: Array, rows: Array) -> LP:
        """It is minimised."""
        lp, A = self._lp, self._lp.A
        lengths = A.starts[rows + 1] - A.starts[rows]
        starts = np.append(0, np.cumsum(lengths))
        entries = np.arange(starts[-1]) + np.repeat(A.starts[rows] - starts[:-1], lengths)
        places = self._columns.place[A.columns[entries]].astype(np.intc)
        own = Sparse.of((len(rows), len(columns)), starts, places, A.values[entries])
        limits = lp.row_lower[rows], lp.row_upper[rows], lp.lower[columns], lp.upper[columns]
        return LP(self._costs[columns], in_best_form(own, self._options), *limits)
