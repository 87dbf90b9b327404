"""What goes down to a backend, and what comes back."""

from __future__ import annotations

from collections.abc import Callable, Set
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

#: An upper limit from here up, or a lower one from its negative down, stands in for infinity,
INFINITE_BOUND = 1e20
#: unless an optimum would break it, or a step this short along a ray would.
ORDINARY_STEP = 1e7
#: Large units never excuse a larger error in a row, rounding apart.
ABSOLUTE_CAP = 1e-7
#: SciPy accepts rows that conflict by less than this, so such a verdict comes with a note.
SLIGHT_CONFLICT = 1e-7


#: The status of a problem that no workspace has settled yet. It never leaves the engine.
UNSOLVED = -1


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


class Spacings(NamedTuple):
    """The relative spacing of the floats that each kind of datum was given in; 0 for float64."""

    costs: float = 0.0
    matrix: float = 0.0
    limits: float = 0.0
    bounds: float = 0.0


class Compressed(NamedTuple):
    """A matrix by rows: row i has entries starts[i] to starts[i + 1], in ascending columns."""

    shape: tuple[int, int]
    starts: Array  # intp
    columns: Array  # intc
    values: Array

    def rows(self) -> Array:
        """The row of each entry."""
        return np.repeat(np.arange(self.shape[0]), np.diff(self.starts))

    def sizes(self) -> Compressed:
        return self._replace(values=np.abs(self.values))

    def times(self, x: Array) -> Array:
        return np.bincount(self.rows(), self.values * x[self.columns], self.shape[0])

    def combined(self, y: Array) -> Array:
        """The sum of the rows, each times its entry of y."""
        terms = self.values * y.repeat(np.diff(self.starts))
        return np.bincount(self.columns, terms, self.shape[1])

    def dense(self) -> Array:
        matrix = np.zeros(self.shape)
        matrix[self.rows(), self.columns] = self.values
        return matrix


class Rates(NamedTuple):
    """The tableau of a basis, whose variables are the columns and then the rows' activities.

    `basic` moves by `T` times `outer`. Each of the other nonbasic variables that moves any is in
    `local`: it moves only its basic one in `owners`, at its rate in `entries`.
    """

    basic: Array
    outer: Array
    T: Array
    local: Array
    owners: Array
    entries: Array
    values: Array  # of every variable
    reduced_costs: Array
    #: By variable: whether rounding may have moved the range of its cost; and of its limit.
    unsure: Array


class Bounds(NamedTuple):
    """The bounds as two operands, in place of one array of pairs."""

    lower: Any
    upper: Any


class Operands(NamedTuple):
    """b_lb <= A_ub x <= b_ub,  A_eq x = b_eq,  bounds[:, 0] <= x <= bounds[:, 1].

    Each is one array for all problems, has a leading axis, or is a pair (arrays, which).
    A missing part is None. Without b_lb, b_ub must be finite. `bounds` may have a single row.
    If there are equality rows and no A_eq, one shared A_ub has them too, after the others. A
    Compressed one always does.
    """

    c: Any
    A_ub: Any
    b_lb: Any
    b_ub: Any
    A_eq: Any
    b_eq: Any
    bounds: Any

    def row_limits(self) -> tuple[Array, Array]:
        """Of one problem: both limits of every row, the equalities included."""
        _, _, b_lb, b_ub, _, b_eq, _ = self
        if b_lb is not None:
            return b_lb, b_ub
        b_ub, b_eq = (np.zeros(0) if b is None else b for b in (b_ub, b_eq))
        return np.concatenate([np.full(len(b_ub), -np.inf), b_eq]), np.concatenate([b_ub, b_eq])

    def column_bounds(self) -> Bounds:
        """Of one problem. Each may be one number for all the columns."""
        return self.bounds if type(self.bounds) is Bounds else Bounds(*self.bounds.T)


class Answers(NamedTuple):
    """The results of a run of problems, with NaN where the status defines nothing.

    `rows` holds activities if b_lb was given, and else slacks. An infeasible problem has its Farkas
    certificate in `duals`, and in `fun` the size of the conflict that this shows, if known. An
    unbounded one has a feasible `x`, and its ray in `reduced_costs`. `basic` lists an optimum's
    basic columns in ascending order, and then -1; `tight` lists its nonbasic rows, which are as
    many. A vector that is not wanted is None.
    """

    # One type for all fields: mypy's type for a loop over mixed fields varies from run to run.
    status: Any
    nit: Any
    fun: Any
    x: Any
    rows: Any
    reduced_costs: Any
    duals: Any
    basic: Any = None
    basic_values: Any = None
    tight: Any = None

    def each(self, change: Callable[[Array], Array]) -> Answers:
        return Answers._make([None if array is None else change(array) for array in self])


#: The vectors of Answers that are kept unless the caller says otherwise.
USUAL_VECTORS = frozenset(("x", "rows", "reduced_costs", "duals"))


def new_answers(
    lead: tuple[int, ...], m: int, n: int, dtype: type = float, kept: Set[str] = USUAL_VECTORS
) -> Answers:
    """Uninitialised answers. With `lead` empty they are one problem's, and the vectors are flat."""
    empty, count, by_column, by_row = np.empty, lead or 1, (*lead, n), (*lead, m)
    return Answers(
        empty(count, np.int8),
        empty(count, np.int64),
        empty(count, dtype),
        empty(by_column, dtype) if "x" in kept else None,
        empty(by_row, dtype) if "rows" in kept else None,
        empty(by_column, dtype) if "reduced_costs" in kept else None,
        empty(by_row, dtype) if "duals" in kept else None,
        empty((*lead, min(m, n)), np.int64) if "basic" in kept else None,
        empty((*lead, min(m, n)), dtype) if "basic" in kept else None,
        empty((*lead, min(m, n)), np.int64) if "basic" in kept else None,
    )


#: One problem's answer in few objects: status, nit, fun, x, and an array with the four vectors of
#: Answers in turn. If there is a basis, that array ends with its positions, a byte each.
Packed = tuple[int, int, float, Array, Array]


def packed_vectors(vectors: Array, m: int, n: int) -> tuple[Array, Array, Array, Array]:
    return vectors[:n], vectors[n : n + m], vectors[n + m : 2 * n + m], vectors[2 * n + m :][:m]


def packed_positions(vectors: Array, m: int, n: int) -> Array | None:
    tail = vectors[2 * (m + n) :]
    return tail.view(np.int8)[: n + m] if len(tail) or not n + m else None


def unpacked(packed: Packed, m: int) -> tuple[Answers, Array | None]:
    """The answers, and the basis."""
    status, nit, fun, x, vectors = packed
    numbers = np.array([status], np.int8), np.array([nit], np.int64), np.array([fun])
    answers = Answers(*numbers, x, *packed_vectors(vectors, m, len(x))[1:])
    return answers, packed_positions(vectors, m, len(x))
