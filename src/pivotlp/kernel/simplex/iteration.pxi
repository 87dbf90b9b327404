# What primal and dual iterations have in common.


cdef inline bint may_continue(Lp* lp) noexcept nogil:
    """Called when another iteration is needed; ends the phase if a limit forbids it."""
    cdef int64_t work = 64 * (lp.basic.count + lp.nonbasic.count) + 512
    if lp.layout.delay <= BRIEF_DELAY:
        work += lp.lines.count * lp.layout.stride
    lp.patience -= 1
    if spend(lp.watch, work) or lp.iterations >= lp.settings.maxiter:
        conclude(lp, LIMIT)
    elif lp.patience < 0:
        send_to_repair(lp, UNPROVEN)
    else:
        return True
    return False


cdef inline void count_iteration(Lp* lp) noexcept nogil:
    lp.iterations += 1
    spoil_scratch(lp.scratch)
    if lp.watch.report and not lp.watch.stopped:
        lp.watch.stopped = lp.watch.report(lp.watch.owner, lp)


cdef inline void exchange(
    Lp* lp, Index row, Index column, double change, double bound
) noexcept nogil:
    """Move the entering variable by `change`, and pivot; the leaving one rests at `bound`."""
    cdef double inverse = 1 / lp.basic.slice[row]
    add_supported(lp.basic.value, change, lp.basic.slice, lp.basic.support)
    lp.basic.value[row] = lp.nonbasic.value[column] + change
    lp.nonbasic.value[column] = bound
    pivot_costs(lp, lp.nonbasic.cost, column, inverse)
    swap_variables(lp, row, column)
    pivot_cells(lp, row, column, inverse)


cdef inline double worst_violation(Lp* lp) noexcept nogil:
    cdef Side* side = &lp.basic
    cdef vec worst = vzero()
    cdef Index k
    for k in range(side.vectors):
        worst = vmax(violation(V(side.value)[k], V(side.lower)[k], V(side.upper)[k]), worst)
    return hmax(worst)


cdef inline bint is_feasible(Lp* lp) noexcept nogil:
    return worst_violation(lp) <= lp.primal_tolerance
