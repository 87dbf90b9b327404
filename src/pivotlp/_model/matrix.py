"""A problem's matrix, dense or sparse. An edit gives a new one, and leaves the old as it was.

A "line" is a row if `axis` is 0, and a column if it is 1. New lines are given as rows either way.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from ..records import Array
from . import _sparse
from .lp import Entries


class Matrix(Entries):
    __slots__ = ()
    is_sparse: bool

    def dense(self) -> Array:
        """As a C-contiguous array, which may be its own."""
        raise NotImplementedError

    def sparse(self) -> Sparse:
        raise NotImplementedError

    def copy(self) -> Matrix:
        """With values of its own."""
        raise NotImplementedError

    def magnitudes(self) -> Matrix:
        raise NotImplementedError

    def times(self, x: Array) -> Array:
        raise NotImplementedError

    def combined(self, y: Array) -> Array:
        """The sum of the rows, each times its entry of y."""
        raise NotImplementedError

    def row(self, i: int) -> Array:
        raise NotImplementedError

    def extended(self, axis: int, lines: Array | Sparse, room: Room) -> Matrix:
        raise NotImplementedError

    def replaced(self, axis: int, numbers: Array, lines: Array) -> Matrix:
        raise NotImplementedError

    def without(self, axis: int, doomed: Array) -> Matrix:
        raise NotImplementedError

    def opened(self, cells: Array) -> tuple[Matrix, Array]:
        """With a value for each of these flat cells; and their places among the flat values."""
        raise NotImplementedError

    def state(self) -> Any:
        """For a pickle: an array, or a dict of the shape and the entries."""
        if not self.is_sparse:
            return self.dense()
        rows, columns, values = self.nonzeros()
        return {"shape": self.shape, "rows": rows, "columns": columns, "values": values}

    @staticmethod
    def from_state(state: Any) -> Matrix:
        if isinstance(state, dict):
            return Sparse.from_entries(**state)
        return Dense.of(np.array(state, float, order="C"))

    def nonzeros(self) -> tuple[Array, Array, Array]:
        """The rows, the columns and the values, by row and then by column."""
        own = self.sparse()
        is_nonzero = own.values != 0
        return own.rows()[is_nonzero], own.columns[is_nonzero], own.values[is_nonzero]


class Dense(Matrix):
    """The entries of a row are adjacent in `values`, but the rows need not be."""

    __slots__ = ()
    is_sparse = False

    @staticmethod
    def of(values: Array) -> Dense:
        return Dense((values.shape[0], values.shape[1]), values)

    def dense(self) -> Array:
        return np.ascontiguousarray(self.values)

    def sparse(self) -> Sparse:
        found = self.sparse_within(int(np.count_nonzero(self.values)))
        assert found is not None
        return found

    def sparse_within(self, most: int) -> Sparse | None:
        """None if it has more nonzero entries than that."""
        arrays = _sparse.from_dense(self.values, most)
        return None if arrays is None else Sparse.of(self.shape, *arrays)

    def copy(self) -> Dense:
        return Dense.of(self.values.copy())

    def magnitudes(self) -> Dense:
        return Dense.of(np.abs(self.values))

    def times(self, x: Array) -> Array:
        return np.asarray(np.einsum("ij,j->i", self.values, x))  # BLAS would start threads

    def combined(self, y: Array) -> Array:
        return np.asarray(np.einsum("i,ij->j", y, self.values))

    def row(self, i: int) -> Array:
        return np.asarray(self.values[i])

    def extended(self, axis: int, lines: Array | Sparse, room: Room) -> Dense:
        return Dense.of(room.extend(self.values, axis, as_dense(lines)))

    def replaced(self, axis: int, numbers: Array, lines: Array) -> Dense:
        values = self.values.copy()
        (values.T if axis else values)[numbers] = lines
        return Dense.of(values)

    def without(self, axis: int, doomed: Array) -> Dense:
        return Dense.of(np.ascontiguousarray(self.values.compress(~doomed, axis=axis)))

    def opened(self, cells: Array) -> tuple[Dense, Array]:
        return Dense.of(self.dense()), cells


class Sparse(Matrix):
    """By rows (CSR): row i has the entries from starts[i] to starts[i + 1], by ascending column."""

    __slots__ = ()
    is_sparse = True

    @staticmethod
    def of(shape: tuple[int, int], starts: Array, columns: Array, values: Array) -> Sparse:
        return Sparse(shape, values, starts, columns)

    @staticmethod
    def from_entries(shape: tuple[int, int], rows: Array, columns: Array, values: Array) -> Sparse:
        """They may be in any order, but no two in one place."""
        rows = np.ascontiguousarray(rows, np.intp)
        columns = np.ascontiguousarray(columns, np.intp)
        values = np.ascontiguousarray(values, float)
        return Sparse.of(shape, *_sparse.from_entries(*shape, rows, columns, values))

    def lengths(self) -> Array:
        """The number of entries in each row."""
        return np.asarray(self.starts[1:] - self.starts[:-1])

    def rows(self) -> Array:
        """The row of each entry."""
        return np.arange(self.m).repeat(self.lengths())

    def dense(self) -> Array:
        return self.dense_rows(np.arange(self.m), np.arange(self.n), self.n)

    def sparse(self) -> Sparse:
        return self

    def copy(self) -> Sparse:
        return Sparse(self.shape, self.values.copy(), self.starts, self.columns)

    def magnitudes(self) -> Sparse:
        return Sparse(self.shape, np.abs(self.values), self.starts, self.columns)

    def times(self, x: Array) -> Array:
        return _sums(self.rows(), self.values * x[self.columns], self.m)

    def combined(self, y: Array) -> Array:
        return _sums(self.columns, self.values * y.repeat(self.lengths()), self.n)

    def row(self, i: int) -> Array:
        row, own = np.zeros(self.n), slice(self.starts[i], self.starts[i + 1])
        row[self.columns[own]] = self.values[own]
        return row

    def dense_rows(self, rows: Array, places: Array, width: int) -> Array:
        """Those rows, or zeros for -1, with each column's entry moved to that column's place."""
        return _sparse.dense_rows(self.starts, self.columns, self.values, rows, places, width)

    def components(self, counts: Array) -> tuple[int, Array]:
        """Of the columns and then the rows that this mask marks; see _sparse.components."""
        return _sparse.components(self.starts, self.columns, counts.view(np.uint8), self.n)

    def transposed(self) -> Sparse:
        return Sparse.from_entries((self.n, self.m), self.columns, self.rows(), self.values)

    def above(self, bottom: Sparse) -> Sparse:
        return Sparse.of(
            (self.m + bottom.m, self.n),
            np.concatenate([self.starts[:-1], self.starts[-1] + bottom.starts]),
            np.concatenate([self.columns, bottom.columns]),
            np.concatenate([self.values, bottom.values]),
        )

    def extended(self, axis: int, lines: Array | Sparse, room: Room) -> Sparse:
        if axis == 0:
            return self.above(lines if isinstance(lines, Sparse) else Dense.of(lines).sparse())
        if isinstance(lines, Sparse):
            new = lines.transposed()
        else:
            new = Dense.of(np.ascontiguousarray(lines.T)).sparse()
        left, right = ((own.starts, own.columns, own.values) for own in (self, new))
        arrays = _sparse.side_by_side(left, right, self.n)
        return Sparse.of((self.m, self.n + new.n), *arrays)

    def replaced(self, axis: int, numbers: Array, lines: Array) -> Sparse:
        rows = self.rows()
        stays = ~np.isin(self.columns if axis else rows, numbers)
        which, across = np.nonzero(lines)
        new_rows, new_columns = (across, numbers[which]) if axis else (numbers[which], across)
        return Sparse.from_entries(
            self.shape,
            np.concatenate([rows[stays], new_rows]),
            np.concatenate([self.columns[stays], new_columns]),
            np.concatenate([self.values[stays], lines[which, across]]),
        )

    def without(self, axis: int, doomed: Array) -> Sparse:
        left = int(np.count_nonzero(~doomed))
        if axis == 0:
            stays = (~doomed).repeat(self.lengths())
            starts = np.append(0, self.lengths()[~doomed].cumsum())
            return Sparse.of((left, self.n), starts, self.columns[stays], self.values[stays])
        places = (~doomed).cumsum(dtype=self.columns.dtype) - 1
        kept = np.flatnonzero(~doomed[self.columns])
        starts = kept.searchsorted(self.starts)
        return Sparse.of((self.m, left), starts, places[self.columns[kept]], self.values[kept])

    def opened(self, cells: Array) -> tuple[Sparse, Array]:
        own = self.rows() * self.n + self.columns
        every = np.union1d(own, cells)
        values = np.zeros(len(every))
        values[every.searchsorted(own)] = self.values
        rows, columns = np.divmod(every, self.n)
        return Sparse.from_entries(self.shape, rows, columns, values), every.searchsorted(cells)


def _sums(places: Array, terms: Array, count: int) -> Array:
    """Of no terms at all, NumPy would give integers."""
    return np.bincount(places, terms, count).astype(float, copy=False)


def as_dense(lines: Array | Sparse) -> Array:
    return lines.dense() if isinstance(lines, Sparse) else lines


def uncancelled_sets(count: int, owners: Array, rows: Array, values: Array) -> Array:
    """A mask of the sets of columns that do not add up to nothing. The owner -1 is no set."""
    is_owned, height = owners >= 0, rows.max(initial=0) + 1
    cells, which = np.unique(owners[is_owned] * height + rows[is_owned], return_inverse=True)
    is_left = np.bincount(which, values[is_owned], len(cells)) != 0
    return np.asarray(np.bincount(cells[is_left] // height, minlength=count) > 0)


class Room:
    """Spare room around a dense matrix, so that adding to it does not copy it each time.

    Earlier matrices are smaller views of the same memory, and never see the additions.
    """

    _buffer: Array = np.empty((0, 0))
    _latest: Array | None = None

    def extend(self, values: Array, axis: int, lines: Array) -> Array:
        m, n = values.shape
        height, width = (m, n + len(lines)) if axis else (m + len(lines), n)
        room = self._buffer.shape if values is self._latest else (-1, -1)
        if height > room[0] or width > room[1]:
            wanted = (height, grown(width)) if axis else (grown(height), width)
            self._buffer = np.empty((max(wanted[0], room[0]), max(wanted[1], room[1])))
            self._buffer[:m, :n] = values
        if axis:
            self._buffer[:m, n:width] = lines.T
        else:
            self._buffer[m:height, :n] = lines
        self._latest = self._buffer[:height, :width]
        return self._latest


def grown(count: int) -> int:
    return count + count // 2 + 8
