"""Merging parallel lines: bounds that are written as rows, slacks, equalities as two rows, and
split variables. kernel/presolve/merges.pxi says how. What is left gets a route of its own.
"""

from __future__ import annotations

from dataclasses import replace

from ..._model.answer import Answer
from ..._model.batches import sharing_of
from ..._model.lp import LP
from ..._model.matrix import Matrix
from ..._model.options import Options
from ...kernel.dispatch import build
from ...records import NUMERICAL, UNSOLVED
from .. import rungs
from ..storage import in_best_form
from . import Recall, Reduction
from .smaller import Solve


def find_merges(lp: LP, options: Options, may_merge_columns: bool) -> Merges | None:
    """In a stack, those that three matrices agree on. The check refuses any that does not."""
    rung, is_one_matrix = rungs.ladder.merging, isinstance(lp.A, Matrix)
    if not rung.may_suit(lp.shape, lp.count):
        return None
    if not is_one_matrix and sharing_of(lp) > 1:  # the copies would lose their warm starts
        return None

    def of_problem(i: int) -> build.Merged:
        return build.Merged(build.Job(lp, options, None, i, i + 1), rung.share, may_merge_columns)

    merged = of_problem(0)
    if not rung.suits(lp.shape, merged.shape, options):
        return None
    others = () if is_one_matrix else {lp.count // 2, lp.count - 1} - {0}
    is_by_chance = not all(merged.is_like(of_problem(i)) for i in others)
    return None if is_by_chance else Merges(lp, options, merged)


class Merges(Reduction):
    name = "merging parallel rows and columns"

    def __init__(self, lp: LP, options: Options, merged: build.Merged) -> None:
        self._lp = lp
        self._options = options
        self.merged = merged
        self.shape = merged.shape
        #: What is left of the matrix; None for a stack, of which each chunk is copied.
        self.matrix: Matrix | None = None
        if isinstance(A := lp.A, Matrix):
            for axis in (0, 1):
                if self.shape[axis] < lp.shape[axis]:
                    A = A.without(axis, merged.gone(axis == 0))
            self.matrix = in_best_form(A, options)

    def of_the_batch(self, lp: LP, options: Options) -> LP:
        """The smaller batch as its route sees it. Only its first problem may be read."""
        job = build.Job(lp, options, None, 0, min(2, lp.count))
        return build.Merging(self.merged).reduce(job, self.matrix).replace(lead=lp.lead)

    def solve(self, solve: Solve, recall: Recall) -> Answer:
        lp, merging = self._lp, build.Merging(self.merged)
        answer = Answer(lp.m, lp.n)
        job = build.Job(lp, self._options, answer)
        start = None if recall.start is None else self.merged.merged_basis(recall.start)
        smaller = merging.reduce(job, self.matrix)
        found = solve(smaller, self._options, start=start, may_reduce=True)
        merging.restore(job, found)
        if answer.status == UNSOLVED and found.has_point:
            nit = found.nit
            found = solve(smaller, thorough(self._options), start=found.positions, may_reduce=True)
            found.nit += nit
            merging.restore(job, found)
        is_refused = answer.status == UNSOLVED
        return Answer.blank(lp.m, lp.n, NUMERICAL, found.nit) if is_refused else answer


def thorough(options: Options) -> Options:
    """A column whose bounds are rows is free, so the check allows its reduced cost less noise."""
    return replace(options, thorough=True)
