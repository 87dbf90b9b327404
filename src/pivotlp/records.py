"""What goes down to a backend, and what comes back."""

from __future__ import annotations

from collections.abc import Callable
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]  # values are float64, or Fractions for the exact backend

#: Inequality rows, equality rows, columns.
Shape = tuple[int, int, int]
#: Called every few milliseconds; True stops the solve with status 1.
Watch = Callable[[], bool]
#: Called after each iteration with x, the phase and the number of iterations.
Observer = Callable[[list[Any], int, int], None]

#: A bound or a row limit of this size or more is no limit.
INFINITE_BOUND = 1e20
#: SciPy accepts rows that conflict by less than this, so such a verdict comes with a note.
SLIGHT_CONFLICT = 1e-7


class Status(IntEnum):
    """How a solve ended, with SciPy's values. Only 0, 2 and 3 are verdicts."""

    OPTIMAL = 0
    LIMIT = 1
    INFEASIBLE = 2
    UNBOUNDED = 3
    NUMERICAL = 4

    def __str__(self) -> str:
        return str(self.value)  # as on Python 3.11 and later, and as SciPy's int prints


MESSAGES = {
    Status.OPTIMAL: "Optimization terminated successfully.",
    Status.LIMIT: "Iteration or time limit reached.",
    Status.INFEASIBLE: "The problem is infeasible.",
    Status.UNBOUNDED: "The problem is unbounded.",
    Status.NUMERICAL: "Numerical difficulties: no verdict could be proven.",
}


class Position(IntEnum):
    """A variable's or a row's place in a basis. ZERO is nonbasic at no bound."""

    BASIC = 0
    LOWER = 1
    UPPER = 2
    ZERO = 3


class Operands(NamedTuple):
    """b_lb <= A_ub x <= b_ub,  A_eq x = b_eq,  bounds[:, 0] <= x <= bounds[:, 1].

    Each is one array for all problems, has a leading axis, or is a pair (arrays, which).
    A missing part is None. Without b_lb, b_ub must be finite. `bounds` may have a single row.
    """

    c: Any
    A_ub: Any
    b_lb: Any
    b_ub: Any
    A_eq: Any
    b_eq: Any
    bounds: Any


class Answers(NamedTuple):
    """The results of a run of problems, with NaN where the status defines nothing.

    `rows` holds activities if b_lb was given, and else slacks. An infeasible problem has its Farkas
    certificate in `duals`, and in `fun` the size of the conflict that this shows, if known. An
    unbounded one has a feasible `x`, and its ray in `reduced_costs`.
    """

    # One type for all fields: mypy's type for a loop over mixed fields varies from run to run.
    status: Array
    nit: Array
    fun: Array
    x: Array
    rows: Array
    reduced_costs: Array
    duals: Array


def new_answers(lead: tuple[int, ...], m: int, n: int, dtype: type = float) -> Answers:
    """Uninitialised answers. With `lead` empty they are one problem's, and the vectors are flat."""
    empty, count, by_column, by_row = np.empty, lead or 1, (*lead, n), (*lead, m)
    return Answers(
        empty(count, np.int8),
        empty(count, np.int64),
        empty(count, dtype),
        empty(by_column, dtype),
        empty(by_row, dtype),
        empty(by_column, dtype),
        empty(by_row, dtype),
    )
