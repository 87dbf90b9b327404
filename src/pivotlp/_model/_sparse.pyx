# cython: initializedcheck=False
"""Building the three arrays of a matrix by rows (CSR): starts, columns and values."""

from libc.stdint cimport uint8_t, uint64_t
from libc.string cimport memcmp, memcpy

import numpy as np

ctypedef Py_ssize_t Index

cdef extern from *:
    """
    #if defined(__GNUC__)
    #define read_ahead(address) __builtin_prefetch(address)
    #else
    #define read_ahead(address) ((void)0)
    #endif
    """
    void read_ahead(const void*) nogil

cdef enum:
    STRETCH = 16  # entries that are tested for zero together
    LONG_COLUMN = 8  # entries; a shorter column is not compared with its neighbours
    COLUMNS_AT_ONCE = 32  # are transposed together,
    ENTRIES_AT_ONCE = 1024  # this many at a time, so that the rows being written stay in the cache
    COLUMN_AHEAD = 64  # entries; the CPU does not follow that many streams by itself


cdef inline bint is_all_zero(const double* stretch) noexcept nogil:
    cdef uint64_t[STRETCH] bits
    cdef uint64_t union_of_bits = 0
    cdef int k
    memcpy(bits, stretch, sizeof(bits))
    for k in range(STRETCH):
        union_of_bits |= bits[k]
    return union_of_bits << 1 == 0  # without the signs


