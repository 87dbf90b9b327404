"""The ends of each range, from the tableau of an optimal basis. See ranging.py."""

from libc.math cimport INFINITY, fabs

import numpy as np

ctypedef Py_ssize_t Index

cdef enum:  # in the order of records.Position
    BASIC, AT_LOWER, AT_UPPER


cdef inline void narrow(double* ends, double rate, const double* room) noexcept:
    """Keep the steps t for which t * rate stays within `room`, which holds zero."""
    cdef double low = room[rate < 0], high = room[rate > 0], size = fabs(rate)
    # Most limits are far from the nearest, which a product shows sooner than a quotient.
    if rate and fabs(low) <= 2 * size * -ends[0]:
        ends[0] = max(ends[0], low / rate)
    if rate and fabs(high) <= 2 * size * ends[1]:
        ends[1] = min(ends[1], high / rate)


def ranges(
    rates, const signed char[:] positions, const double[:] lower, const double[:] upper, Index n
):
    """The changes that each column's cost can take, and the values that each row's limit can."""
    cdef const Index[:] basic = rates.basic.astype(np.intp), outer = rates.outer.astype(np.intp)
    cdef const Index[:] local = rates.local.astype(np.intp), owners = rates.owners.astype(np.intp)
    cdef const double[:, :] T = rates.T
    cdef const double[:] entries = rates.entries, reduced = rates.reduced_costs
    cdef const double[:] values = np.clip(rates.values, lower, upper)
    found = np.empty((3, len(positions), 2))
    cdef double[:, ::1] costs = found[0], room = found[1], limits = found[2]
    cdef double least, most, rate
    cdef bint is_fixed
    cdef Index i, j, k
    # Optimality holds each reduced cost in an interval, and feasibility each basic value.
    for k in range(len(positions)):
        is_fixed = lower[k] == upper[k]
        least = -INFINITY if is_fixed or positions[k] == AT_UPPER or not positions[k] else 0
        most = INFINITY if is_fixed or positions[k] == AT_LOWER or not positions[k] else 0
        rate = min(max(reduced[k], least), most)
        costs[k, 0], costs[k, 1] = least - rate, most - rate
        room[k, 0], room[k, 1] = lower[k] - values[k], upper[k] - values[k]
        limits[k, 0], limits[k, 1] = -INFINITY, INFINITY
    # A basic cost moves a row of reduced costs, and an active limit a column of values.
    for i in range(len(basic)):
        for j in range(len(outer)):
            narrow(&costs[basic[i], 0], T[i, j], &costs[outer[j], 0])
            narrow(&limits[outer[j], 0], T[i, j], &room[basic[i], 0])
    for k in range(len(local)):
        narrow(&costs[owners[k], 0], entries[k], &costs[local[k], 0])
        narrow(&limits[local[k], 0], entries[k], &room[owners[k], 0])
    for k in range(n, len(positions)):
        least, most = values[k] + limits[k, 0], values[k] + limits[k, 1]
        is_fixed = lower[k] == upper[k]
        if positions[k] == AT_LOWER:
            most = most if is_fixed else min(most, upper[k])
        elif positions[k] == AT_UPPER:
            least = least if is_fixed else max(least, lower[k])
        elif upper[k] < INFINITY:
            least, most = values[k], values[k] if is_fixed else INFINITY
        else:
            least, most = -INFINITY, values[k] if lower[k] > -INFINITY else INFINITY
        limits[k, 0], limits[k, 1] = least, most
    return found[0, :n], found[2, n:]
