# Small results, made without the cost of Python.

cdef cnp.ndarray copied(const double* numbers, Index count):
    cdef cnp.ndarray array = new_array(cnp.NPY_FLOAT64, 1, 1, count)
    memcpy(cnp.PyArray_DATA(array), numbers, count * sizeof(double))
    return array


cdef extern from "Python.h":
    object PyType_GenericAlloc(type kind, Py_ssize_t items)
    int PyObject_GenericSetDict(object instance, object fields, void* context) except -1


cpdef with_fields(type kind, dict fields):
    """An instance of a plain class. Its constructor would take longer than a small solve."""
    instance = PyType_GenericAlloc(kind, 0)
    PyObject_GenericSetDict(instance, fields, NULL)
    return instance


def plain_answers(Index m, Index n, Index count=0):
    """The arrays of records.new_answers((count,), m, n); or with no count, of one problem."""
    cdef int ndim = 2 if count else 1
    cdef Index size = max(1, count)
    return (
        new_array(cnp.NPY_INT8, 1, 1, size), new_array(cnp.NPY_INT64, 1, 1, size),
        new_array(cnp.NPY_FLOAT64, 1, 1, size), new_array(cnp.NPY_FLOAT64, ndim, size, n),
        new_array(cnp.NPY_FLOAT64, ndim, size, m), new_array(cnp.NPY_FLOAT64, ndim, size, n),
        new_array(cnp.NPY_FLOAT64, ndim, size, m), None, None, None,
    )


cdef tuple packed(const Targets* found, Index m, Index n, const signed char* basis, Index first):
    """One problem's answer as in records.Packed. A `basis` has its rows from `first` on."""
    cdef Index size = 2 * (m + n), more = (m + n + 7) // 8 if basis else 0
    cdef cnp.ndarray vectors = new_array(cnp.NPY_FLOAT64, 1, 1, size + more)
    cdef char* tail = cnp.PyArray_BYTES(vectors) + size * sizeof(double)
    memcpy(cnp.PyArray_DATA(vectors), found.x, size * sizeof(double))
    if basis:
        memcpy(tail, basis, n)
        memcpy(tail + n, basis + first, m)
    return found.status[0], found.nit[0], found.fun[0], copied(found.x, n), vectors


cpdef solution(tuple packed, tuple blanks, double offset, data, maximize, names):
    """From the class in `blanks`, and its fields for the status. None if more must be said."""
    cdef int status = packed[0]
    cdef double fun = packed[2]
    blank = blanks[1].get(status)
    if blank is None or (status == INFEASIBLE and fun < SLIGHT_CONFLICT):
        return None
    cdef dict fields = (<dict?>blank).copy()
    fields["nit"], fields["_rest"] = packed[1], (packed[4], data, maximize, names)
    if status == OPTIMAL:
        fields["fun"] = fun + offset if offset else fun
    if status != INFEASIBLE:
        fields["x"] = packed[3]
    return with_fields(blanks[0], fields)