cdef Index count_nonzeros(const double[:, :] matrix, Index most) noexcept nogil:
    """NaN counts. The count stops soon after it passes `most`."""
    cdef Index n = matrix.shape[1], count = 0, stretch, i, j, k
    cdef const double* row
    for i in range(matrix.shape[0] if n else 0):
        row = &matrix[i, 0]
        for stretch in range((n + STRETCH - 1) // STRETCH):
            k = stretch * STRETCH
            if k + STRETCH > n or not is_all_zero(row + k):
                for j in range(k, min(k + STRETCH, n)):
                    count += row[j] != 0
            if count > most:
                return count
    return count


def from_dense(const double[:, :] matrix, Index most):
    """None if it has more than `most` nonzero entries. The entries of a row must be adjacent."""
    cdef Index m = matrix.shape[0], n = matrix.shape[1], count = 0, stretch, i, j, k
    cdef const double* row
    # A dense matrix is told by its first rows, before any memory is taken for the whole.
    if count_nonzeros(matrix[: m // 4], most) > most:
        return None
    starts = np.zeros(m + 1, np.intp)
    columns = np.empty(most + STRETCH + 1, np.intc)
    values = np.empty(most + STRETCH + 1)
    cdef Index[::1] start = starts
    cdef int[::1] column = columns
    cdef double[::1] value = values
    for i in range(m if n else 0):
        row = &matrix[i, 0]
        for stretch in range((n + STRETCH - 1) // STRETCH):
            k = stretch * STRETCH
            if k + STRETCH > n or not is_all_zero(row + k):
                for j in range(k, min(k + STRETCH, n)):
                    column[count] = <int>j
                    value[count] = row[j]
                    count += row[j] != 0
                if count > most:
                    return None
        start[i + 1] = count
    return starts, columns[:count].copy(), values[:count].copy()


cdef starts_of(const Index[::1] numbers, Index count):
    """A zero, and then where each row's or column's entries would start if they were in order."""
    starts = np.zeros(count + 2, np.intp)
    cdef Index[::1] start = starts
    cdef Index k
    for k in range(len(numbers)):
        if not 0 <= numbers[k] < count:
            raise IndexError("an entry lies outside its matrix")
        start[numbers[k] + 2] += 1
    for k in range(count):
        start[k + 2] += start[k + 1]
    return starts


def from_entries(
    Index m, Index n, const Index[::1] rows, const Index[::1] columns, const double[::1] entries
):
    """They may be in any order, but no two in one place. Two counting sorts put them in order."""
    cdef Index size = len(entries), place, k
    if not len(rows) == len(columns) == size:
        raise ValueError("each entry needs a row and a column")
    starts = starts_of(rows, m)
    ordered_columns = np.empty(size, np.intc)
    values = np.empty(size)
    cdef Index[::1] next_in_row = starts[1:], next_in_column = starts_of(columns, n)[1:]
    cdef Index[::1] by_column = np.empty(size, np.intp)
    cdef int[::1] column = ordered_columns
    cdef double[::1] value = values
    for k in range(size):
        by_column[next_in_column[columns[k]]] = k
        next_in_column[columns[k]] += 1
    for k in range(size):
        place = next_in_row[rows[by_column[k]]]
        next_in_row[rows[by_column[k]]] += 1
        column[place] = <int>columns[by_column[k]]
        value[place] = entries[by_column[k]]
    return starts[: m + 1], ordered_columns, values


def dense_rows(
    const Index[::1] starts, const int[::1] columns, const double[:] values,
    const Index[::1] rows, const Index[::1] places, Index width,
):
    found = np.zeros((len(rows), width))
    cdef double[:, ::1] cells = found
    cdef Index i, k
    for i in range(rows.shape[0]):
        if rows[i] >= 0:
            for k in range(starts[rows[i]], starts[rows[i] + 1]):
                if not 0 <= places[columns[k]] < width:
                    raise IndexError("an entry lies outside its matrix")
                cells[i, places[columns[k]]] = values[k]
    return found


def side_by_side(tuple left, tuple right, int left_width):
    """Of two matrices with the same rows."""
    cdef const Index[::1] left_start = left[0], right_start = right[0]
    cdef const int[::1] left_column = left[1], right_column = right[1]
    cdef const double[::1] left_value = left[2], right_value = right[2]
    cdef Index size = len(left_value) + len(right_value), count = 0, i, k
    found = np.add(left[0], right[0]), np.empty(size, np.intc), np.empty(size)
    cdef int[::1] column = found[1]
    cdef double[::1] value = found[2]
    for i in range(len(left_start) - 1):
        for k in range(left_start[i], left_start[i + 1]):
            column[count] = left_column[k]
            value[count] = left_value[k]
            count += 1
        for k in range(right_start[i], right_start[i + 1]):
            column[count] = left_width + right_column[k]
            value[count] = right_value[k]
            count += 1
    return found


cdef inline Index columns_alike(const int* first, const int* row, Index most) noexcept:
    """How many columns in a row, such as those of a dense block, have the first one's rows."""
    cdef Index length = first[1] - first[0], count = 1
    while length >= LONG_COLUMN and count < most and first[count + 1] - first[count] == length and (
        not memcmp(row + first[0], row + first[count], length * sizeof(int))
    ):
        count += 1
    return count


cdef bint count_by_row(
    Index m, Index n, const int* first, const int* row, Index* counts
) noexcept:
    """False unless each column's rows are in order, and within the matrix."""
    cdef Index j = 0, alike, last, k
    while j < n:
        alike, last = columns_alike(first + j, row, n - j), -1
        for k in range(first[j], first[j + 1]):
            if not last < row[k] < m:
                return False
            last = row[k]
            counts[last] += alike
        j += alike
    return True


def from_columns(
    Index m, Index n, const int[::1] column_starts, const int[::1] rows, const double[::1] entries
):
    """From CSC. None unless it has entries, and each column's are in order."""
    cdef Index size = len(entries), group, parts, part, end, i, j, k, stop, own, length, alike, t
    if not size or len(rows) != size or len(column_starts) != n + 1:
        return None
    starts = np.zeros(m + 2, np.intp)
    columns = np.empty(size, np.intc)
    values = np.empty(size)
    cdef Index[::1] start_view = starts
    cdef int[::1] column_view = columns
    cdef double[::1] value_view = values
    cdef const int* first = &column_starts[0]
    cdef const int* row = &rows[0]
    cdef const double* given = &entries[0]
    cdef Index* place = &start_view[1]
    cdef int* column = &column_view[0]
    cdef double* value = &value_view[0]
    cdef Index[COLUMNS_AT_ONCE] cursor, widths
    for j in range(n):
        if not 0 <= first[j] <= first[j + 1] <= size:
            return None
    if not count_by_row(m, n, first, row, place + 1):
        return None
    for i in range(m):
        place[i + 1] += place[i]
    for group in range(0, n, <Index>COLUMNS_AT_ONCE):
        end = min(group + COLUMNS_AT_ONCE, n)
        parts = 1 + (first[end] - first[group]) // ENTRIES_AT_ONCE
        for part in range(parts):
            i, j = m * (part + 1) // parts, group
            while j < end:
                if not part:
                    cursor[j - group] = first[j]
                    widths[j - group] = columns_alike(first + j, row, end - j)
                k, stop, alike = cursor[j - group], first[j + 1], widths[j - group]
                length = stop - first[j]
                while k < stop and row[k] < i:
                    own = place[row[k]]
                    place[row[k]] = own + alike
                    read_ahead(row + k + COLUMN_AHEAD)
                    for t in range(alike):
                        read_ahead(given + k + t * length + COLUMN_AHEAD)
                        read_ahead(value + own + t + ENTRIES_AT_ONCE)
                        column[own + t], value[own + t] = <int>(j + t), given[k + t * length]
                    k += 1
                cursor[j - group], j = k, j + alike
    return (starts[: m + 1], columns, values) if place[m] == size else None


cdef inline Index root_of(Index* parent, Index k) noexcept nogil:
    while parent[k] != k:
        parent[k] = parent[parent[k]]
        k = parent[k]
    return k


def components(
    const Index[::1] starts, const int[::1] columns, const uint8_t[::1] counts, Index n
):
    """Number the sets of columns and rows that are joined by entries, of the lines that count.

    `counts` and the numbers are for each column and then each row. A line that does not count
    has -1. Return how many sets there are, and the numbers.
    """
    cdef Index size = counts.shape[0], found = 0, i, k, own, other
    numbers = np.empty(size, np.intp)
    cdef Index[::1] parent = np.arange(size + 1, dtype=np.intp), number = numbers
    with nogil:
        for i in range(size - n):
            own = n + i
            for k in range(starts[i], starts[i + 1] if counts[n + i] else 0):
                if counts[columns[k]] and parent[columns[k]] != own:
                    other = root_of(&parent[0], columns[k])
                    parent[max(own, other)] = min(own, other)
                    own = min(own, other)
        for k in range(size):  # a root comes before the rest of its set
            if not counts[k]:
                number[k] = -1
            elif parent[k] == k:
                number[k] = found
                found += 1
            else:
                number[k] = number[root_of(&parent[0], k)]
    return found, numbers
