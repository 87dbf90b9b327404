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


cpdef optimum(tuple packed, tuple blank, double offset, data, maximize, names):
    """The Solution, from the class and the fields in `blank`; or None if there is no optimum."""
    if packed[0]:
        return None
    cdef dict fields = (<dict?>blank[1]).copy()
    fields["nit"], fields["x"] = packed[1], packed[3]
    fields["fun"] = <double>packed[2] + offset if offset else packed[2]
    fields["_rest"] = packed[4], data, maximize, names
    return with_fields(blank[0], fields)
