"""Many problems of one shape, cut into chunks that threads take in turn."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import cast

import numpy as np

from .._input.rationals import to_floats
from ..errors import needs_extra
from ..kernel.dispatch import build
from ..records import UNSOLVED, Answers, Position, Status, Watch
from . import heap, plan
from .plan import Route, Use
from .single import in_floats, solve_one
from .survey import choose
from .tasks import Call, Outcome, Task
from .threads import share_out, usable_cores
from .workers import Worker

FindBase = Callable[[], build.Block | None]


def solve_many(
    task: Task, answers: Answers, sharing: int, call: Call, find_base: FindBase | None = None
) -> int:
    """`sharing` problems have each matrix. `find_base` gives a solved tableau with that matrix.

    Return how many optima have an x that loses by its rounding.
    """
    rounded = 0
    heap.expect(sum(array.nbytes for array in answers if array is not None))
    count, use = len(answers.status), Use.ANSWERS
    if task.ends is not None:
        use = Use.ROW_ENDS if task.ends.of_rows else Use.COLUMN_ENDS
    with progress_bar(call.progress, count) as advance:
        if count and task.options.backend != "cython":
            for i in range(count):
                if not _is_late(answers, i, call.watch):
                    store(answers, i, solve_one(_member(task, i), Use.BASIS, call.watch))
                advance(1)
        elif count:
            reduced, route, _ = choose(task, use, count, sharing, find_base is not None)
            _solve_chunks(reduced, route, answers, call, find_base, advance)
            rounded = finish_the_rest(task, answers, call.watch)
    return rounded


def _solve_chunks(
    task: Task,
    route: Route,
    answers: Answers,
    call: Call,
    find_base: FindBase | None,
    advance: Callable[[int], None],
) -> None:
    count, out_of_time, base, first_pivots = len(answers.status), call.watch, None, 0
    if route.base and find_base is not None:
        base = find_base()
    elif route.base:
        first = Worker(
            route._replace(workspaces=route.workspaces[:1]), out_of_time, task.presolved
        ).solve(task.for_a_thread().job(answers, 0, 1))
        base, first_pivots = cast(build.Block, first), answers.nit[0]
    base = base if base is not None and base.make_base() else None
    edges = _edges(task, route, count)
    fitting = task.options.max_memory / max(1, route.size) - (base is not None)
    most = int(min(len(edges) - 1, fitting))
    workers = min(call.workers or usable_cores(), most) if most > 1 else 1
    errors: list[BaseException] = []

    def should_stop() -> bool:
        return bool(errors) or (out_of_time is not None and out_of_time())

    watch: Watch | None = should_stop if workers > 1 else out_of_time

    def work(numbers: Iterator[int]) -> None:
        worker, own = Worker(route, watch, task.presolved, base), task.for_a_thread()
        for number in numbers:
            start, stop = edges[number], min(count, edges[number + 1])
            is_late = _is_late(answers, slice(start, stop), watch)
            if route.workspaces and not is_late:
                worker.solve(own.job(answers, start, stop))
            elif not is_late:
                store(answers, start, in_floats(_member(task, start), Use.BASIS, watch))
            advance(stop - start)

    share_out(work, len(edges) - 1, workers, errors)
    answers.nit[0] += first_pivots


def _edges(task: Task, route: Route, count: int) -> Sequence[int]:
    """Long chunks from a base shrink toward the end, so that the threads finish together."""
    (m_ub, m_eq, n), size = task.shape, route.chunk
    if not route.base:
        return range(0, count + size, size)
    edges, least = [0], max(plan.least_from_base(m_ub + m_eq, n, plan.thresholds), size // 4)
    while edges[-1] < count:
        edges.append(edges[-1] + min(size, max(least, (count - edges[-1]) // 3)))
    return edges


def finish_the_rest(task: Task, answers: Answers, watch: Watch | None) -> int:
    """After all the others, each problem with no verdict is solved alone, to the exact finish."""
    rounded: list[Task] = []
    statuses = answers.status.tobytes()
    if Status.NUMERICAL in statuses or UNSOLVED % 256 in statuses:
        for i in np.flatnonzero(np.isin(answers.status, (Status.NUMERICAL, UNSOLVED))).tolist():
            if not _is_late(answers, i, watch):
                store(answers, i, solve_one(_member(task, i), Use.BASIS, watch, rounded=rounded))
    return len(rounded)


def _is_late(answers: Answers, which: int | slice, watch: Watch | None) -> bool:
    """If the time is up, those problems get status 1 without even being set up."""
    if watch is None or not watch():
        return False
    answers.status[which], answers.nit[which] = Status.LIMIT, 0
    for array in answers[2:]:
        if array is not None:
            array[which] = np.nan if array.dtype.kind == "f" else -1
    return True


def _member(task: Task, i: int) -> Task:
    member = task.member(i)
    return (
        member._replace(options=replace(task.options, disp=False))
        if i and task.options.disp
        else member
    )


def store(answers: Answers, i: int, outcome: Outcome) -> None:
    found, positions = outcome
    if found.x.dtype == object:
        found = Answers(*found[:2], *map(to_floats, found[2:7]))
    for target, array in zip(answers[:7], found, strict=False):
        if target is not None:
            target[i : i + 1] = array
    if answers.basic is None:
        return
    answers.basic[i], answers.basic_values[i], answers.tight[i] = -1, np.nan, -1
    if found.status.item() == 0 and positions is not None:
        basic = np.flatnonzero(positions[: len(found.x)] == Position.BASIC)
        tight = np.flatnonzero(positions[len(found.x) :] != Position.BASIC)
        answers.basic[i, : len(basic)], answers.tight[i, : len(tight)] = basic, tight
        answers.basic_values[i] = 0
        answers.basic_values[i, : len(basic)] = found.x[basic]


@contextmanager
def progress_bar(wanted: bool, total: int) -> Iterator[Callable[[int], None]]:
    if not wanted:
        yield lambda _: None
        return
    with needs_extra("progress", "progress=True"):
        from tqdm.auto import tqdm
    lock = threading.Lock()
    with tqdm(total=total, unit="LP") as bar:

        def advance(count: int) -> None:
            with lock:
                bar.update(count)

        yield advance
