"""A very wide problem whose columns have two bounds, solved on the few that are in doubt.

The duals of a sample show at which bound most columns will rest, so only the others are pivoted on.
For the dual of a quantile fit this is Portnoy and Koenker's preprocessing.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...kernel.dispatch import build
from ...records import INFINITE_BOUND, Answers, Array, Bounds, Operands, Position, Status, unpacked
from .. import plan
from ..tasks import Outcome, Positions, Task
from . import Reduction, Solve

_GOLDEN = 0.6180339887498949  # its multiples follow no period that the data could have
# The sample's error falls with its square root, so the two solves balance at (m n n) ** (1 / 3)
# columns. These multiples of it are sampled, and then taken to be in doubt.
_SAMPLED, _DOUBTFUL = 1.4, 2.2
_MOST_ROUNDS = 8
_ENOUGH_FOR_UNITS = 500  # columns


def find_sifting(task: Task) -> Sifting | None:
    (m_ub, m_eq, n), limits = task.shape, plan.thresholds
    if task.is_compressed or not plan.is_very_wide(m_ub + m_eq, n, limits):
        return None
    lower, upper = task.data.column_bounds()
    is_boxed = (lower > -INFINITE_BOUND) & (lower <= upper) & (upper < INFINITE_BOUND)
    if np.count_nonzero(is_boxed) < limits.sift_boxed * len(is_boxed):
        return None
    return Sifting(task, *(np.broadcast_to(part, n) for part in (lower, upper, is_boxed)))


class Sifting(Reduction):
    def __init__(self, task: Task, lower: Array, upper: Array, is_boxed: Array) -> None:
        c, A_ub, _, _, A_eq, _, _ = task.data
        A = A_ub if A_eq is None else A_eq if A_ub is None else np.vstack([A_ub, A_eq])
        self._task, self._is_boxed = task, is_boxed
        self._data = Operands(c, A, *task.data.row_limits(), None, None, Bounds(lower, upper))

    def solve(self, solve: Solve) -> Outcome:
        task, (found, positions) = self._task, self.propose(solve) or (None, None)
        if found is None or positions is None:
            return solve(task)
        matrix = build.compress(task.shape, task.data.A_ub, task.data.A_eq, 1)
        data = task.data._replace(A_ub=matrix, A_eq=None)
        proposer = build.Proposer(task._replace(data=data).job(None))
        proposer.propose(found.x, -found.duals if task.maximize else found.duals, positions)
        return unpacked(proposer.judge(Status.OPTIMAL, found.nit.item()), len(found.duals))

    def propose(self, solve: Solve) -> Outcome | None:
        """An optimum that has not been checked, and has no objective or rows; or None."""
        with np.errstate(all="ignore"):  # bad numbers only spoil the proposal
            try:
                return self._sift(solve)
            except ValueError:  # the solve of the whole problem will name the entry
                return None

    def _sift(self, solve: Solve) -> Outcome | None:
        c, A, _, _, _, _, (lower, upper) = self._data
        (m, n), favours_lower = A.shape, np.less if self._task.maximize else np.greater
        balance = (m * n * n) ** (1 / 3)
        members = self._sample(min(round(_SAMPLED * balance), n))
        found, own = self._solve_on(solve, members, len(members) / n, 0, None)
        if found.status.item() != Status.OPTIMAL or own is None:
            return None
        weights = _row_weights(A, members[:: 1 + len(members) // _ENOUGH_FOR_UNITS])
        (reduced, squares), nit = build.price_columns(A, c, found.duals, weights), found.nit
        is_low, basic = favours_lower(reduced, 0), members[own[:-m] == Position.BASIC]
        distances = np.abs(reduced) / np.sqrt(squares)
        distances[~self._is_boxed] = distances[basic] = 0
        positions = np.concatenate([np.int8(Position.UPPER) - is_low, own[-m:]])
        positions[basic] = Position.BASIC
        x, chosen = np.where(is_low, lower, upper), np.zeros(n, bool)
        count, is_short = int(_DOUBTFUL * balance), True
        for _ in range(_MOST_ROUNDS):
            if is_short:
                count = min(count, n - 1)
                chosen |= ~(distances > np.partition(distances, count)[count])
            members = np.flatnonzero(chosen)
            x[members], start = 0, np.concatenate([positions[members], positions[n:]])
            found, own = self._solve_on(solve, members, 1, build.exact_product(A, x), start)
            nit, is_short = nit + found.nit, found.status.item() == Status.INFEASIBLE
            if is_short and count < n // 2:
                count *= 2
                continue
            if found.status.item() or own is None or nit.item() > self._task.options.maxiter:
                return None
            x[members], positions[members], positions[n:] = found.x, own[:-m], own[-m:]
            reduced, _ = build.price_columns(A, c, found.duals, None)
            reduced[members] = found.reduced_costs
            misplaced = (is_low != favours_lower(reduced, 0)) & (reduced != 0) & ~chosen
            if not misplaced.any():
                return Answers(found.status, nit, None, x, None, reduced, found.duals), positions
            chosen |= misplaced
        return None

    def _sample(self, count: int) -> Array:
        """One column from each of `count` stretches, and those that have no two bounds."""
        steps, chosen = np.arange(count), ~self._is_boxed
        places = (steps + steps * _GOLDEN % 1) * (len(chosen) / max(1, count))
        chosen.put(places.astype(np.intp), True, mode="clip")
        return np.flatnonzero(chosen)

    def _solve_on(
        self, solve: Solve, members: Array, share: float, rest: Array | int, start: Positions | None
    ) -> Outcome:
        """The rows keep that share of their limits, less what the other columns add to them."""
        c, A, b_lb, b_ub, _, _, (lower, upper) = self._data
        b_lb, b_ub = (
            np.where(np.abs(b) >= INFINITE_BOUND, b, share * b - rest) for b in (b_lb, b_ub)
        )
        bounds = Bounds(lower[members], upper[members])
        data = Operands(c[members], A.take(members, axis=1), b_lb, b_ub, None, None, bounds)
        options = replace(self._task.options, precise=share == 1)
        return solve(
            Task((len(A), 0, len(members)), data, options, self._task.maximize), start=start
        )


def _row_weights(A: Array, sample: Array) -> Array:
    """For a column's sum of squares to have each row in the unit of its typical entry."""
    weights: Array = 1 / np.maximum(np.abs(A.take(sample, axis=1)).mean(axis=1), 1e-100) ** 2
    return weights
