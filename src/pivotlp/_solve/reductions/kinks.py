"""A working set of groups: only the lines that are near a change of basis are pivoted on.

Every group holds one basis, so its variables are linear in the core, and are substituted into the
costs and the links. A few rows and columns of the groups' tableaux are the members of the set. A
scan names the others that its answer misplaces, and they join it. The first guess comes from a
sample of the groups, which is solved in the same way.
"""

from __future__ import annotations

from math import ceil

import numpy as np

from ..._model.answer import Answer
from ..._model.lp import LP
from ..._model.options import Options
from ..._model.read import are_finite
from ..._model.tolerances import CLEAR_GAP
from ...kernel.dispatch import build
from ...records import NUMERICAL, OPTIMAL, Array, Position
from .. import rungs
from . import Recall, Reduction, judged, refused
from .groups import Groups, Outline, outline_of
from .search import Found, Search, Stop
from .smaller import Solve


def find_kinks(lp: LP, options: Options, other: rungs.Shape, is_warm: bool = False) -> Kinks | None:
    """For a sparse problem, if its groups are cheaper than a tableau of the other shape."""
    rung = rungs.ladder.kinks
    # A scan reads most of the entries, which may be enough to rule the groups out unseen.
    may_pay = rung.suits((0, 0), len(lp.A.values) // 2, other, options)
    if not (may_pay and rung.may_suit(lp.shape, is_warm, options)):
        return None
    if (outline := outline_of(lp.A)) is None:
        return None
    kinks = Kinks(lp, options, outline)
    return kinks if rung.suits(kinks.shape, kinks.scanned, other, options) else None


class Kinks(Reduction):
    name = "a working set of groups of rows and columns"

    def __init__(self, lp: LP, options: Options, outline: Outline) -> None:
        self._lp = lp
        self._options = options
        self._outline = outline
        size = outline.set_size(outline.groups)
        self.shape = (
            len(outline.links) + size,
            len(outline.core) + size * ceil(outline.width / outline.height),
        )
        #: The cells that one scan reads.
        self.scanned = outline.groups * outline.height * (len(outline.core) + 1)

    def again(self, lp: LP, options: Options) -> Kinks | None:
        return Kinks(lp, options, self._outline) if lp.A is self._lp.A else None

    def solve(self, solve: Solve, recall: Recall) -> Answer:
        lp = self._lp
        job = build.Job(lp, self._options)
        is_new = recall.groups is None or recall.groups.matrix is not lp.A
        if recall.proposer is None or is_new:
            proposer = build.Proposer(job, has_summed_costs=True)
        else:
            proposer = recall.proposer
            proposer.turn_to(job)
        is_crossed = (lp.lower > lp.upper).any() or (lp.row_lower > lp.row_upper).any()
        if is_crossed or not (are_finite(lp.c) and (not is_new or are_finite(lp.A.values))):
            return proposer.judge(NUMERICAL, 0)  # the check knows what to say of these
        if recall.groups is None or is_new:
            recall.groups, recall.optimum = Groups(lp.A, self._outline), None
        self._groups, recall.proposer = recall.groups, proposer
        search = Search(lp, self._options, recall.groups, solve, recall.set_tableau)
        try:
            with np.errstate(all="ignore"):  # bad numbers only spoil the proposal
                found = search.run(recall.optimum)
                answer = self._judged(proposer, found, search.nit)
                is_refused = answer.status == NUMERICAL and self._is_well_posed(found)
                if is_refused and not found.members.are_as_given:
                    found = search.again_as_given(found)
                    answer = self._judged(proposer, found, search.nit)
        except Stop as stop:
            return proposer.judge(stop.args[0], search.nit)
        except build.NotFinite:  # an overflow
            return proposer.judge(NUMERICAL, search.nit)
        if found.answer.status == OPTIMAL:
            recall.optimum = found
        return answer

    def _judged(self, proposer: build.Proposer, found: Found, nit: int) -> Answer:
        self._propose(proposer, found)
        if not self._is_well_posed(found):
            return refused(proposer, found.answer.status, nit)
        return judged(proposer, found.answer.status, nit)

    def _is_well_posed(self, found: Found) -> bool:
        """Whether the columns of the core are independent, but for those that a clear reduced cost
        holds at a bound."""
        answer, groups, core = found.answer, self._groups, len(found.guess.x)
        if groups.has_independent_core or answer.status != OPTIMAL:
            return groups.has_independent_core
        duals = found.reduced_costs[:, groups.width :]
        terms = np.abs(duals).sum() + np.abs(found.guess.weights[1:]).sum()
        reduced = np.abs(answer.reduced_costs[:core])
        return groups.are_independent(reduced <= CLEAR_GAP * terms * groups.largest)

    def _propose(self, proposer: build.Proposer, found: Found) -> None:
        answer, groups, (m, n) = found.answer, self._groups, self._lp.shape
        core, links = len(groups.core), len(groups.links)
        sample, basis = found.members.held.sample, found.members.basis

        def gathered(of_core: Array | float, of_links: Array | float, of_groups: Array) -> Array:
            """For each column and then for each row."""
            whole = np.empty(n + m + 1, of_groups.dtype)
            whole[groups.variables] = of_groups
            whole[groups.core], whole[n + groups.links] = of_core, of_links
            return whole[:-1]

        # What was substituted has rounding where the positions call for exact numbers.
        values = found.values.clip(sample.lower, sample.upper)
        np.copyto(values, sample.lower, where=basis.own == Position.LOWER.value)
        np.copyto(values, sample.upper, where=basis.own == Position.UPPER.value)
        duals = found.reduced_costs
        if answer.status == OPTIMAL:
            duals = np.where(basis.own == Position.BASIC.value, 0, duals)
        proposer.propose(
            gathered(answer.x[:core], 0, values)[:n],
            gathered(0, answer.duals[:links], duals)[n:],
            gathered(*basis),
        )
        if found.ray is not None:
            proposer.propose_ray(gathered(answer.reduced_costs[:core], 0, found.ray)[:n])
