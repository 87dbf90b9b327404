# Rows, columns, products and pivots of T, whatever its layout and its pending updates.


cdef void add_pending(Lp* lp, Side* side, Side* other, Index place) noexcept nogil:
    """Bring side.slice, which is at `place` on the other side, up to date in side.buffer."""
    cdef Index updates = 0, update, k
    cdef vec smallest = noise_level(lp), total
    cdef vec[MOST_DELAY] times
    cdef (vec*)[MOST_DELAY] factors
    cdef const vec* source = V(side.slice)
    cdef vec* target = V(side.buffer)
    for update in range(lp.state.pending):
        times[updates] = vset(pending_factor(other, update)[place])
        factors[updates] = V(pending_factor(side, update))
        updates += pending_factor(other, update)[place] != 0
    for k in range(side.vectors):
        total = source[k]
        for update in range(updates):
            total = vfma(times[update], factors[update][k], total)
        target[k] = vkeep(vgt(vabs(total), smallest), total)
    side.slice = side.buffer


cdef inline void gather_across(Lp* lp, Index place, double* target) noexcept nogil:
    cdef Index stride = lp.layout.stride, count = lp.lines.count, whole = count // WIDTH, k
    cdef const double* cell = lp.cells + place
    cdef const uint64_t* words
    cdef uint64_t bit
    cdef double zero = 0
    if lp.state.mapped:  # a line that is skipped is a cache miss saved
        words, bit = map_at(lp, place), bit_of(place)
        for k in range(count):
            target[k] = (cell + k * stride if words[k] & bit else &zero)[0]
        return
    for k in range(whole):
        V(target)[k] = vgather(cell + k * WIDTH * stride, stride)
    for k in range(whole * WIDTH, count):
        target[k] = cell[k * stride]


cdef inline void fetch(Lp* lp, Side* side, Index place) noexcept nogil:
    """Set side.slice to the entries of T along `side`, at `place` on the other side."""
    if side == lp.cross:
        side.slice = line(lp, place)
    else:
        gather_across(lp, place, side.buffer)
        side.slice = side.buffer
    if lp.layout.delay > 1:
        add_pending(lp, side, opposite(lp, side), place)


cdef inline void fetch_row(Lp* lp, Index row) noexcept nogil:
    fetch(lp, &lp.nonbasic, row)


cdef inline void fetch_column(Lp* lp, Index column) noexcept nogil:
    fetch(lp, &lp.basic, column)


cdef void add_product(Lp* lp, Side* source, const double* amount, double* total) noexcept nogil:
    """total += T amount for amounts of the nonbasic side, and amount T for the basic side."""
    cdef Side* target = opposite(lp, source)
    cdef int* places = lp.scratch.row_operations.places
    cdef Index count = list_nonzeros(amount, source.count, places), stride = lp.layout.stride
    cdef Index update, i, k
    cdef double* across = lp.scratch.row_operations.across
    cdef const double* factor
    cdef double overlap
    if source == lp.lines:
        for k in range(count):
            if spend(lp.watch, stride):
                return
            add_line(lp, total, amount[places[k]], places[k], False)
    elif lp.state.mapped:
        map_vectors(amount, source.vectors, lp.scratch.row_operations.wanted)
        add_mapped_dots(lp, total, amount, lp.scratch.row_operations.wanted, False)
    elif count <= 2 + source.count // 16:
        for k in range(count):
            if spend(lp.watch, 8 * target.count):
                return
            gather_across(lp, places[k], across)
            for i in range(target.count):
                total[i] += amount[places[k]] * across[i]
    else:
        for i in range(target.count):
            if spend(lp.watch, stride):
                return
            total[i] += dot(line(lp, i), amount, source.vectors)
    for update in range(lp.state.pending):
        factor = pending_factor(source, update)
        overlap = 0
        for k in range(count):
            overlap += factor[places[k]] * amount[places[k]]
        if overlap != 0:
            add_multiple(total, overlap, pending_factor(target, update), target.vectors)


cdef inline void pivot_costs(Lp* lp, double* cost, Index column, double inverse) noexcept nogil:
    """Carry a row of reduced costs through the pivot on the fetched row."""
    cdef double entering = cost[column] * inverse
    add_multiple(cost, -entering, lp.nonbasic.slice, lp.nonbasic.vectors)
    cost[column] = entering


