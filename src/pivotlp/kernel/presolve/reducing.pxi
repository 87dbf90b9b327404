# One problem's costs and limits, carried through the eliminations to the smaller problem.

cdef enum Reduced:
    REDUCED
    UNEQUAL      # an eliminated row is no longer an equality
    CONFLICTING  # the limits of a variable and of its aliases leave it no value

cdef enum:  # the bounds that a step's column or row has given to its partner
    GAVE_LOWER = AT_LOWER
    GAVE_UPPER = AT_UPPER

cdef struct Reducer:
    const Presolve* presolve
    Settings whole
    Proposal proposal  # its lp has the caller's costs and limits
    Data data          # of the smaller problem
    double* cost       # by column: those of its group, when it was eliminated or at the end
    double* lower
    double* upper
    double* rate
    double* offset     # by row: what the constants of eliminated columns add to it,
    double* size       # and the size of that sum
    double* constant   # by step
    char* gave
    Index conflict     # the step at which it arose,
    double side        # and 1 if it was that step's lower limit that was too high, or else -1
    # Two of each take turns, since a tableau knows a vector that has not changed by its address.
    (double*)[2] costs
    (double*)[2] limits


cdef void carve_reducer(Reducer* reducer, Arena* arena) noexcept nogil:
    cdef const Presolve* presolve = reducer.presolve
    cdef Index columns = vectors_for(reducer.whole.n), rows = vectors_for(reducer.whole.m), k
    carve_proposal(&reducer.proposal, reducer.whole.m, reducer.whole.n, arena)
    reducer.cost = carve_vectors(arena, columns)
    reducer.lower = carve_vectors(arena, columns)
    reducer.upper = carve_vectors(arena, columns)
    reducer.rate = carve_vectors(arena, columns)
    reducer.offset = carve_vectors(arena, rows)
    reducer.size = carve_vectors(arena, rows)
    reducer.constant = carve_vectors(arena, rows)
    reducer.gave = <char*>carve(arena, presolve.steps)
    for k in range(2):
        reducer.costs[k] = carve_vectors(arena, vectors_for(presolve.n))
        reducer.limits[k] = carve_vectors(arena, vectors_for(2 * (presolve.n + presolve.m)))


cdef void narrow_settings(const Presolve* presolve, Settings* settings) noexcept nogil:
    settings.m_ub = settings.m = presolve.m
    settings.n = settings.row_step = presolve.n
    settings.starts, settings.columns = presolve.starts, presolve.places
    settings.bounds_step, settings.sense = 1, 1


cdef inline double less_rounding(double a, double b, double size) noexcept nogil:
    """a - b, or zero if that is only what rounding has left. `size` is that of b's terms."""
    return 0 if fabs(a - b) <= LAST_PLACES * size else a - b


cdef void reduce_costs(Reducer* reducer) noexcept nogil:
    cdef const Presolve* presolve = reducer.presolve
    cdef double* cost = reducer.cost
    cdef double* spare = reducer.costs[reducer.data.c == reducer.costs[0]]
    cdef const Elimination* step
    cdef Index k
    copy(cost, reducer.proposal.lp.cost, vectors_for(reducer.whole.n))
    for k in range(presolve.steps):
        step = presolve.step + k
        if step.column >= 0 and step.partner >= 0:
            cost[step.partner] += step.factor * cost[step.column]
    for k in range(presolve.n):
        spare[k] = cost[presolve.columns[k]]
    if not reducer.data.c or memcmp(spare, reducer.data.c, presolve.n * sizeof(double)):
        reducer.data.c = spare


cdef inline bint pass_limits(Reducer* reducer, Index k, double low, double high) noexcept nogil:
    """Step k's partner must be within these, and its own bounds. False if they conflict."""
    cdef const Elimination* step = reducer.presolve.step + k
    cdef double* lower = reducer.lower + step.partner
    cdef double* upper = reducer.upper + step.partner
    if step.factor < 0:
        low, high = high, low
    reducer.gave[k] = GAVE_LOWER * (low > lower[0]) | GAVE_UPPER * (high < upper[0])
    if low > upper[0] and less_rounding(low, upper[0], fabs(low)):
        reducer.side = 1 if step.factor > 0 else -1
    elif high < lower[0] and less_rounding(high, lower[0], fabs(high)):
        reducer.side = -1 if step.factor > 0 else 1
    else:
        low = min(max(low, lower[0]), upper[0])
        lower[0], upper[0] = low, max(min(high, upper[0]), low)
        return True
    return False


