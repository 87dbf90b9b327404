# The arithmetic that touches every cell: T += multipliers (x) line, for one pivot or several.
# The steepest-edge weights of one side are summed on the way, while each cell is in a register.


cdef inline int next_breadth(Index left) noexcept nogil:
    """How many sums of squares to run side by side: each step of one waits for the last."""
    return 2 if left == 4 else <int>min(left, 3)


cdef inline void note_changes(Lp* lp, const double* multiplier) noexcept nogil:
    cdef Index k
    if lp.state.copied:
        for k in range(lp.lines.vectors):
            V(lp.changed)[k] = vadd(V(lp.changed)[k], vabs(V(multiplier)[k]))


cdef struct Update:
    const double* multiplier  # for each line
    const double* factor


cdef inline void update_panel(
    Lp* lp, const Update* updates, const int rank, Index first, const int breadth
) noexcept nogil:
    """`breadth` vectors of every line; a constant, so that they stay in registers."""
    cdef vec[BRIEF_DELAY][3] source
    cdef vec[3] squares
    cdef vec[BRIEF_DELAY] times
    cdef vec cell
    cdef vec* cells = V(lp.cells) + first
    cdef Index step = lp.layout.stride // WIDTH, i
    cdef int j, k
    for k in range(breadth):
        squares[k] = vset(1)
        for j in range(rank):
            source[j][k] = V(updates[j].factor)[first + k]
    for i in range(lp.lines.count):
        for j in range(rank):
            times[j] = vset(updates[j].multiplier[i])
        for k in range(breadth):
            cell = cells[k]
            for j in range(rank):
                cell = vfma(times[j], source[j][k], cell)
            cells[k], squares[k] = cell, vfma(cell, cell, squares[k])
        cells += step
    for k in range(breadth):
        V(lp.cross.weight)[first + k] = squares[k]


cdef inline void update_weighing_cross(
    Lp* lp, const Update* updates, const int rank
) noexcept nogil:
    cdef Index vectors = lp.cross.vectors, first = 0
    cdef int breadth
    while first < vectors:
        breadth = next_breadth(vectors - first)
        if breadth == 3:
            update_panel(lp, updates, rank, first, 3)
        elif breadth == 2:
            update_panel(lp, updates, rank, first, 2)
        else:
            update_panel(lp, updates, rank, first, 1)
        first += breadth


