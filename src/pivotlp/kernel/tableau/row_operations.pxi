# Rows, columns and products of T, whatever its layout and its pending updates.


cdef struct Terms:
    # Multiples of arrays that are summed in one pass, such as the pending updates of a slice.
    Index count
    vec[MOST_DELAY] times
    (vec*)[MOST_DELAY] factors


cdef inline void sum_terms(
    const Terms* terms, const double* start, Index first, vec* total, const int breadth
) noexcept nogil:
    cdef Index term
    cdef int k
    for k in range(breadth):
        total[k] = V(start)[first + k]
    for term in range(terms.count):
        for k in range(breadth):
            total[k] = vfma(terms.times[term], terms.factors[term][first + k], total[k])


cdef void add_terms(Terms* terms, double* target, Index vectors) noexcept nogil:
    """Add them, and empty the list."""
    cdef vec[4] total
    cdef Index panel, k
    for panel in range(vectors // 4):
        sum_terms(terms, target, 4 * panel, total, 4)
        for k in range(4):
            V(target)[4 * panel + k] = total[k]
    for k in range(vectors // 4 * 4, vectors):
        sum_terms(terms, target, k, total, 1)
        V(target)[k] = total[0]
    terms.count = 0


cdef inline void include_term(
    Terms* terms, double times, const double* factor, double* target, Index vectors
) noexcept nogil:
    if terms.count == MOST_DELAY:
        add_terms(terms, target, vectors)
    terms.times[terms.count], terms.factors[terms.count] = vset(times), V(factor)
    terms.count += times != 0


cdef inline void correct_panel(
    Side* side, const Terms* corrections, vec noise, Index first, const int breadth,
    const bint listing,
) noexcept nogil:
    cdef vec[4] total
    cdef mask kept
    cdef int k
    sum_terms(corrections, side.slice, first, total, breadth)
    for k in range(breadth):
        kept = vgt(vabs(total[k]), noise)
        V(side.buffer)[first + k] = vkeep(kept, total[k])
        if listing:
            side.list_room[side.support.count] = <int>(first + k)
            side.support.count += any_lane(kept)


cdef inline void add_pending(
    Lp* lp, Side* target, Index place, Index pending, const bint listing
) noexcept nogil:
    """Bring a slice up to date in its side's buffer, without its noise."""
    cdef Side side = target[0]
    cdef Side* other = opposite(lp, target)
    cdef Terms corrections
    cdef vec noise = vset(lp.pivot_tolerance * DROP_FRACTION)
    cdef Index count = 0, update, k
    for update in range(pending):
        corrections.times[count] = vset(pending_factor(other, update)[place])
        corrections.factors[count] = V(pending_factor(target, update))
        count += pending_factor(other, update)[place] != 0
    corrections.count, side.support = count, Support(side.list_room, 0)
    for k in range(side.vectors // 4):
        correct_panel(&side, &corrections, noise, 4 * k, 4, listing)
    for k in range(side.vectors // 4 * 4, side.vectors):
        correct_panel(&side, &corrections, noise, k, 1, listing)
    target.slice = side.buffer
    if listing:
        target.support = side.support


cdef void clean_slice(Lp* lp, Side* side, Index place) noexcept nogil:
    if not lp.settings.starts:
        add_pending(lp, side, place, lp.state.pending, False)
    elif lp.state.pending:
        add_pending(lp, side, place, lp.state.pending, True)
    else:  # the constant removes the corrections, which a short slice would notice
        add_pending(lp, side, place, 0, True)


cdef inline void gather_across(Lp* lp, Index place, double* target) noexcept nogil:
    cdef Index stride = lp.layout.stride, count = lp.lines.count, whole = count // WIDTH, k
    cdef const double* cell = lp.cells + place
    for k in range(whole):
        V(target)[k] = vgather(cell + k * WIDTH * stride, stride)
    for k in range(whole * WIDTH, count):
        target[k] = cell[k * stride]


cdef inline void fetch(Lp* lp, Side* side, Index place) noexcept nogil:
    """Set side.slice to the entries of T along `side`, at `place` on the other side."""
    if side == lp.cross:
        side.slice = tableau_line(lp, place)
    else:
        gather_across(lp, place, side.buffer)
        side.slice = side.buffer
    side.support = Support(NULL, side.vectors)
    if lp.layout.delay > BRIEF_DELAY or lp.state.pending or lp.settings.starts:
        clean_slice(lp, side, place)


cdef inline void fetch_row(Lp* lp, Index row) noexcept nogil:
    fetch(lp, &lp.nonbasic, row)


cdef inline void fetch_column(Lp* lp, Index column) noexcept nogil:
    fetch(lp, &lp.basic, column)


cdef inline vec line_dots(Lp* lp, Index first, const double* amount, Support used) noexcept nogil:
    """The products with WIDTH lines; past the last, with the spare line."""
    cdef (vec*)[WIDTH] lines
    cdef vec[WIDTH] total
    cdef Index i, j, k
    for i in range(WIDTH):
        lines[i], total[i] = V(tableau_line(lp, min(first + i, lp.lines.count))), vzero()
    for j in range(used.count):
        k = vector_of(used, j)
        for i in range(WIDTH):
            total[i] = vfma(lines[i][k], V(amount)[k], total[i])
    return vsum_each(total)


cdef inline void add_line_products(
    Lp* lp, const double* amount, Support used, double* total
) noexcept nogil:
    cdef Index i
    for i in range(lp.lines.vectors):
        if spend(lp.watch, WIDTH * WIDTH * used.count):
            return
        V(total)[i] = vadd(V(total)[i], line_dots(lp, i * WIDTH, amount, used))


cdef void add_product(Lp* lp, Side* source, const double* amount, double* total) noexcept nogil:
    """total += T amount for amounts of the nonbasic side, and amount T for the basic side."""
    cdef Side* target = opposite(lp, source)
    cdef int* places = lp.scratch.row_operations.places
    cdef Index update, k
    cdef Support used
    cdef vec overlap
    cdef Terms terms
    terms.count = 0
    if source == lp.lines:
        for k in range(list_nonzeros(amount, source.count, places)):
            if spend(lp.watch, lp.layout.stride):
                return
            include_term(
                &terms, amount[places[k]], tableau_line(lp, places[k]), total, target.vectors
            )
    used = support_of(amount, source.vectors, places)
    if source == lp.cross and 4 * used.count > 3 * source.vectors:
        add_line_products(lp, amount, Support(NULL, source.vectors), total)
    elif source == lp.cross and used.count:
        add_line_products(lp, amount, used, total)
    for update in range(lp.state.pending if used.count else 0):
        overlap = vzero()
        for k in used.listed[:used.count]:
            overlap = vfma(V(pending_factor(source, update))[k], V(amount)[k], overlap)
        include_term(&terms, hsum(overlap), pending_factor(target, update), total, target.vectors)
    if terms.count:
        add_terms(&terms, total, target.vectors)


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
    cdef Index i, k
    if lp.state.pending:
        flush(lp)
    for i in range(lp.lines.count):
        if spend(lp.watch, lp.layout.stride):
            return
        if source == lp.cross:
            total[i] += absolute_dot(tableau_line(lp, i), amount, source.vectors)
        elif amount[i] != 0:
            for k in range(lp.cross.vectors):
                V(total)[k] = vfma(vset(amount[i]), vabs(V(tableau_line(lp, i))[k]), V(total)[k])
