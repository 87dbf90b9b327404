# A model's rows as halfspaces, and the search for facets among them. See _analysis/redundancy.py.


cdef enum:
    SLOTS_PER_ROW = 4  # of the table in which repeated rows are sought,
    MOST_PROBES = 4    # and how many a row may try; what is missed is left to the solves


cdef struct Rows:
    Index m, n
    const double* matrix
    (const double*)[2] limits
    int* seen  # by hash: one more than a row that has it


cdef bint says_nothing(Rows* rows, Index i) noexcept:
    """Whether every point meets the row, or it repeats an earlier one."""
    cdef const double* row = rows.matrix + i * rows.n
    cdef double lower = rows.limits[0][i], upper = rows.limits[1][i], size = 0
    cdef double mixed = upper if upper < INFINITY else max(lower, 0.0)
    cdef Index other, j
    for j in range(rows.n):
        size, mixed = size + fabs(row[j]), 0.77 * mixed + row[j]
    cdef int* seen = rows.seen + slot_of(mixed, SLOTS_PER_ROW * rows.m)
    for j in range(MOST_PROBES):
        other = seen[j] - 1
        if other < 0:
            seen[j] = <int>i + 1
            break
        if lower == rows.limits[0][other] and upper == rows.limits[1][other] and not memcmp(
            row, rows.matrix + other * rows.n, rows.n * sizeof(double)
        ):
            return True
    return size == 0 and lower <= 0 <= upper


cdef inline bint is_real_limit(const Rows* rows, Index i, double limit) noexcept:
    """Whether an upper limit is no stand-in for infinity, by its own size or beside its row."""
    cdef Index j
    for j in range(rows.n if INFINITE_BOUND <= limit < INFINITY else 0):
        if limit < ORDINARY_STEP * fabs(rows.matrix[i * rows.n + j]):
            return True
    return limit < INFINITE_BOUND


def halfspaces(cnp.ndarray A not None, cnp.ndarray b_lb, cnp.ndarray b_ub):
    """For each limit: its row, 1 if it is the upper, and  normal @ x <= limit.

    A row that says nothing has none.
    """
    cdef Index m = cnp.PyArray_DIM(A, 0), n = cnp.PyArray_DIM(A, 1), count = 0, i, j, k
    cdef Arena arena = Arena(NULL, ((SLOTS_PER_ROW + 2) * m + MOST_PROBES) * sizeof(int))
    cdef Memory table = allocate(&arena)
    cdef int* chosen = <int*>table.base
    cdef Rows given = Rows(
        m, n, floats(A, m * n), [floats(b_lb, m), floats(b_ub, m)], chosen + 2 * m
    )
    cdef double sign
    for i in range(m):
        if not says_nothing(&given, i):
            for k in range(2):
                chosen[count] = <int>(2 * i + k)
                count += is_real_limit(&given, i, (2 * k - 1) * given.limits[k][i])
    found = (
        new_array(cnp.NPY_INTP, 1, 1, count), new_array(cnp.NPY_INTP, 1, 1, count),
        new_array(cnp.NPY_FLOAT64, 2, count, n), new_array(cnp.NPY_FLOAT64, 1, 1, count),
    )
    cdef cnp.npy_intp* rows = <cnp.npy_intp*>cnp.PyArray_DATA(found[0])
    cdef cnp.npy_intp* sides = <cnp.npy_intp*>cnp.PyArray_DATA(found[1])
    cdef double* normals = <double*>cnp.PyArray_DATA(found[2])
    cdef double* limits = <double*>cnp.PyArray_DATA(found[3])
    for k in range(count):
        rows[k], sides[k] = <unsigned>chosen[k] // 2, chosen[k] & 1
        sign = 2 * sides[k] - 1
        limits[k] = sign * given.limits[sides[k]][rows[k]]
        for j in range(n):
            normals[k * n + j] = sign * given.matrix[rows[k] * n + j]
    return found


