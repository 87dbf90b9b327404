# The arithmetic that touches every cell: T += multipliers (x) line, for one pivot or several.
# The steepest-edge weights of one side are summed on the way, while each cell is in a register.

cdef enum:
    # The cost of changing a vector on its own, beside its share of a delayed update: while T is
    # within a typical L2 or L3 cache, and beyond that.
    NEAR_COST = 2
    DISTANT_COST = 7
    CACHED_CELLS = 500000
    SHORT_LINE = 96    # vectors; to list the nonzero ones among so few costs more than it saves
    SPARSE_SPREAD = 4  # a delayed update reaches about this many times the lines of one pivot


cdef inline bint is_weighed(Lp* lp, Side* side) noexcept nogil:
    return lp.state.rows_weighed if side == &lp.basic else lp.state.columns_weighed


cdef inline void update_panel(
    Lp* lp, const double* multiplier, const double* factor, Index first, const int breadth
) noexcept nogil:
    """`breadth` vectors of every line; a constant, so that they stay in registers."""
    cdef vec[4] source, squares
    cdef vec cell, times
    cdef vec* cells = V(lp.cells) + first
    cdef Index step = lp.layout.stride // WIDTH, i
    cdef int k
    for k in range(breadth):
        source[k] = V(factor)[first + k]
        squares[k] = vset(1)
    for i in range(lp.lines.count):
        times = vset(multiplier[i])
        for k in range(breadth):
            cell = vfma(times, source[k], cells[k])
            cells[k] = cell
            squares[k] = vfma(cell, cell, squares[k])
        cells += step
    for k in range(breadth):
        V(lp.cross.weight)[first + k] = squares[k]


cdef void update_weighing_cross(
    Lp* lp, const double* multiplier, const double* factor
) noexcept nogil:
    cdef Index vectors = lp.cross.vectors, first = 0
    while vectors - first >= 4 and vectors - first != 5:
        update_panel(lp, multiplier, factor, first, 4)
        first += 4
    if vectors - first >= 3:
        update_panel(lp, multiplier, factor, first, 3)
        first += 3
    if vectors - first == 2:
        update_panel(lp, multiplier, factor, first, 2)
    elif vectors - first == 1:
        update_panel(lp, multiplier, factor, first, 1)


