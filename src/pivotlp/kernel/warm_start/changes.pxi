# Finding the cells in which the matrices of a stack differ; see _solve/reductions/copies.py.

cdef enum:
    MATRICES_AT_ONCE = 6  # several streams come from memory faster than one


def mark_changes(stack, Index count, cnp.ndarray matrix not None, cnp.ndarray marks):
    """Set to 1 each cell of `marks` in which some matrix of the stack differs from this one."""
    cdef Index size = cnp.PyArray_SIZE(matrix), group, k
    cdef Source source = describe(stack, 0, count, 2, len(matrix), cnp.PyArray_DIM(matrix, 1))
    cdef const double* cells = floats(matrix, size)
    cdef double* marked = <double*>writable(marks, cnp.NPY_FLOAT64, size)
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
