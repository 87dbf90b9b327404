# Products with the caller's own A, each with the sum of the magnitudes of its terms.
#
# The arrays are by variable. `primal` holds x (or a ray) and then the row activities, `dual` the
# reduced costs and then the row duals, and `sizes` the size of each of those sums.


cdef void multiply_rows(Lp* lp, double* primal, double* sizes) noexcept nogil:
    """Read the columns' part of `primal`; write the rows' parts of it and of `sizes`."""
    cdef Index first = lp.layout.first_logical, n = lp.nonbasic.count, last = lp.nonbasic.vectors - 1
    cdef const vec* x = V(primal)
    cdef const double* row
    cdef vec term, total, size
    cdef Index i, k
    fill(primal + first, lp.basic.vectors, 0)
    fill(sizes + first, lp.basic.vectors, 0)
    if n == 0:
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
        row, times = matrix_row(lp, places[i]), vset(y[places[i]])
        for k in range(vectors):
            term = vmul(load_part(row, n, k), times)
            total[k], size[k] = vsub(total[k], term), vadd(size[k], vabs(term))


cdef double coupling(
    Lp* lp, const double* basic_x, const double* nonbasic_x, const double* nonbasic_y,
    double* share,
) noexcept nogil:
    """|y| |A| |x| in scaled units: how far y A x can move when the entries of A are rounded.

    Each row's share is written to `share`, at the position of its nonbasic logical.
    """
    cdef double* primal = lp.scratch.products.point
    cdef double* sizes = lp.scratch.products.size
    cdef double total = 0
    cdef Index variable, k
    fill(primal, lp.nonbasic.vectors, 0)
    scatter(primal, &lp.basic, basic_x)
    scatter(primal, &lp.nonbasic, nonbasic_x)
    for k in range(lp.nonbasic.count):
        primal[k] *= lp.scale[k]
    multiply_rows(lp, primal, sizes)
    for k in range(lp.nonbasic.count):
        variable = lp.nonbasic.variable[k]
        share[k] = 0
        if variable >= lp.layout.first_logical:
            share[k] = fabs(nonbasic_y[k]) * sizes[variable]
            share[k] *= lp.inverse_scale[variable]
        total += share[k]
    return total
