"""Many problems of one shape, cut into chunks that threads take in turn."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from .._input.broadcasting import Supply
from .._input.options import Options
from ..errors import needs_extra
from ..kernel.dispatch import build
from ..records import Answers, Array, Bounds, Compressed, Operands, Position, Shape, Watch
from . import two_phase
from .backends import solve_one
from .folding import fold
from .storage import compressed_if_sparse
from .threads import share_out, usable_cores

# Long enough to hide Python's cost, and short enough to keep the threads evenly loaded.
CHUNK_SECONDS = 0.004
# From here on a problem takes so long that Python may look at each one's own structure.
LARGE_CELLS = 100_000


class Patch(NamedTuple):
    """Rows and columns that each problem has of its own; see kernel/base/sources.pxi."""

    rows: int
    lines: Array
    places: Array
    values: Supply


class Ends(NamedTuple):
    """Which limit each problem pushes toward; see kernel/driver/answers.pxi."""

    problem: Array
    reached: Array
    of_rows: bool


def cold_seconds(m: int, n: int) -> float:
    """A rough time for one solve. Chunks depend on it, so it must not depend on the machine."""
    return 1e-7 + 1e-8 * (m + n) + 3e-10 * m * n * (min(m, n) + 8)


@dataclass
class Batch:
    """`parts` has a Supply for each operand that varies, and the operand itself for the others.

    `sharing` is how many problems there are to each matrix.
    """

    shape: Shape
    parts: Operands
    answers: Answers
    options: Options
    maximize: bool
    sharing: int
    patch: Patch | None = None
    ends: Ends | None = None

    def __post_init__(self) -> None:
        self.count = len(self.answers.status)
        self.m, self.n = self.shape[0] + self.shape[1], self.shape[2]
        self.one_matrix = not any(isinstance(A, Supply) for A in (self.parts.A_ub, self.parts.A_eq))
        if self.count and self.one_matrix and self.options.backend == "cython" and not self.patch:
            self.parts = compressed_if_sparse(self.shape, self.parts)

    def solve(
        self,
        workers: int | None,
        progress: bool,
        find_base: Callable[[Watch | None], build.Block | None] | None = None,
    ) -> None:
        """`find_base` gives a solved tableau with this matrix; by default, the first problem's."""
        with _progress_bar(progress, self.count) as advance:
            if self.count:
                self._solve(workers or usable_cores(), advance, find_base)

    def _solve(
        self,
        workers: int,
        advance: Callable[[int], None],
        find_base: Callable[[Watch | None], build.Block | None] | None,
    ) -> None:
        options, out_of_time, base = self.options, self.options.start_clock(), None
        singly, size = self._plan_singly(), 1
        if singly is None:
            room, size = options.admit(self.m, self.n), self._chunk_size(False)
            if self._needs_base(size, find_base is not None):
                base = (find_base or self._solve_first)(out_of_time)
                base = base if base is not None and base.make_base() else None
                size = self._chunk_size(base is not None)
        else:
            room = singly
        edges = self._edges(size, base is not None)
        chunks = len(edges) - 1
        fitting = options.max_memory / max(1, room) - (base is not None)
        workers = max(1, int(min(workers, chunks, fitting))) if options.backend == "cython" else 1
        errors: list[BaseException] = []

        def should_stop() -> bool:
            return bool(errors) or (out_of_time is not None and out_of_time())

        watch: Watch | None = should_stop if workers > 1 else out_of_time

        def work(numbers: Iterator[int]) -> None:
            worker, parts = two_phase.Worker(watch, size, base), self._own_parts()
            for number in numbers:
                start, stop = edges[number], min(self.count, edges[number + 1])
                if singly is None:
                    worker.solve(self._job(parts, start, stop))
                else:
                    self._solve_singly(start, watch)
                advance(stop - start)

        first_pivots = self.answers.nit[0] if base is not None and find_base is None else 0
        share_out(work, chunks, workers, errors)
        self.answers.nit[0] += first_pivots

    def _plan_singly(self) -> int | None:
        """If the problems are best taken one at a time, the bytes that each needs."""
        if self.options.backend != "cython":
            return self.options.admit(self.m, self.n)
        if self.patch is not None or self.ends is not None or self.m * self.n < LARGE_CELLS:
            return None
        first = compressed_if_sparse(self.shape, self._problem(0))
        folded = fold(self.shape, first, self.maximize)
        if folded is not None:
            return self.options.admit(folded.rows, folded.columns)
        if self.sharing == 1 and type(first.A_ub) is Compressed:
            return self.options.admit(self.m, self.n)
        return None

    def _chunk_size(self, has_base: bool) -> int:
        """Warm starts stay within a chunk, so `workers` must not affect this."""
        count = self.count
        size = max(1, int(CHUNK_SECONDS / cold_seconds(self.m, self.n)))
        if has_base:
            size = max(self._least_from_base(), min(count // 16, 1024))
        elif self.sharing > 1 and self.options.warm_start:
            # Each chunk pays for a cold start; eight chunks still occupy several threads.
            size = max(size, min(count // 8, 1024), min(count // 2, 8))
        return -(-count // -(-count // size))  # evenly

    def _least_from_base(self) -> int:
        """Each chunk pays for a copy of the base."""
        return max(4, int(CHUNK_SECONDS / (1e-6 + 1e-9 * self.m * self.n)))

    def _edges(self, size: int, has_base: bool) -> Sequence[int]:
        """Long chunks from a base shrink toward the end, so that the threads finish together."""
        if not has_base:
            return range(0, self.count + size, size)
        edges, least = [0], max(self._least_from_base(), size // 4)
        while edges[-1] < self.count:
            edges.append(edges[-1] + min(size, max(least, (self.count - edges[-1]) // 3)))
        return edges

    def _needs_base(self, size: int, is_at_hand: bool) -> bool:
        if not (self.one_matrix and self.options.warm_start):
            return False
        if not (is_at_hand or (size < self.count and cold_seconds(self.m, self.n) > CHUNK_SECONDS)):
            return False
        if 2 * self.options.tableau_bytes(self.m, self.n) > self.options.max_memory:
            return False
        if self.ends is not None:  # only the general block can see them
            return True
        job = self._job(self._own_parts(), 0, 1)
        return not (build.suits_lanes(job, size) or build.suits_working_set(job))

    def _solve_first(self, watch: Watch | None) -> build.Block:
        block = build.Block(self._job(self.parts, 0, 1), watch, None)
        two_phase.run(block)
        return block

    def _own_parts(self) -> Operands:
        """The kernel writes each problem's patch into the matrix, so a thread needs its own."""
        A = self.parts.A_ub
        if self.patch is None:
            return self.parts
        own = A._replace(values=A.values.copy()) if type(A) is Compressed else A.copy()
        return self.parts._replace(A_ub=own)

    def _job(self, parts: Operands, start: int, stop: int) -> build.Job:
        operands = Operands._make([_take(part, start, stop) for part in parts])
        targets = self.answers
        if stop - start < self.count:
            targets = targets.each(lambda array: array[start:stop])
        job = build.Job(self.shape, operands, targets, self.options, self.maximize)
        job.prepare_answers()
        if self.patch is not None:
            job.patch(*self.patch[:3], self.patch.values.take(start, stop))
        if self.ends is not None:
            job.seek_ends(
                self.ends.problem, start, self.ends.reached[start:stop], self.ends.of_rows
            )
        return job

    def _problem(self, i: int) -> Operands:
        return Operands._make([_one(part, i) for part in self.parts])

    def _solve_singly(self, i: int, watch: Watch | None) -> None:
        answers = self.answers
        found, positions = solve_one(
            self.shape, self._problem(i), self.options, self.maximize, watch=watch
        )
        for target, array in zip(answers[:7], found, strict=False):
            if target is not None:
                target[i : i + 1] = array
        if answers.basic is None:
            return
        answers.basic[i], answers.basic_values[i], answers.tight[i] = -1, np.nan, -1
        if found.status.item() == 0 and positions is not None:
            basic = np.flatnonzero(positions[: self.n] == Position.BASIC)
            tight = np.flatnonzero(positions[self.n :] != Position.BASIC)
            answers.basic[i, : len(basic)], answers.tight[i, : len(tight)] = basic, tight
            answers.basic_values[i] = 0
            answers.basic_values[i, : len(basic)] = found.x[basic]


def _take(part: Any, start: int, stop: int) -> Any:
    if type(part) is Bounds:
        return Bounds(_take(part.lower, start, stop), _take(part.upper, start, stop))
    return part.take(start, stop) if isinstance(part, Supply) else part


def _one(part: Any, i: int) -> Any:
    if type(part) is Bounds:
        return Bounds(_one(part.lower, i), _one(part.upper, i))
    if not isinstance(part, Supply):
        return part
    taken = part.take(i, i + 1)
    return taken[0][taken[1][0]] if isinstance(taken, tuple) else taken[0]


@contextmanager
def _progress_bar(wanted: bool, total: int) -> Iterator[Callable[[int], None]]:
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