def largest_ball(cnp.ndarray normals not None, limits, LP bounded not None):
    """The LP for its centre and its radius; None if bounds would swell it.

    The radius is at most the planes' mean distance from the origin, since the region may be open.
    """
    cdef Index count = cnp.PyArray_DIM(normals, 0), n = cnp.PyArray_DIM(normals, 1), m = count, j, k
    cdef const double* given = floats(normals, count * n)
    cdef (const double*)[2] sides = [floats(bounded.lower, n), floats(bounded.upper, n)]
    cdef double squares, distances = 0
    for k in range(2 * n):
        m += fabs(sides[k & 1][k // 2]) < INFINITY
    if m > 5 * count:
        return None
    c, A, b, lower, upper = map(zeros, (n + 1, (m, n + 1), m, n + 1, n + 1))
    cdef double* rows = floats(A, m * (n + 1))
    cdef double* limit = floats(b, m)
    memcpy(limit, floats(limits, count), count * sizeof(double))
    for k in range(count):
        memcpy(rows + k * (n + 1), given + k * n, n * sizeof(double))
    for k in range(2 * n):
        if fabs(sides[k & 1][k // 2]) < INFINITY:
            rows[count * (n + 1) + k // 2] = 2 * (k & 1) - 1
            limit[count], count = (2 * (k & 1) - 1) * sides[k & 1][k // 2], count + 1
    for k in range(m):
        squares = 0
        for j in range(n):
            squares += rows[k * (n + 1) + j] * rows[k * (n + 1) + j]
        rows[k * (n + 1) + n] = min(sqrt(squares), WIDEST_UNIT)
        limit[k] = max(limit[k], -WIDEST_UNIT)
        distances += fabs(limit[k]) / sqrt(squares) if squares else 0
    fill_between(floats(lower, n + 1), 0, n + 1, -INFINITY)
    fill_between(floats(upper, n + 1), 0, n, INFINITY)
    c[n], upper[n] = -1, unit_of(distances / m)
    return LP(c, Dense.of(A), zeros(m) - INFINITY, b, lower, upper)


def find_facets(cnp.ndarray normals not None, limits, point, LP bounded not None, watch):
    """The halfspaces from the nearest to the farthest, and the Standing of each.

    None unless the point, or else the origin, is clearly inside them all and inside the bounds.
    """
    cdef Index count = cnp.PyArray_DIM(normals, 0), n = cnp.PyArray_DIM(normals, 1), used, batch
    cdef Index j, k
    cdef Arena arena = Arena(NULL, (count + 2 * n) * sizeof(double))
    cdef Memory room = allocate(&arena)
    cdef double* nearness = <double*>room.base
    cdef double* units = nearness + count
    cdef const double* x = units + n if point is None else floats(point, n)
    cdef const double* rows = floats(normals, count * n)
    cdef const double* lower = floats(bounded.lower, n)
    cdef const double* upper = floats(bounded.upper, n)
    cdef const double* limit = floats(limits, count)
    cdef Planes planes
    for j in range(n):
        if not lower[j] < x[j] < upper[j]:
            return None
    cdef cnp.ndarray ranks = new_array(cnp.NPY_FLOAT64, 1, 1, count)
    cdef double* rank = <double*>cnp.PyArray_DATA(ranks)
    if not measure_slacks(rows, limit, x, count, n, nearness):
        return None
    used = measure_units(rows, nearness, count, n, units, rank)
    if not used:
        return None
    order = cnp.PyArray_ArgSort(ranks, 0, cnp.NPY_QUICKSORT)
    standings = new_array(cnp.NPY_INT8, 1, 1, count)
    cdef const cnp.npy_intp* nearest = indices(order, count, count)
    cdef int8_t* marks = <int8_t*>cnp.PyArray_DATA(standings)
    memset(marks, UNDECIDED, count)
    arena = Arena(NULL, 0)
    carve_planes(&planes, count, used, &arena)
    _memory = allocate(&arena)
    carve_planes(&planes, count, used, &arena)
    for k in range(count):
        planes.closeness[k] = -rank[nearest[k]]
    for j in range(n - 1, -1, -1):
        if units[j]:
            used -= 1
            planes.above[used] = units[j] / (upper[j] - x[j])
            planes.below[used] = units[j] / (x[j] - lower[j])
            for k in range(count):
                planes.entries[used * planes.stride + k] = (
                    rows[nearest[k] * n + j] * nearness[nearest[k]] * units[j]
                )
    # The farthest planes come first, since their corners are the widest.
    batch = 1 + POLL_CELLS // (1 + FEWEST_SLIDES * count * n)
    for j in range((count + batch - 1) // batch):
        PyErr_CheckSignals()
        if watch is not None and watch():
            break
        with nogil:
            for k in range(j * batch, min((j + 1) * batch, count)):
                marks[count - 1 - k] = standing_of(&planes, count - 1 - k)
    return order, standings


def rows_without_facets(Index m, cnp.ndarray row_of not None, order, standings):
    """A mask of the rows that have no halfspace which is shown to be a facet."""
    cdef Index count = len(row_of), k
    cdef const cnp.npy_intp* rows = indices(row_of, count, m)
    cdef const cnp.npy_intp* nearest = indices(order, count, count)
    cdef const int8_t* marks = <int8_t*>readable(standings, cnp.NPY_INT8, count)
    cdef cnp.ndarray found = new_array(cnp.NPY_BOOL, 1, 1, m)
    memset(cnp.PyArray_DATA(found), True, m)
    for k in range(count):
        cnp.PyArray_BYTES(found)[rows[nearest[k]]] &= marks[k] != FACET
    return found
