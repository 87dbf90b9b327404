# Finding what is worth storing: the few nonzero entries of a matrix, or the few that differ.

cdef enum:
    MATRICES_AT_ONCE = 6  # several streams come from memory faster than one
    COLUMNS_AT_ONCE = 32  # are transposed together,
    ENTRIES_AT_ONCE = 1024  # this many at a time, so that the rows being written stay in the cache
    COLUMN_AHEAD = 64  # entries; the CPU does not follow that many streams by itself


cdef Index count_nonzeros(const double* entries, Index size, Index limit) noexcept nogil:
    """NaN counts. The count stops soon after it passes the limit."""
    cdef Index count = 0, start, length, k
    for start in range(0, size, 256):
        length = min(<Index>256, size - start)
        for k in range(vectors_for(length)):
            count += mcount(vne(load_part(entries + start, length, k), vzero()))
        if count > limit:
            break
    return count


def compress(tuple shape, A_ub, A_eq, double most_density):
    """All the rows as one Compressed matrix, or None if it would be denser than that."""
    cdef Settings settings
    cdef Data data
    cdef Index m_eq, m, n, limit, size, count = 0, i, k
    cdef const double* row
    cdef unsigned bits
    settings.m_ub, m_eq, n = shape
    m, settings.row_step = settings.m_ub + m_eq, n
    data.A_ub = <const double*>describe(A_ub, 1, 2, settings.m_ub, n).base
    data.A_eq = <const double*>describe(A_eq, 1, 2, m_eq, n).base
    limit = <Index>(most_density * m * n)
    size = count_nonzeros(data.A_ub, settings.m_ub * n, limit)
    size += count_nonzeros(data.A_eq, m_eq * n, limit - size)
    if size > limit:
        return None
    found = Compressed(
        (m, n), new_array(cnp.NPY_INTP, 1, 1, m + 1), new_array(cnp.NPY_INT, 1, 1, size),
        new_array(cnp.NPY_FLOAT64, 1, 1, size),
    )
    cdef cnp.npy_intp* starts = <cnp.npy_intp*>cnp.PyArray_DATA(found.starts)
    cdef int* columns = <int*>cnp.PyArray_DATA(found.columns)
    cdef double* values = <double*>cnp.PyArray_DATA(found.values)
    starts[0] = 0
    for i in range(m):
        row = dense_row(&settings, &data, i)
        for k in range(vectors_for(n)):
            bits = mbits(vne(load_part(row, n, k), vzero()))
            while bits and count < size:
                columns[count] = <int>(k * WIDTH + lowest_bit(bits))
                values[count] = row[columns[count]]
                count += 1
                bits &= bits - 1
        starts[i + 1] = count
    return found


cdef cnp.ndarray starts_of(const cnp.npy_intp* lines, Index size, Index count):
    """A zero, and then where each line's entries would start if they were in order."""
    cdef cnp.ndarray starts = zeros(count + 2, "intp")
    cdef cnp.npy_intp* place = <cnp.npy_intp*>cnp.PyArray_DATA(starts) + 1
    cdef Index k
    for k in range(size):
        place[lines[k] + 1] += 1
    for k in range(count):
        place[k + 1] += place[k]
    return starts


def compress_entries(tuple shape, rows, columns, entries):
    """A Compressed matrix from entries in any order, no two in one place."""
    cdef Index size = len(entries), own, k
    rows = cnp.PyArray_FROM_OTF(rows, cnp.NPY_INTP, cnp.NPY_ARRAY_IN_ARRAY)
    columns = cnp.PyArray_FROM_OTF(columns, cnp.NPY_INTP, cnp.NPY_ARRAY_IN_ARRAY)
    entries = cnp.PyArray_FROM_OTF(entries, cnp.NPY_FLOAT64, cnp.NPY_ARRAY_IN_ARRAY)
    cdef const cnp.npy_intp* row = indices(rows, size, shape[0])
    cdef const cnp.npy_intp* column = indices(columns, size, shape[1])
    cdef const double* given = floats(entries, size)
    starts, by_column = starts_of(column, size, shape[1]), new_array(cnp.NPY_INTP, 1, 1, size)
    found = new_array(cnp.NPY_INT, 1, 1, size), new_array(cnp.NPY_FLOAT64, 1, 1, size)
    cdef cnp.npy_intp* place = <cnp.npy_intp*>cnp.PyArray_DATA(starts) + 1
    cdef int* ordered = <int*>cnp.PyArray_DATA(found[0])
    cdef double* values = <double*>cnp.PyArray_DATA(found[1])
    cdef cnp.npy_intp* order = <cnp.npy_intp*>cnp.PyArray_DATA(by_column)
    for k in range(size):
        order[place[column[k]]] = k
        place[column[k]] += 1
    starts = starts_of(row, size, shape[0])
    place = <cnp.npy_intp*>cnp.PyArray_DATA(starts) + 1
    for k in range(size):
        own = place[row[order[k]]]
        place[row[order[k]]] += 1
        ordered[own], values[own] = <int>column[order[k]], given[order[k]]
    return Compressed(shape, starts[:shape[0] + 1], *found)


