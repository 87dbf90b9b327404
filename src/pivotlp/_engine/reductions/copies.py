"""A stack of matrices that is one matrix, but for a few of its rows or columns.

Each problem then starts from another's tableau, as if the matrix had been shared. Its own lines
are written into the matrix first, so it is solved and checked on exactly the caller's numbers.
"""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from ..._input.broadcasting import Stack
from ..._input.edits import Assembled
from ...kernel.dispatch import build
from ...records import Array
from .. import matrices, plan
from ..storage import compressed_if_sparse
from ..tasks import Patch, Task
from . import Reduction

_CELLS_AT_ONCE = 1 << 20


def find_copies(task: Task, count: int) -> Copies | None:
    (m_ub, m_eq, n), limits = task.shape, plan.thresholds
    halves = [np.zeros((0, n)) if A is None else A for A in (task.data.A_ub, task.data.A_eq)]
    suits = max(1, limits.copies_cells) <= (m_ub + m_eq) * n < limits.single_cells
    if (
        not suits
        or count < limits.copies_count
        or any(getattr(A, "sharing", 1) > 1 for A in halves)
    ):
        return None
    first = [A.one(0) if isinstance(A, Stack) else A for A in halves]
    changed = _changed_lines(halves, first, count, limits.copies_share * min(m_ub + m_eq, n))
    return changed and Copies(task, np.vstack(first), *changed)


class Copies(Reduction):
    def __init__(self, task: Task, first: Array, rows: Array, columns: Array) -> None:
        self._task, self._first, self._rows, self._columns = task, first, rows, columns

    def reduce(self) -> Task:
        task, rows, columns, (m, n) = self._task, self._rows, self._columns, self._first.shape
        data = task.data._replace(A_ub=self._first, A_eq=None)
        shared = compressed_if_sparse(Task((m, 0, n), data, task.options)).data.A_ub
        if not len(rows) + len(columns):
            return task._replace(data=data._replace(A_ub=shared))
        pieces: list[tuple[Any, Array]] = []
        lead: tuple[int, ...] = ()
        for top, half in ((0, task.data.A_ub), (task.shape[0], task.data.A_eq)):
            A, lead = (half.array, half.batch) if isinstance(half, Stack) else (half, lead)
            if A is not None:
                end = top + A.shape[-2]
                own_rows = ((k, i - top) for k, i in enumerate(rows) if top <= i < end)
                pieces += [(slice(k * n, (k + 1) * n), A[..., i, :]) for k, i in own_rows]
                pieces += [
                    (slice(k * m + top, k * m + end), A[..., j]) for k, j in enumerate(columns)
                ]
        if not all(np.isfinite(piece).all() for _, piece in pieces):
            raise build.NotFinite
        matrix, places = matrices.opened(shared, rows, columns)
        values = Assembled(np.zeros(len(places)), pieces, lead)
        patch = Patch(len(rows), np.concatenate([rows, columns]), places, values)
        return task._replace(data=data._replace(A_ub=matrix), patch=patch)


def _changed_lines(
    halves: list[Any], first: list[Array], count: int, most: float
) -> tuple[Array, Array] | None:
    """The rows that hold every change, or the columns if they are fewer. None if both are many."""
    changed = np.zeros((len(first[0]) + len(first[1]), first[0].shape[1]))
    marks, size = np.split(changed, [len(first[0])]), _CELLS_AT_ONCE // changed.size
    # The second problem comes alone, so that unrelated matrices are told apart at once.
    for start, stop in pairwise([1, *range(2, count, size), count]):
        for A, matrix, own_marks in zip(halves, first, marks, strict=True):
            if isinstance(A, Stack) and matrix.size:
                build.mark_changes(A.take(start, stop), stop - start, matrix, own_marks)
        rows, columns = (np.flatnonzero(changed.any(axis=axis)) for axis in (1, 0))
        if min(len(rows), len(columns)) > most:
            return None
    return (rows, columns[:0]) if len(rows) < len(columns) else (rows[:0], columns)
