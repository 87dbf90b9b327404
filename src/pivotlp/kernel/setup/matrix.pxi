# Making the first tableau: T = A, scaled.


cdef void copy_transposed(Lp* lp, const double* rows, Index first, Index count) noexcept nogil:
    """`count` of the caller's rows become entries first, first + 1, ... of every line."""
    cdef Index n = lp.nonbasic.count, stride = lp.layout.stride, whole = count // WIDTH, i, j
    cdef Index step = lp.settings.row_step
    cdef double* cells = lp.cells + first
    for i in range(whole):
        if spend(lp.watch, 4 * WIDTH * n):
            return
        for j in range(n):
            prefetch(rows + (i * step + j) * WIDTH + READ_AHEAD)
            vstore(cells + j * stride + i * WIDTH, vgather(rows + i * WIDTH * step + j, step))
    for i in range(whole * WIDTH, count):
        for j in range(n):
            cells[j * stride + i] = rows[i * step + j]


cdef void reset_basis(Lp* lp) noexcept nogil:
    """Make every logical basic; apply_scale then writes T. A dense, tall A is transposed for it.

    Padding is rewritten too: an overflow may have spoilt it.
    """
    cdef Index m = lp.basic.count, m_ub = lp.settings.m_ub, n = lp.nonbasic.count, i, j
    if not (lp.layout.by_rows or lp.settings.starts):
        lp.blank = False
        for j in range(n):
            V(tableau_line(lp, j))[lp.basic.vectors - 1] = vzero()
        copy_transposed(lp, lp.state.data.A_ub, 0, m_ub)
        copy_transposed(lp, lp.state.data.A_eq, m_ub, m - m_ub)
    fill(tableau_line(lp, lp.lines.count), lp.cross.vectors, 0)
    for i in range(m):
        lp.basic.variable[i] = <int>(lp.layout.first_logical + i)
    for j in range(n):
        lp.nonbasic.variable[j] = <int>j
    invalidate(&lp.state, BASIS_RESET)


cdef void scatter_entries(Lp* lp) noexcept nogil:
    cdef const Settings* settings = lp.settings
    cdef const double* row_factor = factors_of(lp, &lp.basic)
    cdef const double* column_factor = lp.scale
    cdef const double* values = lp.state.data.A_ub
    cdef const int* columns = settings.columns
    cdef Index step = cell_at(lp, 0, 1) - lp.cells, i, k
    cdef double* cells
    cdef double* column_weight = lp.nonbasic.weight
    cdef double factor, cell, squares
    cdef bint clears = not lp.blank
    lp.blank = False
    if clears and not lp.layout.by_rows:
        for i in range(lp.lines.count):
            if not spend(lp.watch, lp.layout.stride):
                fill(tableau_line(lp, i), lp.cross.vectors, 0)
    for i in range(settings.m):
        if spend(lp.watch, settings.n):  # fresh pages are slow to touch
            return
        cells, factor, squares = cell_at(lp, i, 0), row_factor[i], 1
        fill(cells, lp.cross.vectors if clears and lp.layout.by_rows else 0, 0)
        for k in range(settings.starts[i], settings.starts[i + 1]):
            cell = cells[columns[k] * step] = values[k] * factor * column_factor[columns[k]]
            squares += cell * cell
            column_weight[columns[k]] += cell * cell
        lp.basic.weight[i] = squares


cdef void apply_scale(Lp* lp) noexcept nogil:
    """T = the scaled A. Both sides are weighed on the way."""
    cdef const double* line_factor = factors_of(lp, lp.lines)
    cdef const vec* cross_factor = V(factors_of(lp, lp.cross))
    cdef Index vectors = lp.cross.vectors, count = lp.cross.count, i, k
    cdef vec* weight = V(lp.cross.weight)
    cdef vec* cells
    cdef const double* entries
    cdef vec factor, cell, even, odd
    fill(lp.cross.weight, vectors, 1)
    fill(lp.lines.weight, lp.lines.vectors, 1)
    lp.state.both_weighed = True
    if lp.settings.starts:
        scatter_entries(lp)
        return
    lp.blank = False
    for i in range(lp.lines.count):
        if spend(lp.watch, 4 * lp.layout.stride):
            return
        entries, cells, factor = unscaled_line(lp, i), V(tableau_line(lp, i)), vset(line_factor[i])
        even = odd = vzero()
        for k in range(vectors):
            cell = cells[k] = vmul(vmul(load_part(entries, count, k), factor), cross_factor[k])
            even, odd, weight[k] = odd, vfma(cell, cell, even), vfma(cell, cell, weight[k])
        lp.lines.weight[i] += hsum(vadd(even, odd))


cdef inline void take_in_size(Extent* small, vec entry) noexcept nogil:
    """Keep the least nonzero size, and the greatest that is round-off."""
    small.least = least_above(entry, vzero(), small.least)
    small.most = vmax(vkeep(vlt(vabs(entry), vset(ROUND_OFF_ENTRY)), vabs(entry)), small.most)


cdef void note_small_entries(Lp* lp) noexcept nogil:
    cdef const Settings* settings = lp.settings
    cdef Extent small = Extent(vset(1), vzero())
    cdef Index i, k
    if settings.starts:
        for i in range(settings.m):
            for k in range(settings.starts[i], settings.starts[i + 1]):
                take_in_size(&small, vset(cell_at(lp, i, settings.columns[k])[0]))
    else:
        for i in range(lp.lines.count):
            if not spend(lp.watch, lp.layout.stride):
                for k in range(lp.cross.vectors):
                    take_in_size(&small, V(tableau_line(lp, i))[k])
    lp.state.round_off = hmax(small.most)
    lp.state.least_entry = min(lp.state.least_entry, RESCALING_MARGIN * hmin(small.least))


cdef inline void invert_factors(Lp* lp) noexcept nogil:
    cdef Index logical = lp.nonbasic.vectors, k
    for k in range(logical):
        V(lp.inverse_scale)[k] = vinverse_power(V(lp.scale)[k])
    for k in range(logical, lp.layout.variable_vectors):
        V(lp.scale)[k] = vinverse_power(V(lp.inverse_scale)[k])


cdef bint scale_matrix(Lp* lp, bint thorough) noexcept nogil:
    """Find and apply the factors after reset_basis. False if an entry is not finite."""
    cdef double spread
    cdef bint is_asked_for
    fill(lp.scale, lp.nonbasic.vectors, 1)
    fill(lp.inverse_scale + lp.layout.first_logical, lp.basic.vectors, 1)
    spread = equilibrate_entries(lp, True) if lp.settings.starts else equilibrate(lp)
    if spread != spread:
        return False
    is_asked_for = thorough
    thorough = thorough or spread > MILD_SPREAD
    if thorough and lp.settings.starts:
        balance_entries(lp)
        equilibrate_entries(lp, False)
    elif is_asked_for or (thorough and has_lopsided_line(lp)):
        if balance(lp, 0 if is_asked_for else HARMLESS_IMBALANCE):
            equilibrate(lp)
    apply_scale(lp)
    lp.state.round_off, lp.state.least_entry, lp.state.misscaled = 0, 1 / MILD_SPREAD, False
    invalidate(&lp.state, MATRIX_SCALED)
    if thorough:
        note_small_entries(lp)
    invert_factors(lp)
    if thorough:
        level_components(lp)
    return True
