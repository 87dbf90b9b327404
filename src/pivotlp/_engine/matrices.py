"""A Solver's matrix, in either form. An edit gives a new one, and leaves the old as it was."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..kernel.dispatch import build
from ..records import Array, Compressed

Matrix = Any  # a dense array, whose rows need not be adjacent, or a Compressed


class Spare:
    """Room around a dense matrix, so that adding to it does not copy it each time.

    Earlier matrices are smaller views of the same memory, and never see the additions.
    """

    _buffer: Array = np.empty((0, 0))
    _latest: Array | None = None

    def extend(self, A: Array, rows: bool, lines: Array) -> Array:
        m, n = A.shape
        height, width = (m + len(lines), n) if rows else (m, n + len(lines))
        room = self._buffer.shape if A is self._latest else (-1, -1)
        if height > room[0] or width > room[1]:
            wanted = (grown(height), width) if rows else (height, grown(width))
            self._buffer = np.empty((max(wanted[0], room[0]), max(wanted[1], room[1])))
            self._buffer[:m, :n] = A
        if rows:
            self._buffer[m:height, :n] = lines
        else:
            self._buffer[:m, n:width] = lines.T
        self._latest = self._buffer[:height, :width]
        return self._latest


def grown(count: int) -> int:
    return count + count // 2 + 8


def extended(A: Matrix, rows: bool, lines: Array, spare: Spare) -> Matrix:
    """With more rows or columns, each given as one row of `lines`."""
    if type(A) is not Compressed:
        return spare.extend(A, rows, lines)
    m, n = A.shape
    numbers = np.arange(len(lines)) + (m if rows else n)
    shape = (m + len(lines), n) if rows else (m, n + len(lines))
    return _with_lines(A._replace(shape=shape), A.rows(), rows, numbers, lines)


def replaced(A: Matrix, rows: bool, numbers: Array, lines: Array) -> Matrix:
    if type(A) is Compressed:
        return _with_lines(A, A.rows(), rows, numbers, lines)
    A = A.copy()
    (A if rows else A.T)[numbers] = lines
    return A


def without(A: Matrix, rows: bool, doomed: Array) -> Matrix:
    if type(A) is not Compressed:
        return np.ascontiguousarray(A.compress(~doomed, axis=int(not rows)))
    places, shape = [A.rows(), A.columns], list(A.shape)
    axis = int(not rows)
    stays = ~doomed[places[axis]]
    places[axis], shape[axis] = np.cumsum(~doomed)[places[axis]] - 1, int((~doomed).sum())
    return build.compress_entries(
        (shape[0], shape[1]), places[0][stays], places[1][stays], A.values[stays]
    )


def dense(A: Matrix) -> Array:
    return A.dense() if type(A) is Compressed else np.ascontiguousarray(A)


def opened(A: Matrix, rows: Array, columns: Array) -> tuple[Matrix, Array]:
    """A with a place for every entry of these rows and then columns, and a list of those places."""
    m, n = A.shape
    cells = np.concatenate(
        [(rows[:, None] * n + np.arange(n)).ravel(), (columns[:, None] + np.arange(m) * n).ravel()]
    )
    if type(A) is not Compressed:
        return A, cells
    own = A.rows() * n + A.columns
    every = np.union1d(own, cells)
    values = np.zeros(len(every))
    values[np.searchsorted(every, own)] = A.values
    return build.compress_entries(A.shape, every // n, every % n, values), np.searchsorted(
        every, cells
    )


def _with_lines(
    A: Compressed, row_of: Array, rows: bool, numbers: Array, lines: Array
) -> Compressed:
    stays = ~np.isin(row_of if rows else A.columns, numbers)
    which, across = np.nonzero(lines)
    new = (numbers[which], across) if rows else (across, numbers[which])
    return build.compress_entries(
        A.shape,
        np.concatenate([row_of[stays], new[0]]),
        np.concatenate([A.columns[stays], new[1]]),
        np.concatenate([A.values[stays], lines[which, across]]),
    )
