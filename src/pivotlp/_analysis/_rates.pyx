"""The loops of rates.py."""

from libc.math cimport fabs

import numpy as np

ctypedef Py_ssize_t Index


def arrange(
    const Index[:] starts, const int[:] columns, const double[:] values,
    const signed char[:] is_basic, admit,
):
    """Sort the variables as Rates does, and make the dense rows over those that are not local.

    A row is loose if a basic variable of one entry owns it, and is then solved for that owner.
    Return (basic, outer, local, owners), the local ones' rates, the tight rows and the loose ones.
    `admit` may refuse their shape.
    """
    cdef Index m = len(starts) - 1, n = len(is_basic) - m, loose = 0, count = 0, own, i, j, k
    counts, places = np.zeros((2, n + m), np.intp)
    (local, owners), rates = np.empty((2, n + m), np.intp), np.empty(n + m)
    row_owners, pivots = np.full(m, -1, np.intp), np.ones(m)
    cdef Index[:] length = counts, place = places, owner = row_owners
    cdef Index[:] local_variable = local, local_owner = owners
    cdef double[:] pivot = pivots, rate = rates
    cdef double entry
    length[n:] = 1
    for k in range(starts[m]):
        length[columns[k]] += values[k] != 0
    for i in range(m):
        if is_basic[n + i]:
            owner[i], pivot[i] = n + i, -1
        for k in range(starts[i], starts[i + 1]):
            if owner[i] < 0 and values[k] and length[columns[k]] == 1 and is_basic[columns[k]]:
                owner[i], pivot[i] = columns[k], values[k]
        if owner[i] < 0:
            continue
        for k in range(starts[i], starts[i + 1] + 1):  # the last turn is the logical's
            j = columns[k] if k < starts[i + 1] else n + i
            entry = values[k] if j < n else -1
            if entry and length[j] == 1 and not is_basic[j]:
                local_variable[count], local_owner[count] = j, owner[i]
                rate[count], length[j] = -entry / pivot[i], 0
                count += 1
        loose += 1

    basics = np.asarray(is_basic).view(bool)
    inner, outer = np.flatnonzero(basics & (counts > 1)), np.flatnonzero(~basics & (counts > 0))
    admit(m, len(inner), len(outer))
    places[:] = len(inner) + len(outer)  # a spare column takes the other entries
    places[np.concatenate([inner, outer])] = np.arange(len(inner) + len(outer))
    dense = np.zeros((len(inner) + len(outer) + 1, m)).T
    cdef double[:, :] cells = dense
    cdef Index[2] following = [0, m - loose]
    for i in range(m):
        own = following[owner[i] >= 0]
        following[owner[i] >= 0] += 1
        entry = -pivot[i] if owner[i] >= 0 else 1.0
        cells[own, place[n + i]] = -1 / entry
        for k in range(starts[i], starts[i + 1]):
            cells[own, place[columns[k]]] = values[k] / entry
    basic = np.concatenate([inner, row_owners[row_owners >= 0]])
    variables, dense = (basic, outer, local[:count], owners[:count]), dense[:, : dense.shape[1] - 1]
    return variables, rates[:count], dense[: m - loose], dense[m - loose :]


def clean(
    double[:, :] numbers, double[:, :] error, const double[:, :] beside, double sure, double noise
):
    """Make zero what may be so. Mark the entries whose errors are beyond both those shares."""
    doubts = np.zeros((numbers.shape[0], numbers.shape[1]), bool)
    cdef unsigned char[:, ::1] in_doubt = doubts.view(np.uint8)
    cdef double size
    cdef Index i, j
    for i in range(numbers.shape[0]):
        for j in range(numbers.shape[1]):
            size = fabs(numbers[i, j])
            in_doubt[i, j] = not (error[i, j] <= sure * size or error[i, j] <= noise * beside[i, j])
            if size <= 4 * error[i, j]:
                numbers[i, j] = error[i, j] = 0
    return doubts