cdef inline Reduced take_step(Reducer* reducer, Index k) noexcept nogil:
    cdef const Presolve* presolve = reducer.presolve
    cdef const Elimination* step = presolve.step + k
    cdef const Lp* whole = &reducer.proposal.lp
    cdef Index logical = whole.layout.first_logical + step.row, t
    cdef double low = whole.lower[logical], high = whole.upper[logical]
    cdef double constant = reducer.offset[step.row], size = reducer.size[step.row], term
    if step.column >= 0:
        if low != high:
            return UNEQUAL
        if low or constant:
            constant = less_rounding(low, constant, size) / step.entry
            size = (size + fabs(low)) / fabs(step.entry)
        low, high = reducer.lower[step.column], reducer.upper[step.column]
    if constant:
        for t in range(step.first, step.last):
            term = presolve.log_values[t] * constant
            reducer.offset[presolve.log_rows[t]] += term
            reducer.size[presolve.log_rows[t]] += fabs(term)
        low, high = less_rounding(low, constant, size), less_rounding(high, constant, size)
    reducer.constant[k], reducer.conflict = constant, k
    if step.partner >= 0:
        low, high = low / step.factor, high / step.factor
        return REDUCED if pass_limits(reducer, k, low, high) else CONFLICTING
    reducer.side = 1 if low > 0 else -1
    return REDUCED if low <= 0 <= high else CONFLICTING


cdef Reduced reduce_limits(Reducer* reducer) noexcept nogil:
    cdef const Presolve* presolve = reducer.presolve
    cdef const Lp* whole = &reducer.proposal.lp
    cdef Index m = presolve.m, n = presolve.n, first = whole.layout.first_logical, i, k
    cdef double* spare = reducer.limits[reducer.data.lower == reducer.limits[0]]
    cdef double offset, size
    cdef Reduced found
    copy(reducer.lower, whole.lower, whole.nonbasic.vectors)
    copy(reducer.upper, whole.upper, whole.nonbasic.vectors)
    fill(reducer.offset, whole.basic.vectors, 0)
    fill(reducer.size, whole.basic.vectors, 0)
    for k in range(presolve.steps):
        found = take_step(reducer, k)
        if found != REDUCED:
            return found
    for k in range(n):
        i = presolve.columns[k]
        spare[k], spare[n + k] = reducer.lower[i], reducer.upper[i]
    for k in range(m):
        i = presolve.rows[k]
        offset, size = reducer.offset[i], reducer.size[i]
        spare[2 * n + k] = less_rounding(whole.lower[first + i], offset, size)
        spare[2 * n + m + k] = less_rounding(whole.upper[first + i], offset, size)
    if not reducer.data.lower or memcmp(spare, reducer.data.lower, 2 * (n + m) * sizeof(double)):
        reducer.data.lower, reducer.data.upper = spare, spare + n
        reducer.data.b_lb, reducer.data.b_ub = spare + 2 * n, spare + 2 * n + m
    return REDUCED


cdef void reduce_basis(
    const Presolve* presolve, Index n, signed char* whole, signed char* position
) noexcept nogil:
    """A group rests where one of its members does. `whole` is overwritten."""
    cdef const Elimination* step
    cdef signed char own
    cdef Index k
    for k in range(presolve.steps):
        step = presolve.step + k
        own = whole[step.column if step.column >= 0 else n + step.row]
        if step.partner >= 0 and whole[step.partner] == BASIC:
            whole[step.partner] = own if step.factor > 0 else mirrored(own)
    for k in range(presolve.n):
        position[k] = whole[presolve.columns[k]]
    for k in range(presolve.m):
        position[presolve.n + k] = whole[n + presolve.rows[k]]


cdef inline signed char mirrored(signed char position) noexcept nogil:
    return AT_LOWER + AT_UPPER - position if position in (AT_LOWER, AT_UPPER) else position
