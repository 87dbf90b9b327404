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
