"""Many problems in one call: cut into chunks that threads take in turn."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral
from typing import Any

from ._engine import two_phase
from ._engine.threads import share_out, usable_cores
from ._input.arrays import CORE_AXES, is_sparse, precision_of, real_array, refuse_not_finite
from ._input.broadcasting import Stack, check_shapes, convert_argument, without_repeats
from ._input.options import Options, resolve
from .errors import needs_extra
from .kernel.dispatch import build
from .records import Answers, Operands, Shape, Watch, new_answers
from .result import Result, batch_result
from .textbook.backend import solve_each

# Long enough to hide Python's cost, and short enough to keep the threads evenly loaded.
_CHUNK_SECONDS = 0.004


def linprog_batch(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    *,
    maximize: bool = False,
    method: str = "auto",
    backend: str = "cython",
    workers: int | None = None,
    progress: bool = False,
    options: Mapping[str, Any] | None = None,
) -> Result:
    """Solve many linear programs of one shape.

    The arguments are those of `linprog`, with core shapes c (n), A (m, n), b (m) and bounds (n, 2).
    Their leading axes broadcast as in NumPy. Each field of the result is an array with those axes,
    and holds NaN where a problem's own `status` defines nothing.

    `workers` is the most threads to use, by default the usable cores; the results do not depend on
    it. Where problems share their matrices, each starts from a similar one's basis, so the vertex
    chosen among tied optima may depend on their order; options={"warm_start": False} prevents that.
    """
    settings = resolve(method, backend, options)
    check_workers(workers)
    given = Operands(c, A_ub, None, b_ub, A_eq, b_eq, bounds)
    arrays, shape, batch = check_shapes(given, convert_argument)
    m, n, count = shape[0] + shape[1], shape[2], math.prod(batch)
    room = settings.max_memory / max(1, settings.admit(m, n))
    arrays = Operands._make(
        real_array(name, array) if is_sparse(array) else array
        for name, array in arrays._asdict().items()
    )
    settings = settings.for_precision(*precision_of(arrays))
    answers = new_answers((count,), m, n)
    with _progress_bar(progress, count) as advance:
        if count:
            threads = int(min(workers or usable_cores(), room))
            _solve(arrays, shape, batch, answers, settings, bool(maximize), threads, advance)
    if len(batch) != 1:
        answers = Answers._make(array.reshape(batch + array.shape[1:]) for array in answers)
    result = batch_result(answers, shape[0], without_repeats(arrays.bounds, 2), bool(maximize))
    if settings.disp:
        print(result.message)
    return result


def check_workers(workers: object) -> None:
    if workers is not None and (not isinstance(workers, Integral) or int(workers) < 1):
        raise ValueError(f"workers must be a whole number, 1 or more, or None; not {workers!r}")


def _solve(
    arrays: Operands,
    shape: Shape,
    batch: tuple[int, ...],
    answers: Answers,
    settings: Options,
    maximize: bool,
    workers: int,
    advance: Callable[[int], None],
) -> None:
    stacks = Operands._make(
        None if array is None else Stack(name, array, core, batch)
        for name, array, core in zip(Operands._fields, arrays, CORE_AXES, strict=True)
    )
    count = len(answers.status)
    sharing = min((stack.sharing for stack in (stacks.A_ub, stacks.A_eq) if stack), default=1)
    size = _chunk_size(shape, count, sharing if settings.warm_start else 1)
    if settings.backend != "cython":
        refuse_not_finite(arrays)
        size = workers = 1  # pure Python holds the GIL
    chunks = -(-count // size)
    workers = min(workers, chunks)
    cancel, out_of_time = threading.Event(), settings.start_clock()

    def should_stop() -> bool:
        return cancel.is_set() or (out_of_time is not None and out_of_time())

    watch: Watch | None = should_stop if workers > 1 else out_of_time

    def work(numbers: Iterator[int]) -> None:
        worker = two_phase.Worker(watch, size)
        for number in numbers:
            start, stop = number * size, min(count, (number + 1) * size)
            operands = Operands._make([stack and stack.take(start, stop) for stack in stacks])
            targets = Answers._make([array[start:stop] for array in answers])
            if settings.backend == "cython":
                worker.solve(build.Job(shape, operands, targets, settings, maximize))
            else:
                solve_each(shape, operands, targets, settings, maximize, watch)
            advance(stop - start)

    try:
        share_out(work, chunks, workers, cancel)
    except build.NotFinite:
        refuse_not_finite(arrays)
        raise


def _chunk_size(shape: Shape, count: int, sharing: int) -> int:
    """Problems to a chunk. Warm starts stay within a chunk, so `workers` must not affect this."""
    m, n = shape[0] + shape[1], shape[2]
    seconds = 1e-7 + 1e-8 * (m + n) + 3e-10 * m * n * (min(m, n) + 8)  # a rough cold solve
    size = max(1, int(_CHUNK_SECONDS / seconds))
    if sharing > 1:
        # Each chunk pays for a cold start; eight chunks still occupy several threads.
        size = max(size, min(count // 8, 256), min(count // 2, 8))
    return -(-count // -(-count // size))  # evenly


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
