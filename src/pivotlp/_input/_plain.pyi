from typing import Any

from ..records import Array, Operands, Shape

def plain_operands(
    c: object, A_ub: object, b_ub: object, A_eq: object, b_eq: object, bounds: object
) -> tuple[Shape, tuple[Any, ...], int, bool] | None: ...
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
