# The sums of products.pxi, over the entries of a compressed matrix.


cdef void multiply_entries(Lp* lp, const double* x, double* activity, double* sizes) noexcept nogil:
    cdef const cnp.npy_intp* starts = lp.settings.starts
    cdef const int* columns = lp.settings.columns
    cdef const double* values = lp.state.data.A_ub
    cdef double total, size, term
    cdef Index i, k
    for i in range(lp.basic.count):
        total = size = 0
        for k in range(starts[i], starts[i + 1]):
            term = values[k] * x[columns[k]]
            total, size = total + term, size + fabs(term)
        activity[i], sizes[i] = total, size


cdef inline void subtract_entries(
    Lp* lp, Index i, double y, double* totals, double* sizes
) noexcept nogil:
    cdef const int* columns = lp.settings.columns
    cdef const double* values = lp.state.data.A_ub
    cdef double term
    cdef Index k
    for k in range(lp.settings.starts[i], lp.settings.starts[i + 1]):
        term = values[k] * y
        totals[columns[k]] -= term
        sizes[columns[k]] += fabs(term)


cdef double exact_residual_of_entries(
    Lp* lp, Index i, const double* point, const double* point_low
) noexcept nogil:
    cdef Index logical = lp.layout.first_logical + i, j, k
    cdef vec high = vset(-point[logical]), low = vset(-point_low[logical]), entry
    for k in range(lp.settings.starts[i], lp.settings.starts[i + 1]):
        j, entry = lp.settings.columns[k], vset(lp.state.data.A_ub[k])
        if point[j] != 0:
            add_exactly(&high, &low, entry, vset(point[j]))
            low = vfma(entry, vset(point_low[j]), low)
    return hmax(vadd(high, low))


cdef void subtract_entries_exactly(
    Lp* lp, Index i, double y, double y_low, double* highs, double* lows
) noexcept nogil:
    cdef vec high, low, entry
    cdef Index j, k
    for k in range(lp.settings.starts[i], lp.settings.starts[i + 1]):
        j, entry = lp.settings.columns[k], vset(lp.state.data.A_ub[k])
        high, low = vset(highs[j]), vset(lows[j])
        add_exactly(&high, &low, entry, vset(-y))
        highs[j], lows[j] = hmax(high), hmax(vfma(entry, vset(-y_low), low))
