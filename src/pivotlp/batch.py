"""Many problems in one call."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Set
from functools import partial
from typing import Any, NamedTuple

from ._model.answer import Answer
from ._model.lp import LP
from ._model.options import Options, checked_workers, flag, resolve
from ._model.read import read_batch
from ._model.scipy_form import (
    Arguments,
    checked_arrays,
    many_problems,
    refuse_not_finite,
    shared_labels,
)
from ._solve.chunks import Call, solve_many
from ._solve.storage import admit_dense, dense_unless_it_pays
from .batch_result import BATCH_OUTPUTS, BatchResult, batch_result, choose_outputs
from .kernel.dispatch import build
from .records import BoundsLike, MatrixLike, Vector


class Solved(NamedTuple):
    lp: LP
    answers: Answer  # in the batch's shape
    rounded: int  # how many optima have an x that loses by its rounding
    labels: Mapping[str, Any]


def linprog_batch(
    c: Vector,
    A_ub: MatrixLike | None = None,
    b_ub: Vector | None = None,
    A_eq: MatrixLike | None = None,
    b_eq: Vector | None = None,
    bounds: BoundsLike = (0, None),
    *,
    maximize: bool = False,
    method: str = "auto",
    backend: str = "cython",
    workers: int | None = None,
    progress: bool = False,
    options: Mapping[str, Any] | None = None,
    outputs: Iterable[str] | None = None,
) -> BatchResult:
    """Solve many linear programs of one shape.

    The arguments are those of `linprog`, with core shapes c (n), A (m, n), b (m) and bounds (n, 2).
    Their leading axes broadcast as in NumPy. Each field of the result is an array with those axes,
    and holds NaN where a problem's own `status` defines nothing.

    `workers` is the most threads to use, by default or for -1 the usable cores; the results do not
    depend on it. Where problems have the same matrices, or nearly, each starts from a similar
    one's basis. The vertex chosen among tied optima may then depend on their order; the option
    warm_start=False prevents that.

    `outputs` names the vector fields to keep: None is all, and () is none. "basic" adds each
    optimum's basic variables and their values, which are far shorter than a wide problem's `x`.
    """
    settings = resolve(method, backend, options)
    call = Call(checked_workers(workers), flag("progress", progress), settings.start_clock())
    wanted = choose_outputs(outputs, BATCH_OUTPUTS)
    given = Arguments(c, A_ub, b_ub, A_eq, b_eq, bounds)
    solved = solve_given(given, flag("maximize", maximize), settings, wanted.vectors, call)
    result = batch_result(solved.lp, solved.answers, wanted.fields, solved.rounded, solved.labels)
    if settings.disp:
        print(result.message)
    return result


def solve_given(
    given: Arguments, maximize: bool, settings: Options, kept: Set[str], call: Call
) -> Solved:
    labels = {}
    lp = read_batch(*given, maximize)
    if lp is None:
        labels = shared_labels(given, is_batch=True)
        lp = many_problems(given, maximize, partial(admit_dense, settings))
        lp = dense_unless_it_pays(lp, settings)
    if settings.backend != "cython":
        settings.admit(lp.m, lp.n)
        refuse_not_finite(checked_arrays(given, is_batch=True)[0])
    answers = Answer(lp.m, lp.n, lp.count, kept)
    try:
        rounded = solve_many(lp, settings.for_precision(lp.spacings), answers, call)
    except build.NotFinite:  # the kernel does not know which number it is
        refuse_not_finite(checked_arrays(given, is_batch=True)[0])
        raise
    return Solved(lp, answers.reshaped(lp.lead), rounded, labels)
