"""SciPy's `linprog` call."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from ._model.lp import LP
from ._model.normalise import real_array
from ._model.options import Options, resolve
from ._model.read import read_linprog
from ._model.scipy_form import Arguments, checked_arrays, one_problem, refuse_not_finite
from ._solve.pivoting import Use
from ._solve.remarks import print_summary
from ._solve.single import message_for, solve_one
from ._solve.storage import admit_dense, dense_unless_it_pays
from .errors import warn
from .kernel.dispatch import build
from .records import OPTIMAL, BoundsLike, MatrixLike, Observer, Vector
from .result import Result, single_result


def linprog(
    c: Vector,
    A_ub: MatrixLike | None = None,
    b_ub: Vector | None = None,
    A_eq: MatrixLike | None = None,
    b_eq: Vector | None = None,
    bounds: BoundsLike = (0, None),
    method: str = "auto",
    callback: Callable[[Result], object] | None = None,
    options: Mapping[str, Any] | None = None,
    x0: Vector | None = None,
    integrality: Vector | None = None,
    *,
    backend: str = "cython",
) -> Result:
    """Solve one linear program, as `scipy.optimize.linprog` does.

    Minimise ``c @ x`` subject to ``A_ub @ x <= b_ub``, ``A_eq @ x == b_eq`` and the bounds. The
    arguments, the result's fields, their signs and the status codes are SciPy's.

    Parameters
    ----------
    c : array_like, shape (n,)
        The costs. To maximise, negate them.
    A_ub, A_eq : array_like or sparse matrix, shape (m, n), optional
        The coefficients of the inequalities, and of the equalities.
    b_ub, b_eq : array_like, shape (m,), optional
        Their right-hand sides, which must be finite.
    bounds : sequence or scipy.optimize.Bounds, default (0, None)
        One (lower, upper) pair for all the variables, or a pair for each. None is no bound.
    method : {"auto", "primal", "dual"}, default "auto"
        How phase I finds a feasible point: "primal" minimises the sum of the violations by primal
        pivots, and "dual" removes them by dual pivots. "auto" is dual, unless nearly all the costs
        are zero, or the matrix is large and sparse and the first basis is not dual feasible. Each
        of SciPy's names means "auto".
    callback : callable, optional
        Called after each iteration with a `Result` that has ``x``, ``fun``, ``slack``, ``con``,
        ``phase`` and ``nit``. In phase I, ``x`` is infeasible.
    options : dict, optional
        Limits, tolerances and the pricing rule; see :doc:`api`.
    x0 : array_like, optional
        Ignored, with a warning. For a warm start, use a `Solver`.
    integrality : array_like, optional
        It must be all zero. For an integer program, use `scipy.optimize.milp`.
    backend : {"cython", "python", "exact"}, default "cython"
        "cython" is the compiled kernel. "python" is the textbook method on lists of floats, with no
        scaling. "exact" proves the kernel's basis in integers, pivots exactly if it is wrong, and
        answers in Fractions; see :doc:`numerics`.

    Returns
    -------
    Result
        The status, with the optimum and its shadow prices, or the proof that there is none.

    Raises
    ------
    ValueError, TypeError
        If an argument has a wrong shape or type, or holds NaN. The message names it. The result has
        bare arrays, so pandas arguments whose labels differ, or are in another order, are refused.
    TooLargeError
        If the tableau needs more than the option ``max_memory``.

    See Also
    --------
    linprog_batch : Many problems in one call, which is much faster than a loop.
    Problem.from_linprog : The way from these arguments to `Solver`, `explain` and ranging.

    Examples
    --------
    >>> from pivotlp import linprog
    >>> res = linprog([-4, -3], A_ub=[[1, 1], [2, 1]], b_ub=[40, 60])
    >>> res.success, res.fun, res.x
    (True, -140.0, array([20., 20.]))
    >>> res.ineqlin.marginals
    array([-2., -1.])
    """
    settings = resolve(method, backend, options)
    if x0 is not None or integrality is not None:
        _check_unused(x0, integrality)
    lp = read_linprog(c, A_ub, b_ub, A_eq, b_eq, bounds)
    if lp is None or settings.backend == "exact":
        lp = _normalised(Arguments(c, A_ub, b_ub, A_eq, b_eq, bounds), settings)
    if lp.spacings is not None:
        settings = settings.for_precision(lp.spacings)

    watch = settings.start_clock()
    observer = None if callback is None else _observer(callback, lp)
    try:
        answer = solve_one(lp, settings, Use.ANSWERS, watch, observer)
    except build.NotFinite:  # the kernel does not know which number it is
        refuse_not_finite(checked_arrays(Arguments(c, A_ub, b_ub, A_eq, b_eq, bounds), False)[0])
        raise

    result = single_result(lp, answer)
    if answer.status != OPTIMAL:
        result["message"] = message_for(lp, settings, answer, watch)
    if settings.disp:
        print_summary(result.message, result.status, result.fun, result.nit)
    return result


def _check_unused(x0: Any, integrality: Any) -> None:
    if integrality is not None and real_array("integrality", integrality).any():
        raise ValueError(
            "integrality must be all zero: pivotlp does not solve integer programs. "
            "Use scipy.optimize.milp (HiGHS), or leave it out to solve the relaxation."
        )
    if x0 is not None:
        warn("x0 is not used; for a warm start see pivotlp.Solver")


def _normalised(given: Arguments, settings: Options) -> LP:
    lp = one_problem(given, partial(admit_dense, settings), settings.backend == "exact")
    return dense_unless_it_pays(lp, settings)


def _observer(callback: Callable[[Result], object], lp: LP) -> Observer:
    """Pass each iterate to a callback, with the fields that SciPy's simplex method gives it."""
    if not callable(callback):
        raise TypeError(f"callback must be callable, not {type(callback).__name__}")
    is_equality = lp.row_lower == lp.row_upper

    def observe(point: list[Any], phase: int, nit: int) -> None:
        x = np.array(point, float)
        slacks = lp.row_upper - lp.A.times(x)
        callback(
            Result(
                x=x,
                fun=float(lp.c @ x),
                slack=slacks[~is_equality],
                con=slacks[is_equality],
                phase=phase,
                nit=nit,
                status=0,
                success=False,
                complete=False,
                message="",
            )
        )

    return observe
