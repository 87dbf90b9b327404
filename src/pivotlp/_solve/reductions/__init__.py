"""Ways to make a problem smaller. A reduction only proposes; the verdict is the check's."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from ..._model.answer import Answer
from ..._model.lp import LP
from ..._model.options import Options
from ...kernel.dispatch import build
from ...records import NUMERICAL, OPTIMAL, Array
from .groups import Groups
from .search import Found
from .smaller import LastTableau, Solve


@dataclass
class Recall:
    """What the reductions keep between the solves of one model. None of it need be current."""

    #: By which of the dual's limits are infinite, since a basis of another pattern may not unfold.
    dual_basis: dict[bytes, Array | None] = field(default_factory=dict)
    reduction: Reduction | None = None  # the last one
    start: Array | None = None  # a basis that the caller has given
    groups: Groups | None = None
    optimum: Found | None = None  # the last one of those groups, with its working set
    set_tableau: LastTableau = field(default_factory=LastTableau)
    proposer: build.Proposer | None = None  # the check of those groups' problem

    def for_a_copy(self) -> Recall:
        """Without what a solve writes into."""
        return replace(self, set_tableau=LastTableau(), proposer=None)


class Reduction:
    name: str  # as the option disp shows it
    shape: tuple[int, int]  # of the tableau that it pivots on

    def again(self, lp: LP, options: Options) -> Reduction | None:
        """The same reduction of an edited problem, if that can be had with no new survey."""
        return None

    def solve(self, solve: Solve, recall: Recall) -> Answer:
        """The checked answer to the caller's problem, with status 4 if the check refuses it."""
        raise NotImplementedError


def judged(proposer: build.Proposer, status: int, nit: int) -> Answer:
    answer = proposer.judge(status, nit)
    return refused(proposer, status, nit) if answer.status == NUMERICAL else answer


def refused(proposer: build.Proposer, status: int, nit: int) -> Answer:
    """A refused optimum keeps its basis, from which the exact finish needs no tableau."""
    proposed = proposer.unchecked(nit)
    answer = Answer.blank(proposed.m, proposed.n, NUMERICAL, nit)
    answer.positions = proposed.positions if status == OPTIMAL else None
    return answer
