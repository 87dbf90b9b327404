# The factors of scaling.pxi, found from the entries of a compressed matrix.


cdef inline void raise_sizes(
    double* sizes, const int* columns, const double* values, Index count, double factor
) noexcept nogil:
    cdef Index k
    for k in range(count):
        sizes[columns[k]] = max(sizes[columns[k]], fabs(values[k]) * factor)


cdef inline double equilibrate_entries(Lp* lp, const bint is_first) noexcept nogil:
    """As equilibrate, with the rows as the lines. At first the columns' factors are all 1."""
    cdef const Settings* settings = lp.settings
    cdef const double* values = lp.state.data.A_ub
    cdef double* row_factor = factors_of(lp, &lp.basic)
    cdef double* column_size = lp.scratch.sparse_scaling.column_size
    cdef vec most = vzero(), least = vset(INFINITY), poison = vzero(), size, row_size, factor
    cdef Index start, count, i, k
    fill(column_size, lp.nonbasic.vectors, 0)
    for i in range(settings.m):
        start, row_size = settings.starts[i], vzero()
        count = settings.starts[i + 1] - start
        for k in range(vectors_for(count) if is_first else count):
            size = load_part(values + start, count, k) if is_first else vset(values[start + k])
            size = vabs(size)
            poison, least = vor(vsub(size, size), poison), least_nonzero(size, least)
            if not is_first:
                size = vmul(size, vset(lp.scale[settings.columns[start + k]]))
            row_size = vmax(size, row_size)
        most, factor = vmax(row_size, most), vinverse_power(vunit_of(vset(hmax(row_size))))
        row_factor[i] = D(&factor)[0]
        raise_sizes(column_size, settings.columns + start, values + start, count, row_factor[i])
    for k in range(lp.nonbasic.vectors):
        V(lp.scale)[k] = vinverse_power(vunit_of(V(column_size)[k]))
    return NAN if any_lane(vne(poison, poison)) else hmax(most) / hmin(least)


cdef inline bint is_counted(double entry, double scaled_exponent) noexcept nogil:
    """As in count_exponent."""
    return entry != 0 and (
        scaled_exponent > IGNORED_EXPONENT or exponent_of(entry) > ORDINARY_EXPONENT
    )


cdef void balance_entries(Lp* lp) noexcept nogil:
    """As balance, with the rows as the lines."""
    cdef const Settings* settings = lp.settings
    cdef SparseScalingScratch* scratch = &lp.scratch.sparse_scaling
    cdef const double* values = lp.state.data.A_ub
    cdef double* row_shift = scratch.row_shift
    cdef double* shift = scratch.column_shift
    cdef double exponent, total, members
    cdef Index vectors = lp.nonbasic.vectors, _sweep, i, j, k
    take_exponents(shift, lp.scale, vectors)
    take_exponents(row_shift, factors_of(lp, &lp.basic), lp.basic.vectors)
    for _sweep in range(BALANCING_SWEEPS):
        fill(scratch.total, vectors, 0)
        fill(scratch.members, vectors, 0)
        for i in range(settings.m):
            total = members = 0
            for k in range(settings.starts[i], settings.starts[i + 1]):
                exponent = exponent_of(values[k]) + shift[settings.columns[k]] + row_shift[i]
                if is_counted(values[k], exponent):
                    total, members = total + exponent, members + 1
            row_shift[i] -= total / max(1.0, members)
            for k in range(settings.starts[i], settings.starts[i + 1]):
                j = settings.columns[k]
                exponent = exponent_of(values[k]) + shift[j] + row_shift[i]
                if is_counted(values[k], exponent):
                    scratch.total[j] += exponent
                    scratch.members[j] += 1
        if centre_shifts(shift, scratch.total, scratch.members, vectors) < BALANCED:
            break
    set_factors(lp.scale, shift, settings.n)
