# Loading a group: loading.pxi and scaling.pxi, with a problem in each lane.


cdef void lanes_read_matrix(Group* group, const Sources* sources) noexcept nogil:
    """Copy A and equilibrate it: the rows, then the columns."""
    cdef Index m = group.basic.count, n = group.nonbasic.count, i = 0, j
    cdef vec* column_size = group.scale
    cdef vec most = vzero(), least = vset(INFINITY), poison = vzero()
    cdef vec size, row_size, row_least, row_total, factor
    cdef const vec* row
    cdef Matrices matrices
    matrices.top = stack_of(group, &sources.A_ub, matrices.top_offset)
    matrices.bottom = stack_of(group, &sources.A_eq, matrices.bottom_offset)
    while i < m:
        read_stack(row_of(group, &matrices, i), group.matrix + i * n, group.run[i] * n, 1)
        i += group.run[i]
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
        group.sound = mand(group.sound, lanes_read_merged_rows(group, &matrices))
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
    """Return the lanes where they are finite."""
    cdef const Settings* settings = group.settings
    cdef vec poison = vzero()
    cdef Index k
    read_lanes(group, &sources.c, group.cost, settings.n)
    for k in range(settings.n):
        group.cost[k] = vmul(group.cost[k], vset(settings.sense))
        poison = vadd(poison, group.cost[k])
    return is_finite(poison)


cdef inline void clean_limits(
    Ranges* found, vec low, vec high, vec* lower, vec* upper
) noexcept nogil:
    low = lower[0] = clean_lower(low)
    high = upper[0] = clean_upper(high)
    found.crossed = mor(found.crossed, are_crossed(low, high))
    found.boxed = mor(found.boxed, is_boxed(low, high))


cdef inline Ranges lanes_clean(vec* lower, vec* upper, Index count) noexcept nogil:
    cdef Ranges found = Ranges(mnone(), mnone())
    cdef Index k
    for k in range(count):
        clean_limits(&found, lower[k], upper[k], lower + k, upper + k)
    return found


cdef inline void lanes_survey_bounds(Group* group) noexcept nogil:
    cdef Index n = group.settings.n
    group.columns = lanes_clean(group.lower, group.upper, n)
    group.widest_bound = vmax(lanes_largest(group.lower, n), lanes_largest(group.upper, n))


cdef void lanes_read_bounds(Group* group, const Sources* sources) noexcept nogil:
    cdef Index n = group.settings.n, step = group.settings.bounds_step
    read_lanes(group, &sources.lower, group.given_lower, n, 0, step)
    read_lanes(group, &sources.upper, group.given_upper, n, 0, step)
    if group.merges:
        lanes_clean(group.given_lower, group.given_upper, n)
    else:
        lanes_survey_bounds(group)


cdef mask lanes_read_limits(Group* group, const Sources* sources) noexcept nogil:
    """Return the lanes where the rows' limits are finite, and no limits or bounds cross."""
    cdef const Settings* settings = group.settings
    cdef Index n = settings.n, m_ub = settings.m_ub, row, k
    cdef vec* lower = group.given_lower + n
    cdef vec* upper = group.given_upper + n
    cdef vec poison = vzero(), low, high
    cdef mask crossed
    cdef Ranges rows = Ranges(mnone(), mnone())
    read_lanes(group, &sources.b_ub, group.limit, m_ub)
    read_lanes(group, &sources.b_eq, group.limit + m_ub, settings.m - m_ub)
    if group.ranged:
        read_lanes(group, &sources.b_lb, group.entries, m_ub)
    for k in range(settings.m):
        row = group.given_row[k]
        high = group.limit[row]
        low = high if row >= m_ub else group.entries[row] if group.ranged else vset(-INFINITY)
        poison = vadd(poison, high)
        clean_limits(&rows, low, high, lower + k, upper + k)
    if group.ranged:
        poison = vzero()
    group.has_given_way = mnone()
    crossed = rows.crossed
    if group.merges:
        lanes_merge_limits(group)
        lanes_survey_bounds(group)
        rows = lanes_clean(group.lower + n, group.upper + n, group.basic.count)
        crossed = mor(crossed, rows.crossed)
    group.boxed = any_lane(mor(rows.boxed, group.columns.boxed))
    return mbut(is_finite(poison), mor(crossed, group.columns.crossed))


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
