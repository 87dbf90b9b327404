from collections.abc import Mapping
from typing import Any

from ..records import Array
from .labels import Axis
from .precision import Spacings

class Entries:
    """What the kernel reads of a Matrix. `starts` and `columns` are None if it is dense."""

    m: int
    n: int
    values: Array
    starts: Any
    columns: Any
    def __init__(
        self,
        shape: tuple[int, int],
        values: Array,
        starts: Array | None = None,
        columns: Array | None = None,
    ) -> None: ...
    @property
    def shape(self) -> tuple[int, int]: ...

class Blocks:
    """A part of a batch as SciPy's arguments have it: the inequalities, and then the equalities.

    It saves a copy of the whole batch. The kernel's loaders read it, and batches.member joins it.
    A block with no rows is None, and so is the top of the lower limits.
    """

    top: Any
    bottom: Any
    top_rows: int
    shape: tuple[int, ...]  # of one problem's whole part
    def __init__(self, top: Any, bottom: Any, top_rows: int, shape: tuple[int, ...]) -> None: ...

class OwnLines:
    """Rows and columns that each problem of a batch has in place of the shared matrix's."""

    rows: int  # how many of the lines are rows; they come first
    lines: Array  # their numbers
    places: Array  # of each of their entries, among the matrix's values
    values: Any  # those entries, as a part of the batch
    def __init__(self, rows: int, lines: Array, places: Array, values: Any) -> None: ...

class LP:
    """Optimise c x + offset with row_lower <= A x <= row_upper and lower <= x <= upper.

    Neither it nor its arrays ever change. In one problem, A is a Matrix and the other five parts
    are float64 vectors, with an infinity for no limit. A batch has the leading axes `lead`, and a
    part that varies is an array with one row for each problem, a Supply, or Blocks.
    """

    c: Any
    A: Any
    row_lower: Any
    row_upper: Any
    lower: Any
    upper: Any
    offset: float
    maximize: bool
    m: int
    n: int
    lead: tuple[int, ...] | None
    count: int
    own_lines: OwnLines | None
    spacings: Spacings | None  # if some part was given in a coarser type than float64
    exact: Mapping[str, Mapping[int, Any]]  # by part and flat index: what a float does not hold
    name: str
    objective_name: str
    def __init__(
        self, c: Any, A: Any, row_lower: Any, row_upper: Any, lower: Any, upper: Any, **others: Any
    ) -> None: ...
    @property
    def shape(self) -> tuple[int, int]: ...
    @property
    def cells(self) -> int:
        """Of its tableau, with the costs and the values."""

    @property
    def is_batch(self) -> bool: ...
    @property
    def rows(self) -> Axis: ...
    @property
    def columns(self) -> Axis: ...
    def replace(self, **changes: Any) -> LP: ...
    def without_matrix(self) -> LP:
        """For a result to keep, so that it holds no large array of the caller's."""
