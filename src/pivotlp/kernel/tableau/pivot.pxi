# The exchange of a basic and a nonbasic variable, on the fetched row and column.


cdef inline void pivot_costs(Lp* lp, double* cost, Index column, double inverse) noexcept nogil:
    """Carry a row of reduced costs through the pivot on the fetched row."""
    cdef double entering = cost[column] * inverse
    add_supported(cost, -entering, lp.nonbasic.slice, lp.nonbasic.support)
    cost[column] = entering


cdef inline void clear_across(Lp* lp, Index place) noexcept nogil:
    cdef Side* lines = lp.lines
    cdef double old
    cdef Index k
    for k in range(lines.count):
        old = tableau_line(lp, k)[place]
        if old != 0:
            lines.weight[k], lp.changed[k] = max(1.0, lines.weight[k] - old * old), 1
            tableau_line(lp, k)[place] = 0
    for k in range(lp.state.pending):
        pending_factor(lp.cross, k)[place] = 0


cdef inline void write_own_line(
    Lp* lp, Index own, Index place, double inverse, double corner, double* factor
) noexcept nogil:
    """Write the pivot's line and its weight, and `factor` within the slice's support."""
    cdef Support support = lp.cross.support
    cdef const vec* source = V(lp.cross.slice)
    cdef vec* cells = V(tableau_line(lp, own))
    cdef vec sign = vset(1 if lp.layout.by_rows else -1), even = vzero(), odd = even, entry
    cdef mask here = veq(vlane_numbers(), vset(<size_t>place % WIDTH))
    cdef bint weigh = not is_weighed(lp, lp.cross)
    cdef Index i, k
    # With no update pending, the line has only noise outside the support.
    if support.listed and lp.state.pending:
        fill(D(cells), lp.cross.vectors, 0)
    for i in range(support.count):
        k = vector_of(support, i)
        entry = vmul(source[k], vset(-inverse))
        V(factor)[k], cells[k] = entry, vmul(entry, sign)
        if weigh:
            even, odd = odd, vfma(entry, entry, even)
    k = <size_t>place // WIDTH
    V(factor)[k] = vselect(here, vset(corner), V(factor)[k])
    cells[k] = vselect(here, vset(inverse), cells[k])
    if weigh:  # the pivot's own square is the weight's 1
        lp.lines.weight[own] = max(1.0, hsum(vadd(even, odd)) + inverse * inverse)


cdef void pivot_cells(Lp* lp, Index row, Index column, double inverse) noexcept nogil:
    """Exchange the fetched row and column in T; `inverse` is 1 / pivot.

    The pivot's own line is written at once. Every other line gains its multiplier times `factor`,
    whose entry at the pivot is chosen so that the same update also divides the slice across.
    """
    cdef Side* lines = lp.lines
    cdef Side* cross = lp.cross
    cdef Index own = row if lp.layout.by_rows else column, place = row + column - own
    cdef Index pending = lp.state.pending, update
    cdef double corner = inverse if lp.layout.by_rows else -inverse, squares, pivot
    cdef double* multiplier = lines.slice
    cdef double* factor = pending_factor(cross, pending)
    cdef bint sparse

    if fabs(inverse) * ADDITIVE_PIVOT >= 1:
        corner -= 1
    else:
        clear_across(lp, place)
    if cross.slice[place] == 0:  # it was taken for noise
        cross.support = Support(NULL, cross.vectors)
    if cross.support.listed:  # the slice is a copy, and has the zeros that the factor needs
        factor = cross.slice
    write_own_line(lp, own, place, inverse, corner, factor)
    lp.state.age += 1
    invalidate(&lp.state, PIVOT_MADE)

    pivot, multiplier[own], lp.changed[own] = multiplier[own], 0, 1
    sparse = lp.settings.starts != NULL and update_sparsely(lp, multiplier, factor, own, pivot)
    for update in range(pending):
        pending_factor(lines, update)[own] = 0
    if sparse:
        note_changes(lp, multiplier)
    elif pending + 1 == lp.layout.delay <= BRIEF_DELAY:
        update_now(lp, multiplier, factor)
        return
    # Of a delayed update, only the weight of the exchanged variable is kept exact until the flush.
    if is_weighed(lp, cross):
        squares = 1 + dot(multiplier, multiplier, lines.vectors)
        cross.weight[place] = 1 + squares * inverse * inverse
    if not pending:
        lp.state.flushed = lp.state.age
    if not sparse:
        copy_vectors(pending_factor(lines, pending), multiplier, lines.vectors)
        if cross.support.listed:
            copy_vectors(pending_factor(cross, pending), factor, cross.vectors)
        pending = lp.state.pending = pending + 1
    if pending == lp.layout.delay or lp.state.age - lp.state.flushed > 3 * lp.layout.delay:
        flush(lp)


cdef inline void swap_variables(Lp* lp, Index row, Index column) noexcept nogil:
    cdef Side* basic = &lp.basic
    cdef Side* nonbasic = &lp.nonbasic
    basic.variable[row], nonbasic.variable[column] = nonbasic.variable[column], basic.variable[row]
    basic.lower[row], nonbasic.lower[column] = nonbasic.lower[column], basic.lower[row]
    basic.upper[row], nonbasic.upper[column] = nonbasic.upper[column], basic.upper[row]
