# A pivot that changes few cells changes only those, and moves the weights by the difference.
# Updates commute, so it need not wait for those that are pending.

cdef enum:
    # The cost of changing a vector on its own, beside its share of a delayed update, is about 2
    # while T is in the L2 cache. It grows with T, as more of those vectors are cache misses.
    CELLS_PER_COST = 80000
    MOST_COST = 12


cdef inline void reweigh_own_line(Lp* lp, Index own, double pivot) noexcept nogil:
    """For the cross weights: the pivot's line was the pivot times what it is now."""
    cdef const vec* cells = V(tableau_line(lp, own))
    cdef vec* weight = V(lp.cross.weight)
    cdef vec change = vset(1 - pivot * pivot)
    cdef Support support = lp.cross.support
    cdef Index i, k
    for i in range(support.count):
        k = vector_of(support, i)
        weight[k] = vmax(vfma(vmul(cells[k], cells[k]), change, weight[k]), vset(1))


cdef inline void update_supported(
    Lp* lp, const double* multiplier, const double* factor, const int* active, Index lines,
    const int breadth, const bint weigh_cross,
) noexcept nogil:
    """The first `breadth` of the active lines, side by side, while the next ones are read ahead."""
    cdef Support support = lp.cross.support
    cdef vec* weight = V(lp.cross.weight)
    cdef (vec*)[3] cells, later
    cdef vec[3] times, overlap
    cdef vec noise = vset(lp.pivot_tolerance * DROP_FRACTION), squares = vzero()
    cdef vec source, change, old, new
    cdef Index i, k
    cdef int j
    for j in range(breadth):
        cells[j], times[j] = V(tableau_line(lp, active[j])), vset(multiplier[active[j]])
        overlap[j] = vzero()
        later[j] = V(tableau_line(lp, active[min(j + breadth, lines - 1)]))
    for i in range(support.count):
        k = vector_of(support, i)
        source, change = V(factor)[k], vzero()
        squares = vfma(source, source, squares)
        for j in range(breadth):
            prefetch(D(later[j] + k))
            old = cells[j][k]
            new = vfma(times[j], source, old)
            cells[j][k] = vkeep(vgt(vabs(new), noise), new)
            if weigh_cross:
                change = vfma(times[j], vadd(new, old), change)
            else:
                overlap[j] = vfma(source, old, overlap[j])
        if weigh_cross:
            weight[k] = vfma(source, change, weight[k])
    if not weigh_cross:
        for j in range(breadth):
            change = vmul(times[j], vfma(times[j], squares, vadd(overlap[j], overlap[j])))
            lp.lines.weight[active[j]] = max(1.0, lp.lines.weight[active[j]] + hsum(change))


cdef inline void update_active(
    Lp* lp, const double* multiplier, const double* factor, const int* active, Index lines,
    const bint weigh_cross,
) noexcept nogil:
    cdef int breadth
    while lines:
        breadth = next_breadth(lines)
        if breadth == 3:
            update_supported(lp, multiplier, factor, active, lines, 3, weigh_cross)
        elif breadth == 2:
            update_supported(lp, multiplier, factor, active, lines, 2, weigh_cross)
        else:
            update_supported(lp, multiplier, factor, active, lines, 1, weigh_cross)
        active, lines = active + breadth, lines - breadth


cdef bint update_sparsely(
    Lp* lp, const double* multiplier, const double* factor, Index own, double pivot
) noexcept nogil:
    """Return whether the update was sparse enough to be made. The own line's multiplier is zero."""
    cdef int* active = lp.scratch.sparse_update.active
    cdef Index lines = list_nonzeros(multiplier, lp.lines.count, active)
    cdef Index cost = min(2 + lp.lines.count * lp.layout.stride // CELLS_PER_COST, MOST_COST)
    if cost * lines * lp.cross.support.count > lp.lines.count * lp.cross.vectors:
        return False
    if is_weighed(lp, lp.cross):
        update_active(lp, multiplier, factor, active, lines, True)
        reweigh_own_line(lp, own, pivot)
    else:
        update_active(lp, multiplier, factor, active, lines, False)
    return True
