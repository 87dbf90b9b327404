"""Solving through the dual, for a problem whose columns mostly have one entry.

Explicit slacks, the residuals of an L1 fit and the shortfalls of a goal program are such columns.
In the dual each is only a bound on its row's multiplier, so the tableau has just the other columns.
kernel/presolve/folding.pxi makes the dual, and carries its answer back.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._input.options import METHODS
from ...kernel.dispatch import build
from ...records import Array, Status, unpacked
from .. import heap, plan
from ..tasks import Outcome, Task
from . import Reduction, Solve
from .sifting import find_sifting

# Each round removes one conflict, at the price of a solve.
_MOST_CONFLICTS = 16


def find_folding(task: Task) -> Folding | None:
    A, limits = task.data.A_ub, plan.thresholds
    if not task.is_compressed or A.shape[0] * A.shape[1] < limits.fold_cells:
        return None
    folded = build.Folded(task.job(None), limits.fold_share * A.shape[1])
    return None if folded.shape is None else Folding(task, folded, folded.shape)


class Folding(Reduction):
    def __init__(self, task: Task, folded: build.Folded, shape: tuple[int, int]) -> None:
        self._task, self._folded, self.shape = task, folded, shape

    def solve(self, solve: Solve) -> Outcome:
        """Bad numbers and crossed limits are seen by the check, with nothing proposed."""
        folded, options, status, nit = self._folded, self._task.options, Status.OPTIMAL, 0
        heap.expect(32 * len(self._task.data.A_ub.values))
        mirrored = replace(
            options,
            method=METHODS.index(("auto", "dual", "primal")[options.method]),
            primal_tolerance=options.dual_tolerance,
            dual_tolerance=options.primal_tolerance,
            row_rounding=options.cost_rounding,
            cost_rounding=options.row_rounding,
            precise=True,
        )
        for _ in range(_MOST_CONFLICTS + 2):
            if (data := folded.make_dual()) is None:
                break
            dual = Task((self.shape[0], 0, self.shape[1]), data, mirrored, True)
            sifting = find_sifting(dual)
            if sifting is not None and (sifted := sifting.propose(solve)) is not None:
                verdict = self._at_optimum(status, sifted)
                if verdict[0].status.item() != Status.NUMERICAL:
                    return verdict
            found, positions = solve(dual)
            own, nit = found.status.item(), found.nit.item()
            if own == Status.OPTIMAL:
                return self._at_optimum(status, (found, positions))
            if own == Status.INFEASIBLE and status == Status.OPTIMAL:
                folded.take_ray(found.duals)
                status = Status.UNBOUNDED  # if the problem has a point at all
                continue
            if own != Status.UNBOUNDED:
                return self._judged(own if own == Status.LIMIT else Status.NUMERICAL, nit)
            y = folded.take_multipliers(found.reduced_costs)
            verdict = self._judged(Status.INFEASIBLE, nit)
            has_room = options.fits(*self._task.data.A_ub.shape)
            if verdict[0].status.item() != Status.NUMERICAL or has_room:
                return verdict
            self._give_way(y, data.c @ found.reduced_costs)
        return self._judged(Status.NUMERICAL, nit)

    def _at_optimum(self, status: int, dual: Outcome) -> Outcome:
        found, positions = dual
        assert positions is not None
        self._folded.take_multipliers(found.x)
        self._folded.take_vertex(found.reduced_costs, found.duals, positions)
        return self._judged(status, found.nit.item())

    def _judged(self, status: int, nit: int) -> Outcome:
        return unpacked(self._folded.judge(status, nit), self._task.data.A_ub.shape[0])

    def _give_way(self, y: Array, margin: float) -> None:
        """Move the limits just enough to end a conflict. The check judges if they can bear it."""
        lower, upper = self._folded.row_lower, self._folded.row_upper
        limits = np.where(y > 0, lower, np.where(y < 0, upper, 0))
        shares = np.abs(limits) if limits.any() else 1.0 * (y != 0)
        shift = np.sign(y) * shares * margin / (np.abs(y) @ shares)
        lower -= shift
        upper -= shift
