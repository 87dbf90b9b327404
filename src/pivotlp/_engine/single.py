"""One problem's way through: plan, reduce, pivot, restore and check."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from .._input.arrays import refuse_not_finite
from .._input.options import Options
from ..kernel.dispatch import build
from ..records import MESSAGES, UNSOLVED, Answers, Observer, Status, Watch
from ..remarks import describe_infeasibility
from ..textbook.backend import solve_textbook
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
    may_reduce: bool = True,
) -> Outcome:
    """The size of a dense matrix has been admitted. That of its tableau is admitted here."""
    shape, _, options, maximize = task[:4]
    if options.backend != "cython":
        return solve_textbook(shape, task.data, options, maximize, watch, observer)
    m, n = shape[0] + shape[1], shape[2]
    task, route, reduction = choose(task, use, 1, 1, False, may_reduce)
    try:
        if reduction is not None:
            found = reduction.solve(
                partial(solve_one, use=Use.BASIS, watch=watch, may_reduce=False)
            )
            if found is not None:
                return found
            task, route, _ = choose(task, use, may_reduce=False)
        answers = tuple.__new__(Answers, build.plain_answers(m, n))
        job = build.Job(shape, task.data, answers, options, maximize)
        workspace = Worker(route, watch, None, observer).solve(job, start)
    except build.NotFinite:
        refuse_not_finite(task.data)
        raise
    if answers.status.item() == UNSOLVED:  # it took the general block, for which there is no room
        options.admit(m, n)
    return answers, workspace.basis()


def message_for(answers: Answers, task: Task, watch: Watch | None) -> str:
    def solve_again(looser: Options) -> Answers:
        return solve_one(task._replace(options=replace(looser, disp=False)), Use.ANSWERS, watch)[0]

    status = answers.status.item()
    if status != Status.INFEASIBLE or task.options.backend != "cython":
        return MESSAGES[status]
    return describe_infeasibility(answers, task.options, solve_again)
