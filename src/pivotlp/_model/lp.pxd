# The fields are described in lp.pyi.

cdef class Entries:
    cdef readonly Py_ssize_t m, n
    cdef readonly object values, starts, columns


cdef class Blocks:
    cdef readonly object top, bottom
    cdef readonly Py_ssize_t top_rows
    cdef readonly tuple shape


cdef class OwnLines:
    cdef readonly Py_ssize_t rows
    cdef readonly object lines, places, values


cdef class LP:
    cdef readonly object c, A, row_lower, row_upper, lower, upper, offset
    cdef readonly bint maximize
    cdef readonly Py_ssize_t m, n, count
    cdef readonly tuple lead
    cdef readonly OwnLines own_lines
    cdef readonly object spacings, exact, name, objective_name
    cdef object row_axis, column_axis

    cdef LP duplicate(self)


cdef LP new_lp(c, A, row_lower, row_upper, lower, upper, Py_ssize_t m, Py_ssize_t n)
