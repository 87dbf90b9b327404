"""Solving through the dual, for a problem whose columns mostly have one entry.

Explicit slacks, the residuals of an L1 fit and the shortfalls of a goal program are such columns.
In the dual each only prices its row's multiplier, so the tableau has just the other columns.
kernel/presolve/members.pxi says how.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._input.options import METHODS, Ties
from ...kernel.dispatch import build
from ...records import Answers, Array, Status, unpacked
from .. import heap, plan
from ..tasks import Outcome, Task
from . import Reduction, Solve
from .sifting import find_sifting

# Each round removes one conflict, at the price of a solve.
_MOST_CONFLICTS = 16
# Each of these gives back the bounds that the last answer broke. Then they all come back.
_MOST_ROUNDS = 4


def find_folding(task: Task) -> Folding | None:
    A, limits = task.data.A_ub, plan.thresholds
    if not task.is_compressed or A.shape[0] * A.shape[1] < limits.fold_cells:
        return None
    folded = build.Folded(task.job(None), limits.fold_share * A.shape[1])
    return None if folded.shape is None else Folding(task, folded, folded.shape)


class Folding(Reduction):
    _checks_optimum = True

    def __init__(self, task: Task, folded: build.Folded, shape: tuple[int, int]) -> None:
        self._task, self._folded, self.shape = task, folded, shape

    def solve(self, solve: Solve) -> Outcome:
        """Bad numbers and crossed limits are seen by the check, with nothing proposed."""
        heap.expect(32 * len(self._task.data.A_ub.values))
        for _ in range(_MOST_ROUNDS):
            if (found := self._by_its_dual(solve)) is not None:
                break
        is_open = found is None or found[0].status.item() == Status.NUMERICAL
        if is_open and (self._folded.regain_bounds(False) or found is None):
            found = self._by_its_dual(solve)
        assert found is not None  # no bound is left to regain
        return found

    def propose(self, solve: Solve) -> Outcome:
        """As `solve`, but an optimum is not checked, and has only its point, duals and basis."""
        self._checks_optimum = False
        return self.solve(solve)

    def _by_its_dual(self, solve: Solve) -> Outcome | None:
        """None if the answer breaks bounds that the dual lacked, which the next one has."""
        folded, options, status, nit = self._folded, self._task.options, Status.OPTIMAL, 0
        may_sift = True
        for _ in range(_MOST_CONFLICTS + 3):
            if (dual := self._dual()) is None:
                break
            sifting = find_sifting(dual) if may_sift else None
            if sifting is not None and (sifted := sifting.propose(solve)) is not None:
                verdict = self._at_optimum(status, sifted)
                if verdict is None or verdict[0].status.item() != Status.NUMERICAL:
                    return verdict
                may_sift = False
                continue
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
            y = folded.take_certificate(found.reduced_costs)
            verdict = self._judged(Status.INFEASIBLE, nit)
            has_room = options.fits(*self._task.data.A_ub.shape)
            if verdict[0].status.item() != Status.NUMERICAL or has_room:
                return verdict
            self._give_way(y, dual.data.c @ found.reduced_costs)
        return self._judged(Status.NUMERICAL, nit)

    def _dual(self) -> Task | None:
        """None if its numbers are not sound, or if regained bounds have made it too large."""
        (m, n), options, shape = self._task.data.A_ub.shape, self._task.options, self._folded.shape
        if shape is None or not plan.suits_folding(m, n, shape, options, plan.thresholds):
            return None
        mirrored = replace(
            options,
            method=METHODS.index(("auto", "dual", "primal")[options.method]),
            primal_tolerance=options.dual_tolerance,
            dual_tolerance=options.primal_tolerance,
            row_rounding=options.cost_rounding,
            cost_rounding=options.row_rounding,
            precise=True,
            spacings=None,
            ties=Ties.VALUES if options.ties else Ties.NONE,
        )
        data = self._folded.make_dual()
        return data and Task((shape[0], 0, shape[1]), data, mirrored, True)

    def _at_optimum(self, status: int, dual: Outcome) -> Outcome | None:
        found, positions = dual
        assert positions is not None
        self._folded.take_vertex(found.x, found.reduced_costs, found.duals, positions)
        if self._folded.regain_bounds(True):
            return None
        if self._checks_optimum or status != Status.OPTIMAL:
            return self._judged(status, found.nit.item())
        x, duals, positions = self._folded.proposed()
        return Answers(found.status, found.nit, None, x, None, None, duals), positions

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
