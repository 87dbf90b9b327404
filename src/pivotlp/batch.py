"""Many problems in one call."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Set
from typing import Any

from ._engine import plan
from ._engine.chunks import finish_the_rest, solve_many
from ._engine.storage import from_given
from ._engine.tasks import Call, Task
from ._engine.workers import Worker
from ._input._plain import plain_operands
from ._input.arrays import CORE_AXES, precision_of, refuse_not_finite
from ._input.broadcasting import Supply, check_shapes, convert_argument, operand, without_repeats
from ._input.options import Options, check_workers, flag, resolve
from .kernel.dispatch import build
from .records import USUAL_VECTORS, Answers, Array, Compressed, Operands, Status, new_answers
from .result import BATCH_OUTPUTS, Result, batch_result, choose_outputs

#: The answers, in the batch's shape; the inequality rows; the bounds; solve_many's count.
Solved = tuple[Answers, int, Array, int]
_NUMERICAL, _USUAL = int(Status.NUMERICAL), (None, USUAL_VECTORS)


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
    outputs: Iterable[str] | None = None,
) -> Result:
    """Solve many linear programs of one shape.

    The arguments are those of `linprog`, with core shapes c (n), A (m, n), b (m) and bounds (n, 2).
    Their leading axes broadcast as in NumPy. Each field of the result is an array with those axes,
    and holds NaN where a problem's own `status` defines nothing.

    `workers` is the most threads to use, by default the usable cores; the results do not depend on
    it. Where problems have the same matrices, or nearly, each starts from a similar one's basis.
    The vertex chosen among tied optima may then depend on their order; the option warm_start=False
    prevents that.

    `outputs` names the vector fields to keep: None is all, and () is none. "basic" adds each
    optimum's basic variables and their values, which are far shorter than a wide problem's `x`.
    """
    settings = resolve(method, backend, options)
    maximize, progress = flag("maximize", maximize), flag("progress", progress)
    if workers is not None:
        check_workers(workers)
    fields, kept = _USUAL if outputs is None else choose_outputs(outputs, BATCH_OUTPUTS)
    given = tuple.__new__(Operands, (c, A_ub, None, b_ub, A_eq, b_eq, bounds))
    answers, m_ub, pairs, rounded = solve_given(given, kept, settings, maximize, workers, progress)
    result = batch_result(answers, m_ub, pairs, maximize, fields, rounded)
    if settings.disp:
        print(result.message)
    return result


def solve_given(
    given: Operands,
    kept: Set[str],
    settings: Options,
    maximize: bool,
    workers: int | None,
    progress: bool,
) -> Solved:
    if not progress and (found := _solve_at_once(given, kept, settings, maximize)):
        return found
    arrays, shape, lead = check_shapes(given, convert_argument)
    settings = settings.for_precision(*precision_of(arrays))
    arrays = from_given(shape, arrays, settings)
    count = math.prod(lead)
    answers = new_answers((count,), shape[0] + shape[1], shape[2], kept=kept)
    if settings.backend != "cython":
        refuse_not_finite(arrays)
    parts = _parts(arrays, lead) if count else arrays
    stacks = [A.sharing for A in (parts.A_ub, parts.A_eq) if isinstance(A, Supply)]
    task = Task(shape, parts, settings, maximize)
    call = Call(workers, progress, settings.start_clock())
    try:
        rounded = solve_many(task, answers, min(stacks, default=count), call)
    except ValueError:  # the kernel knows only that some number is not finite
        refuse_not_finite(arrays)
        raise
    if len(lead) != 1:
        answers = answers.each(lambda array: array.reshape(lead + array.shape[1:]))
    return answers, shape[0], without_repeats(arrays.bounds, 2), rounded


def _solve_at_once(
    given: Operands, kept: Set[str], settings: Options, maximize: bool
) -> Solved | None:
    """None unless the batch is plainly spelled, and brief."""
    plain = plain_operands(
        given.c, given.A_ub, given.b_ub, given.A_eq, given.b_eq, given.bounds, False
    )
    if plain is None or plain[2] < 2:
        return None
    shape, arrays, count, precision = plain
    if precision is not None:
        settings = settings.for_precision(*precision)
    _, A_ub, _, _, A_eq, _, bounds = arrays
    is_stack = (A_ub is not None and A_ub.ndim == 3) or (A_eq is not None and A_eq.ndim == 3)
    route = plan.remembered.brief_route(
        shape, count, is_stack, settings, build.LANES, plan.thresholds
    )
    if route is None:
        return None
    m, n, rounded = shape[0] + shape[1], shape[2], 0
    if "basic" in kept:
        answers = new_answers((count,), m, n, kept=kept)
    else:
        answers = tuple.__new__(Answers, build.plain_answers(m, n, count))
    try:
        Worker(route, None).solve(build.Job(shape, arrays, answers, settings, maximize))
    except build.NotFinite:
        refuse_not_finite(Operands(*arrays))
        raise
    if _NUMERICAL in answers.status.tobytes():
        task = Task(shape, _parts(Operands(*arrays), (count,)), settings, maximize)
        rounded = finish_the_rest(task, answers, settings.start_clock())
    return answers, shape[0], bounds, rounded


def _parts(arrays: Operands, lead: tuple[int, ...]) -> Operands:
    return Operands._make(
        array if array is None or type(array) is Compressed else operand(name, array, core, lead)
        for name, array, core in zip(Operands._fields, arrays, CORE_AXES, strict=True)
    )
