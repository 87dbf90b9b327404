"""A stack of matrices that is one matrix, but for a few of its rows or columns.

Each problem then starts from another's tableau, as if the matrix had been shared. Its own lines
are written into the matrix first, so it is solved and checked on exactly the caller's numbers.
"""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from ..._model.batches import member, sharing_of, varies
from ..._model.lp import LP
from ..._model.patch import Edits, Line, with_own_lines
from ..._model.supplies import Broadcast
from ...kernel.dispatch import build
from ...records import Array
from .. import rungs
from ..storage import sparse_if_it_pays

_CELLS_AT_ONCE = 1 << 20


def as_shared_copies(lp: LP) -> LP | None:
    """For a batch whose matrix is in Blocks: the same batch with one matrix and own lines."""
    rung, top_rows = rungs.ladder.copies, lp.A.top_rows
    if lp.m * lp.n < max(1, rung.cells) or lp.count < rung.count or sharing_of(lp) > 1:
        return None
    blocks = [block for block in (lp.A.top, lp.A.bottom) if block is not None]
    if any(getattr(block, "sharing", 1) > 1 for block in blocks):
        return None
    first = member(lp, 0).A.copy()
    changed = _changed_lines(lp, first.values, rung.share * min(lp.shape))
    if changed is None:
        return None
    stacks = [block.array if isinstance(block, Broadcast) else block for block in blocks]
    stacks = [np.broadcast_to(A, (*(lp.lead or ()), *A.shape[-2:])) for A in stacks]
    lines = {}
    for line in changed:
        if line.axis:
            values = np.concatenate([A[..., line.number] for A in stacks], axis=-1)
        elif line.number < top_rows:
            values = stacks[0][..., line.number, :]
        else:
            values = stacks[-1][..., line.number - top_rows, :]
        if not np.isfinite(values).all():
            raise build.NotFinite
        lines[line] = Edits()
        lines[line].add(None, slice(None), values)
    return with_own_lines(sparse_if_it_pays(lp.replace(A=first)), lines)


def _changed_lines(lp: LP, first: Array, most: float) -> list[Line] | None:
    """The rows that hold every change, or the columns if they are fewer. None if both are many."""
    changed = np.zeros(lp.shape)
    halves = (lp.A.top, slice(lp.A.top_rows)), (lp.A.bottom, slice(lp.A.top_rows, None))
    step = max(1, _CELLS_AT_ONCE // changed.size)
    # The second problem comes alone, so that unrelated matrices are told apart at once.
    for start, stop in pairwise([1, *range(2, lp.count, step), lp.count]):
        for block, own in halves:
            if varies(block, 2) and first[own].size:
                stack = (
                    block.take(start, stop) if isinstance(block, Broadcast) else block[start:stop]
                )
                build.mark_changes(stack, stop - start, first[own], changed[own])
        rows, columns = (np.flatnonzero(changed.any(axis=axis)) for axis in (1, 0))
        if min(len(rows), len(columns)) > most:
            return None
    axis = 0 if len(rows) < len(columns) else 1
    return [Line(axis, number) for number in (columns if axis else rows).tolist()]
