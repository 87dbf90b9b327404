# One problem's costs and limits, carried through the eliminations to the smaller problem.

cdef enum Reduced:
    REDUCED
    OUTDATED     # a row is no longer an equality, or is no longer forcing
    CONFLICTING  # the limits of a variable and of its aliases leave it no value

cdef enum:  # the positions of a partner in which it is the step's own variable that rests
    GAVE_LOWER = 1 << AT_LOWER
    GAVE_UPPER = 1 << AT_UPPER
    GAVE_ALL = GAVE_LOWER | GAVE_UPPER | 1 << AT_ZERO


cdef struct Reducer:
    const Presolve* presolve
    Settings whole
    Proposal proposal  # its lp has the caller's costs and limits
    Data data          # of the smaller problem
    double* cost       # by variable, as in Elimination: when it was eliminated, or at the end
    double* lower
    double* upper
    double* value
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
    cdef Index rows = vectors_for(reducer.whole.m), k
    cdef Index variables = vectors_for(reducer.whole.n + reducer.whole.m)
    carve_proposal(&reducer.proposal, reducer.whole.m, reducer.whole.n, arena)
    reducer.cost = carve_vectors(arena, variables)
    reducer.lower = carve_vectors(arena, variables)
    reducer.upper = carve_vectors(arena, variables)
    reducer.value = carve_vectors(arena, variables)
    reducer.rate = carve_vectors(arena, variables)
    reducer.offset = carve_vectors(arena, rows)
    reducer.size = carve_vectors(arena, rows)
    reducer.constant = carve_vectors(arena, vectors_for(presolve.steps))
    reducer.gave = <char*>carve(arena, presolve.steps)
    for k in range(2):
        reducer.costs[k] = carve_vectors(arena, vectors_for(presolve.n))
        reducer.limits[k] = carve_vectors(arena, vectors_for(2 * (presolve.n + presolve.m)))


cdef void narrow_settings(const Presolve* presolve, Settings* settings) noexcept nogil:
    settings.m_ub = settings.m = presolve.m
    settings.n = settings.row_step = presolve.n
    settings.starts, settings.columns = presolve.starts, presolve.places
    settings.bounds_step, settings.sense = 1, 1
    settings.rows_by_entry = settings.costs_by_entry = False  # they are no longer the caller's
    settings.has_summed_costs = True
    settings.only_fill[0] = presolve.full_lines[0] < 2
    settings.only_fill[1] = presolve.full_lines[1] < 2


cdef inline double less_rounding(double a, double b, double size) noexcept nogil:
    """a - b, or zero if that is only what rounding has left. `size` is that of b's terms."""
    return 0 if fabs(a - b) <= LAST_PLACES * size else a - b


cdef inline double less_noise(
    const Reducer* reducer, double a, double b, double size
) noexcept nogil:
    """As less_rounding, for costs. Where ties are to be settled, the data's rounding counts too."""
    if reducer.whole.ties and fabs(a - b) <= CANCELLATION_NOISE * (fabs(a) + size):
        return 0
    return less_rounding(a, b, size)


cdef inline void join_sides(const Lp* whole, double* joined, const double* array) noexcept nogil:
    """From the Lp's numbering of the variables to that of the eliminations."""
    cdef Index m = whole.basic.count, n = whole.nonbasic.count
    memcpy(joined, array, n * sizeof(double))
    memcpy(joined + n, array + whole.layout.first_logical, m * sizeof(double))


cdef void reduce_costs(Reducer* reducer) noexcept nogil:
    """A row that stays bears the cost of its column, and in the end hands it to its others."""
    cdef const Presolve* presolve = reducer.presolve
    cdef double* cost = reducer.cost
    cdef double* spare = reducer.costs[reducer.data.c == reducer.costs[0]]
    cdef double* size = reducer.value
    cdef const Elimination* step
    cdef double own, term
    cdef Index i, j, k, t
    join_sides(&reducer.proposal.lp, cost, reducer.proposal.lp.cost)
    reducer.proposal.proof.has_summed_costs = False
    for k in range(presolve.steps):
        step = presolve.step + k
        if cost[step.variable] and step.partner >= 0:
            term = step.factor * cost[step.variable]
            cost[step.partner] = less_noise(reducer, cost[step.partner], -term, 0)
            reducer.proposal.proof.has_summed_costs = True
        elif cost[step.variable] and step.kind == REDUNDANT:
            for t in range(step.first, step.last):
                j, term = presolve.log_lines[t], cost[step.variable] * presolve.log_values[t]
                cost[j] = less_noise(reducer, cost[j], -term, fabs(term) / 4)
    for j in range(presolve.n):
        spare[j], size[j] = cost[presolve.variables[j]], 0
    for i in range(presolve.m):
        own = cost[presolve.variables[presolve.n + i]]
        if own:
            for k in range(presolve.starts[i], presolve.starts[i + 1]):
                j, term = presolve.places[k], own * presolve.values[k]
                spare[j], size[j] = spare[j] + term, size[j] + fabs(term)
    for j in range(presolve.n):
        spare[j] = less_noise(reducer, spare[j], 0, size[j] / 4)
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


