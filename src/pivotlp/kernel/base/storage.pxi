# The layout of a problem in memory.


cdef inline Index delay_for(Index lines, Index stride) noexcept nogil:
    """Delaying costs work per pivot and stale weights, and saves stores and cache misses."""
    if lines < 4 or lines * stride <= 1000:
        return 1
    if lines < 16 or lines * stride <= 32000:
        return BRIEF_DELAY
    return min(8 if lines * stride <= 64000 else 16, lines // 4)


cdef Layout choose_layout(Index m, Index n) noexcept nogil:
    cdef Layout layout
    cdef Index lines
    layout.first_logical = vectors_for(n) * WIDTH
    layout.variable_vectors = vectors_for(n) + vectors_for(m)
    # Rows are the caller's own layout, so they get the benefit of the doubt.
    layout.by_rows = 2 * m <= 3 * n
    lines = m if layout.by_rows else n
    layout.stride = vectors_for(n if layout.by_rows else m) * WIDTH
    layout.stride = off_page(layout.stride * sizeof(double)) // sizeof(double)
    if layout.stride % 64 == 0 and lines > 32:
        layout.stride += 8  # or a slice across the lines would fall into a few cache sets
    layout.delay = layout.most_delay = delay_for(lines, layout.stride)
    return layout


cdef void carve_side(Side* side, Index count, Index delay, Arena* arena) noexcept nogil:
    # The arrays with one vector more have an entry for the spare line.
    side.count = side.capacity = count
    side.vectors = vectors_for(count)
    side.step = side.vectors + 1
    side.variable = <int*>carve(arena, count * sizeof(int))
    side.value = carve_vectors(arena, side.vectors)
    side.lower = carve_vectors(arena, side.vectors)
    side.upper = carve_vectors(arena, side.vectors)
    side.weight = carve_vectors(arena, side.step)
    side.cost = carve_vectors(arena, side.vectors)
    side.penalty = carve_vectors(arena, side.vectors)
    side.pending = carve_vectors(arena, side.step * delay)
    side.buffer = carve_vectors(arena, side.step)
    side.list_room = carve_ints(arena, side.step)


cdef void carve_by_variable(Lp* lp, Index m, Index n, Arena* arena) noexcept nogil:
    lp.layout = choose_layout(m, n)
    lp.cost = carve_vectors(arena, lp.layout.variable_vectors)
    lp.lower = carve_vectors(arena, lp.layout.variable_vectors)
    lp.upper = carve_vectors(arena, lp.layout.variable_vectors)
    lp.scale = carve_vectors(arena, lp.layout.variable_vectors)
    lp.inverse_scale = carve_vectors(arena, lp.layout.variable_vectors)
    lp.rounding = carve_vectors(arena, lp.layout.variable_vectors)


cdef void carve_lp(Lp* lp, Index m, Index n, Arena* arena) noexcept nogil:
    cdef Layout* layout = &lp.layout
    carve_by_variable(lp, m, n, arena)
    carve_side(&lp.basic, m, layout.delay, arena)
    carve_side(&lp.nonbasic, n, layout.delay, arena)
    lp.lines = &lp.basic if layout.by_rows else &lp.nonbasic
    lp.cross = &lp.nonbasic if layout.by_rows else &lp.basic
    lp.priced = carve_vectors(arena, layout.variable_vectors)
    lp.give = carve_vectors(arena, lp.basic.vectors)
    lp.cost_shift = carve_vectors(arena, lp.nonbasic.vectors)
    lp.changed = carve_vectors(arena, lp.lines.vectors)
    # One spare line of zeros fills up the last group of an update.
    lp.cells = carve_vectors(arena, (lp.lines.count + 1) * layout.stride // WIDTH)
    lp.blank = True


cdef inline void fill_between(double* array, Index start, Index stop, double value) noexcept nogil:
    cdef Index k
    for k in range(start, stop):
        array[k] = value


cdef void resize_side(Side* side, Index count, Index delay) noexcept nogil:
    cdef Index kept = min(count, side.count), end = vectors_for(count) * WIDTH, update
    side.count, side.vectors = count, vectors_for(count)
    fill_between(side.value, kept, end, 0)
    fill_between(side.lower, kept, end, 0)
    fill_between(side.upper, kept, end, 0)
    fill_between(side.cost, kept, end, 0)
    fill_between(side.penalty, kept, end, 0)
    fill_between(side.buffer, kept, end + WIDTH, 0)
    for update in range(delay):
        V(pending_factor(side, update))[side.vectors] = vzero()


cdef void resize_factors(Lp* lp, double* factor, Index m, Index n) noexcept nogil:
    cdef Index first = vectors_for(n) * WIDTH, kept = min(m, lp.basic.count)
    if first != lp.layout.first_logical:
        memmove(factor + first, factor + lp.layout.first_logical, kept * sizeof(double))
    fill_between(factor, min(n, lp.nonbasic.count), first, 1)
    fill_between(factor + first, kept, vectors_for(m) * WIDTH, 1)


cdef void resize(Lp* lp, Index m, Index n) noexcept nogil:
    """Use m rows and n columns of the capacity. No update may be pending.

    The positions that stay keep their cells. New ones are zero, and have no variable yet.
    """
    cdef Layout* layout = &lp.layout
    cdef Index lines = lp.lines.count, length = lp.cross.count, end, i
    cdef int first = <int>layout.first_logical, shift = <int>(vectors_for(n) * WIDTH) - first
    cdef Side* basic = &lp.basic
    cdef Side* nonbasic = &lp.nonbasic
    resize_factors(lp, lp.scale, m, n)
    resize_factors(lp, lp.inverse_scale, m, n)
    resize_side(basic, m, layout.most_delay)
    resize_side(nonbasic, n, layout.most_delay)
    if shift:
        for i in range(m):
            basic.variable[i] += shift if basic.variable[i] >= first else 0
    if shift:
        for i in range(n):
            nonbasic.variable[i] += shift if nonbasic.variable[i] >= first else 0
    layout.first_logical += shift
    layout.variable_vectors = basic.vectors + nonbasic.vectors
    end, lines = lp.cross.vectors * WIDTH, min(lines, lp.lines.count)
    layout.delay = min(delay_for(lp.lines.count, end), layout.most_delay)
    if not lp.blank:
        if length != lp.cross.count:
            for i in range(lines):
                fill_between(tableau_line(lp, i), min(length, lp.cross.count), end, 0)
        for i in range(lines, lp.lines.count + 1):
            fill(tableau_line(lp, i), lp.cross.vectors, 0)
    fill(lp.cost, layout.variable_vectors, 0)
    fill(lp.lower, layout.variable_vectors, 0)
    fill(lp.upper, layout.variable_vectors, 0)
    invalidate(&lp.state, VECTORS_GONE)
