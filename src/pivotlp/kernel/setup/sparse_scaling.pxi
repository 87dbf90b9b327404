# The factors of scaling.pxi, found from the entries of a compressed matrix.


cdef double equilibrate_entries(Lp* lp) noexcept nogil:
    """As equilibrate, with the rows as the lines."""
    cdef const Settings* settings = lp.settings
    cdef const double* values = lp.state.data.A_ub
    cdef double* row_factor = factors_of(lp, &lp.basic)
    cdef double* column_size = lp.scratch.sparse_scaling.column_size
    cdef double most = 0, least = INFINITY, poison = 0, size, row_size, factor
    cdef Index i, j, k
    fill(column_size, lp.nonbasic.vectors, 0)
    for i in range(settings.m):
        row_size = 0
        for k in range(settings.starts[i], settings.starts[i + 1]):
            size = fabs(values[k])
            poison += 0 * size
            least = size if 0 < size < least else least
            row_size = max(row_size, size * lp.scale[settings.columns[k]])
        most, factor = max(most, row_size), 1 / unit_of(row_size)
        row_factor[i] = factor
        for k in range(settings.starts[i], settings.starts[i + 1]):
            j = settings.columns[k]
            column_size[j] = max(column_size[j], fabs(values[k]) * factor)
    for k in range(lp.nonbasic.vectors):
        V(lp.scale)[k] = vinverse_power(vunit_of(V(column_size)[k]))
    return most / least + poison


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
                if values[k] != 0 and exponent > IGNORED_EXPONENT:
                    total, members = total + exponent, members + 1
            row_shift[i] -= total / max(1.0, members)
            for k in range(settings.starts[i], settings.starts[i + 1]):
                j = settings.columns[k]
                exponent = exponent_of(values[k]) + shift[j] + row_shift[i]
                if values[k] != 0 and exponent > IGNORED_EXPONENT:
                    scratch.total[j] += exponent
                    scratch.members[j] += 1
        if centre_shifts(shift, scratch.total, scratch.members, vectors):
            break
    set_factors(lp.scale, shift, settings.n)


cdef Index count_full_lines(Lp* lp, bint of_rows) noexcept nogil:
    cdef const Settings* settings = lp.settings
    cdef double* entries = lp.scratch.sparse_scaling.members
    cdef Index count = 0, k
    if of_rows:
        for k in range(settings.m):
            count += settings.starts[k + 1] - settings.starts[k] >= FULL_SHARE * settings.n
        return count
    fill(entries, lp.nonbasic.vectors, 0)
    for k in range(settings.starts[settings.m]):
        entries[settings.columns[k]] += 1
    for k in range(settings.n):
        count += entries[k] >= FULL_SHARE * settings.m
    return count