cdef inline Index columns_alike(const int* first, const int* row, Index most) noexcept:
    """How many columns in a row, such as those of a dense block, have the first one's rows."""
    cdef Index length = first[1] - first[0], count = 1
    while length >= LONG_LINE and count < most and first[count + 1] - first[count] == length and (
        not memcmp(row + first[0], row + first[count], length * sizeof(int))
    ):
        count += 1
    return count


cdef bint count_by_row(
    Index m, Index n, const int* first, const int* row, cnp.npy_intp* counts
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


def transposed(tuple shape, column_starts, rows, cnp.ndarray entries not None):
    """A matrix that is given by columns, as a Compressed one. None unless each is in order."""
    cdef Index m = shape[0], n = shape[1], size = len(entries), group, parts, part, end, i, j, k
    cdef Index stop, own, length, alike, t
    cdef const int* first = <int*>readable(column_starts, cnp.NPY_INT, n + 1)
    cdef const int* row = <int*>readable(rows, cnp.NPY_INT, size)
    cdef const double* given = floats(entries, size)
    cdef cnp.ndarray counts = zeros(m + 2, "intp")
    cdef cnp.npy_intp* place = <cnp.npy_intp*>cnp.PyArray_DATA(counts) + 1
    cdef Index[COLUMNS_AT_ONCE] cursor, widths
    found = new_array(cnp.NPY_INT, 1, 1, size), new_array(cnp.NPY_FLOAT64, 1, 1, size)
    cdef int* columns = <int*>cnp.PyArray_DATA(found[0])
    cdef double* values = <double*>cnp.PyArray_DATA(found[1])
    for j in range(n):
        if not 0 <= first[j] <= first[j + 1] <= size:
            return None
    if not count_by_row(m, n, first, row, place + 1):
        return None
    for i in range(m):
        place[i + 1] += place[i]
    for group in range(0, n, COLUMNS_AT_ONCE):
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
                    prefetch(row + k + COLUMN_AHEAD)
                    for t in range(alike):
                        prefetch(given + k + t * length + COLUMN_AHEAD)
                        prefetch(values + own + t + ENTRIES_AT_ONCE)
                        columns[own + t], values[own + t] = <int>(j + t), given[k + t * length]
                    k += 1
                cursor[j - group], j = k, j + alike
    return Compressed(shape, counts[:m + 1], *found) if place[m] == size else None


def mark_changes(stack, Index count, cnp.ndarray matrix not None, cnp.ndarray marks):
    """Set to 1 each cell of `marks` in which some matrix of the stack differs from this one."""
    cdef Index size = cnp.PyArray_SIZE(matrix), group, k
    cdef Source source = describe(stack, count, 2, len(matrix), cnp.PyArray_DIM(matrix, 1))
    cdef const double* cells = floats(matrix, size)
    cdef double* marked = <double*>target(marks, cnp.NPY_FLOAT64, size)
    cdef (const double*)[MATRICES_AT_ONCE] others
    cdef mask differs
    cdef vec own
    cdef int i
    with nogil:
        for group in range((count + MATRICES_AT_ONCE - 1) // MATRICES_AT_ONCE):
            for i in range(MATRICES_AT_ONCE):
                others[i] = locate(&source, min(group * MATRICES_AT_ONCE + i, count - 1))
            for k in range(vectors_for(size)):
                own, differs = load_part(cells, size, k), vne(load_part(marked, size, k), vzero())
                for i in range(MATRICES_AT_ONCE):
                    differs = mor(differs, vne(load_part(others[i], size, k), own))
                store_part(marked, size, k, vkeep(differs, vset(1)))
