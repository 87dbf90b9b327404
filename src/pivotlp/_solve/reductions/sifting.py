"""A very wide problem whose columns have two bounds, solved on the few that are in doubt.

The duals of a sample show at which bound most columns will rest, so only the others are pivoted on.
For the dual of a quantile fit this is Portnoy and Koenker's preprocessing.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._model.answer import Answer
from ..._model.lp import LP
from ..._model.matrix import Dense
from ..._model.options import Options
from ..._model.tolerances import INFINITE_BOUND
from ...kernel.dispatch import build
from ...records import INFEASIBLE, OPTIMAL, Array, Position
from .. import rungs
from . import Recall, Reduction, judged
from .smaller import Solve, spread

# The sample's error falls with its square root, so the two solves balance at (m n n) ** (1 / 3)
# columns. These multiples of it are sampled, and then taken to be in doubt.
_SAMPLED, _DOUBTFUL = 1.4, 2.2
_MOST_ROUNDS = 8
_ENOUGH_FOR_UNITS = 500  # columns


def find_sifting(lp: LP, options: Options) -> Sifting | None:
    rung = rungs.ladder.sifting
    # The limits that the sifted columns leave are sums, whose rounding would hide the ties.
    if options.ties or lp.A.is_sparse or not rung.may_suit(lp.m, lp.n):
        return None
    is_boxed = (lp.lower > -INFINITE_BOUND) & (lp.lower <= lp.upper) & (lp.upper < INFINITE_BOUND)
    if np.count_nonzero(is_boxed) < rung.boxed * lp.n:
        return None
    return Sifting(lp, options, is_boxed)


class Sifting(Reduction):
    name = "sifting"

    def __init__(self, lp: LP, options: Options, is_boxed: Array) -> None:
        self._lp = lp
        self._options = options
        self._is_boxed = is_boxed
        self.shape = lp.shape

    def solve(self, solve: Solve, recall: Recall) -> Answer:
        lp, sifted = self._lp, self.propose(solve)
        if sifted is None or sifted.positions is None:
            return solve(lp, self._options)
        proposer = build.Proposer(build.Job(lp, self._options))
        proposer.propose(sifted.x, -sifted.duals if lp.maximize else sifted.duals, sifted.positions)
        return judged(proposer, OPTIMAL, sifted.nit)

    def propose(self, solve: Solve) -> Answer | None:
        """An optimum that has not been checked, and has no objective or rows; or None."""
        with np.errstate(all="ignore"):  # bad numbers only spoil the proposal
            try:
                return self._sift(solve)
            except ValueError:  # the solve of the whole problem will name the entry
                return None

    def _sift(self, solve: Solve) -> Answer | None:
        lp, A, (m, n) = self._lp, self._lp.A.dense(), self._lp.shape
        favours_lower = np.less if lp.maximize else np.greater
        balance = (m * n * n) ** (1 / 3)

        # The sample's duals put each column at a bound, and say how sure that is.
        members = self._sample(min(round(_SAMPLED * balance), n))
        answer = self._solve_on(solve, members, len(members) / n, 0, None)
        if answer.status != OPTIMAL or answer.positions is None:
            return None
        nit = answer.nit
        weights = _row_weights(A, members[:: 1 + len(members) // _ENOUGH_FOR_UNITS])
        reduced, squares = build.price_columns(A, lp.c, answer.duals, weights)
        is_low = favours_lower(reduced, 0)
        basic = members[answer.positions[:-m] == Position.BASIC]
        distances = np.abs(reduced) / np.sqrt(squares)
        distances[~self._is_boxed] = distances[basic] = 0
        positions = np.concatenate([np.int8(Position.UPPER) - is_low, answer.positions[-m:]])
        positions[basic] = Position.BASIC
        x = np.where(is_low, lp.lower, lp.upper)

        # The doubtful columns are solved for, together with any that prove to be misplaced.
        chosen = np.zeros(n, bool)
        count = int(_DOUBTFUL * balance)
        are_too_few = True
        for _ in range(_MOST_ROUNDS):
            if are_too_few:
                count = min(count, n - 1)
                chosen |= ~(distances > np.partition(distances, count)[count])
            members = np.flatnonzero(chosen)
            x[members] = 0
            start = np.concatenate([positions[members], positions[n:]])
            answer = self._solve_on(solve, members, 1, build.exact_product(A, x)[0], start)
            nit += answer.nit
            are_too_few = answer.status == INFEASIBLE
            if are_too_few and count < n // 2:
                count *= 2
                continue
            if answer.status != OPTIMAL or answer.positions is None or nit > self._options.maxiter:
                return None
            x[members] = answer.x
            positions[members], positions[n:] = answer.positions[:-m], answer.positions[-m:]
            reduced, _ = build.price_columns(A, lp.c, answer.duals, None)
            reduced[members] = answer.reduced_costs
            misplaced = (is_low != favours_lower(reduced, 0)) & (reduced != 0) & ~chosen
            if not misplaced.any():
                whole = Answer.blank(m, n, OPTIMAL, nit)
                whole.x[:], whole.reduced_costs[:], whole.duals[:] = x, reduced, answer.duals
                whole.positions = positions
                return whole
            chosen |= misplaced
        return None

    def _sample(self, count: int) -> Array:
        """One column from each of `count` stretches, and those that have no two bounds."""
        chosen = ~self._is_boxed
        chosen[spread(count, len(chosen))] = True
        return np.flatnonzero(chosen)

    def _solve_on(
        self, solve: Solve, members: Array, share: float, rest: Array | int, start: Array | None
    ) -> Answer:
        """The rows keep that share of their limits, less what the other columns add to them."""
        lp = self._lp
        row_lower, row_upper = (
            np.where(np.abs(limits) >= INFINITE_BOUND, limits, share * limits - rest)
            for limits in (lp.row_lower, lp.row_upper)
        )
        A = Dense.of(lp.A.values.take(members, axis=1))
        bounds = lp.lower[members], lp.upper[members]
        narrow = LP(lp.c[members], A, row_lower, row_upper, *bounds, maximize=lp.maximize)
        return solve(narrow, replace(self._options, precise=share == 1), start=start)


def _row_weights(A: Array, sample: Array) -> Array:
    """For a column's sum of squares to have each row in the unit of its typical entry."""
    weights: Array = 1 / np.maximum(np.abs(A.take(sample, axis=1)).mean(axis=1), 1e-100) ** 2
    return weights