cdef inline void shift_rows(
    Reducer* reducer, const Elimination* step, double constant
) noexcept nogil:
    cdef const Presolve* presolve = reducer.presolve
    cdef double term
    cdef Index t
    for t in range(step.first, step.last):
        term = presolve.log_values[t] * constant
        reducer.offset[presolve.log_lines[t]] += term
        reducer.size[presolve.log_lines[t]] += fabs(term)


cdef Reduced pin_columns(Reducer* reducer, Index k) noexcept nogil:
    cdef const Presolve* presolve = reducer.presolve
    cdef const Elimination* step = presolve.step + k
    cdef double total = reducer.offset[step.row], size = reducer.size[step.row], entry, bound
    cdef Index j, t
    for t in range(step.first, step.last):
        j, entry = presolve.log_lines[t], presolve.log_values[t]
        bound = reducer.lower[j] if step.factor * entry > 0 else reducer.upper[j]
        reducer.lower[j] = reducer.upper[j] = bound
        total, size = total + entry * bound, size + fabs(entry * bound)
    bound = reducer.upper[step.variable] if step.factor > 0 else reducer.lower[step.variable]
    reducer.constant[k] = bound
    return REDUCED if size < INFINITY and not less_rounding(bound, total, size) else OUTDATED


cdef inline Reduced take_step(Reducer* reducer, Index k) noexcept nogil:
    cdef const Elimination* step = reducer.presolve.step + k
    cdef Index logical = reducer.whole.n + step.row
    cdef double low = reducer.lower[step.variable], high = reducer.upper[step.variable]
    cdef double constant, size = 0, limit
    if step.kind == FORCING:
        return pin_columns(reducer, k)
    if step.kind in (PINNED, RESTING):
        constant = high if step.factor > 0 else low
    else:
        constant, size = reducer.offset[step.row], reducer.size[step.row]
    if step.kind == REDUNDANT:
        reducer.constant[k] = constant
        return REDUCED
    if step.kind == SUBSTITUTION:
        limit = reducer.lower[logical]
        if limit != reducer.upper[logical]:
            return OUTDATED
        if limit or constant:
            constant = less_rounding(limit, constant, size) / step.entry
            size = (size + fabs(limit)) / fabs(step.entry)
    if constant:
        reducer.proposal.proof.is_same_vertex = False
        shift_rows(reducer, step, constant)
        low, high = less_rounding(low, constant, size), less_rounding(high, constant, size)
    reducer.constant[k], reducer.conflict = constant, k
    if step.partner == logical:
        low, high = -step.entry * low, -step.entry * high
        reducer.lower[logical], reducer.upper[logical] = min(low, high), max(low, high)
        reducer.offset[step.row], reducer.gave[k] = 0, GAVE_ALL
        return REDUCED
    if step.partner >= 0:
        low, high = low / step.factor, high / step.factor
        return REDUCED if pass_limits(reducer, k, low, high) else CONFLICTING
    # A slight conflict is left for the check, since the rows may be able to bear it.
    reducer.side = 1 if low > 0 else -1
    return CONFLICTING if max(low, -high) > PLAIN_MARGIN * size else REDUCED


cdef Reduced reduce_limits(Reducer* reducer) noexcept nogil:
    cdef const Presolve* presolve = reducer.presolve
    cdef const Lp* whole = &reducer.proposal.lp
    cdef Index m = presolve.m, n = presolve.n, j, k
    cdef double* spare = reducer.limits[reducer.data.lower == reducer.limits[0]]
    cdef double offset, size
    cdef Reduced found
    join_sides(whole, reducer.lower, whole.lower)
    join_sides(whole, reducer.upper, whole.upper)
    fill(reducer.offset, whole.basic.vectors, 0)
    fill(reducer.size, whole.basic.vectors, 0)
    reducer.proposal.proof.is_same_vertex = True
    for k in range(presolve.steps):
        found = take_step(reducer, k)
        if found != REDUCED:
            return found
    for k in range(n):
        j = presolve.variables[k]
        spare[k], spare[n + k] = reducer.lower[j], reducer.upper[j]
    for k in range(m):
        j = presolve.variables[n + k]
        offset, size = reducer.offset[j - reducer.whole.n], reducer.size[j - reducer.whole.n]
        spare[2 * n + k] = less_rounding(reducer.lower[j], offset, size)
        spare[2 * n + m + k] = less_rounding(reducer.upper[j], offset, size)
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
        own = whole[step.variable]
        if step.partner == n + step.row or (step.partner >= 0 and whole[step.partner] == BASIC):
            whole[step.partner] = own if step.factor > 0 else mirrored(own)
    for k in range(presolve.n + presolve.m):
        position[k] = whole[presolve.variables[k]]


cdef inline signed char mirrored(signed char position) noexcept nogil:
    return AT_LOWER + AT_UPPER - position if position in (AT_LOWER, AT_UPPER) else position