cdef void pivot_cells(Lp* lp, Index row, Index column, double inverse) noexcept nogil:
    """Exchange the fetched row and column in T; `inverse` is 1 / pivot.

    The pivot's own line is written at once. Every other line gains its multiplier times `factor`,
    whose entry at the pivot is chosen so that the same update also divides the slice across.
    """
    cdef Side* lines = lp.lines
    cdef Side* cross = lp.cross
    cdef Index own = row if lp.layout.by_rows else column, place = row + column - own
    cdef Index pending = lp.state.pending, update, k
    cdef double sign = 1 if lp.layout.by_rows else -1, corner = sign * inverse, old, pivot
    cdef double* multiplier = lines.slice
    cdef double* factor = pending_factor(cross, pending)
    cdef vec* own_line = V(line(lp, own))
    cdef const vec* source = V(cross.slice)
    cdef vec lanes = vlane_numbers(), entry
    cdef mask here
    cdef bint sparse, at_once
    cdef uint64_t bit = bit_of(place)

    if fabs(inverse) * ADDITIVE_PIVOT >= 1:
        corner -= 1
    else:
        for k in range(lines.count):
            old = line(lp, k)[place] if not lp.state.mapped or map_at(lp, place)[k] & bit else 0
            if old != 0:
                lines.weight[k], lp.changed[k] = max(1.0, lines.weight[k] - old * old), 1
                line(lp, k)[place] = 0
        for update in range(pending):
            pending_factor(cross, update)[place] = 0
    for k in range(cross.vectors):
        here = veq(lanes, vset(place))
        entry = vmul(source[k], vset(-inverse))
        V(factor)[k] = vselect(here, vset(corner), entry)
        own_line[k] = vselect(here, vset(inverse), vmul(entry, vset(sign)))
        lanes = vadd(lanes, vset(WIDTH))
    if lp.state.mapped:
        map_line(lp, own)
    lp.state.age += 1
    lp.state.pivoted, lp.state.both_weighed = True, False

    if not is_weighed(lp, cross):
        lines.weight[own] = 1 + dot(<double*>own_line, <double*>own_line, cross.vectors)
    pivot, multiplier[own], lp.changed[own] = multiplier[own], 0, 1
    sparse = lp.settings.starts != NULL and update_sparsely(lp, multiplier, factor, own, pivot)
    at_once = not sparse and lp.layout.delay == 1 and not lp.state.mapped
    for k in range(lines.vectors if lp.state.copied and (sparse or at_once) else 0):
        V(lp.changed)[k] = vadd(V(lp.changed)[k], vabs(V(multiplier)[k]))
    if at_once:
        if is_weighed(lp, cross):
            update_weighing_cross(lp, multiplier, factor)
        else:
            update_weighing_lines(lp, multiplier, factor)
        return
    # Of a delayed update, only the weight of the exchanged variable is kept exact until the flush.
    if is_weighed(lp, cross):
        old = 1 + dot(multiplier, multiplier, lines.vectors)
        cross.weight[place] = 1 + old * inverse * inverse
    if not pending:
        lp.state.flushed = lp.state.age
    if not sparse:
        copy(pending_factor(lines, pending), multiplier, lines.vectors)
        pending = lp.state.pending = pending + 1
    for update in range(pending):
        pending_factor(lines, update)[own] = 0
    if pending == lp.layout.delay or lp.state.age - lp.state.flushed > 3 * lp.layout.delay:
        flush(lp)


cdef inline void swap_variables(Lp* lp, Index row, Index column) noexcept nogil:
    cdef Side* basic = &lp.basic
    cdef Side* nonbasic = &lp.nonbasic
    basic.variable[row], nonbasic.variable[column] = nonbasic.variable[column], basic.variable[row]
    basic.lower[row], nonbasic.lower[column] = nonbasic.lower[column], basic.lower[row]
    basic.upper[row], nonbasic.upper[column] = nonbasic.upper[column], basic.upper[row]


cdef inline void gather(
    Lp* lp, double* target, Side* side, const double* by_variable
) noexcept nogil:
    cdef Index first = lp.layout.first_logical if side == &lp.basic else 0, i
    cdef const int* variable = side.variable
    if not lp.state.pivoted:
        for i in range(side.vectors):
            V(target)[i] = load_part(by_variable + first, side.count, i)
        return
    if side.count:
        V(target)[side.vectors - 1] = vzero()
    for i in range(side.count):
        target[i] = by_variable[variable[i]]


cdef inline void scatter(double* by_variable, Side* side, const double* source) noexcept nogil:
    cdef Index i
    cdef const int* variable = side.variable
    for i in range(side.count):
        by_variable[variable[i]] = source[i]


cdef void add_absolute_product(
    Lp* lp, Side* source, const double* amount, double* total
) noexcept nogil:
    """As add_product, with the magnitudes of T's entries. The amounts are not negative."""
    cdef Index i
    if lp.state.pending:
        flush(lp)
    if lp.state.mapped and source == lp.cross:
        map_vectors(amount, source.vectors, lp.scratch.row_operations.wanted)
        add_mapped_dots(lp, total, amount, lp.scratch.row_operations.wanted, True)
        return
    for i in range(lp.lines.count):
        if spend(lp.watch, lp.layout.stride):
            return
        if source == lp.cross:
            total[i] += absolute_dot(line(lp, i), amount, source.vectors)
        elif amount[i] != 0:
            add_line(lp, total, amount[i], i, True)
