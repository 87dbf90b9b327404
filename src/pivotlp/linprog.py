"""SciPy's `linprog` call."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from .backends import solve_one
from .errors import warn
from .inputs import (
    NONNEGATIVE,
    bounds_array,
    count_rows,
    exact_entries,
    float_array,
    matrix_or_none,
    real_array,
    refuse_not_finite,
    with_exact_entries,
)
from .options import resolve
from .records import Array, Observer, Operands
from .result import Result, print_summary, single_result

_DEFAULT_BOUNDS = (0, None)


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = _DEFAULT_BOUNDS,
    method: str = "auto",
    callback: Callable[[Result], object] | None = None,
    options: Mapping[str, Any] | None = None,
    x0: Any = None,
    integrality: Any = None,
    *,
    backend: str = "cython",
) -> Result:
    """Minimise c @ x subject to A_ub @ x <= b_ub, A_eq @ x == b_eq and the bounds.

    The arguments, result fields, signs and status codes are those of `scipy.optimize.linprog`.
    `method` is "auto", "primal" or "dual", and SciPy's names mean "auto". `backend` is "cython",
    "python" or "exact". The result also has `certificate`, the proof of an infeasible or unbounded
    verdict, and the `feasible_point` of an unbounded problem.
    """
    settings = resolve(method, backend, options)
    if integrality is not None and real_array("integrality", integrality).any():
        raise ValueError(
            "integrality must be all zero: pivotlp does not solve integer programs. "
            "Use scipy.optimize.milp (HiGHS), or leave it out to solve the relaxation."
        )
    if x0 is not None:
        warn("x0 is not used; for a warm start see pivotlp.solve(problem, basis=...)")

    cost = _vector("c", c)
    n = len(cost)
    upper_rows, equal_rows = _matrix("A_ub", A_ub), _matrix("A_eq", A_eq)
    upper_limits = None if b_ub is None else _vector("b_ub", b_ub)
    equal_limits = None if b_eq is None else _vector("b_eq", b_eq)
    m_ub = count_rows("A_ub", upper_rows, upper_limits, n)
    m_eq = count_rows("A_eq", equal_rows, equal_limits, n)
    settings.admit(m_ub + m_eq, n)
    pairs = NONNEGATIVE if bounds is _DEFAULT_BOUNDS else float_array("bounds", bounds_array(bounds, n))
    if pairs.ndim != 2:
        raise ValueError(f"bounds has shape {pairs.shape}{_BATCH_HINT}")
    operands = Operands(
        cost,
        float_array("A_ub", upper_rows) if m_ub else None,
        None,
        upper_limits,
        float_array("A_eq", equal_rows) if m_eq else None,
        equal_limits,
        pairs,
    )

    observer = None if callback is None else _observer(callback, operands)
    if settings.backend != "cython":
        refuse_not_finite(operands)
    if settings.backend == "exact":
        given = (c, A_ub, None, b_ub, A_eq, b_eq, bounds)
        operands = Operands._make(
            None if array is None else with_exact_entries(array, exact_entries(original))
            for array, original in zip(operands, given, strict=True)
        )
    answers, _ = solve_one((m_ub, m_eq, n), operands, settings, False, observer)
    result = single_result(answers, m_ub, pairs)
    if settings.disp:
        print_summary(result.status, result.fun, result.nit)
    return result


_BATCH_HINT = "; for many problems at once use linprog_batch"


def _vector(name: str, value: Any) -> Array:
    array = float_array(name, value)
    if array.ndim == 1:
        return array
    if array.size and array.squeeze().ndim > 1:
        raise ValueError(f"{name} must be a vector, but has shape {array.shape}{_BATCH_HINT}")
    return array.reshape(-1)


def _matrix(name: str, value: Any) -> Any:
    matrix = value if type(value) is np.ndarray and value.size else matrix_or_none(name, value)
    if matrix is not None and matrix.ndim > 2:
        raise ValueError(f"{name} must be a matrix, but has shape {matrix.shape}{_BATCH_HINT}")
    return matrix


def _observer(callback: Callable[[Result], object], data: Operands) -> Observer:
    """Pass each iterate to a callback, with the fields that SciPy's simplex method gives it."""
    if not callable(callback):
        raise TypeError(f"callback must be callable, not {type(callback).__name__}")

    def observe(point: list[Any], phase: int, nit: int) -> None:
        x = np.array(point, float)
        slack, con = (
            np.zeros(0) if matrix is None else limits - matrix @ x
            for matrix, limits in ((data.A_ub, data.b_ub), (data.A_eq, data.b_eq))
        )
        callback(
            Result(
                x=x, fun=float(data.c @ x), slack=slack, con=con, phase=phase, nit=nit,
                status=0, success=False, complete=False, message="",
            )
        )  # fmt: skip

    return observe
