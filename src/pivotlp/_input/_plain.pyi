from typing import Any

from ..records import Array, Operands, Shape

def plain_operands(
    c: Any, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any, bounds: Any, is_single: bool
) -> tuple[Shape, tuple[Any, ...], int, tuple[float, float] | None] | None: ...
def plain_update(
    data: Operands,
    notes: object,
    same: object,
    c: object,
    b_lb: object,
    b_ub: object,
    lower: object,
    upper: object,
) -> Operands | None: ...
def plain_rows(
    data: Operands, rows: object, lower: object, upper: object
) -> tuple[Operands, Array] | None: ...
def plain_model(
    c: object, A: object, row_lower: object, row_upper: object, lower: object, upper: object
) -> Operands | None: ...
def plain_fields(
    fields: dict[str, Any], c: Any, A: Any, row_lower: Any, row_upper: Any, lower: Any, upper: Any
) -> bool: ...
def plain_copy(fields: dict[str, Any], most_cells: float) -> Operands | None: ...
def plain_vectors(
    A: object, m: int, c: object, row_lower: object, row_upper: object, lower: object, upper: object
) -> Operands | None: ...
def are_finite(array: object) -> bool: ...
