"""A problem whose parts share no row and no column. Each part gets a route of its own."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..._model.answer import Answer
from ..._model.lp import LP
from ..._model.matrix import Sparse
from ..._model.options import Options
from ...kernel.dispatch import build
from ...records import INFEASIBLE, LIMIT, NUMERICAL, OPTIMAL, UNBOUNDED, Array, Position
from .. import rungs
from ..storage import in_best_form
from . import Recall, Reduction, Solve, judged


def find_blocks(lp: LP, options: Options) -> Blocks | None:
    rung = rungs.ladder.blocks
    if not lp.A.is_sparse or lp.m * lp.n < rung.cells:
        return None
    count, numbers = lp.A.components(np.ones(lp.n + lp.m, bool))
    if count < 2:
        return None
    # Neighbouring parts that are tiny are taken together, since each solve has a cost in Python.
    lines = np.bincount(numbers)
    stretches = (np.cumsum(lines) - lines) // rung.lines
    block_of = np.unique(stretches, return_inverse=True)[1][numbers]
    count = block_of.max() + 1
    widths, heights = (np.bincount(own, minlength=count) for own in np.split(block_of, [lp.n]))
    largest = (widths * heights).argmax()
    shape = int(heights[largest]), int(widths[largest])
    if count < 2 or widths @ heights > rung.share * lp.m * lp.n or not options.fits(*shape):
        return None
    return Blocks(lp, options, block_of, shape)


class Blocks(Reduction):
    name = "blocks"

    def __init__(self, lp: LP, options: Options, block_of: Array, shape: tuple[int, int]) -> None:
        self._lp = lp
        self._options = options
        self._block_of = block_of  # for each column and then for each row
        self.shape = shape

    def solve(self, solve: Solve, recall: Recall) -> Answer:
        lp, n = self._lp, self._lp.n
        proposer = build.Proposer(build.Job(lp, self._options))
        options = replace(self._options, precise=True, disp=False)
        x, ray, duals = np.zeros(n), np.zeros(n), np.zeros(lp.m)
        positions = np.full(n + lp.m, Position.LOWER, np.int8)
        status, nit, is_limited = OPTIMAL, 0, "maxiter" in options.changed()
        for columns, rows, block in self._each_block():
            if is_limited:
                options = replace(options, maxiter=self._options.maxiter - nit)
            answer = solve(block, options, may_reduce=True)
            nit += answer.nit
            if answer.status == INFEASIBLE:
                duals[:] = 0
                duals[rows] = answer.duals
            if answer.status in (INFEASIBLE, LIMIT, NUMERICAL) or answer.positions is None:
                status = answer.status
                break
            x[columns] = answer.x
            positions[columns] = answer.positions[: block.n]
            positions[n:][rows] = answer.positions[block.n :]
            if answer.status == OPTIMAL:
                duals[rows] = answer.duals
            elif status == OPTIMAL:
                status = UNBOUNDED  # unless a later block is infeasible
                ray[columns] = answer.reduced_costs
        if status == NUMERICAL:
            return Answer.blank(lp.m, n, NUMERICAL, nit)
        proposer.propose(x, duals, positions)
        proposer.propose_ray(ray)
        return judged(proposer, status, nit)

    def _each_block(self) -> list[tuple[Array, Array, LP]]:
        """Its columns, its rows, and the problem that they make, which is minimised."""
        lp = self._lp
        of_columns, of_rows = np.split(self._block_of, [lp.n])
        columns, rows = np.argsort(of_columns, kind="stable"), np.argsort(of_rows, kind="stable")
        blocks = np.arange(self._block_of.max() + 2)
        lefts, tops = of_columns[columns].searchsorted(blocks), of_rows[rows].searchsorted(blocks)
        new_row, new_column = np.argsort(rows), np.argsort(columns) - lefts[of_columns]
        A = Sparse.from_entries(
            lp.shape, new_row[lp.A.rows()], new_column[lp.A.columns], lp.A.values
        )
        c = (-lp.c if lp.maximize else lp.c)[columns]
        lower, upper = lp.lower[columns], lp.upper[columns]
        row_lower, row_upper = lp.row_lower[rows], lp.row_upper[rows]
        found = []
        for across, down in zip(pairwise(lefts.tolist()), pairwise(tops.tolist()), strict=True):
            j, i, starts = slice(*across), slice(*down), A.starts[down[0] : down[1] + 1]
            entries, shape = slice(starts[0], starts[-1]), (i.stop - i.start, j.stop - j.start)
            own = Sparse.of(shape, starts - starts[0], A.columns[entries], A.values[entries])
            limits = row_lower[i], row_upper[i], lower[j], upper[j]
            found.append((columns[j], rows[i], LP(c[j], in_best_form(own, self._options), *limits)))
        return found
