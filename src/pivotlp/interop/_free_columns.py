"""Completing the optimal bases of a batch, so that derivatives exist where they should.

The simplex method leaves a free variable out of the basis for as long as zero suits it. Derivatives
from that basis would hold it at zero, though it must move as soon as the data do. Its reduced cost
is zero, so a degenerate pivot takes it in and changes neither the point nor the duals.
"""

from __future__ import annotations

import numpy as np

from .._model.answer import Answer
from .._model.scipy_form import Arguments
from .._model.tolerances import NEARLY_ZERO
from ..records import Array


def take_in_free_columns(given: Arguments, found: Answer) -> None:
    """Change `basic` and `tight` in place. Each argument has all the batch's axes."""
    may_be_loose = given.bounds.all(axis=-1)  # neither bound is zero
    if not (found.basic.size and may_be_loose.any()):
        return
    is_loose = may_be_loose & (found.x == 0)
    is_basic = np.zeros((*is_loose.shape[:-1], is_loose.shape[-1] + 1), bool)
    np.put_along_axis(is_basic, found.basic, True, -1)
    is_loose &= ~is_basic[..., :-1]
    for place in map(tuple, np.argwhere(is_loose.any(axis=-1))):
        A_ub, A_eq, bounds = (
            np.broadcast_to(array, is_loose.shape[:-1] + array.shape[-2:])[place]
            for array in (given.A_ub, given.A_eq, given.bounds)
        )
        A, x = np.vstack([A_ub, A_eq], dtype=float), found.x[place]
        is_tight = np.abs(found.slacks[place]) <= NEARLY_ZERO * (np.abs(A) @ np.abs(x))
        # An equality holds whichever way the data move, so it comes before an inequality.
        rank = np.where(np.arange(len(A)) >= len(A_ub), 2, 1 * is_tight)
        at_bound = (x == bounds[:, 0]) | (x == bounds[:, 1])
        basic, tight = found.basic[place], found.tight[place]
        for column in np.flatnonzero(is_loose[place]).tolist():
            _take_in(column, A, rank, at_bound, basic, tight)
        basic[basic >= 0] = np.sort(basic[basic >= 0])


def _take_in(
    column: int, A: Array, rank: Array, at_bound: Array, basic: Array, tight: Array
) -> None:
    """In exchange for a row or a basic column that blocks it at once, if there is one."""
    count = np.count_nonzero(basic >= 0)
    columns, rows = basic[:count], tight[:count]
    inverse = np.linalg.inv(A[np.ix_(rows, columns)])
    step, step_size = -inverse @ A[rows, column], np.abs(inverse) @ np.abs(A[rows, column])
    move = A[:, columns] @ step + A[:, column]
    size = np.abs(A[:, columns]) @ step_size + np.abs(A[:, column])
    merit = np.where(np.abs(move) > NEARLY_ZERO * size, rank, 0)
    merit[rows] = 0
    blocks = at_bound[columns] & (np.abs(step) > NEARLY_ZERO * step_size)
    if merit.any() and count < len(basic):
        basic[count], tight[count] = column, merit.argmax()
    elif blocks.any():
        basic[blocks.argmax()] = column
