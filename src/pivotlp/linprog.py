"""SciPy's `linprog` call."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from . import result as results
from ._engine import plan, single
from ._engine.plan import Use
from ._engine.single import briefly, message_for, solve_one
from ._engine.storage import from_given
from ._engine.tasks import Task
from ._engine.threads import share_constants
from ._input import options as options_module
from ._input._plain import plain_operands
from ._input.arrays import float_array, precision_of, real_array, refuse_not_finite
from ._input.broadcasting import check_shapes, convert_argument
from ._input.options import Options, resolve
from ._input.rationals import exact_entries, with_exact_entries
from .errors import warn
from .kernel.dispatch import build
from .records import SLIGHT_CONFLICT, Compressed, Observer, Operands, Shape, Spacings, Status
from .result import Result, packed_result, print_summary, single_result

_INFEASIBLE = int(Status.INFEASIBLE)
_BATCH_HINT = "; for many problems at once use linprog_batch"


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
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
        warn("x0 is not used; for a warm start see pivotlp.Solver")

    plain = plain_operands(c, A_ub, b_ub, A_eq, b_eq, bounds, True)
    if plain is None or plain[2] >= 0:
        plain = _convert(Operands(c, A_ub, None, b_ub, A_eq, b_eq, bounds), settings, callback)
    shape, arrays, _, precision = plain
    if precision is not None:
        settings = settings.for_precision(*precision)
    packed = briefly(shape, arrays, settings, False) if callback is None else None
    if packed is not None and not (packed[0] == _INFEASIBLE and packed[2] < SLIGHT_CONFLICT):
        pairs = arrays[6]
        return packed_result(packed, shape, pairs if type(bounds) is tuple else pairs.copy())

    operands = tuple.__new__(Operands, arrays)
    observer = None if callback is None else _observer(callback, operands)
    if settings.backend != "cython":
        settings.admit(shape[0] + shape[1], shape[2])
        refuse_not_finite(operands)
    if settings.backend == "exact":
        given = Operands(c, A_ub, None, b_ub, A_eq, b_eq, bounds)
        operands = Operands._make(
            None if array is None else with_exact_entries(array, exact_entries(original))
            for array, original in zip(operands, given, strict=True)
        )
    task, watch = Task(shape, operands, settings), settings.start_clock()
    answers, _ = solve_one(task, Use.ANSWERS if observer is None else Use.ITERATES, watch, observer)
    result = single_result(answers, shape[0], operands.bounds)
    if not result["success"]:
        result["message"] = message_for(answers, task, watch)
    if settings.disp:
        print_summary(result.message, result.status, result.fun, result.nit)
    return result


def _convert(
    given: Operands, settings: Options, callback: object
) -> tuple[Shape, Operands, int, Spacings]:
    """As plain_operands, for any spelling that SciPy accepts; or an error that names the fault."""
    dense = callback is not None
    arrays, shape, _ = check_shapes(given, _one_problem)
    if arrays.bounds.ndim > 2:
        raise ValueError(f"bounds has shape {arrays.bounds.shape}{_BATCH_HINT}")
    if dense:
        settings.admit(shape[0] + shape[1], shape[2])
    operands = Operands._make(
        array if array is None or type(array) is Compressed else float_array(name, array)
        for name, array in (arrays if dense else from_given(shape, arrays, settings))
        ._asdict()
        .items()
    )
    return shape, operands, -1, precision_of(arrays)


def _one_problem(name: str, value: Any) -> Any:
    array = convert_argument(name, value)
    if array is None or name == "bounds":
        return array
    if name.startswith("A_"):
        if array.ndim > 2:
            raise ValueError(f"{name} must be a matrix, but has shape {array.shape}{_BATCH_HINT}")
        return array
    if array.size and array.squeeze().ndim > 1:
        raise ValueError(f"{name} must be a vector, but has shape {array.shape}{_BATCH_HINT}")
    return array.reshape(-1)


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
                x=x,
                fun=float(data.c @ x),
                slack=slack,
                con=con,
                phase=phase,
                nit=nit,
                status=0,
                success=False,
                complete=False,
                message="",
            )
        )

    return observe


# These are what a brief call touches.
share_constants(options_module, plan, single, results, build, sys.modules[__name__])
share_constants(resolve("auto", "cython", None))
