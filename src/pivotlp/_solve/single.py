"""One problem's way through: route, reduce, pivot, restore and check."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from .._model.answer import Answer
from .._model.lp import LP
from .._model.options import Options
from .._model.tolerances import PIVOTING_NOISE, SLIGHT_CONFLICT
from ..errors import warn
from ..exact.solving import Finish, finish, solve_exactly
from ..kernel.dispatch import build
from ..records import (
    INFEASIBLE,
    LIMIT,
    MESSAGES,
    NUMERICAL,
    OPTIMAL,
    UNSOLVED,
    Array,
    Observer,
    Watch,
)
from .pivoting import Use
from .reductions import Recall
from .remarks import NO_ROOM, ROUNDED_POINT, describe_slight_conflict
from .route import Route, choose, is_small
from .workers import Worker


def solve_one(
    lp: LP,
    options: Options,
    use: Use,
    watch: Watch | None,
    observer: Observer | None = None,
    start: Array | None = None,
) -> Answer:
    """By the options' backend. `start` is a basis."""
    if options.backend != "cython":
        return _in_python(lp, options, watch, observer)
    answer = in_floats(lp, options, use, watch, observer, start)
    return settled(lp, options, answer, watch) if answer.status == NUMERICAL else answer


def in_floats(
    lp: LP,
    options: Options,
    use: Use,
    watch: Watch | None,
    observer: Observer | None = None,
    start: Array | None = None,
    may_reduce: bool = True,
    recall: Recall | None = None,
) -> Answer:
    if observer is None and start is None and is_small(lp, options):
        return build.solve_small(lp, options)
    if observer is not None:
        use = Use.ITERATES
    elif start is not None:
        use = Use.START
    recall = recall or Recall(start=start)
    if recall.reduction and not options.disp and (known := recall.reduction.again(lp, options)):
        route = Route(lp, reduction=known)
    else:
        route = choose(lp, options, use, may_reduce=may_reduce)
    recall.reduction = route.reduction
    if route.reduction is not None:
        answer = route.reduction.solve(_SmallerSolves(watch), recall)
        if options.ties and answer.status == OPTIMAL and _has_faint_duals(route.lp, answer):
            answer.status = NUMERICAL
        if answer.status != NUMERICAL or not options.fits(lp.m, lp.n):
            return answer
        route = choose(route.lp, options, use, may_reduce=False)
    answer = Answer(lp.m, lp.n)
    job = build.Job(route.lp, options, answer)
    workspace = Worker(route, watch, observer=observer).solve(job, start)
    if answer.status == UNSOLVED:  # it needs the general block, for which there is no room
        return Answer.blank(lp.m, lp.n, NUMERICAL)
    answer.positions = workspace.basis()
    return answer


def _has_faint_duals(lp: LP, answer: Answer) -> bool:
    """Whether one is lost in some column's rounding. A reduction cannot tell that from a tie."""
    rows, columns, entries = lp.A.nonzeros()
    terms = np.abs(answer.duals[rows] * entries)
    sizes = np.abs(lp.c) + np.bincount(columns, terms, lp.n)
    return bool(((terms > 0) & (terms < PIVOTING_NOISE * sizes[columns])).any())


@dataclass
class _SmallerSolves:
    """How a reduction has its own problems solved."""

    watch: Watch | None

    def __call__(
        self, lp: LP, options: Options, *, start: Array | None = None, may_reduce: bool = False
    ) -> Answer:
        return in_floats(lp, options, Use.BASIS, self.watch, start=start, may_reduce=may_reduce)

    def each(self, batch: LP, options: Options, answers: Answer) -> None:
        route = choose(batch, options, Use.ANSWERS, may_reduce=False)
        Worker(route, self.watch).solve(build.Job(batch, options, answers))


def settled(lp: LP, options: Options, answer: Answer, watch: Watch | None) -> Answer:
    """The exact finish of an answer with no verdict. It warns if x loses by its rounding."""
    finished = finish_exactly(lp, options, answer, watch)
    if finished.loses_by_rounding:
        warn(f"The problem is ill-conditioned: {ROUNDED_POINT}")
    return finished.answer


def finish_exactly(lp: LP, options: Options, answer: Answer, watch: Watch | None) -> Finish:
    if options.disp:
        print("Route: exact finish")

    def basis_for(row_lower: Array, row_upper: Array) -> Array | None:
        relaxed = lp.replace(row_lower=row_lower, row_upper=row_upper)
        return in_floats(relaxed, options, Use.BASIS, watch).positions

    return finish(lp, options, answer, watch, basis_for)


def _in_python(lp: LP, options: Options, watch: Watch | None, observer: Observer | None) -> Answer:
    options.admit(lp.m, lp.n)
    if options.is_textbook or observer is not None:
        from ..textbook.backend import solve_textbook

        if not np.isfinite(lp.A.values).all():
            raise build.NotFinite
        return solve_textbook(lp, options, watch, observer)
    rough = in_floats(lp, _for_kernel(options), Use.BASIS, watch)
    if rough.status == LIMIT:
        return Answer.blank(lp.m, lp.n, LIMIT, rough.nit)
    return solve_exactly(lp, options, rough, watch)


@lru_cache(maxsize=8)
def _for_kernel(options: Options) -> Options:
    return replace(options, backend="cython", max_memory=np.inf)


def message_for(lp: LP, options: Options, answer: Answer, watch: Watch | None) -> str:
    if answer.status == NUMERICAL and not options.fits(lp.m, lp.n):
        return NO_ROOM
    is_slight = answer.status == INFEASIBLE and answer.conflict < SLIGHT_CONFLICT
    if not is_slight or options.backend != "cython":
        return MESSAGES[answer.status]

    def solve_again(looser: Options) -> Answer:
        return solve_one(lp, replace(looser, disp=False), Use.ANSWERS, watch)

    return describe_slight_conflict(answer.conflict, options, solve_again)
