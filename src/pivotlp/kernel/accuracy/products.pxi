# Products with the caller's own A, each with the sum of the magnitudes of its terms.
#
# The arrays are by variable. `primal` holds x (or a ray) and then the row activities, `dual` the
# reduced costs and then the row duals, and `sizes` the size of each of those sums.


cdef inline void sum_rows(
    const double* rows, Index count, Index n, Index step, const double* x, vec* totals, vec* sizes
) noexcept nogil:
    """The activities of up to WIDTH rows, one in each lane. Spare lanes repeat the last."""
    cdef (const double*)[WIDTH] row
    cdef vec[WIDTH] total, size
    cdef vec term
    cdef Index last = (n - 1) // WIDTH, i, k
    for i in range(WIDTH):
        row[i] = rows + (i if count == WIDTH else min(i, count - 1)) * step
        total[i] = vmul(vload_first(row[i] + last * WIDTH, n - last * WIDTH), V(x)[last])
        size[i] = vabs(total[i])
    for k in range(last):
        for i in range(WIDTH):
            term = vmul(vload(row[i] + k * WIDTH), V(x)[k])
            total[i], size[i] = vadd(total[i], term), vadd(size[i], vabs(term))
    totals[0], sizes[0] = vsum_each(total), vsum_each(size)


cdef void multiply_dense(
    const Settings* settings, const double* rows, Index count, const double* x, double* activity,
    double* sizes,
) noexcept nogil:
    cdef Index n = settings.n, step = settings.row_step, whole = count // WIDTH, k
    cdef vec total, size
    for k in range(whole):
        sum_rows(rows + k * WIDTH * step, WIDTH, n, step, x, &total, &size)
        vstore(activity + k * WIDTH, total)
        vstore(sizes + k * WIDTH, size)
    if count % WIDTH:
        sum_rows(rows + whole * WIDTH * step, count % WIDTH, n, step, x, &total, &size)
        store_part(activity, count, whole, total)
        store_part(sizes, count, whole, size)


cdef void multiply_rows(Lp* lp, double* primal, double* sizes) noexcept nogil:
    """From the columns' part of `primal`, write the rows' parts of it and of `sizes`."""
    cdef const Settings* settings = lp.settings
    cdef const Data* data = &lp.state.data
    cdef Index first = lp.layout.first_logical, m_ub = settings.m_ub, equal = first + m_ub
    fill(primal + first, lp.basic.vectors, 0)
    fill(sizes + first, lp.basic.vectors, 0)
    if settings.starts:
        multiply_entries(lp, primal, primal + first, sizes + first)
    elif settings.n:
        multiply_dense(settings, data.A_ub, m_ub, primal, primal + first, sizes + first)
        multiply_dense(
            settings, data.A_eq, settings.m - m_ub, primal, primal + equal, sizes + equal
        )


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


cdef inline double exact_row_residual(
    Lp* lp, Index i, const double* point, const double* point_low
) noexcept nogil:
    """Row i of A x less its activity, for a point in two parts. It is rounded once."""
    cdef Index logical = lp.layout.first_logical + i, n = lp.nonbasic.count, k
    cdef vec high = vzero(), low = vzero(), entries
    if lp.settings.starts:
        return exact_residual_of_entries(lp, i, point, point_low)
    cdef const double* row = matrix_row(lp, i)
    for k in range(lp.nonbasic.vectors):
        entries = load_part(row, n, k)
        add_exactly(&high, &low, entries, V(point)[k])
        low = vfma(entries, V(point_low)[k], low)
    return exact_total(high, low, -point[logical]) - point_low[logical]


cdef void exact_row_residuals(
    Lp* lp, const double* point, const double* point_low, double* residual
) noexcept nogil:
    cdef Index i
    for i in range(lp.basic.count):
        if not lp.settings.starts and spend(lp.watch, 2 * lp.nonbasic.count):
            return
        residual[lp.layout.first_logical + i] = exact_row_residual(lp, i, point, point_low)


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
