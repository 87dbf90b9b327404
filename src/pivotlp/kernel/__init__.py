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
    """Make one Gauss-Jordan pivot in place.

    Parameters
    ----------
    tableau : ndarray
        A writable, C-contiguous float64 matrix, whose last column is the right-hand side.
    row, column : int
        The row is divided by its entry in the column, and the rest of that column is cleared.

    Raises
    ------
    ValueError, TypeError
        If the entry is zero or is not finite, or the tableau is another kind of array.
    IndexError
        If the row or the column is outside the tableau.

    Examples
    --------
    >>> import numpy as np, pivotlp
    >>> tableau = np.array([[1.0, 1, 1, 0, 40], [2, 1, 0, 1, 60], [-4, -3, 0, 0, 0]])
    >>> pivotlp.kernel.pivot(tableau, 1, 0)
    >>> tableau[-1]
    array([  0.,  -1.,   0.,   2., 120.])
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
    """The ratio test: the row that leaves when a column enters.

    Parameters
    ----------
    tableau : ndarray
        As in `pivot`.
    column : int
        The entering column.
    rows : int or sequence of int, optional
        The number of leading rows to search, or the rows themselves, which keeps objective rows
        out. By default, all.
    tol : float, default 1e-9
        Only an entry above this can be the pivot.

    Returns
    -------
    int or None
        The row with the least ratio of right-hand side to entry, with ties to the first. It is None
        if no entry is large enough.

    Raises
    ------
    ValueError, TypeError, IndexError
        If the column or the right-hand side is not finite, or as in `pivot`.

    Examples
    --------
    >>> import numpy as np, pivotlp
    >>> tableau = np.array([[1.0, 1, 1, 0, 40], [2, 1, 0, 1, 60], [-4, -3, 0, 0, 0]])
    >>> pivotlp.kernel.min_ratio(tableau, 0, rows=2)
    1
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
