"""One problem's way through: plan, reduce, pivot, restore and check."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

from .._input.arrays import refuse_not_finite
from .._input.options import Options
from ..errors import warn
from ..exact.answers import blank
from ..exact.solving import finish, solve_exactly
from ..kernel.dispatch import build
from ..records import (
    MESSAGES,
    UNSOLVED,
    Answers,
    Array,
    Compressed,
    Observer,
    Operands,
    Packed,
    Shape,
    Status,
    Watch,
    unpacked,
)
from ..remarks import NO_ROOM, ROUNDED_POINT, describe_infeasibility
from ..textbook.backend import solve_textbook
from . import plan
from .plan import Use
from .survey import choose
from .tasks import Outcome, Positions, Task
from .workers import Worker


def solve_one(
    task: Task,
    use: Use,
    watch: Watch | None,
    observer: Observer | None = None,
    start: Positions | None = None,
    rounded: list[Task] | None = None,
) -> Outcome:
    """The size of a dense matrix has been admitted. That of its tableau is admitted here."""
    shape, data, options, maximize = task[:4]
    if options.backend == "cython":
        found = in_floats(task, use, watch, observer, start)
        is_open = found[0].status.item() == Status.NUMERICAL
        return finished(task, found, watch, rounded) if is_open else found
    if options.is_textbook or observer is not None:
        return solve_textbook(shape, data, options, maximize, watch, observer)
    floats = Operands._make(
        [a.astype(float) if getattr(a, "dtype", float) == "O" else a for a in data]
    )
    found = in_floats(Task(shape, floats, _for_kernel(options), maximize), Use.BASIS, watch)
    if found[0].status.item() == Status.LIMIT:
        return found[0], None
    return solve_exactly(shape, data, maximize, options, found, watch)


def finished(
    task: Task, found: Outcome, watch: Watch | None, rounded: list[Task] | None = None
) -> Outcome:
    """The exact finish. If x loses by its rounding, add the task to `rounded`, or else warn."""
    if task.options.disp:
        print("Route: exact finish")

    def propose(b_lb: Array, b_ub: Array) -> Positions | None:
        parts = [A for A in (data.A_ub, data.A_eq) if A is not None]
        A = data.A_ub if task.is_compressed else np.vstack(parts)
        other = Operands(data.c, A, b_lb, b_ub, None, None, data.bounds)
        return in_floats(
            Task((len(b_ub), 0, shape[2]), other, options, maximize), Use.BASIS, watch
        )[1]

    shape, data, options, maximize = task[:4]
    found, loses = finish(shape, data, maximize, options, found, watch, propose)
    if loses and rounded is None:
        warn(f"The problem is ill-conditioned: {ROUNDED_POINT}")
    elif loses and rounded is not None:
        rounded.append(task)
    return found


@lru_cache(maxsize=8)
def _for_kernel(options: Options) -> Options:
    return replace(options, backend="cython", max_memory=np.inf)


def briefly(shape: Shape, data: Any, options: Options, maximize: bool) -> Packed | None:
    """Every step in one call of the kernel. None unless that is planned, and gives a verdict."""
    is_compressed = type(data[1]) is Compressed
    if plan.remembered.is_brief(shape, 1, options, plan.thresholds, is_compressed):
        return build.solve_briefly(shape, data, options, maximize)
    return None


def in_floats(
    task: Task,
    use: Use,
    watch: Watch | None,
    observer: Observer | None = None,
    start: Positions | None = None,
    may_reduce: bool = True,
) -> Outcome:
    m, n = task.shape[0] + task.shape[1], task.shape[2]
    is_plain = watch is None and observer is None and start is None
    if is_plain and (packed := briefly(*task[:4])):
        return unpacked(packed, m)
    use = use if start is None else Use.START
    task, route, reduction = choose(task, use, 1, 1, False, may_reduce)
    try:
        if reduction is not None:
            found = reduction.solve(
                partial(in_floats, use=Use.BASIS, watch=watch, may_reduce=False)
            )
            if found[0].status.item() != Status.NUMERICAL or not task.options.fits(m, n):
                return found
            task, route, _ = choose(task, use, may_reduce=False)
        answers = tuple.__new__(Answers, build.plain_answers(m, n))
        job = build.Job(task.shape, task.data, answers, task.options, task.maximize)
        workspace = Worker(route, watch, task.presolved, None, observer).solve(job, start, True)
    except build.NotFinite:
        refuse_not_finite(task.data)
        raise
    if answers.status.item() == UNSOLVED:  # it needs the general block, for which there is no room
        return blank(m, n, Status.NUMERICAL, 0, False), None
    return answers, workspace.basis()


def message_for(answers: Answers, task: Task, watch: Watch | None) -> str:
    def solve_again(looser: Options) -> Answers:
        return solve_one(task._replace(options=replace(looser, disp=False)), Use.ANSWERS, watch)[0]

    status, (m_ub, m_eq, n) = answers.status.item(), task.shape
    if status == Status.NUMERICAL and not task.options.fits(m_ub + m_eq, n):
        return NO_ROOM
    if status != Status.INFEASIBLE or task.options.backend != "cython":
        return MESSAGES[status]
    return describe_infeasibility(answers, task.options, solve_again)
