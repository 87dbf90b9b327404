"""A stack of matrices that is one matrix, but for a few of its rows or columns.

Each problem then starts from another's tableau, as if the matrix had been shared. Its own lines
are written into the matrix first, so it is solved and checked on exactly the caller's numbers.
"""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from ..._input.broadcasting import Stack
from ...kernel.dispatch import build
from ...records import Array
from .. import plan
from ..storage import compressed_if_sparse
from ..tasks import Task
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
        task, m_ub = self._task, self._task.shape[0]
        given = [A for A in (task.data.A_ub, task.data.A_eq) if A is not None]
        lead = next(A.batch for A in given if isinstance(A, Stack))
        halves = [A.array if isinstance(A, Stack) else A for A in given]
        halves = [np.broadcast_to(A, lead + A.shape[-2:]) for A in halves]
        rows = {
            i: halves[0][..., i, :] if i < m_ub else halves[-1][..., i - m_ub, :]
            for i in self._rows
        }
        columns = {j: np.concatenate([A[..., j] for A in halves], axis=-1) for j in self._columns}
        if not all(np.isfinite(line).all() for line in (rows | columns).values()):
            raise build.NotFinite
        shared = task._replace(data=task.data._replace(A_ub=self._first, A_eq=None))
        return compressed_if_sparse(shared).patched(rows, columns, lead)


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
