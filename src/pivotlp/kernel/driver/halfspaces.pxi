# A model's rows as halfspaces, and the search for facets among them. See _engine/redundancy.py.


def halfspaces(cnp.ndarray A not None, cnp.ndarray b_lb, cnp.ndarray b_ub):
    """For each finite limit: its row, 1 if it is the upper, and  normal @ x <= limit."""
    cdef Index m = cnp.PyArray_DIM(A, 0), n = cnp.PyArray_DIM(A, 1), count = 0, i, j, side
    cdef const double* matrix = floats(A, m * n)
    cdef (const double*)[2] given
    cdef double sign
    given[0] = floats(b_lb, m)
    given[1] = floats(b_ub, m)
    for i in range(m):
        count += (fabs(given[0][i]) < INFINITY) + (fabs(given[1][i]) < INFINITY)
    found = (
        new_array(cnp.NPY_INTP, 1, 1, count), new_array(cnp.NPY_INTP, 1, 1, count),
        new_array(cnp.NPY_FLOAT64, 2, count, n), new_array(cnp.NPY_FLOAT64, 1, 1, count),
    )
    cdef cnp.npy_intp* rows = <cnp.npy_intp*>cnp.PyArray_DATA(found[0])
    cdef cnp.npy_intp* sides = <cnp.npy_intp*>cnp.PyArray_DATA(found[1])
    cdef double* normals = <double*>cnp.PyArray_DATA(found[2])
    cdef double* limits = <double*>cnp.PyArray_DATA(found[3])
    count = 0
    for i in range(m):
        for side in range(2):
            if fabs(given[side][i]) < INFINITY:
                sign = 2 * side - 1
                rows[count], sides[count], limits[count] = i, side, sign * given[side][i]
                for j in range(n):
                    normals[count * n + j] = sign * matrix[i * n + j]
                count += 1
    return found


def find_facets(cnp.ndarray normals not None, limits, point, bounds, watch):
    """The halfspaces from the nearest to the farthest, and the Standing of each.

    None unless the point is clearly inside them all, and inside the bounds.
    """
    cdef Index count = cnp.PyArray_DIM(normals, 0), n = len(point), batch, j, k
    cdef const double* rows = floats(normals, count * n)
    cdef const double* x = floats(point, n)
    cdef const double* lower = floats(bounds[0], n)
    cdef const double* upper = floats(bounds[1], n)
    cdef const double* limit = floats(limits, count)
    cdef cnp.ndarray room = copied(limit, count), distances = copied(limit, count)
    cdef double* slacks = <double*>cnp.PyArray_DATA(room)
    cdef double* distance = <double*>cnp.PyArray_DATA(distances)
    cdef Arena arena = Arena(NULL, 0)
    cdef Planes planes
    for j in range(n):
        if not lower[j] < x[j] < upper[j]:
            return None
    if not measure_planes(rows, x, count, n, slacks, distance):
        return None
    order = cnp.PyArray_ArgSort(distances, 0, cnp.NPY_QUICKSORT)
    standings = new_array(cnp.NPY_INT8, 1, 1, count)
    cdef const cnp.npy_intp* nearest = indices(order, count, count)
    cdef int8_t* marks = <int8_t*>cnp.PyArray_DATA(standings)
    memset(marks, UNDECIDED, count)
    carve_planes(&planes, count, n, &arena)
    _memory = allocate(&arena)
    carve_planes(&planes, count, n, &arena)
    for j in range(n):
        planes.above[j], planes.below[j] = 1 / (upper[j] - x[j]), 1 / (x[j] - lower[j])
    for k in range(count):
        planes.closeness[k] = 1 / distance[nearest[k]]
        for j in range(n):
            planes.entries[j * planes.stride + k] = rows[nearest[k] * n + j] / slacks[nearest[k]]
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
