# Products with the caller's own A, each with the sum of the magnitudes of its terms.
#
# The arrays are by variable. `primal` holds x (or a ray) and then the row activities, `dual` the
# reduced costs and then the row duals, and `sizes` the size of each of those sums.


cdef void multiply_rows(Lp* lp, double* primal, double* sizes) noexcept nogil:
    """From the columns' part of `primal`, write the rows' parts of it and of `sizes`."""
    cdef Index first = lp.layout.first_logical, n = lp.nonbasic.count
    cdef Index last = lp.nonbasic.vectors - 1
    cdef const vec* x = V(primal)
    cdef const double* row
    cdef vec term, total, size
    cdef Index i, k
    fill(primal + first, lp.basic.vectors, 0)
    fill(sizes + first, lp.basic.vectors, 0)
    if lp.settings.starts:
        multiply_entries(lp, primal, primal + first, sizes + first)
    if lp.settings.starts or n == 0:
        return
    for i in range(lp.basic.count):
        row = matrix_row(lp, i)
        total = vmul(vload_first(row + last * WIDTH, n - last * WIDTH), x[last])
        size = vabs(total)
        for k in range(last):
            term = vmul(vload(row + k * WIDTH), x[k])
            total, size = vadd(total, term), vadd(size, vabs(term))
        hsum_pair(total, size, primal + first + i, sizes + first + i)


cdef void subtract_columns(Lp* lp, double* dual, double* sizes) noexcept nogil:
    """Subtract y A from the columns' part of `dual`, and write that part of `sizes`."""
    cdef const double* y = dual + lp.layout.first_logical
    cdef int* places = lp.scratch.products.places
    cdef Index count = list_nonzeros(y, lp.basic.count, places)
    cdef Index n = lp.nonbasic.count, vectors = lp.nonbasic.vectors, i, k
    cdef vec* total = V(dual)
    cdef vec* size = V(sizes)
    cdef const double* row
    cdef vec times, term
    for k in range(vectors):
        size[k] = vabs(total[k])
    for i in range(count):
        if lp.settings.starts:
            subtract_entries(lp, places[i], y[places[i]], dual, sizes)
            continue
        row, times = matrix_row(lp, places[i]), vset(y[places[i]])
        for k in range(vectors):
            term = vmul(load_part(row, n, k), times)
            total[k], size[k] = vsub(total[k], term), vadd(size[k], vabs(term))


cdef void exact_row_residuals(
    Lp* lp, const double* point, const double* point_low, double* residual
) noexcept nogil:
    """A x less the activities, for a point in two parts. Each residual is rounded once."""
    cdef Index first = lp.layout.first_logical, n = lp.nonbasic.count, i, k
    cdef const double* row
    cdef vec high, low, entries
    for i in range(first, first + lp.basic.count):
        if lp.settings.starts:
            residual[i] = exact_residual_of_entries(lp, i - first, point, point_low)
            continue
        if spend(lp.watch, 2 * n):
            return
        row, high, low = matrix_row(lp, i - first), vzero(), vzero()
        for k in range(lp.nonbasic.vectors):
            entries = load_part(row, n, k)
            add_exactly(&high, &low, entries, V(point)[k])
            low = vfma(entries, V(point_low)[k], low)
        residual[i] = exact_total(high, low, -point[i]) - point_low[i]


cdef void subtract_columns_exactly(
    Lp* lp, const double* y, const double* y_low, double* high, double* low
) noexcept nogil:
    """high + low -= (y + y_low) A, with y by row and the sums by column."""
    cdef Index n = lp.nonbasic.count, i, k
    cdef const double* row
    cdef vec entries
    for i in range(lp.basic.count):
        if y[i] != 0 and lp.settings.starts:
            subtract_entries_exactly(lp, i, y[i], y_low[i], high, low)
        elif y[i] != 0 and not spend(lp.watch, 2 * n):
            row = matrix_row(lp, i)
            for k in range(lp.nonbasic.vectors):
                entries = load_part(row, n, k)
                add_exactly(V(high) + k, V(low) + k, entries, vset(-y[i]))
                V(low)[k] = vfma(entries, vset(-y_low[i]), V(low)[k])
