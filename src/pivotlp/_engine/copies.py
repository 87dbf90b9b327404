"""Seeing that a stack of matrices is one matrix, but for a few of its rows or columns.

Such a batch can start each problem from another's tableau, as if the matrix had been shared.
"""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from .._input.broadcasting import Supply
from .._input.edits import Assembled
from ..kernel.dispatch import build
from ..records import Array, Operands, Shape
from . import matrices
from .chunks import LARGE_CELLS, Patch
from .storage import LEAST_CELLS, compressed_if_sparse

_LEAST_PROBLEMS = 8
# A line that changes costs about two pivots, and a cold start a few a line of the short side.
_LINES_PER_CHANGE = 8
_CELLS_AT_ONCE = 1 << 20


def as_one_matrix(
    shape: Shape, arrays: Operands, parts: Operands, lead: tuple[int, ...], count: int
) -> tuple[Operands, Patch | None] | None:
    """`parts` with the first problem's matrix, and each problem's own lines; or None.

    `arrays` are the arguments that the parts were made from.
    """
    m, n = shape[0] + shape[1], shape[2]
    if count < _LEAST_PROBLEMS or not LEAST_CELLS <= m * n < LARGE_CELLS:
        return None
    halves = [np.zeros((0, n)) if A is None else A for A in (parts.A_ub, parts.A_eq)]
    first = [A.take(0, 1)[0] if isinstance(A, Supply) else A for A in halves]
    changed = _changed_lines(halves, first, count, min(m, n) // _LINES_PER_CHANGE)
    if changed is None:
        return None
    rows, columns = changed
    parts = parts._replace(A_ub=first[0], A_eq=first[1])
    if not len(rows) + len(columns):
        return parts, None

    given = [(0, arrays.A_ub), (shape[0], arrays.A_eq)]
    pieces: list[tuple[Any, Array]] = []
    for top, A in (half for half in given if half[1] is not None):
        end = top + A.shape[-2]
        own_rows = ((k, i - top) for k, i in enumerate(rows) if top <= i < end)
        pieces += [(slice(k * n, (k + 1) * n), A[..., i, :]) for k, i in own_rows]
        pieces += [(slice(k * m + top, k * m + end), A[..., j]) for k, j in enumerate(columns)]
    if not all(np.isfinite(piece).all() for _, piece in pieces):
        return None
    whole = compressed_if_sparse((m, 0, n), parts._replace(A_ub=np.vstack(first), A_eq=None))
    matrix, places = matrices.opened(whole.A_ub, rows, columns)
    values = Assembled(np.zeros(len(places)), pieces, lead)
    patch = Patch(len(rows), np.concatenate([rows, columns]), places, values)
    return whole._replace(A_ub=matrix), patch


def _changed_lines(
    halves: list[Any], first: list[Array], count: int, most: int
) -> tuple[Array, Array] | None:
    """The rows that hold every change, or the columns if they are fewer. None if both are many."""
    changed = np.zeros((len(first[0]) + len(first[1]), first[0].shape[1]))
    marks, size = np.split(changed, [len(first[0])]), _CELLS_AT_ONCE // changed.size
    # The second problem comes alone, so that unrelated matrices are told apart at once.
    for start, stop in pairwise([1, *range(2, count, size), count]):
        for A, matrix, own_marks in zip(halves, first, marks, strict=True):
            if isinstance(A, Supply) and matrix.size:
                build.mark_changes(A.take(start, stop), matrix, own_marks)
        rows, columns = (np.flatnonzero(changed.any(axis=axis)) for axis in (1, 0))
        if min(len(rows), len(columns)) > most:
            return None
    return (rows, columns[:0]) if len(rows) < len(columns) else (rows[:0], columns)
