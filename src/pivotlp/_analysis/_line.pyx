# cython: initializedcheck=False
"""What paths.py does to whole vectors at every point."""

cimport cython
cimport numpy as cnp
from libc.math cimport fabs

from pivotlp._model cimport answer as answers
from pivotlp._model.answer cimport Answer
from pivotlp._model.lp cimport LP

cnp.import_array()

ctypedef Py_ssize_t Index


cdef inline const double* numbers_of(array, Index size) except? NULL:
    """Null for None."""
    if array is None:
        return NULL
    if not (
        cnp.PyArray_Check(array) and cnp.PyArray_TYPE(array) == cnp.NPY_FLOAT64
        and cnp.PyArray_ISCARRAY_RO(array) and cnp.PyArray_SIZE(array) == size
    ):
        raise ValueError("a path was given a vector of the wrong type, size or layout")
    return <double*>cnp.PyArray_DATA(array)


cdef moved(start, end, step, double t):
    cdef cnp.npy_intp size = len(start)
    cdef const double* first = numbers_of(start, size)
    cdef const double* rate = numbers_of(step, size)
    cdef Index k
    if not rate or t == 1:
        return end if rate else start
    found = cnp.PyArray_SimpleNew(1, &size, cnp.NPY_FLOAT64)
    cdef double* numbers = <double*>cnp.PyArray_DATA(found)
    for k in range(size):
        numbers[k] = first[k] + t * rate[k]
    return found


cdef uncrossed(lower, upper):
    """Where two limits meet, rounding must not cross them."""
    cdef Index size = len(lower), k
    cdef const double* low = numbers_of(lower, size)
    cdef const double* high = numbers_of(upper, size)
    for k in range(size):
        if low[k] > high[k]:
            return lower.clip(None, upper)
    return lower


cdef struct Sum:
    double total, size


cdef inline void add_prices(
    Sum* slope, const double* price, double sense, const double* lower, const double* upper,
    Index size,
) noexcept:
    """Each price times the rate of the limit on which it presses."""
    cdef const double* rate
    cdef Index k
    for k in range(size if lower or upper else 0):
        rate = lower if sense * price[k] > 0 else upper
        if rate:
            slope.total += price[k] * rate[k]
            slope.size += fabs(price[k] * rate[k])


cdef Sum dot(const double* a, const double* b, Index size) noexcept:
    cdef double[4] totals = [0, 0, 0, 0], sizes = [0, 0, 0, 0]
    cdef Index k
    cdef int lane
    for k in range(size // 4):
        for lane in range(4):
            totals[lane] += a[4 * k + lane] * b[4 * k + lane]
            sizes[lane] += fabs(a[4 * k + lane] * b[4 * k + lane])
    for k in range(size // 4 * 4, size):
        totals[0] += a[k] * b[k]
        sizes[0] += fabs(a[k] * b[k])
    return Sum(
        totals[0] + totals[1] + totals[2] + totals[3], sizes[0] + sizes[1] + sizes[2] + sizes[3]
    )


@cython.final
cdef class Line:
    """Line(start, end, steps): `steps` has the difference of each vector that moves, by name."""

    cdef LP start, end
    cdef object c, lower, upper, row_lower, row_upper  # their steps, or None

    def __init__(self, LP start not None, LP end not None, dict steps):
        self.start = start
        self.end = end
        self.c = steps.get("c")
        self.lower = steps.get("lower")
        self.upper = steps.get("upper")
        self.row_lower = steps.get("row_lower")
        self.row_upper = steps.get("row_upper")

    def at(self, LP lp not None, double t):
        """That LP with the vectors of this point."""
        cdef LP found = lp.duplicate(), start = self.start, end = self.end
        found.c = moved(start.c, end.c, self.c, t)
        if self.lower is not None or self.upper is not None:
            found.upper = moved(start.upper, end.upper, self.upper, t)
            found.lower = uncrossed(moved(start.lower, end.lower, self.lower, t), found.upper)
        if self.row_lower is not None or self.row_upper is not None:
            found.row_upper = moved(start.row_upper, end.row_upper, self.row_upper, t)
            found.row_lower = moved(start.row_lower, end.row_lower, self.row_lower, t)
            found.row_lower = uncrossed(found.row_lower, found.row_upper)
        return found

    def tangent(self, LP lp not None, Answer answer not None):
        """At its optimum: the slope, the size of its terms, and the size of the objective's."""
        cdef const double* x = <double*>answer.start[<int>answers.X]
        cdef double sense = -1 if lp.maximize else 1
        cdef Index m = lp.m, n = lp.n
        cdef Sum slope = Sum(0, 0)
        if answer.m != m or answer.n != n or answer.lead is not None:
            raise ValueError("the answer is not that of the problem")
        if self.c is not None:
            slope = dot(numbers_of(self.c, n), x, n)
        add_prices(
            &slope, <double*>answer.start[<int>answers.REDUCED_COSTS], sense,
            numbers_of(self.lower, n), numbers_of(self.upper, n), n,
        )
        add_prices(
            &slope, <double*>answer.start[<int>answers.DUALS], sense,
            numbers_of(self.row_lower, m), numbers_of(self.row_upper, m), m,
        )
        return slope.total, slope.size, dot(numbers_of(lp.c, n), x, n).size
