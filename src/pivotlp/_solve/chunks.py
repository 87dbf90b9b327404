"""Many problems of one shape, cut into chunks that threads take in turn."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple, cast

import numpy as np

from .._model.answer import Answer
from .._model.batches import member, put_member, put_unfinished
from .._model.lp import LP, Blocks
from .._model.options import Options
from ..errors import needs_extra
from ..kernel.dispatch import build
from ..records import NUMERICAL, UNSOLVED, Array, Watch
from .pivoting import Use, least_from_base
from .reductions.merging import Merges
from .route import Route, choose, for_small_batch
from .single import finish_exactly, in_floats, solve_one
from .threads import share_out, usable_cores
from .workers import Worker

Advance = Callable[[int], None]


class Call(NamedTuple):
    """How one public call runs. All its solves share the one clock."""

    workers: int | None
    progress: bool
    watch: Watch | None


class Ends(NamedTuple):
    """Which limit each problem pushes toward; see kernel/driver/answers.pxi."""

    problem: Array
    reached: Array
    of_rows: bool


class Base(NamedTuple):
    """A tableau with the batch's matrix, from which each chunk may start."""

    solved: Callable[[], build.Block | None]
    presolved: build.Presolved | None
    merges: Merges | None = None  # if there are any, it has the matrix that they leave


def solve_many(
    lp: LP,
    options: Options,
    answers: Answer,
    call: Call,
    ends: Ends | None = None,
    base: Base | None = None,
) -> int:
    """Fill in the answers. Return how many optima have an x that loses by its rounding."""
    is_bare = ends is None and base is None and lp.own_lines is None and not call.progress
    if is_bare and (route := for_small_batch(lp, options)) is not None:
        Worker(route, None).solve(build.Job(lp, options, answers))
        return _finish_the_rest(lp, options, answers, call.watch)
    with progress_bar(call.progress, lp.count) as advance:
        if options.backend != "cython" or not lp.count:
            _solve_in_python(lp, options, answers, call.watch, advance)
            return 0
        use = Use.ANSWERS if ends is None else Use.ROW_ENDS if ends.of_rows else Use.COLUMN_ENDS
        if base is None:
            route = choose(lp, options, use)
        else:
            route = choose(
                lp, options, use, is_base_given=True, presolved=base.presolved, merges=base.merges
            )
        _Chunks(route, options, answers, ends, advance).solve(call, base)
        return _finish_the_rest(lp, options, answers, call.watch)


class _Chunks:
    def __init__(
        self, route: Route, options: Options, answers: Answer, ends: Ends | None, advance: Advance
    ) -> None:
        self._route = route
        self._options = options
        self._answers = answers
        self._ends = ends
        self._advance = advance
        self._edges = _edges(route)

    def solve(self, call: Call, given: Base | None) -> None:
        base, base_pivots = self._solved_base(given, call.watch)
        fitting = self._options.max_memory / max(1, self._route.pivoting.size) - (base is not None)
        most = int(min(len(self._edges) - 1, fitting))
        threads = min(call.workers or usable_cores(), most) if most > 1 else 1
        errors: list[BaseException] = []

        def should_stop() -> bool:
            return bool(errors) or (call.watch is not None and call.watch())

        def work(numbers: Iterator[int]) -> None:
            watch = should_stop if threads > 1 else call.watch
            self._take(numbers, Worker(self._route, watch, base=base, threads=threads), watch)

        share_out(work, len(self._edges) - 1, threads, errors)
        if base_pivots:
            self._answers.nits[0] += base_pivots

    def _solved_base(
        self, given: Base | None, watch: Watch | None
    ) -> tuple[build.Block | None, int]:
        """The base if the route has one, and the pivots that it took for the first problem."""
        pivoting, block, pivots = self._route.pivoting, None, 0
        if pivoting.has_base and given is not None:
            block = given.solved()
        elif pivoting.has_base:
            alone = pivoting._replace(workspaces=pivoting.workspaces[:1])
            worker = Worker(self._route._replace(pivoting=alone), watch)
            block = cast(build.Block, worker.solve(self._job(self._for_a_thread(), 0, 1)))
            pivots = self._answers.nit
        return (block if block is not None and block.make_base() else None), pivots

    def _take(self, numbers: Iterator[int], worker: Worker, watch: Watch | None) -> None:
        lp = self._for_a_thread()
        for number in numbers:
            start = self._edges[number]
            stop = min(lp.count, self._edges[number + 1])
            if watch is not None and watch():
                put_unfinished(self._answers, slice(start, stop))
            elif self._route.pivoting.workspaces:
                worker.solve(self._job(lp, start, stop))
            else:
                alone, options = _alone(lp, self._options, start)
                put_member(self._answers, start, alone, in_floats(alone, options, Use.BASIS, watch))
            self._advance(stop - start)

    def _for_a_thread(self) -> LP:
        """The kernel writes each problem's own lines into the matrix."""
        lp = self._route.lp
        return lp if lp.own_lines is None else lp.replace(A=lp.A.copy())

    def _job(self, lp: LP, start: int, stop: int) -> build.Job:
        job = build.Job(lp, self._options, self._answers, start, stop)
        if self._ends is not None:
            job.seek_ends(self._ends.problem, self._ends.reached, self._ends.of_rows)
        return job


