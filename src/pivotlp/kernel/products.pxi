# Products with the caller's own A, each with the sum of the magnitudes of its terms.
#
# By variable: shared.primal holds x (or a ray) and then the row activities, shared.dual the reduced
# costs and then the row duals, and shared.size the size of each of those sums.


cdef void multiply_rows(Lp* lp) noexcept nogil:
    """The activities A x and their sizes."""
    cdef Shared* shared = lp.shared
    cdef Index first = shared.first_logical, n = lp.nonbasic.count, last = lp.nonbasic.vectors - 1
    cdef const vec* x = V(shared.primal)
    cdef const double* row
    cdef vec term, total, size
    cdef Index i, k
    fill(shared.primal + first, lp.basic.vectors, 0)
    fill(shared.size + first, lp.basic.vectors, 0)
    if n == 0:
        return
    for i in range(lp.basic.count):
        row = matrix_row(lp, i)
        total = vmul(vload_first(row + last * WIDTH, n - last * WIDTH), x[last])
        size = vabs(total)
        for k in range(last):
            term = vmul(vload(row + k * WIDTH), x[k])
            total, size = vadd(total, term), vadd(size, vabs(term))
        hsum_pair(total, size, shared.primal + first + i, shared.size + first + i)


cdef void subtract_columns(Lp* lp) noexcept nogil:
    """The columns' part of shared.dual -= y A, and the sizes of those sums."""
    cdef Shared* shared = lp.shared
    cdef const double* y = shared.dual + shared.first_logical
    cdef Index count = list_nonzeros(y, lp.basic.count, shared.places)
    cdef Index n = lp.nonbasic.count, vectors = lp.nonbasic.vectors, i, k
    cdef vec* total = V(shared.dual)
    cdef vec* size = V(shared.size)
    cdef const double* row
    cdef vec times, term
    for k in range(vectors):
        size[k] = vabs(total[k])
    for i in range(count):
        row, times = matrix_row(lp, shared.places[i]), vset(y[shared.places[i]])
        for k in range(vectors):
            term = vmul(load_part(row, n, k), times)
            total[k], size[k] = vsub(total[k], term), vadd(size[k], vabs(term))


cdef double coupling(
    Lp* lp, const double* basic_x, const double* nonbasic_x, const double* nonbasic_y
) noexcept nogil:
    """|y| |A| |x| in scaled units: how far y A x can move when the entries of A are rounded.

    Each row's share is left in shared.ratio, at the position of its nonbasic logical.
    """
    cdef Shared* shared = lp.shared
    cdef double total = 0
    cdef Index variable, k
    scatter(shared.primal, &lp.basic, basic_x)
    scatter(shared.primal, &lp.nonbasic, nonbasic_x)
    for k in range(lp.nonbasic.count):
        shared.primal[k] *= lp.scale[k]
    multiply_rows(lp)
    for k in range(lp.nonbasic.count):
        variable = lp.nonbasic.variable[k]
        shared.ratio[k] = 0
        if variable >= shared.first_logical:
            shared.ratio[k] = fabs(nonbasic_y[k]) * shared.size[variable]
            shared.ratio[k] *= lp.inverse_scale[variable]
        total += shared.ratio[k]
    return total
