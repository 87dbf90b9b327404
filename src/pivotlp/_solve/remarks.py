"""Telling the caller of a slight conflict, a point that float64 cannot hold, or a lack of room."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from .._model.answer import Answer
from .._model.options import Options
from .._model.rationals import to_float
from .._model.tolerances import SLIGHT_CONFLICT
from ..errors import warn
from ..records import INFEASIBLE, MESSAGES, OPTIMAL, Status

ROUNDED_POINT = (
    "the objective is exact, but rounding x to float64 moves the rows visibly. Centre the data: "
    "subtract a typical value from times, coordinates and other large numbers."
)
NO_ROOM = (
    "No verdict: the reduced problem proved none, and the whole tableau is too large. Use a sparse "
    "solver such as HiGHS, or raise the option max_memory."
)


def describe_slight_conflict(
    conflict: float, options: Options, solve_again: Callable[[Options], Answer]
) -> str:
    """The message for one infeasible problem. A slight conflict also draws a warning.

    A certificate shows only that the conflict is at least so large. So the problem is solved again
    under looser tolerances, to find the one that accepts it, or a second and larger conflict.
    """
    remedy = ""
    for power in range(8, 0, -1):
        if remedy or not conflict < SLIGHT_CONFLICT:
            break
        if 10.0**-power > options.primal_tolerance:
            again = solve_again(replace(options, primal_tolerance=10.0**-power))
            if again.has_point:
                remedy = f'If that is rounding, options={{"tol": 1e-{power}}} accepts it.'
            elif again.status == INFEASIBLE:
                conflict = max(conflict, again.conflict)
    if not conflict < SLIGHT_CONFLICT:
        return MESSAGES[INFEASIBLE]
    message = f"The problem is infeasible, but its rows conflict by only {conflict:.2g}. " + (
        remedy
        or "Those rows are themselves that small, so no value of the option tol accepts it; "
        "if their limits are rounded zeros, set them to zero."
    )
    warn(message)
    return message


def print_summary(message: str, status: Status, fun: Any, nit: int) -> None:
    """What the option `disp` shows for one problem."""
    print(message)
    if status == OPTIMAL:
        print(f"Objective: {to_float(fun):.10g}")
    print(f"Iterations: {nit}")
