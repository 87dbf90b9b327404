# Loading a group: loading.pxi and scaling.pxi, with a problem in each lane.


cdef void lanes_read_matrix(Group* group, const Sources* sources) noexcept nogil:
    """Copy A and equilibrate it: the rows, then the columns."""
    cdef Index m = group.basic.count, n = group.nonbasic.count, i, j
    cdef vec* column_size = group.scale
    cdef vec most = vzero(), least = vset(INFINITY), poison = vzero()
    cdef vec size, row_size, row_least, row_total, factor
    cdef const vec* row
    cdef vec* target = group.matrix
    cdef vec nonzeros = vzero()
    cdef Matrices matrices
    cdef Stretch stretch
    find_matrices(&matrices, group.settings, sources, group.problem)
    if group.merges:
        nonzeros = count_nonzeros(group.pattern, &matrices)
    for stretch in group.stretch[:group.stretches]:
        read_stack(from_cell(&matrices, stretch.first_cell), target, stretch.length, 1)
        target += stretch.length
    for i in range(sources.patch.entries):
        read_lanes(group, &sources.patch.values, group.matrix + sources.patch.places[i], 1, i)
    fill(D(column_size), n, 0)
    for i in range(m):
        row, row_size, row_least, row_total = group.matrix + i * n, vzero(), vset(INFINITY), vzero()
        for j in range(n):
            size = vabs(row[j])
            row_size, row_total = vmax(size, row_size), vadd(size, row_total)
            row_least = least_nonzero(size, row_least)
        most, least, poison = vmax(row_size, most), vmin(row_least, least), vadd(row_total, poison)
        group.scale[n + i] = vunit_of(row_size)
        factor = group.inverse_scale[n + i] = vinverse_power(group.scale[n + i])
        for j in range(n):
            column_size[j] = vmax(vmul(vabs(row[j]), factor), column_size[j])
    for j in range(n):
        group.inverse_scale[j] = vunit_of(column_size[j])
        group.scale[j] = vinverse_power(group.inverse_scale[j])
    group.sound = is_finite(poison)
    if group.merges:
        group.sound = mand(group.sound, lanes_read_merges(group, &matrices, nonzeros))
    group.mild = vle(most, vmul(least, vset(MILD_SPREAD)))


cdef inline void lanes_number(
    Index* places, Index first, Index count, unsigned warm
) noexcept nogil:
    cdef Index k
    if not warm:
        for k in range(count * WIDTH):
            places[k] = first * WIDTH + k
        return
    for k in range(count * WIDTH):
        places[k] = places[k] if warm >> k % WIDTH & 1 else first * WIDTH + k


cdef void lanes_reset(Group* group, mask warm) noexcept nogil:
    """T = the scaled A, with every logical basic, in the lanes that are not warm."""
    cdef Index m = group.basic.count, n = group.nonbasic.count, i, j
    cdef const vec* scale = group.scale
    cdef const vec* row
    cdef vec* cells
    cdef vec factor, cell, squares
    cdef bint keeps = any_lane(warm)
    lanes_number(group.nonbasic.variable, 0, n, mbits(warm))
    lanes_number(group.basic.variable, n, m, mbits(warm))
    lanes_number(group.position, 0, n + m, mbits(warm))
    for i in range(m):
        row, cells, factor = group.matrix + i * n, group.cells + i * n, group.inverse_scale[n + i]
        squares = vset(1)
        for j in range(n):
            cell = vmul(vmul(row[j], factor), scale[j])
            cell = vselect(warm, cells[j], cell) if keeps else cell
            cells[j], squares = cell, vfma(cell, cell, squares)
        group.basic.weight[i] = squares
    group.weighed = &group.basic


cdef mask lanes_read_costs(Group* group, const Sources* sources) noexcept nogil:
    """Return the lanes where they are finite, and suit the merges."""
    cdef const Settings* settings = group.settings
    cdef vec* cost = group.given.cost
    cdef vec poison = vzero()
    cdef Index k
    read_lanes(group, &sources.c, cost, settings.n)
    for k in range(settings.n):
        cost[k] = vmul(cost[k], vset(settings.sense))
        poison = vadd(poison, cost[k])
    return mand(is_finite(poison), lanes_merge_costs(group)) if group.merges else is_finite(poison)


cdef inline void clean_limits(
    Ranges* found, vec low, vec high, vec* lower, vec* upper
) noexcept nogil:
    drop_stand_ins(&low, &high)
    lower[0], upper[0] = low, high
    found.crossed = mor(found.crossed, are_crossed(low, high))
    found.boxed = mor(found.boxed, is_boxed(low, high))