cdef inline void update_listed_lines(
    Lp* lp, const Update* updates, const int rank, const int* listed, const int breadth
) noexcept nogil:
    cdef (vec*)[3] lines
    cdef vec[BRIEF_DELAY][3] times
    cdef vec[3] squares
    cdef vec[BRIEF_DELAY] source
    cdef vec cell
    cdef double* weight = lp.lines.weight
    cdef Index k
    cdef int i, j
    for i in range(breadth):
        lines[i] = V(tableau_line(lp, listed[i]))
        squares[i] = vkeep(veq(vlane_numbers(), vzero()), vset(1))
        for j in range(rank):
            times[j][i] = vset(updates[j].multiplier[listed[i]])
    for k in range(lp.cross.vectors):
        for j in range(rank):
            source[j] = V(updates[j].factor)[k]
        for i in range(breadth):
            cell = lines[i][k]
            for j in range(rank):
                cell = vfma(times[j][i], source[j], cell)
            lines[i][k], squares[i] = cell, vfma(cell, cell, squares[i])
    for i in range(breadth // 2):
        hsum_pair(
            squares[2 * i], squares[2 * i + 1], weight + listed[2 * i], weight + listed[2 * i + 1]
        )
    if breadth & 1:
        weight[listed[breadth - 1]] = hsum(squares[breadth - 1])


cdef inline void update_weighing_lines(
    Lp* lp, const Update* updates, const int rank, const double* reach
) noexcept nogil:
    """Lines whose `reach` is zero are left out."""
    cdef int* active = lp.scratch.update.changed
    cdef Index left = list_nonzeros(reach, lp.lines.count, active)
    cdef int breadth
    while left:
        breadth = next_breadth(left)
        if breadth == 3:
            update_listed_lines(lp, updates, rank, active, 3)
        elif breadth == 2:
            update_listed_lines(lp, updates, rank, active, 2)
        else:
            update_listed_lines(lp, updates, rank, active, 1)
        active, left = active + breadth, left - breadth


cdef inline void update_by(Lp* lp, const Update* updates, const int rank) noexcept nogil:
    cdef const double* reach = updates[0].multiplier
    cdef double* both = lp.scratch.update.reach
    cdef bint weigh_cross = is_weighed(lp, lp.cross)
    cdef vec total
    cdef Index k
    cdef int j
    if rank > 1 and (lp.state.copied or not weigh_cross):
        for k in range(lp.lines.vectors):
            total = vabs(V(reach)[k])
            for j in range(1, rank):
                total = vadd(total, vabs(V(updates[j].multiplier)[k]))
            V(both)[k] = total
        reach = both
    note_changes(lp, reach)
    if weigh_cross:
        update_weighing_cross(lp, updates, rank)
    else:
        update_weighing_lines(lp, updates, rank, reach)


cdef void update_now(Lp* lp, const double* multiplier, const double* factor) noexcept nogil:
    """For a brief delay: this update, after those that are pending."""
    cdef Update[BRIEF_DELAY] updates
    cdef Index pending = lp.state.pending, j
    for j in range(pending):
        updates[j] = Update(pending_factor(lp.lines, j), pending_factor(lp.cross, j))
    updates[pending] = Update(multiplier, factor)
    if pending == 2:
        update_by(lp, updates, 3)
    elif pending == 1:
        update_by(lp, updates, 2)
    else:
        update_by(lp, updates, 1)
    lp.state.pending = 0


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
        lines[i] = V(tableau_line(lp, group[i]))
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


cdef void weigh_across(Lp* lp, const double* skipped) noexcept nogil:
    """The cross weights, from the lines whose entry of `skipped`, if that is given, is zero."""
    cdef (const vec*)[TILE] lines
    cdef vec total
    cdef Index next = 0, k
    cdef int i
    fill(lp.cross.weight, lp.cross.vectors, 1)
    while next < lp.lines.count and not spend(lp.watch, TILE * lp.layout.stride):
        for i in range(TILE):
            while skipped and next < lp.lines.count and skipped[next] != 0:
                next += 1
            lines[i], next = V(tableau_line(lp, next)), min(next + 1, lp.lines.count)
        for k in range(lp.cross.vectors):
            total = V(lp.cross.weight)[k]
            for i in range(TILE):
                total = vfma(lines[i][k], lines[i][k], total)
            V(lp.cross.weight)[k] = total


cdef void flush(Lp* lp) noexcept nogil:
    """Apply the delayed updates as one product, to the lines that any of them changes."""
    cdef Side* lines = lp.lines
    cdef Side* cross = lp.cross
    cdef bint weigh_cross = is_weighed(lp, cross)
    cdef int* active = lp.scratch.update.changed
    cdef double* reach = lp.scratch.update.reach
    cdef Index count, update, i, k
    if lp.state.pending and lp.layout.delay <= BRIEF_DELAY:
        update = lp.state.pending = lp.state.pending - 1
        update_now(lp, pending_factor(lines, update), pending_factor(cross, update))
        return
    fill(reach, lines.vectors, 0)
    for update in range(lp.state.pending):
        for k in range(lines.vectors):
            V(reach)[k] = vadd(V(reach)[k], vabs(V(pending_factor(lines, update))[k]))
    add_multiple(lp.changed, 1, reach, lines.vectors)
    count = list_nonzeros(reach, lines.count, active)
    for i in range(TILE):
        active[count + i] = <int>lines.count
    if weigh_cross:
        weigh_across(lp, reach)
    for i in range((count + TILE - 1) // TILE):
        if spend(lp.watch, TILE * lp.layout.stride):
            break
        update_group(lp, active + i * TILE, not weigh_cross)
    lp.state.pending = 0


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
    if side == lp.cross:
        weigh_across(lp, NULL)
        return
    fill(side.weight, side.vectors, 1)
    for i in range(lp.lines.count):
        if not spend(lp.watch, lp.layout.stride):
            side.weight[i] += dot(tableau_line(lp, i), tableau_line(lp, i), lp.cross.vectors)
