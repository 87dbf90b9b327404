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

    The arguments are those of `linprog`. Any axes before the shapes below are the batch, and
    broadcast as in NumPy. A shared argument is not copied for each problem. Each problem has its
    own status, and none ends the batch.

    Parameters
    ----------
    c : array_like, shape (..., n)
        The costs.
    A_ub, A_eq : array_like, shape (..., m, n), or sparse matrix, optional
        The coefficients of the inequalities, and of the equalities.
    b_ub, b_eq : array_like, shape (..., m), optional
        Their right-hand sides.
    bounds : array_like, shape (..., n, 2) or (2,), default (0, None)
        A (lower, upper) pair for each variable, or one for all.
    maximize : bool, default False
        Whether to maximise.
    method, backend, options
        As in `linprog`. With the exact backend, a batch takes and gives floats.
    workers : int, optional
        The most threads to use. By default, or with -1, that is the cores that the process may use,
        within its container's CPU quota and ``OMP_NUM_THREADS``. A batch of under about 8 ms of
        work stays on one thread. The results are bit-identical for any number.
    progress : bool, default False
        Whether to show a bar. It needs the extra ``progress``.
    outputs : iterable of str, optional
        The vector fields to keep, such as ``["x", "ineqlin"]``. None keeps those of `linprog`, and
        ``()`` keeps none. The others take no memory and are absent from the result; every answer is
        checked all the same. "basic" adds ``basic`` and ``basic_values``, for problems whose ``x``
        would be too large.

    Returns
    -------
    BatchResult
        The fields of `linprog`'s result, as arrays with the batch's axes first.

    Raises
    ------
    ValueError, TypeError
        If the shapes do not broadcast, or a coefficient is NaN or infinite. The message names the
        argument and the problem. Labels are refused as in `linprog`.
    TooLargeError
        If one tableau needs more than the option ``max_memory``.

    Notes
    -----
    Problems that share their matrices start from a similar problem's basis, for as long as that
    saves pivots. So may those whose matrices differ only in a few rows, or in a few columns. Among
    tied optima, the vertex may then depend on the order of the batch; with
    ``options={"warm_start": False}`` it does not. The last bits, and the choice among ties, can
    also differ between `linprog` and a batch, and between builds of the kernel.

    Examples
    --------
    >>> from pivotlp import linprog_batch
    >>> stocks = [[40, 60], [45, 60], [-1, 60]]
    >>> res = linprog_batch([4, 3], [[1, 1], [2, 1]], stocks, maximize=True)
    >>> res.fun
    array([140., 150.,  nan])
    >>> res.message
    '3 problems: 2 optimal, 1 infeasible.'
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
