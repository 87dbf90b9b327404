"""The words that every layer shares: statuses, places in a basis, and a few types."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import IntEnum
from typing import Any, Protocol, SupportsFloat, TypeAlias

from numpy.typing import ArrayLike, NDArray

from ._pickles import Bounds, Compressed, Operands  # noqa: F401 (older pickles name them here)

Array = NDArray[Any]  # values are float64, or Fractions for the exact backend


class SparseMatrix(Protocol):
    """One of SciPy's sparse matrices or arrays."""

    def tocoo(self) -> Any: ...


class ScipyBounds(Protocol):
    lb: Any
    ub: Any


#: The arguments of the public calls. Fractions and Decimals are numbers too, and None is no limit.
Vector: TypeAlias = ArrayLike | SupportsFloat | Sequence[SupportsFloat | Sequence[SupportsFloat]]
MatrixLike: TypeAlias = ArrayLike | SparseMatrix | Sequence[Sequence[SupportsFloat]]
Limits: TypeAlias = Vector | Sequence[SupportsFloat | None] | None
BoundsLike: TypeAlias = Limits | Sequence[Limits] | ScipyBounds

#: Called every few milliseconds; True stops the solve with status 1.
Watch = Callable[[], bool]
#: Called after each iteration with x, the phase and the number of iterations.
Observer = Callable[[list[Any], int, int], None]

#: The status of a problem that no workspace has settled yet. No caller ever sees it.
UNSOLVED = -1


class Status(IntEnum):
    """How a solve ended, with SciPy's values.

    Statuses 0, 2 and 3 have been proven. Statuses 1 and 4 claim nothing, and come with no point.

    Attributes
    ----------
    OPTIMAL : 0
        There is an optimum.
    LIMIT : 1
        The option ``maxiter`` or ``time_limit`` stopped the solve.
    INFEASIBLE : 2
        No point meets the limits.
    UNBOUNDED : 3
        The objective improves without end.
    NUMERICAL : 4
        Float64 proved nothing, and exact arithmetic would take too long.

    Examples
    --------
    >>> from pivotlp import Status, linprog
    >>> linprog([1], A_ub=[[1]], b_ub=[-1]).status == Status.INFEASIBLE == 2
    True
    """

    OPTIMAL = 0
    LIMIT = 1
    INFEASIBLE = 2
    UNBOUNDED = 3
    NUMERICAL = 4

    def __str__(self) -> str:
        return str(self.value)  # as on Python 3.11 and later, and as SciPy's int prints


OPTIMAL, LIMIT, INFEASIBLE, UNBOUNDED, NUMERICAL = Status

MESSAGES = {
    Status.OPTIMAL: "Optimization terminated successfully.",
    Status.LIMIT: "Iteration or time limit reached.",
    Status.INFEASIBLE: "The problem is infeasible.",
    Status.UNBOUNDED: "The problem is unbounded.",
    Status.NUMERICAL: (
        "Numerical difficulties: float64 proved no verdict, and an exact one is beyond the budget "
        'or the range of float64. Centre and scale the data, or use backend="exact".'
    ),
}


class Position(IntEnum):
    """A variable's or a row's place in a basis. ZERO is nonbasic at no bound."""

    BASIC = 0
    LOWER = 1
    UPPER = 2
    ZERO = 3
