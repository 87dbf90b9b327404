"""Columns that come in parallel pairs, such as forward and reverse fluxes, when costs do not count.

Pushing one of a pair would part the two, and presolve can do little with both in every row. But the
rows see only their sum, so the range of each follows from that of the sum and the other's bounds.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._model.lp import LP
from .._model.matrix import uncancelled_sets
from .._model.options import Options
from .._model.stand_ins import has_huge_limits
from .._model.tolerances import INFINITE_BOUND
from .._solve import rungs
from .._solve.reductions.merging import find_merges
from ..kernel.dispatch import build
from ..records import Array


class Pairs(NamedTuple):
    """Each `second` column of the matrix is exactly `sign` times its `first`."""

    lp: LP
    first: Array
    second: Array
    sign: Array

    def places(self) -> Array:
        """For each column, the one that stands for it in the summed problem."""
        places = np.cumsum(~self._is_second()) - 1
        places[self.second] = places[self.first]
        return np.asarray(places)

    def summed(self) -> LP:
        """With no costs. Each first column stands for first + sign * second."""
        lp, is_second, bounds = self.lp, self._is_second(), _bounds(self.lp)
        bounds[self.first] += self._turned(bounds[self.second])
        lower, upper = bounds[~is_second].T.copy()
        A = lp.A.without(1, is_second)
        return LP(np.zeros(A.n), A, lp.row_lower, lp.row_upper, lower, upper)

    def shared_out(self, summed_ranges: Array) -> Array:
        """The range of every column."""
        first, second = (_bounds(self.lp)[half] for half in (self.first, self.second))
        ranges = summed_ranges[self.places()]
        sums = ranges[self.first]
        ranges[self.first] = _within(sums - self._turned(second)[:, ::-1], first)
        ranges[self.second] = _within(self._turned(sums - first[:, ::-1]), second)
        return np.asarray(ranges + 0.0)

    def where(self, chosen: Array) -> Pairs:
        return Pairs(self.lp, self.first[chosen], self.second[chosen], self.sign[chosen])

    def _is_second(self) -> Array:
        return np.isin(np.arange(self.lp.n), self.second)

    def _turned(self, intervals: Array) -> Array:
        """Each pair's interval, times its sign."""
        return np.where(self.sign[:, None] > 0, intervals, -intervals[:, ::-1])


def find_pairs(lp: LP, options: Options) -> Pairs | None:
    """None unless they make a sparse problem much narrower."""
    rung = rungs.ladder.merging
    if not (lp.A.is_sparse and rung.may_suit(lp.shape, 1)):
        return None
    lp = _with_rows_merged(lp, options)
    # Such costs part no parallel columns, and keep one of a single entry from passing for a slack.
    costs = lp.A.combined(np.arange(2.0, lp.m + 2) ** -0.5)
    merged = build.Merged(build.Job(lp.replace(c=costs), options), rung.share, True)
    second, first, sign = merged.parallel_columns()
    least = max(1, rung.paired * lp.n)
    if len(first) < least:
        return None
    pairs = Pairs(lp, first, second, sign)
    pairs = pairs.where(_can_be_summed(pairs))
    pairs = pairs.where(_are_exact(pairs))
    return pairs if len(pairs.first) >= least else None


def _with_rows_merged(lp: LP, options: Options) -> LP:
    """The same columns and region. Bounds that are written as rows would keep a pair apart."""
    merges = find_merges(lp, options, may_merge_columns=False)
    if merges is None:
        return lp
    merging = build.Merging(merges.merged)
    smaller = merging.reduce(build.Job(lp, options), merges.matrix)
    return lp if merging.has_crossed or has_huge_limits(lp) or has_huge_limits(smaller) else smaller


def _can_be_summed(pairs: Pairs) -> Array:
    """No column may be in two pairs, and a stand-in for infinity would not stay one in a sum."""
    first, second, sizes = pairs.first, pairs.second, np.abs(_bounds(pairs.lp))
    has_stand_in = np.max(sizes, axis=1, where=sizes < np.inf, initial=0) >= INFINITE_BOUND / 2
    is_earliest = np.isin(np.arange(len(first)), np.unique(first, return_index=True)[1])
    is_barred = np.isin(first, second) | has_stand_in[first] | has_stand_in[second]
    return np.asarray(is_earliest & ~is_barred)


def _are_exact(pairs: Pairs) -> Array:
    """The merges go by hashes, and may have left out some rows."""
    count, (rows, columns, values) = len(pairs.first), pairs.lp.A.nonzeros()
    owner, weight = np.full(pairs.lp.n, -1), np.ones(pairs.lp.n)
    owner[pairs.first] = owner[pairs.second] = np.arange(count)
    weight[pairs.second] = -pairs.sign
    return ~uncancelled_sets(count, owner[columns], rows, weight[columns] * values)


def _bounds(lp: LP) -> Array:
    return np.stack([lp.lower, lp.upper], axis=1)


def _within(intervals: Array, bounds: Array) -> Array:
    return np.asarray(intervals.clip(bounds[:, :1], bounds[:, 1:]))
