# The steps that rest on the first problem's bounds, or on its costs too.

cdef enum:
    ROWS_PER_STEP = 64  # a round with no forcing row, and not a step for so many rows, is the last


cdef struct Reach:
    # The least and the most that a row's terms add up to, apart from so many that are infinite.
    double[2] total
    int[2] endless


cdef inline double bound_on(const Eliminator* own, Index variable, double side) noexcept nogil:
    return own.upper[variable] if side > 0 else own.lower[variable]


cdef inline double term_at(const Eliminator* own, const Entry* entry, bint most) noexcept nogil:
    return entry.value * bound_on(own, entry.column, entry.value if most else -entry.value)


cdef inline void count_term(
    Reach* reach, const Eliminator* own, const Entry* entry, int times
) noexcept nogil:
    cdef double term
    cdef int most
    for most in range(2):
        term = term_at(own, entry, most)
        reach.total[most] += times * term if fabs(term) < INFINITY else 0
        reach.endless[most] += 0 if fabs(term) < INFINITY else times


cdef inline Reach reach_of(Eliminator* own, int i, int enough) noexcept nogil:
    """It stops once each side has enough infinite terms."""
    cdef const Entry* entry = in_row(&own.links, own.links.left[i])
    cdef Reach reach = Reach([0, 0], [0, 0])
    while entry and min(reach.endless[0], reach.endless[1]) < enough:
        count_term(&reach, own, entry, 1)
        entry, own.links.work = in_row(&own.links, entry.right), own.links.work + 1
    return reach


cdef inline double extreme_of(const Reach* reach, bint most) noexcept nogil:
    return (INFINITY if most else -INFINITY) if reach.endless[most] else reach.total[most]


cdef inline bint is_implied(const Eliminator* own, const Entry* entry, Reach reach) noexcept nogil:
    """Whether the rest of an equality, whose reach that is, keeps this column within its bounds."""
    cdef double limit = own.lower[own.settings.n + entry.row]
    count_term(&reach, own, entry, -1)
    return (
        limit - extreme_of(&reach, True) >= term_at(own, entry, False)
        and limit - extreme_of(&reach, False) <= term_at(own, entry, True)
    )


cdef void take_forcing_row(Eliminator* own, int i, double side) noexcept nogil:
    cdef const Presolve* presolve = own.presolve
    cdef Elimination* step = begin_step(own, FORCING, i, own.settings.n + i)
    cdef Index j, k
    step.factor = side
    own.presolve.forcings += 1
    remove_row(own, step)
    for k in range(step.first, step.last):
        j = presolve.log_lines[k]
        remove_column(
            own, begin_step(own, PINNED, i, j), bound_on(own, j, -side * presolve.log_values[k])
        )


cdef void take_by_reach(Eliminator* own, int i, bint may_force) noexcept nogil:
    cdef Reach reach = reach_of(own, i, 1)
    cdef Index logical = own.settings.n + i
    cdef double least = extreme_of(&reach, False), most = extreme_of(&reach, True)
    cdef double over = least - own.upper[logical], under = own.lower[logical] - most
    if may_force and max(over, under) == 0:
        take_forcing_row(own, i, 1 if over == 0 else -1)
    elif own.steady != EVERYTHING:
        return
    elif max(over, under) > PLAIN_MARGIN * (1 + min(fabs(least), fabs(most))):
        own.hopeless = i
    elif own.lower[logical] <= least and most <= own.upper[logical]:
        remove_row(own, begin_step(own, REDUNDANT, i, logical))


cdef bint may_rest(Eliminator* own, int j, double side) noexcept nogil:
    """Whether neither its cost nor any row is against the column's going to that bound."""
    cdef const Entry* entry = in_column(&own.links, own.links.top[j])
    if not (side * own.cost[j] <= 0 and fabs(bound_on(own, j, side)) < FAR_BOUND):
        return False
    while entry and fabs(bound_on(own, own.settings.n + entry.row, side * entry.value)) == INFINITY:
        entry, own.links.work = in_column(&own.links, entry.below), own.links.work + 1
    return not entry


cdef void take_resting_column(Eliminator* own, int j) noexcept nogil:
    cdef double side = 0
    cdef Elimination* step
    if own.upper[j] - own.lower[j] != 0:
        side = -1 if may_rest(own, j, -1) else may_rest(own, j, 1)
        if not side:
            return
    step = begin_step(own, RESTING, -1, j)
    step.factor = side
    remove_column(own, step, bound_on(own, j, side))


cdef void take_by_bounds(Eliminator* own, bint may_force) noexcept nogil:
    cdef const Presolve* presolve = own.presolve
    cdef Index steps = 0, forcings = -1
    cdef int i, j
    while forcings < presolve.forcings or ROWS_PER_STEP * (presolve.steps - steps) > own.settings.m:
        steps, forcings = presolve.steps, presolve.forcings
        for i in range(own.settings.m):
            if own.links.width[i] > 1 and has_budget(own):
                take_by_reach(own, i, may_force)
                take_short_rows(own)
        for j in range(own.settings.n if own.steady == EVERYTHING else 0):
            if own.links.height[j] >= 0 and has_budget(own):
                take_resting_column(own, j)
                take_short_rows(own)
