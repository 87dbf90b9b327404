from collections.abc import Iterable
from typing import Any

from ..records import Array, Status
from .lp import LP

class Answer:
    """The answer to one problem or, given a `count`, to each of a batch. It starts unwritten.

    Each array is a view on one buffer, made when it is read, with NaN where the status defines
    nothing. A batch has only the vectors that are named in `kept`, and None for the others.

    An infeasible problem has its Farkas multipliers in `duals`, and the size of its conflict in
    place of the objective. An unbounded one has a feasible `x`, and its ray in `reduced_costs`.
    """

    m: int
    n: int
    count: int
    lead: tuple[int, ...] | None
    def __init__(
        self, m: int, n: int, count: int | None = None, kept: Iterable[str] = ()
    ) -> None: ...
    @staticmethod
    def blank(m: int, n: int, status: int, nit: int = 0, is_exact: bool = False) -> Answer:
        """For one problem, full of NaN. If it is exact, its arrays can hold Fractions."""

    def reshaped(self, lead: tuple[int, ...] | None) -> Answer:
        """The same answers, whose arrays have those leading axes."""

    def arrays(self) -> list[Any]:
        """Each of the arrays of a batch, kept or not, always in the same order."""

    def count_of(self, status: int) -> int: ...
    @property
    def kept(self) -> set[str]: ...
    @property
    def is_exact(self) -> bool: ...

    # Of one problem. The objective lacks the problem's offset.
    status: Status
    nit: int
    fun: Any
    positions: Array | None  # a Position for each column and then for each row
    @property
    def conflict(self) -> float: ...
    @property
    def certificate(self) -> Array | None: ...
    @property
    def has_point(self) -> bool: ...

    # With an entry, or a vector, for each problem.
    @property
    def statuses(self) -> Array: ...
    @property
    def nits(self) -> Array: ...
    @property
    def objectives(self) -> Array: ...
    @property
    def x(self) -> Array: ...
    @property
    def activities(self) -> Array: ...
    @property
    def slacks(self) -> Array:
        """The upper limits less the activities. Only a batch in Blocks can keep these."""

    @property
    def reduced_costs(self) -> Array: ...
    @property
    def duals(self) -> Array: ...
    @property
    def basic(self) -> Array:
        """An optimum's basic columns in ascending order, and then -1."""

    @property
    def basic_values(self) -> Array: ...
    @property
    def tight(self) -> Array:
        """Its nonbasic rows, which are as many."""

class Outcome:
    """The part of a Solution that a loop of small solves would notice."""

    _lp: LP
    _answer: Answer
    _message: str | None  # if it is not the status's usual one
    _levels: Array | None
    _max_memory: float
    def __init__(
        self, lp: LP, answer: Answer, message: str | None, levels: Array | None, max_memory: float
    ) -> None: ...
    @property
    def status(self) -> Status: ...
    @property
    def success(self) -> bool: ...
    @property
    def nit(self) -> int: ...
    @property
    def fun(self) -> float | Any: ...
    @property
    def x(self) -> Array | Any: ...
    @property
    def activities(self) -> Array | Any: ...
    @property
    def duals(self) -> Array | Any: ...
    @property
    def reduced_costs(self) -> Array | Any: ...
    @property
    def certificate(self) -> Array | Any: ...
