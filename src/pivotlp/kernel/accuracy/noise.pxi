# Violations and reduced costs that rounding the data could explain.
#
# A problem that is infeasible or unbounded only by such an amount was meant to have an optimum.
# The error is moved to where it is mere rounding, and the check then judges the result as ever.


cdef bint absorb_violation(Lp* lp, Index row, double bound) noexcept nogil:
    """Remove the violation in the fetched row, if rounding the data could explain it.

    It goes into the limit of the row that most amplified it.
    """
    cdef Side* side = &lp.nonbasic
    cdef double* share = lp.scratch.noise.share
    cdef double shortfall = bound - lp.basic.value[row], shift
    cdef double size = fabs(bound) + coupling(lp, lp.basic.value, side.value, side.slice, share)
    cdef Index column = 0, j
    size += absolute_dot(side.slice, side.value, side.vectors)
    if not fabs(shortfall) <= CANCELLATION_NOISE * size:
        return False
    for j in range(side.count):
        column = j if share[j] > share[column] else column
    # One shift can undo another, so their number is limited.
    if lp.limit_shifts < side.count and fabs(shortfall) <= LIMIT_SHIFT * share[column]:
        lp.limit_shifts += 1
        shift = shortfall / side.slice[column]
        side.value[column] += shift
        side.lower[column] += shift
        side.upper[column] += shift
        fetch_column(lp, column)
        add_multiple(lp.basic.value, shift, lp.basic.slice, lp.basic.vectors)
    lp.basic.value[row] = bound
    return True


cdef bint cost_is_noise(Lp* lp, Index column) noexcept nogil:
    """Whether rounding the data could explain the reduced cost of the fetched column."""
    cdef Side* basic = &lp.basic
    cdef Side* nonbasic = &lp.nonbasic
    cdef NoiseScratch* scratch = &lp.scratch.noise
    cdef double size
    gather_costs(lp, scratch.nonbasic_cost)
    size = fabs(scratch.nonbasic_cost[column]) + absolute_dot(basic.slice, basic.cost, basic.vectors)
    fill(scratch.unit, nonbasic.vectors, 0)
    scratch.unit[column] = 1
    size += coupling(lp, basic.slice, scratch.unit, nonbasic.cost, scratch.share)
    return fabs(nonbasic.cost[column]) <= CANCELLATION_NOISE * size


cdef void absorb_cost(Lp* lp, Index column) noexcept nogil:
    """Remove a reduced cost that is noise, by moving the cost that most amplified it."""
    cdef Side* basic = &lp.basic
    cdef double most = 1
    cdef Index row = -1, i
    for i in range(basic.count):
        if basic.variable[i] < lp.layout.first_logical and fabs(basic.slice[i]) > most:
            row, most = i, fabs(basic.slice[i])
    if row >= 0 and lp.cost_shifts < lp.nonbasic.count:
        lp.cost_shifts += 1
        fetch_row(lp, row)
        add_multiple(
            lp.nonbasic.cost, -lp.nonbasic.cost[column] / basic.slice[row], lp.nonbasic.slice,
            lp.nonbasic.vectors,
        )
    lp.nonbasic.cost[column] = 0


cdef void refine_keeping_shifts(Lp* lp) noexcept nogil:
    """A shift may be below the last place of the data, and then only T's vectors remember it."""
    copy(lp.scratch.noise.values, lp.basic.value, lp.basic.vectors)
    copy(lp.scratch.noise.costs, lp.nonbasic.cost, lp.nonbasic.vectors)
    refine_solution(lp)
    if lp.limit_shifts:
        copy(lp.basic.value, lp.scratch.noise.values, lp.basic.vectors)
    if lp.cost_shifts:
        copy(lp.nonbasic.cost, lp.scratch.noise.costs, lp.nonbasic.vectors)
