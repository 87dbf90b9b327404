# Taking the steps of a presolve, on the matrix and its first problem.

cdef enum:
    WORK_SHARE = 64  # the entries that may be visited, for each of the matrix

cdef enum Steady:  # what every problem has as the first one does; as in reductions/presolve.py
    EQUALITIES, LIMITS, EVERYTHING


cdef struct Eliminator:
    const Settings* settings
    Presolve* presolve
    Links links
    Steady steady
    int hopeless       # a row that cannot meet its limit, so that no other need stay; or -1
    Index logged
    char* is_equality  # by row, until it is used
    double* cost       # by variable: the first problem's, as the steps leave them
    double* lower
    double* upper


cdef void carve_eliminator(Eliminator* own, Arena* arena) noexcept nogil:
    cdef Index variables = vectors_for(own.settings.n + own.settings.m)
    carve_links(&own.links, own.settings, arena)
    own.is_equality = <char*>carve(arena, own.settings.m)
    own.cost = carve_vectors(arena, variables)
    own.lower = carve_vectors(arena, variables)
    own.upper = carve_vectors(arena, variables)


cdef inline bint has_budget(const Eliminator* own) noexcept nogil:
    cdef Index entries = matrix_entries(own.settings)
    return own.hopeless < 0 and (
        own.links.work < WORK_SHARE * entries and own.logged < (LOG_SHARE - 1) * entries
    )


cdef inline Elimination* begin_step(Eliminator* own, Kind kind, int i, Index j) noexcept nogil:
    cdef Elimination* step = own.presolve.step + own.presolve.steps
    step[0] = Elimination(kind, i, <int>j, -1, 0, 0, own.logged, own.logged)
    own.presolve.steps += 1
    if i >= 0:
        own.is_equality[i] = False
    return step


cdef void log_entry(Eliminator* own, Elimination* step, int line, double value) noexcept nogil:
    own.presolve.log_lines[step.last], own.presolve.log_values[step.last] = line, value
    own.logged = step.last = step.last + 1


cdef void remove_column(Eliminator* own, Elimination* step, double constant) noexcept nogil:
    cdef Entry* entry = in_column(&own.links, own.links.top[step.variable])
    while entry:
        own.lower[own.settings.n + entry.row] -= entry.value * constant
        own.upper[own.settings.n + entry.row] -= entry.value * constant
        if entry.row != step.row:
            log_entry(own, step, entry.row, entry.value)
        drop_entry(&own.links, entry)
        entry = in_column(&own.links, entry.below)
    own.links.height[step.variable] = -1


cdef void remove_row(Eliminator* own, Elimination* step) noexcept nogil:
    cdef Entry* entry = in_row(&own.links, own.links.left[step.row])
    while entry:
        if step.kind in (FORCING, REDUNDANT):
            log_entry(own, step, entry.column, entry.value)
        drop_entry(&own.links, entry)
        entry = in_row(&own.links, entry.right)
    own.links.width[step.row] = -1


cdef void take_partner(
    Eliminator* own, Elimination* step, Index partner, double factor, double constant
) noexcept nogil:
    cdef double low = (own.lower[step.variable] - constant) / factor
    cdef double high = (own.upper[step.variable] - constant) / factor
    step.partner, step.factor = <int>partner, factor
    own.lower[partner] = max(own.lower[partner], min(low, high))
    own.upper[partner] = min(own.upper[partner], max(low, high))


cdef bint eliminate(Eliminator* own, Entry* pivot) noexcept nogil:
    """Substitute for the column of this entry of an equality, unless that would round another."""
    cdef Links* links = &own.links
    cdef Index logical = own.settings.n + pivot.row
    cdef double constant = own.lower[logical] / pivot.value, price = own.cost[pivot.column]
    cdef Elimination* step
    cdef Entry* entry
    if not (
        1 / WIDEST_FACTOR < fabs(pivot.value) < WIDEST_FACTOR
        and links.used + most_fill(links, pivot) <= links.room and substitute(links, pivot, True)
    ):
        return False
    substitute(links, pivot, False)
    step = begin_step(own, SUBSTITUTION, pivot.row, pivot.column)
    step.entry = pivot.value
    remove_column(own, step, constant)
    entry = in_row(links, links.left[step.row])
    if links.width[step.row] > 1:
        own.lower[logical], own.upper[logical] = -INFINITY, INFINITY
        take_partner(own, step, logical, -1 / step.entry, constant)
    elif entry:
        take_partner(own, step, entry.column, -entry.value / step.entry, constant)
    while entry and price:
        own.cost[entry.column] -= price * entry.value / step.entry
        entry = in_row(links, entry.right)
    if step.partner != logical:
        remove_row(own, step)
    return True


cdef void take_short_rows(Eliminator* own) noexcept nogil:
    cdef Links* links = &own.links
    cdef Elimination* step
    cdef Entry* first
    cdef Entry* second
    cdef int i
    while links.count and has_budget(own):
        links.count -= 1
        i = links.waiting[links.count]
        if not 0 <= links.width[i] <= 1 + own.is_equality[i]:
            continue
        first = in_row(links, links.left[i])
        second = in_row(links, first.right) if first else NULL
        if second and links.height[second.column] < links.height[first.column]:
            first, second = second, first
        if not (first and own.is_equality[i]):
            step = begin_step(own, BOUND, i, own.settings.n + i)
            if first:
                take_partner(own, step, first.column, first.value, 0)
            remove_row(own, step)
        elif not eliminate(own, first) and second:
            eliminate(own, second)
