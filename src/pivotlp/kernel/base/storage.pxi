# The layout of a problem in memory.


cdef Layout choose_layout(Index m, Index n) noexcept nogil:
    cdef Layout layout
    cdef Index lines, cells
    layout.first_logical = vectors_for(n) * WIDTH
    layout.variable_vectors = vectors_for(n) + vectors_for(m)
    # Rows are the caller's own layout, so they get the benefit of the doubt.
    layout.by_rows = 2 * m <= 3 * n
    lines = m if layout.by_rows else n
    layout.stride = vectors_for(n if layout.by_rows else m) * WIDTH
    layout.stride = off_page(layout.stride * sizeof(double)) // sizeof(double)
    if layout.stride % 64 == 0 and lines > 32:
        layout.stride += 8  # or a slice across the lines would fall into a few cache sets
    # Delaying costs work per pivot and stale weights; it pays once T has outgrown the L1 cache.
    cells = lines * layout.stride
    layout.delay = 1 if cells <= 4500 else 8 if cells <= 200000 else 16
    layout.delay = min(layout.delay, lines // 4) if lines >= 16 else 1
    return layout


cdef void carve_side(Side* side, Index count, Index delay, Arena* arena) noexcept nogil:
    # The arrays with one vector more have an entry for the spare line.
    side.count = count
    side.vectors = vectors_for(count)
    side.variable = <int*>carve(arena, count * sizeof(int))
    side.value = carve_vectors(arena, side.vectors)
    side.lower = carve_vectors(arena, side.vectors)
    side.upper = carve_vectors(arena, side.vectors)
    side.weight = carve_vectors(arena, side.vectors + 1)
    side.cost = carve_vectors(arena, side.vectors)
    side.penalty = carve_vectors(arena, side.vectors)
    side.pending = carve_vectors(arena, (side.vectors + 1) * delay)
    side.buffer = carve_vectors(arena, side.vectors + 1)


cdef void carve_lp(Lp* lp, Index m, Index n, Arena* arena) noexcept nogil:
    cdef Layout layout = choose_layout(m, n)
    lp.layout = layout
    carve_side(&lp.basic, m, layout.delay, arena)
    carve_side(&lp.nonbasic, n, layout.delay, arena)
    lp.lines = &lp.basic if layout.by_rows else &lp.nonbasic
    lp.cross = &lp.nonbasic if layout.by_rows else &lp.basic
    lp.cost = carve_vectors(arena, layout.variable_vectors)
    lp.lower = carve_vectors(arena, layout.variable_vectors)
    lp.upper = carve_vectors(arena, layout.variable_vectors)
    lp.scale = carve_vectors(arena, layout.variable_vectors)
    lp.inverse_scale = carve_vectors(arena, layout.variable_vectors)
    lp.give = carve_vectors(arena, lp.basic.vectors)
    lp.cost_shift = carve_vectors(arena, lp.nonbasic.vectors)
    # One spare line of zeros fills up the last group of an update.
    lp.cells = carve_vectors(arena, (lp.lines.count + 1) * layout.stride // WIDTH)


cdef void copy_side(Side* target, const Side* source, Index delay) noexcept nogil:
    memcpy(target.variable, source.variable, source.count * sizeof(int))
    copy(target.value, source.value, source.vectors)
    copy(target.lower, source.lower, source.vectors)
    copy(target.upper, source.upper, source.vectors)
    copy(target.weight, source.weight, source.vectors)
    copy(target.cost, source.cost, source.vectors)
    copy(target.pending, source.pending, (source.vectors + 1) * delay)


cdef void copy_tableau(Lp* target, const Lp* source) noexcept nogil:
    cdef Index vectors = source.layout.variable_vectors
    target.state = source.state
    copy_side(&target.basic, &source.basic, source.state.pending)
    copy_side(&target.nonbasic, &source.nonbasic, source.state.pending)
    copy(target.cost, source.cost, vectors)
    copy(target.lower, source.lower, vectors)
    copy(target.upper, source.upper, vectors)
    copy(target.scale, source.scale, vectors)
    copy(target.inverse_scale, source.inverse_scale, vectors)
    copy(target.cells, source.cells, source.lines.count * source.layout.stride // WIDTH)
