"""Solving through the dual, for a problem whose columns mostly have one entry.

Explicit slacks, the residuals of an L1 fit and the shortfalls of a goal program are such columns.
In the dual each only prices its row's multiplier, so the tableau has just the other columns.
kernel/presolve/members.pxi says how.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..._model.answer import Answer
from ..._model.lp import LP
from ..._model.options import METHODS, Options, Ties
from ...kernel.dispatch import build
from ...records import INFEASIBLE, LIMIT, NUMERICAL, OPTIMAL, UNBOUNDED, Array, Status
from .. import rungs
from . import Recall, Reduction, judged
from .kinks import find_kinks
from .sifting import find_sifting
from .smaller import Solve

# Each round removes one conflict, at the price of a solve.
_MOST_CONFLICTS = 16
# Each of these gives back the bounds that the last answer broke. Then they all come back.
_MOST_ROUNDS = 4


def find_dualising(lp: LP, options: Options) -> Dualising | None:
    rung = rungs.ladder.dualising
    if not lp.A.is_sparse or lp.m * lp.n < rung.cells:
        return None
    folded = build.Folded(build.Job(lp, options), rung.share * lp.n)
    return None if folded.shape is None else Dualising(lp, options, folded, folded.shape)


def _mirrored(options: Options) -> Options:
    """For the dual, whose values are the problem's duals."""
    return replace(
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


class Dualising(Reduction):
    name = "dualising"

    def __init__(
        self, lp: LP, options: Options, folded: build.Folded, shape: tuple[int, int]
    ) -> None:
        self._lp = lp
        self._options = options
        self._folded = folded
        self.shape = shape

    def again(self, lp: LP, options: Options) -> Dualising | None:
        dual = find_dualising(lp, options) if lp.A is self._lp.A else None
        return dual if dual is not None and dual.shape == self.shape else None

    def solve(self, solve: Solve, recall: Recall) -> Answer:
        """Bad numbers and crossed limits are seen by the check, with nothing proposed."""
        answer = self._by_its_dual(solve, recall)
        for _ in range(_MOST_ROUNDS - 1):
            if answer is None:
                answer = self._with_more_bounds(solve, recall)
        is_open = answer is None or answer.status == NUMERICAL
        if is_open and (self._folded.regain_bounds(False) or answer is None):
            answer = self._with_more_bounds(solve, recall)
        assert answer is not None  # no bound is left to regain
        return answer

    def _with_more_bounds(self, solve: Solve, recall: Recall) -> Answer | None:
        """Each regained bound may add a row to the dual, until groups are the cheaper."""
        groups = find_kinks(self._lp, self._options, self._folded.shape or self._lp.shape)
        if groups is None:
            return self._by_its_dual(solve, recall)
        if self._options.disp:
            print(f"Route: {groups.name}")
        recall.reduction = groups
        return groups.solve(solve, recall)

    def _by_its_dual(self, solve: Solve, recall: Recall) -> Answer | None:
        """None if the answer breaks bounds that the dual lacked, which the next one has."""
        folded, mirrored = self._folded, _mirrored(self._options)
        status = OPTIMAL  # of the problem, if the next dual has an optimum
        may_sift = True
        nit = 0
        for _ in range(_MOST_CONFLICTS + 3):
            if (dual := self._dual()) is None:
                break
            limits = dual.lower, dual.upper, dual.row_lower, dual.row_upper
            pattern = b"|".join(np.isinf(own).tobytes() for own in limits)
            start, recall.dual_basis = recall.dual_basis.get(pattern), {}
            sifting = find_sifting(dual, mirrored) if may_sift and start is None else None
            if sifting is not None and (sifted := sifting.propose(solve)) is not None:
                verdict = self._at_optimum(status, sifted, is_checked=False)
                if verdict is None or verdict.status != NUMERICAL:
                    recall.dual_basis = {pattern: sifted.positions}
                    return verdict
                may_sift = False
                continue
            answer = solve(dual, mirrored, start=start)
            nit = answer.nit
            if answer.status == OPTIMAL:
                recall.dual_basis = {pattern: answer.positions}
                return self._at_optimum(status, answer, is_checked=True)
            if answer.status == INFEASIBLE and status == OPTIMAL:
                folded.take_ray(answer.duals)
                status = UNBOUNDED  # if the problem has a point at all
                continue
            if answer.status != UNBOUNDED:
                return folded.judge(LIMIT if answer.status == LIMIT else NUMERICAL, nit)
            multipliers = folded.take_certificate(answer.reduced_costs)
            verdict = folded.judge(INFEASIBLE, nit)
            if verdict.status != NUMERICAL or self._options.fits(*self._lp.shape):
                return verdict
            self._relax(multipliers, dual.c @ answer.reduced_costs)
        return folded.judge(NUMERICAL, nit)

    def _dual(self) -> LP | None:
        """None if its numbers are not sound, or if regained bounds have made it too large."""
        shape = self._folded.shape
        if shape is None or not rungs.ladder.dualising.suits(self._lp.shape, shape, self._options):
            return None
        return self._folded.make_dual()

    def _at_optimum(self, status: Status, dual: Answer, is_checked: bool) -> Answer | None:
        assert dual.positions is not None
        self._folded.take_vertex(dual.x, dual.reduced_costs, dual.duals, dual.positions, is_checked)
        if self._folded.regain_bounds(True):
            return None
        return judged(self._folded, status, dual.nit)

    def _relax(self, y: Array, margin: float) -> None:
        """Move the limits just enough to end a conflict. The check judges if they can bear it."""
        lower, upper = self._folded.row_lower, self._folded.row_upper
        limits = np.where(y > 0, lower, np.where(y < 0, upper, 0))
        shares = np.abs(limits) if limits.any() else 1.0 * (y != 0)
        shift = np.sign(y) * shares * margin / (np.abs(y) @ shares)
        lower -= shift
        upper -= shift
