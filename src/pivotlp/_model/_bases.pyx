# cython: initializedcheck=False
"""The bases of a batch's answers, from their lists of basic columns and tight rows."""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t

import numpy as np

ctypedef Py_ssize_t Index

cdef enum:  # in the order of records.Position
    BASIC, AT_LOWER, AT_UPPER, AT_ZERO


cdef inline signed char nearer_side(double value, double lower, double upper) noexcept nogil:
    if lower == -INFINITY and upper == INFINITY:
        return AT_ZERO
    return AT_LOWER + (fabs(upper - value) < fabs(value - lower))


def positions_of(answers, batch):
    """For each column and then each row. Each limit of the batch has a row for every problem.

    A problem with no optimum gets the basis of all its rows.
    """
    cdef const double[:, :] x = answers.x, activities = answers.activities
    cdef const int64_t[:, :] basic = answers.basic, tight = answers.tight
    cdef const double[:, :] lower = batch.lower, upper = batch.upper
    cdef const double[:, :] row_lower = batch.row_lower, row_upper = batch.row_upper
    cdef Index count = answers.count, m = answers.m, n = answers.n, k, i, j
    cdef bint is_inside
    if not batch.lower.shape == batch.upper.shape == (count, n):
        raise ValueError("the bounds do not match the answers")
    if not batch.row_lower.shape == batch.row_upper.shape == (count, m):
        raise ValueError("the limits do not match the answers")
    positions = np.full((count, n + m), BASIC, np.int8)
    cdef signed char[:, ::1] position = positions
    with nogil:
        for k in range(count):
            for j in range(n):
                is_inside = (lower[k, j] < x[k, j]) & (x[k, j] < upper[k, j])
                position[k, j] = (
                    AT_ZERO if is_inside else nearer_side(x[k, j], lower[k, j], upper[k, j])
                )
            for j in range(basic.shape[1]):
                if basic[k, j] < 0:  # the lists are padded with -1
                    break
                position[k, basic[k, j]] = BASIC
                i = tight[k, j]
                position[k, n + i] = nearer_side(activities[k, i], row_lower[k, i], row_upper[k, i])
    return positions
