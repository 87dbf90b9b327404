"""Merging parallel lines: bounds that are written as rows, slacks, equalities as two rows, and
split variables. kernel/presolve/merges.pxi says how. What is left gets a route of its own.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

from ..._model.answer import Answer
from ..._model.batches import member, sharing_of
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
    """In a stack, those that its first and last matrix agree on. Any other is solved whole."""
    rung, is_one_matrix = rungs.ladder.merging, isinstance(lp.A, Matrix)
    if not rung.may_suit(lp.shape, lp.count):
        return None
    if not is_one_matrix and sharing_of(lp) > 1:  # the copies would lose their warm starts
        return None

    def of_problem(i: int) -> build.Merged:
        return build.Merged(build.Job(lp, options, None, i, i + 1), rung.share, may_merge_columns)

    merged = of_problem(0)
    if not rung.suits(lp.shape, merged.shape):
        return None
    is_by_chance = not (is_one_matrix or merged.is_like(of_problem(lp.count - 1)))
    return None if is_by_chance else Merges(lp, options, merged)


class Merges(Reduction):
    name = "merging parallel rows and columns"
    _other: Reduction | None = None

    def __init__(self, lp: LP, options: Options, merged: build.Merged) -> None:
        self._lp = lp
        self._options = options
        self.merged = merged
        self.shape = merged.shape

    @cached_property
    def matrix(self) -> Matrix | None:
        """What is left of it; None for a stack, of which each chunk is copied."""
        if not isinstance(A := self._lp.A, Matrix):
            return None
        for axis in (0, 1):
            if self.shape[axis] < self._lp.shape[axis]:
                A = A.without(axis, self.merged.gone(axis == 0))
        return in_best_form(A, self._options)

    def ahead_of(self, other: Reduction | None) -> Merges:
        """That one, of the problem as it is given, takes over if the check refuses the answer."""
        self._other = other
        return self

    def first_smaller(self) -> LP:
        """What is left of the first problem, or of the only one."""
        return member(self.of_the_batch(self._lp, self._options), 0)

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
            # Not from that basis, which would call for the whole of a tableau that may be huge.
            found = solve(smaller, thorough(self._options), start=start, may_reduce=True)
            found.nit += nit
            merging.restore(job, found)
        if answer.status != UNSOLVED:
            return answer
        if self._other is not None:
            return self._other.solve(solve, recall)
        return Answer.blank(lp.m, lp.n, NUMERICAL, found.nit)


def thorough(options: Options) -> Options:
    """A column whose bounds are rows is free, so the check allows its reduced cost less noise."""
    return replace(options, thorough=True)