cdef void update_weighing_lines(
    Lp* lp, const double* multiplier, const double* factor
) noexcept nogil:
    """Two lines at a time, leaving out those with a zero multiplier."""
    cdef int* active = lp.scratch.update.changed
    cdef Index count = list_nonzeros(multiplier, lp.lines.count, active)
    cdef Index vectors = lp.cross.vectors, pair, k
    cdef double* weight = lp.lines.weight
    cdef vec one = vkeep(veq(vlane_numbers(), vzero()), vset(1))
    cdef vec a, b, times_a, times_b, squares_a, squares_b
    cdef vec* line_a
    cdef vec* line_b
    active[count] = <int>lp.lines.count
    for pair in range((count + 1) // 2):
        line_a = V(line(lp, active[0]))
        line_b = V(line(lp, active[1]))
        times_a = vset(multiplier[active[0]])
        times_b = vset(multiplier[active[1]])
        squares_a = squares_b = one
        for k in range(vectors):
            a = vfma(times_a, V(factor)[k], line_a[k])
            b = vfma(times_b, V(factor)[k], line_b[k])
            line_a[k] = a
            line_b[k] = b
            squares_a = vfma(a, a, squares_a)
            squares_b = vfma(b, b, squares_b)
        hsum_pair(squares_a, squares_b, weight + active[0], weight + active[1])
        active += 2


cdef inline void update_line_sparsely(
    Lp* lp, Index i, double multiplier, const double* factor, const int* filled, Index count,
    const double* ahead, const bint weigh_cross,
) noexcept nogil:
    cdef vec* cells = V(line(lp, i))
    cdef vec* weight = V(lp.cross.weight)
    cdef vec times = vset(multiplier), change = vzero(), old, new
    cdef Index j, k
    for j in range(count):
        k = filled[j] if filled else j
        if filled:
            prefetch(V(ahead) + k)
        old = cells[k]
        new = cells[k] = vfma(times, V(factor)[k], old)
        if weigh_cross:
            weight[k] = vfma(vsub(new, old), vadd(new, old), weight[k])
        else:
            change = vfma(vsub(new, old), vadd(new, old), change)
    if not weigh_cross:
        lp.lines.weight[i] = max(1.0, lp.lines.weight[i] + hsum(change))


cdef inline void reweigh_own_line(
    Lp* lp, Index own, double pivot, const int* filled, Index count
) noexcept nogil:
    """For the cross weights: the pivot's line was the pivot times what it is now."""
    cdef const vec* cells = V(line(lp, own))
    cdef vec* weight = V(lp.cross.weight)
    cdef vec change = vset(1 - pivot * pivot)
    cdef Index j, k
    for j in range(count):
        k = filled[j] if filled else j
        weight[k] = vmax(vfma(vmul(cells[k], cells[k]), change, weight[k]), vset(1))


cdef inline bint update_short_lines(
    Lp* lp, double* multiplier, const double* factor, Index own, const int* active, Index lines
) noexcept nogil:
    cdef Index vectors = lp.cross.vectors, i
    if 2 * lines > lp.lines.count + 2:
        return False
    if not is_weighed(lp, lp.cross):
        multiplier[own] = 0
        update_weighing_lines(lp, multiplier, factor)
        return True
    for i in range(lines):
        if active[i] != own:
            update_line_sparsely(
                lp, active[i], multiplier[active[i]], factor, NULL, vectors, NULL, True
            )
    reweigh_own_line(lp, own, multiplier[own], NULL, vectors)
    return True


cdef bint update_sparsely(
    Lp* lp, double* multiplier, const double* factor, Index own, Index place
) noexcept nogil:
    """If few cells change, change only those, and move the weights by the difference.

    Updates commute, so this one need not wait for those that are pending.
    """
    cdef int* active = lp.scratch.update.changed
    cdef int* filled = lp.scratch.update.filled
    cdef Index lines = list_nonzeros(multiplier, lp.lines.count, active), count = 0, i, k
    cdef Index vectors = lp.cross.vectors
    cdef bint weigh_cross = is_weighed(lp, lp.cross)
    cdef Index cells = lp.lines.count * lp.layout.stride
    cdef Index cost = DISTANT_COST if cells > CACHED_CELLS else NEAR_COST
    cdef const double* ahead  # a line whose cells are asked for now, since each is a cache miss
    cdef uint64_t word
    if vectors <= SHORT_LINE and not lp.state.mapped:
        return update_short_lines(lp, multiplier, factor, own, active, lines)
    for k in range(vectors):
        filled[count] = <int>k
        count += any_lane(vne(V(factor)[k], vzero()))
    if lp.state.mapped:
        word = lp.occupied[own] = occupancy(lp, line(lp, own)) | bit_of(lp, place)
        for i in range(lines):
            lp.occupied[active[i]] |= word
    if cost * (lines - 1) * count > (min(lp.lines.count, SPARSE_SPREAD * lines) + 8) * vectors:
        return False
    spend(lp.watch, 4 * WIDTH * lines * count)
    for i in range(lines):
        k, ahead = active[i], line(lp, active[min(i + 1 + 16 // (count + 1), lines - 1)])
        if k != own and weigh_cross:
            update_line_sparsely(lp, k, multiplier[k], factor, filled, count, ahead, True)
        elif k != own:
            update_line_sparsely(lp, k, multiplier[k], factor, filled, count, ahead, False)
    if weigh_cross:
        reweigh_own_line(lp, own, multiplier[own], filled, count)
    return True


cdef inline void update_tile(
    vec** lines, const double* multipliers, Side* cross, Index updates, Index first,
    const int breadth, vec* line_squares,
) noexcept nogil:
    """All pending updates on TILE lines by `breadth` vectors, with one load and store a cell."""
    cdef vec[TILE][2] tile
    cdef vec[2] source
    cdef vec times, even, odd
    cdef const vec* factor = V(cross.pending) + first
    cdef Index step = cross.step, update
    cdef int i, k
    for i in range(TILE):
        for k in range(breadth):
            tile[i][k] = lines[i][first + k]
    for update in range(updates):
        for k in range(breadth):
            source[k] = factor[k]
        for i in range(TILE):
            times = vset(multipliers[update * TILE + i])
            for k in range(breadth):
                tile[i][k] = vfma(times, source[k], tile[i][k])
        factor += step
    for k in range(breadth):
        for i in range(TILE):
            lines[i][first + k] = tile[i][k]
        if line_squares:
            for i in range(TILE):
                line_squares[i] = vfma(tile[i][k], tile[i][k], line_squares[i])
        else:
            even, odd = V(cross.weight)[first + k], vzero()
            for i in range(TILE // 2):
                even = vfma(tile[2 * i][k], tile[2 * i][k], even)
                odd = vfma(tile[2 * i + 1][k], tile[2 * i + 1][k], odd)
            V(cross.weight)[first + k] = vadd(even, odd)


cdef void update_group(Lp* lp, const int* group, bint weigh_lines) noexcept nogil:
    cdef double[MOST_DELAY * TILE] multipliers
    cdef vec[TILE] squares
    cdef (vec*)[TILE] lines
    cdef vec* line_squares = &squares[0] if weigh_lines else NULL
    cdef Index updates = lp.state.pending, vectors = lp.cross.vectors, update, pair
    cdef const double* multiplier
    cdef int i
    for i in range(TILE):
        lines[i] = V(line(lp, group[i]))
        squares[i] = vzero()
    for update in range(updates):
        multiplier = pending_factor(lp.lines, update)
        for i in range(TILE):
            multipliers[update * TILE + i] = multiplier[group[i]]
    for pair in range(vectors // 2):
        update_tile(lines, multipliers, lp.cross, updates, 2 * pair, 2, line_squares)
    if vectors & 1:
        update_tile(lines, multipliers, lp.cross, updates, vectors - 1, 1, line_squares)
    if weigh_lines:
        for i in range(TILE):
            lp.lines.weight[group[i]] = 1 + hsum(squares[i])


cdef void flush(Lp* lp) noexcept nogil:
    """Apply the delayed updates as one product, to the lines that any of them changes."""
    cdef Side* lines = lp.lines
    cdef Side* cross = lp.cross
    cdef bint weigh_cross = is_weighed(lp, cross)
    cdef int* active = lp.scratch.update.changed
    cdef double* reach = lp.scratch.update.reach
    cdef Index count, update, i, k
    fill(reach, lines.vectors, 0)
    for update in range(lp.state.pending):
        for k in range(lines.vectors):
            V(reach)[k] = vadd(V(reach)[k], vabs(V(pending_factor(lines, update))[k]))
    count = list_nonzeros(reach, lines.count, active)
    for i in range(TILE):
        active[count + i] = <int>lines.count
    if weigh_cross:
        fill(cross.weight, cross.vectors, 1)
        for i in range(lines.count):
            if reach[i] == 0 and not spend(lp.watch, lp.layout.stride):
                add_squares(lp, cross.weight, i)
    for i in range((count + TILE - 1) // TILE):
        if spend(lp.watch, TILE * lp.layout.stride):
            break
        update_group(lp, active + i * TILE, not weigh_cross)
        for k in range(i * TILE, min((i + 1) * TILE, count) if lp.state.mapped else 0):
            lp.occupied[active[k]] = occupancy(lp, line(lp, active[k]))
    lp.state.pending = 0


cdef void weigh_entries(Lp* lp, Side* side) noexcept nogil:
    """While T is a compressed A, only the cells of its entries count."""
    cdef const Settings* settings = lp.settings
    cdef double entry
    cdef Index i, k
    for i in range(settings.m):
        for k in range(settings.starts[i], settings.starts[i + 1]):
            entry = cell_at(lp, i, settings.columns[k])[0]
            side.weight[i if side == &lp.basic else settings.columns[k]] += entry * entry


cdef void weigh(Lp* lp, Side* side) noexcept nogil:
    """Compute the weights of one side afresh; the updates then keep them, and only them."""
    cdef Index i
    lp.state.rows_weighed = side == &lp.basic
    lp.state.columns_weighed = side == &lp.nonbasic
    if lp.state.both_weighed:
        return
    if lp.state.pending:
        flush(lp)
        if side == lp.cross:
            return
    fill(side.weight, side.vectors, 1)
    if lp.settings.starts and not lp.state.pivoted:
        weigh_entries(lp, side)
        return
    for i in range(lp.lines.count):
        if spend(lp.watch, lp.layout.stride):
            return
        if side == lp.cross:
            add_squares(lp, side.weight, i)
        else:
            side.weight[i] += line_dot(lp, i, line(lp, i), False)