def _edges(route: Route) -> Sequence[int]:
    """Long chunks from a base shrink toward the end, so that the threads finish together."""
    count, size = route.lp.count, route.pivoting.chunk
    if route.pivoting.is_sweep or not route.pivoting.has_base:
        return range(0, count + size, size)
    least = max(least_from_base(*(route.merges or route.lp).shape), size // 4)
    edges = [0]
    while edges[-1] < count:
        edges.append(edges[-1] + min(size, max(least, (count - edges[-1]) // 3)))
    return edges


def _solve_in_python(
    lp: LP, options: Options, answers: Answer, watch: Watch | None, advance: Advance
) -> None:
    for i in range(lp.count):
        if watch is not None and watch():
            put_unfinished(answers, i)
        else:
            alone, own_options = _alone(lp, options, i)
            put_member(answers, i, alone, solve_one(alone, own_options, Use.BASIS, watch))
        advance(1)


def _finish_the_rest(lp: LP, options: Options, answers: Answer, watch: Watch | None) -> int:
    """After all the others, each problem with no verdict is solved alone, to the exact finish."""
    if not (answers.count_of(NUMERICAL) or answers.count_of(UNSOLVED)):
        return 0
    rounded = 0
    for i in np.flatnonzero(np.isin(answers.statuses, (NUMERICAL, UNSOLVED))).tolist():
        if watch is not None and watch():
            put_unfinished(answers, i)
            continue
        alone, own_options = _alone(lp, options, i)
        answer = in_floats(alone, own_options, Use.BASIS, watch)
        if answer.status == NUMERICAL:
            answer, loses_by_rounding = finish_exactly(alone, own_options, answer, watch)
            rounded += loses_by_rounding
        put_member(answers, i, alone, answer)
    return rounded


def _alone(lp: LP, options: Options, i: int) -> tuple[LP, Options]:
    """Problem i, and its options. Only the first one shows its route."""
    alone = member(lp, i)
    if isinstance(lp.row_upper, Blocks) and not np.isfinite(alone.row_upper).all():
        raise build.NotFinite  # as the kernel does for SciPy's right-hand sides
    return alone, replace(options, disp=False) if i and options.disp else options


@contextmanager
def progress_bar(wanted: bool, total: int, unit: str = "LP") -> Iterator[Advance]:
    if not wanted:
        yield lambda _: None
        return
    with needs_extra("progress", "progress=True"):
        from tqdm.auto import tqdm
    lock = threading.Lock()
    with tqdm(total=total, unit=unit) as bar:

        def advance(count: int) -> None:
            with lock:
                bar.update(count)

        yield advance
