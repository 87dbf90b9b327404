"""Adding rows or columns to an LP, and deleting them."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..records import Array
from .labels import Axis, axis_from, index_of, is_default
from .lp import LP
from .matrix import Room, Sparse
from .normalise import (
    VECTORS,
    as_matrix,
    axis_of,
    checked_numbers,
    checked_vector,
    float_array,
    is_dict,
    is_sparse,
    require_finite_entries,
)
from .patch import coefficients
from .precision import Spacings, spacing_of
from .rationals import Exact
from .read import read_lines, read_more_columns, read_more_rows

_AXES = ("rows", "columns")


def with_rows(
    lp: LP, A: Any, lower: Any, upper: Any, names: Any, room: Room
) -> tuple[LP, Array | Sparse]:
    """The longer problem, and the new rows."""
    if (found := read_more_rows(lp, A, lower, upper)) is None:
        return _with_lines(lp, 0, A, {"row_lower": lower, "row_upper": upper}, names, room)
    longer, lines = found
    rows = lp.rows.extended(names, len(lines))
    return longer.replace(A=lp.A.extended(0, lines, room), rows=rows), lines


def with_columns(
    lp: LP, A: Any, c: Any, lower: Any, upper: Any, names: Any, room: Room
) -> tuple[LP, Array | Sparse]:
    """The wider problem, and the new columns, each as a row."""
    if (found := read_more_columns(lp, A, c, lower, upper)) is None:
        return _with_lines(lp, 1, A, {"c": c, "lower": lower, "upper": upper}, names, room)
    wider, lines = found
    columns = lp.columns.extended(names, len(lines))
    return wider.replace(A=lp.A.extended(1, lines, room), columns=columns), lines


def _with_lines(
    lp: LP, axis: int, A: Any, vectors: dict[str, Any], names: Any, room: Room
) -> tuple[LP, Array | Sparse]:
    """The larger problem, and the new rows or columns, each as a row. `vectors` are theirs."""
    own, across = (lp.columns, lp.rows) if axis else (lp.rows, lp.columns)
    is_table = getattr(A, "ndim", 0) == 2
    A = across.aligned("A", A, 0 if axis else -1)
    lines: Array | Sparse | None = read_lines(A, axis, len(across))
    if lines is None:
        lines = _new_lines(A, axis, across)
    count = lines.shape[0]
    arguments = {name: name.removeprefix("row_") for name in vectors}
    indexes = {"A": index_of(A, axis) if is_table else None}
    indexes |= {arguments[name]: index_of(value) for name, value in vectors.items()}
    if names is None:
        labelled = (
            index for index in indexes.values() if index is not None and not is_default(index)
        )
        names = next((index for index in labelled if own.has_room_for(list(index))), None)
    longer = own.extended(names, count)
    added = axis_from(own.kind, indexes, None if names is None else longer.names[len(own) :])
    if added is not None and indexes["A"] is not None:
        A = added.aligned("A", A, axis)
        lines = _new_lines(A, axis, across)

    exact, spacings = Exact(lp), (lp.spacings or Spacings()).coarsened("A", spacing_of(A))
    exact.widen(count if axis else 0)
    exact.write_lines(axis, len(own), count, A, across)
    parts: dict[str, Any] = {}
    for name, value in vectors.items():
        if added is not None:
            value = added.aligned(arguments[name], value)
        new = checked_vector(arguments[name], value, count, name)
        parts[name] = np.concatenate([getattr(lp, name), new])
        spacings = spacings.coarsened(name, spacing_of(value))
        exact.write(name, range(len(own), len(longer)), value)
    parts |= {"A": lp.A.extended(axis, lines, room), _AXES[axis]: longer}
    return lp.replace(spacings=spacings, exact=exact.parts, **parts), lines


def _new_lines(A: Any, axis: int, across: Axis) -> Array | Sparse:
    if is_sparse(A) and A.ndim == 2 and A.shape[1 - axis] == len(across):
        require_finite_entries("A", matrix := as_matrix("A", A))
        return (as_matrix("A", A.T) if axis else matrix).sparse()
    array = coefficients("A", A, across) if is_dict(A) else checked_numbers("A", A, "A")
    lines = array[None] if array.ndim == 1 else array.T if axis else array
    if array.shape == (0,) and len(across):
        lines = np.zeros((0, len(across)))
    if lines.ndim != 2 or lines.shape[1] != len(across):
        raise ValueError(
            f"A must have {len(across)} {across.kind}s, as the problem has; "
            f"it has shape {array.shape}"
        )
    return float_array("A", lines)


def without_lines(lp: LP, axis: int, doomed: Array) -> LP:
    exact = Exact(lp)
    exact.delete(axis, doomed)
    parts = {name: getattr(lp, name)[~doomed] for name in VECTORS if axis_of(name) == axis}
    parts[_AXES[axis]] = getattr(lp, _AXES[axis]).without(doomed)
    return lp.replace(A=lp.A.without(axis, doomed), exact=exact.parts, **parts)
