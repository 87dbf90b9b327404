# How far the entries of T, the values and the reduced costs can move when the data are rounded.
#
# Each has a size: its change, in scaled units, if every datum changed by its own magnitude and in
# the worst direction. A number that is tiny beside its size is what cancellation has left over.


cdef void row_sizes(Lp* lp, const double* basic, const double* nonbasic) noexcept nogil:
    """|A| |x| for each logical, and zero for the columns, in the scratch array `size`."""
    cdef NoiseScratch* scratch = &lp.scratch.noise
    cdef Index k
    unscale_point(lp, basic, nonbasic, scratch.vector)
    fill(scratch.size, lp.layout.variable_vectors, 0)
    multiply_rows(lp, scratch.vector, scratch.size)
    for k in range(lp.layout.variable_vectors):
        V(scratch.size)[k] = vmul(V(scratch.size)[k], V(lp.inverse_scale)[k])
    gather(lp, scratch.amount, &lp.nonbasic, scratch.size)


cdef void value_sizes(
    Lp* lp, const double* basic, const double* nonbasic, double* sizes
) noexcept nogil:
    """Write the size of each entry of basic = T nonbasic."""
    row_sizes(lp, basic, nonbasic)
    gather(lp, sizes, &lp.basic, lp.scratch.noise.size)
    add_absolute_product(lp, &lp.nonbasic, lp.scratch.noise.amount, sizes)


cdef double pivot_size(Lp* lp, Index row, const double* unit) noexcept nogil:
    """The size of the entry where the fetched row and column meet. `unit` is 1 at the column."""
    cdef NoiseScratch* scratch = &lp.scratch.noise
    row_sizes(lp, lp.basic.slice, unit)
    return scratch.size[lp.basic.variable[row]] + absolute_dot(
        lp.nonbasic.slice, scratch.amount, lp.nonbasic.vectors
    )


cdef void column_sizes(
    Lp* lp, const double* reduced, const Objective* objective, double* sizes
) noexcept nogil:
    """Write |c| + |y| |A| for each column, and zero for the logicals, by variable."""
    cdef double* dual = lp.scratch.noise.vector
    cdef Index k
    unscale_duals(lp, reduced, objective, dual)
    fill(sizes, lp.layout.variable_vectors, 0)
    subtract_columns(lp, dual, sizes)
    for k in range(lp.layout.variable_vectors):
        V(sizes)[k] = vmul(V(sizes)[k], V(lp.scale)[k])


cdef void rounded_column_sizes(Lp* lp, const Objective* objective, double* sizes) noexcept nogil:
    """As column_sizes, but each shrinks by as much as its rounding is less than the largest."""
    cdef const double* y = lp.scratch.noise.vector + lp.layout.first_logical
    cdef double* unscaled = lp.scratch.noise.size
    cdef Index k
    column_sizes(lp, lp.nonbasic.cost, objective, sizes)
    for k in range(lp.nonbasic.vectors):
        V(unscaled)[k] = vmul(V(sizes)[k], V(lp.inverse_scale)[k])
    measure_cost_rounding(lp, y, lp.state.cost_unit, unscaled)
    for k in range(lp.nonbasic.vectors):
        V(sizes)[k] = vmul(V(sizes)[k], vdiv(V(lp.rounding)[k], vset(lp.settings.cost_rounding)))


cdef void cost_sizes(
    Lp* lp, const double* reduced, const Objective* objective, double* sizes
) noexcept nogil:
    """Write the size of each reduced cost."""
    cdef NoiseScratch* scratch = &lp.scratch.noise
    column_sizes(lp, reduced, objective, scratch.size)
    gather(lp, sizes, &lp.nonbasic, scratch.size)
    gather(lp, scratch.amount, &lp.basic, scratch.size)
    add_absolute_product(lp, &lp.basic, scratch.amount, sizes)
