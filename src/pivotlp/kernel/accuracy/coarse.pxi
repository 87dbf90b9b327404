# What the rounding of float32 and float16 data can explain in each row and each reduced cost.
#
# Only a term whose datum may have been rounded counts, so a coarse array loosens nothing else.


cdef inline double rounding_of(double datum, double spacing) noexcept nogil:
    """The spacing, unless the datum is a whole number of that type or is not of that type."""
    if datum == rint(datum) and fabs(datum) * spacing <= 2:
        return 0
    return spacing if datum == <double><float>datum else 0


cdef inline double share_of(double amount, double size, double least, double most) noexcept nogil:
    return min(max(amount / fabs(size), least), most) if amount else least


cdef inline double rounding_of_limits(const Lp* lp, Index variable) noexcept nogil:
    """By how much rounding may have moved a row's finite limits."""
    cdef double spacing = lp.settings.spacings.limits, most = 0, limit
    for limit in (lp.lower[variable], lp.upper[variable]):
        if fabs(limit) < INFINITY:
            most = max(most, fabs(limit) * rounding_of(limit, spacing))
    return most


cdef inline double rounding_of_term(
    const Lp* lp, double entry, Index column, double x
) noexcept nogil:
    """By how much rounding may have moved an entry times a value, which may be a bound."""
    cdef double spacing = rounding_of(entry, lp.settings.spacings.matrix)
    if x == lp.lower[column] or x == lp.upper[column]:
        spacing = max(spacing, rounding_of(x, lp.settings.spacings.bounds))
    return spacing * fabs(entry * x)


cdef void measure_row_rounding(Lp* lp, const double* x, const double* sizes) noexcept nogil:
    """Write to lp.rounding the share of each row's size that rounding explains. x may be null."""
    cdef const Settings* settings = lp.settings
    cdef Index first = lp.layout.first_logical, i, j, k
    cdef double* moved = lp.rounding + first
    if not settings.rows_by_entry:
        fill(moved, lp.basic.vectors, settings.row_rounding)
        return
    fill(moved, lp.basic.vectors, 0)
    if x and settings.starts:
        for i in range(settings.m):
            for k in range(settings.starts[i], settings.starts[i + 1]):
                j = settings.columns[k]
                moved[i] += rounding_of_term(lp, lp.state.data.A_ub[k], j, x[j]) if x[j] else 0
    elif x:
        for j in range(settings.n):
            for i in range(settings.m if x[j] else 0):
                moved[i] += rounding_of_term(lp, matrix_row(lp, i)[j], j, x[j])
    for i in range(settings.m):
        moved[i] = ROW_SPACINGS * (moved[i] + rounding_of_limits(lp, first + i))
        moved[i] = share_of(moved[i], sizes[first + i], ROUNDING, settings.row_rounding)


cdef void measure_cost_rounding(
    Lp* lp, const double* y, double unit, const double* sizes
) noexcept nogil:
    """The same for each reduced cost. The duals and the sizes are in multiples of `unit`."""
    cdef const Settings* settings = lp.settings
    cdef double spacing = settings.spacings.matrix, entry
    cdef double* moved = lp.rounding
    cdef Index i, j, k
    if not settings.costs_by_entry:
        fill(moved, lp.nonbasic.vectors, settings.cost_rounding)
        return
    fill(moved, lp.nonbasic.vectors, 0)
    for i in range(settings.m if spacing else 0):
        if y[i] and settings.starts:
            for k in range(settings.starts[i], settings.starts[i + 1]):
                entry = lp.state.data.A_ub[k]
                moved[settings.columns[k]] += rounding_of(entry, spacing) * fabs(entry * y[i])
        elif y[i]:
            for j in range(settings.n):
                entry = matrix_row(lp, i)[j]
                moved[j] += rounding_of(entry, spacing) * fabs(entry * y[i])
    for j in range(settings.n):
        moved[j] += rounding_of(lp.cost[j], settings.spacings.costs) * fabs(lp.cost[j]) / unit
        moved[j] = share_of(
            COST_SPACINGS * moved[j], sizes[j], CANCELLATION_NOISE, settings.cost_rounding
        )
