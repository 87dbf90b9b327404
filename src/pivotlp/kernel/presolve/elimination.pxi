# Finding the steps of a presolve, from the matrix and its first problem.

cdef enum:
    WORK_SHARE = 64  # the entries that may be visited, for each of the matrix


cdef struct Eliminator:
    const Settings* settings
    Presolve* presolve
    Links links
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
    return own.links.work < WORK_SHARE * entries and own.logged < (LOG_SHARE - 1) * entries


cdef inline Elimination* begin_step(Eliminator* own, Kind kind, int i, Index j) noexcept nogil:
    cdef Elimination* step = own.presolve.step + own.presolve.steps
    step[0] = Elimination(kind, i, <int>j, -1, 0, 0, own.logged, own.logged)
    own.presolve.steps += 1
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
        if step.kind == FORCING:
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


cdef bint take_forcing_row(Eliminator* own, int i, double side) noexcept nogil:
    """Return whether it was one."""
    cdef const Presolve* presolve = own.presolve
    cdef Entry* entry = in_row(&own.links, own.links.left[i])
    cdef Index logical = own.settings.n + i, j, k
    cdef double room = own.upper[logical] if side > 0 else own.lower[logical]
    cdef Elimination* step
    while entry and fabs(room) < INFINITY:
        j, own.links.work = entry.column, own.links.work + 1
        room -= entry.value * (own.lower[j] if side * entry.value > 0 else own.upper[j])
        entry = in_row(&own.links, entry.right)
    if room != 0:
        return False
    step = begin_step(own, FORCING, i, logical)
    step.factor = side
    remove_row(own, step)
    for k in range(step.first, step.last):
        j = presolve.log_lines[k]
        room = own.lower[j] if side * presolve.log_values[k] > 0 else own.upper[j]
        remove_column(own, begin_step(own, PINNED, i, j), room)
    return True


cdef void take_forcing_rows(Eliminator* own) noexcept nogil:
    cdef Index before = -1
    cdef int i
    while before < own.presolve.forcings:
        before = own.presolve.forcings
        for i in range(own.settings.m):
            if own.links.width[i] > 1 and has_budget(own) and (
                take_forcing_row(own, i, 1) or take_forcing_row(own, i, -1)
            ):
                own.presolve.forcings += 1
                take_short_rows(own)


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


cdef void take_long_row(Eliminator* own, int i, Index most) noexcept nogil:
    """Substitute for a column that makes at most that many entries, if the equality has one."""
    cdef Links* links = &own.links
    cdef Entry* entry = in_row(links, links.left[i])
    cdef double size = 0
    while entry:
        size, entry = max(size, fabs(entry.value)), in_row(links, entry.right)
    entry = in_row(links, links.left[i])
    while entry and not (
        most_fill(links, entry) + (own.cost[entry.column] != 0) <= most
        and fabs(entry.value) >= SUBSTITUTED_SHARE * size
        and not spoils_costs(own, entry) and eliminate(own, entry)
    ):
        entry = in_row(links, entry.right)


cdef void note_full_lines(Eliminator* own) noexcept nogil:
    """The entries that long rows go on to add make no line nearer to another."""
    cdef Presolve* presolve = own.presolve
    cdef Index m = own.settings.m, n = own.settings.n, k
    for k in range(presolve.steps):
        m -= presolve.step[k].kind != PINNED
        n -= presolve.step[k].variable < own.settings.n
    for k in range(own.settings.n):
        presolve.full_lines[False] += own.links.height[k] >= FULL_SHARE * m
    for k in range(own.settings.m):
        presolve.full_lines[True] += own.links.width[k] >= FULL_SHARE * n


cdef void collect_rest(Presolve* presolve, Links* links, const Settings* settings) noexcept nogil:
    cdef int* place = links.top
    cdef Index count = 0, k
    cdef Entry* entry
    for k in range(settings.n):
        if links.height[k] >= 0:
            place[k], presolve.variables[presolve.n] = <int>presolve.n, <int>k
            presolve.n += 1
    for k in range(settings.m):
        if links.width[k] >= 0:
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
        V(own.lower)[k] = clean_lower(V(own.lower)[k])
        V(own.upper)[k] = clean_upper(V(own.upper)[k])
    for k in range(settings.m):
        own.is_equality[k] = own.upper[n + k] - own.lower[n + k] == 0


cdef void find_eliminations(
    Eliminator* own, const Data* data, Index fill, bint by_bounds
) noexcept nogil:
    """A long row may make `fill` entries. Forcing rows are used only if `by_bounds`.

    The Presolve starts as zeros.
    """
    cdef Index most = 0
    cdef int i
    link_entries(&own.links, own.settings, data.A_ub)
    read_first_problem(own, data)
    own.logged = 0
    take_short_rows(own)
    if by_bounds:
        take_forcing_rows(own)
    note_full_lines(own)
    while most <= fill:
        for i in range(own.settings.m):
            if own.is_equality[i] and own.links.width[i] > 1 and has_budget(own):
                take_long_row(own, i, most)
                take_short_rows(own)
        most = max(4, 4 * most)
    collect_rest(own.presolve, &own.links, own.settings)
