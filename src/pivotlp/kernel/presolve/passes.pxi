# The order in which the steps of a presolve are sought, and the choice of long equalities.


cdef inline bint is_endless(const Eliminator* own, int j, double cost) noexcept nogil:
    """That cost pushes the column where it has no bound."""
    return own.upper[j] == INFINITY if cost < 0 else cost > 0 and own.lower[j] == -INFINITY


cdef bint spoils_costs(const Eliminator* own, const Entry* pivot) noexcept nogil:
    """Whether the first basis would be further from dual feasible with this column in it."""
    cdef double price = own.cost[pivot.column] / pivot.value, cost
    cdef const Entry* entry = in_row(&own.links, own.links.left[pivot.row])
    cdef Index more = 0
    while entry and price:
        cost = own.cost[entry.column]
        more -= is_endless(own, entry.column, cost)
        more += entry != pivot and is_endless(own, entry.column, cost - price * entry.value)
        entry = in_row(&own.links, entry.right)
    return more > 0


cdef void take_long_row(Eliminator* own, int i, Index most, bint must_go) noexcept nogil:
    """Substitute for a column that makes at most that many entries, if the equality has one.

    If the row `must_go`, it is one whose bounds the row implies.
    """
    cdef Links* links = &own.links
    cdef Entry* entry = in_row(links, links.left[i])
    cdef double size = 0
    cdef Reach reach
    if must_go:
        reach, most = reach_of(own, i, 2), most + links.width[i]
    while entry:
        size, entry = max(size, fabs(entry.value)), in_row(links, entry.right)
    entry = in_row(links, links.left[i])
    while entry and not (
        most_fill(links, entry) + (own.cost[entry.column] != 0) <= most
        and fabs(entry.value) >= SUBSTITUTED_SHARE * size
        and (not must_go or is_implied(own, entry, reach))
        and not spoils_costs(own, entry) and eliminate(own, entry)
    ):
        entry = in_row(links, entry.right)
    if entry and must_go:
        take_by_reach(own, i, False)


cdef void take_long_rows(Eliminator* own, Index fill, bint must_go) noexcept nogil:
    cdef Index most = 0
    cdef int i
    while most <= fill:
        for i in range(own.settings.m):
            if own.is_equality[i] and own.links.width[i] > 1 and has_budget(own):
                take_long_row(own, i, most, must_go)
                take_short_rows(own)
        most = max(4, 4 * most)


cdef void note_full_lines(Eliminator* own) noexcept nogil:
    """The entries that long rows go on to add make no line nearer to another."""
    cdef Presolve* presolve = own.presolve
    cdef Index m = own.settings.m, n = own.settings.n, k
    for k in range(presolve.steps):
        m -= presolve.step[k].kind not in (PINNED, RESTING)
        n -= presolve.step[k].variable < own.settings.n
    for k in range(own.settings.n):
        presolve.full_lines[False] += own.links.height[k] >= FULL_SHARE * m
    for k in range(own.settings.m):
        presolve.full_lines[True] += own.links.width[k] >= FULL_SHARE * n


cdef void collect_rest(Eliminator* own) noexcept nogil:
    cdef const Settings* settings = own.settings
    cdef Presolve* presolve = own.presolve
    cdef Links* links = &own.links
    cdef int* place = links.top
    cdef Index count = 0, k
    cdef Entry* entry
    for k in range(settings.n):
        if links.height[k] >= 0:
            place[k], presolve.variables[presolve.n] = <int>presolve.n, <int>k
            presolve.n += 1
    for k in range(settings.m):
        if links.width[k] >= 0 and own.hopeless in (-1, k):
            entry = in_row(links, links.left[k])
            while entry:
                presolve.places[count], presolve.values[count] = place[entry.column], entry.value
                count, entry = count + 1, in_row(links, entry.right)
            presolve.variables[presolve.n + presolve.m] = <int>(settings.n + k)
            presolve.m += 1
            presolve.starts[presolve.m] = count


cdef void read_first_problem(Eliminator* own, const Data* data) noexcept nogil:
    cdef const Settings* settings = own.settings
    cdef Index n = settings.n, step = settings.bounds_step, k
    for k in range(n):
        own.cost[k] = settings.sense * data.c[k]
        own.lower[k], own.upper[k] = data.lower[k * step], data.upper[k * step]
    read_row_limits(settings, data, own.lower + n, own.upper + n)
    for k in range(vectors_for(n + settings.m)):
        drop_stand_ins(V(own.lower) + k, V(own.upper) + k)
    for k in range(settings.m):
        own.is_equality[k] = own.upper[n + k] - own.lower[n + k] == 0


cdef void find_eliminations(Eliminator* own, const Data* data, Index fill) noexcept nogil:
    """A long row may make `fill` entries. The Presolve starts as zeros."""
    link_entries(&own.links, own.settings, data.A_ub)
    read_first_problem(own, data)
    own.logged, own.hopeless = 0, -1
    take_short_rows(own)
    if own.steady >= LIMITS:
        take_by_bounds(own, True)
    note_full_lines(own)
    if own.steady == EVERYTHING:
        take_long_rows(own, fill, True)
    take_long_rows(own, fill, False)
    if own.steady == EVERYTHING and fill >= 0:
        take_by_bounds(own, False)
    collect_rest(own)
