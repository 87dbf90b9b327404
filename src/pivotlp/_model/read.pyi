from typing import Any

from ..records import Array
from .lp import LP

#: The default of an edit's argument, since None is no limit.
UNCHANGED: Any

def are_finite(array: object) -> bool: ...
def read_bounds(bounds: object, n: int) -> tuple[Array, Array] | None: ...
def read_linprog(
    c: object, A_ub: object, b_ub: object, A_eq: object, b_eq: object, bounds: object
) -> LP | None: ...
def read_batch(
    c: object,
    A_ub: object,
    b_ub: object,
    A_eq: object,
    b_eq: object,
    bounds: object,
    maximize: bool,
) -> LP | None: ...
def read_problem(
    c: object, A: object, row_lower: object, row_upper: object, lower: object, upper: object
) -> LP | None: ...
def read_attributes(attributes: dict[str, Any], A: object) -> LP | None: ...
def read_update(
    old: LP, c: object, row_lower: object, row_upper: object, lower: object, upper: object
) -> LP | None: ...
def read_lines(A: object, axis: int, length: int) -> Array | None: ...
def read_more_rows(old: LP, A: object, lower: object, upper: object) -> tuple[LP, Array] | None: ...
