# The two classroom operations on a caller's full tableau. kernel/__init__.py checks the arguments.


def pivot(cnp.ndarray tableau not None, Index row, Index column):
    cdef Index height = cnp.PyArray_DIM(tableau, 0), width = cnp.PyArray_DIM(tableau, 1), i, k
    cdef double* cells = <double*>writable(tableau, cnp.NPY_FLOAT64, height * width)
    cdef double* source = cells + row * width
    cdef double* other
    cdef vec times
    with nogil:
        times = vset(source[column])
        for k in range(vectors_for(width)):
            store_part(source, width, k, vdiv(load_part(source, width, k), times))
        for i in range(height):
            other = cells + i * width
            if i != row and other[column] != 0:
                times = vset(-other[column])
                for k in range(vectors_for(width)):
                    store_part(
                        other, width, k,
                        vfma(times, load_part(source, width, k), load_part(other, width, k)),
                    )


def min_ratio(cnp.ndarray tableau not None, Index column, cnp.ndarray rows, double tolerance):
    """The first of `rows` with the least ratio; -1 if none, and -2 if an entry is not finite."""
    cdef Index width = cnp.PyArray_DIM(tableau, 1), count = len(rows), best = -1, k
    cdef const cnp.npy_intp* candidates = <cnp.npy_intp*>writable(rows, cnp.NPY_INTP, count)
    cdef const double* cells = <double*>cnp.PyArray_DATA(tableau)
    cdef double least = INFINITY, entry, value, ratio
    with nogil:
        for k in range(count):
            entry = cells[candidates[k] * width + column]
            value = cells[candidates[k] * width + width - 1]
            if not (fabs(entry) < INFINITY and fabs(value) < INFINITY):
                best = -2
                break
            ratio = 0 if -tolerance <= value <= 0 else value / entry
            if entry > tolerance and (best < 0 or ratio < least):
                best, least = candidates[k], ratio
    return best
