"""The compiled kernel, and its two classroom operations for a tableau of your own."""

from __future__ import annotations

import math
import operator
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .dispatch import build as _build
from .dispatch import isa

__all__ = ["isa", "min_ratio", "pivot"]


def pivot(tableau: NDArray[np.float64], row: int, column: int) -> None:
    """Pivot in place: divide `row` by its entry in `column`, then clear the rest of that column.

    `tableau` is a writable, C-contiguous float64 matrix whose last column is the right-hand side.
    """
    _check_tableau(tableau)
    if not tableau.flags.writeable:
        raise ValueError("tableau is read-only, and pivot works in place")
    row = _index("row", row, tableau.shape[0])
    column = _column(tableau, column)
    entry = float(tableau[row, column])
    if entry == 0 or not math.isfinite(entry):
        shown = "zero" if entry == 0 else entry
        raise ValueError(f"cannot pivot on row {row}, column {column}: the entry is {shown}")
    _build.pivot(tableau, row, column)


def min_ratio(
    tableau: NDArray[np.float64],
    column: int,
    rows: int | Sequence[int] | NDArray[np.integer] | None = None,
    tol: float = 1e-9,
) -> int | None:
    """The leaving row for an entering `column`, or None if no entry exceeds `tol`.

    It has the least ratio of right-hand side to entry, and ties go to the first. `rows` keeps
    objective rows out of the search: give the number of leading rows, or the rows themselves.
    """
    _check_tableau(tableau)
    column = _column(tableau, column)
    height = tableau.shape[0]
    if not 0 <= tol < math.inf:
        raise ValueError(f"tol must be a finite number, zero or more, not {tol!r}")
    if rows is None:
        candidates = np.arange(height, dtype=np.intp)
    elif isinstance(rows, Sequence | np.ndarray):
        candidates = np.array([_index("rows", row, height) for row in rows], np.intp)
    else:
        candidates = np.arange(_index("rows", rows, height + 1), dtype=np.intp)
    leaving = _build.min_ratio(tableau, column, candidates, tol)
    if leaving == -2:
        raise ValueError(f"column {column} or the right-hand side holds NaN or infinity")
    return leaving if leaving >= 0 else None


def _check_tableau(tableau: object) -> None:
    if not isinstance(tableau, np.ndarray):
        raise TypeError(f"tableau must be a NumPy array, not {type(tableau).__name__}")
    if tableau.dtype != np.float64:
        raise TypeError(f"tableau must have dtype float64, not {tableau.dtype}")
    if tableau.ndim != 2:
        raise ValueError(f"tableau must have two dimensions, not {tableau.ndim}")
    if not (tableau.flags.c_contiguous and tableau.flags.aligned):
        raise ValueError("tableau must be C-contiguous and aligned; see numpy.ascontiguousarray")


def _column(tableau: NDArray[np.float64], column: int) -> int:
    return _index("column", column, tableau.shape[1] - 1, " (the last is the right-hand side)")


def _index(name: str, value: int, count: int, note: str = "") -> int:
    if isinstance(value, bool | np.bool_) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if not 0 <= value < count:
        raise IndexError(f"{name} {value} is outside the range 0 to {count - 1}{note}")
    return operator.index(value)