cdef inline Ranges lanes_clean(vec* lower, vec* upper, Index count) noexcept nogil:
    cdef Ranges found = Ranges(mnone(), mnone())
    cdef Index k
    for k in range(count):
        clean_limits(&found, lower[k], upper[k], lower + k, upper + k)
    return found


cdef inline vec lanes_widest_bound(Group* group) noexcept nogil:
    cdef Index n = group.nonbasic.count
    return vmax(lanes_largest(group.lower, n), lanes_largest(group.upper, n))


cdef void lanes_read_bounds(Group* group, const Sources* sources) noexcept nogil:
    cdef Given* given = &group.given
    read_lanes(group, &sources.lower, given.lower, given.n, 0, group.settings.bounds_step)
    read_lanes(group, &sources.upper, given.upper, given.n, 0, group.settings.bounds_step)
    group.columns = lanes_clean(given.lower, given.upper, given.n)
    group.widest_bound = lanes_widest_bound(group)


cdef mask lanes_read_limits(Group* group, const Sources* sources) noexcept nogil:
    """Return the lanes where the rows' limits are finite, and no limits or bounds cross."""
    cdef Index m = group.given.m, m_ub = group.settings.m_ub, k
    cdef vec* lower = group.given.lower + group.given.n
    cdef vec* upper = group.given.upper + group.given.n
    cdef vec poison = vzero(), low, high
    cdef Ranges found = group.columns
    cdef mask sound
    read_lanes(group, &sources.b_ub, group.limit, m_ub)
    read_lanes(group, &sources.b_eq, group.limit + m_ub, m - m_ub)
    if group.ranged:
        read_lanes(group, &sources.b_lb, lower, m_ub)
    for k in range(m):
        high = group.limit[k]
        low = high if k >= m_ub else lower[k] if group.ranged else vset(-INFINITY)
        poison = vadd(poison, high)
        clean_limits(&found, low, high, lower + k, upper + k)
    sound = mnot(found.crossed) if group.ranged else mbut(is_finite(poison), found.crossed)
    if group.merges:
        sound = mbut(sound, lanes_merge_limits(group))
        found = lanes_clean(group.lower, group.upper, group.nonbasic.count + group.basic.count)
        sound = mbut(sound, found.crossed)
        group.widest_bound = lanes_widest_bound(group)
    group.has_given_way = mnone()
    group.boxed = any_lane(found.boxed)
    return sound


cdef inline mask lanes_same_matrix(Group* group, const Sources* sources) noexcept nogil:
    """The lanes whose problem has the matrix of the one before."""
    cdef double[WIDTH] same
    cdef int lane
    if not (group.is_loaded and is_shared(&sources.A_ub) and is_shared(&sources.A_eq)):
        return mnone()
    if sources.patch.entries:
        return mnone()
    if not (sources.A_ub.step or sources.A_eq.step):
        return mnot(mnone())
    for lane in range(WIDTH):
        same[lane] = share_matrix(sources, group.problem[lane], group.previous[lane])
    return vne(vload(same), vzero())


cdef void lanes_load(Group* group, const Sources* sources, bint prefer_warm) noexcept nogil:
    """Set up the members. What they share with those before them is not read again."""
    cdef mask known = lanes_same_matrix(group, sources)
    cdef mask warm = mand(known, group.reusable) if prefer_warm else mnone()
    cdef bint all_warm = not any_lane(mnot(warm)), keeps_columns
    if any_lane(warm):
        lanes_flush(group)
    set_pending(group, 0)
    if sources.lower.step or sources.upper.step or not group.is_loaded:
        lanes_read_bounds(group, sources)
    if any_lane(mnot(known)):
        lanes_read_matrix(group, sources)
    if not all_warm:
        lanes_reset(group, warm)
    group.is_loaded = True
    group.warm = any_lane(warm)
    group.ranged = sources.b_lb.base != NULL
    group.live = mand(group.sound, vlt(vlane_numbers(), vset(group.members)))
    group.infeasible, group.unbounded, group.iterations = mnone(), mnone(), vzero()
    if sources.c.step or not all_warm:
        group.live = mand(group.live, lanes_read_costs(group, sources))
        lanes_set_costs(group)
    keeps_columns = all_warm and not (sources.lower.step or sources.upper.step) and (
        largest(D(group.value), group.nonbasic.count) < FAR_BOUND
    )
    if sources.b_lb.step or sources.b_ub.step or sources.b_eq.step or not keeps_columns:
        group.live = mand(group.live, lanes_read_limits(group, sources))
        lanes_place(group, warm)
