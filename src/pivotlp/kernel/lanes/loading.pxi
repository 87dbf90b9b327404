# Loading a group: loading.pxi and scaling.pxi, with a problem in each lane.


cdef void read_lanes(
    Group* group, const Source* source, vec* target, Index count, Index skip=0, Index step=1
) noexcept nogil:
    """Entries skip, skip + step, ... of each problem's array."""
    cdef const double* start = locate(source, group.problem[0])
    cdef const double* later
    cdef Index[WIDTH] offset
    cdef vec[WIDTH] block
    cdef Index whole = count // WIDTH if step == 1 else 0, lane, k
    if not count:
        return
    if not source.step:
        for k in range(count):
            target[k] = vset(start[skip + k * step])
        return
    later = start + count * WIDTH * (2 if count <= 64 else 1)
    for k in range(WIDTH):
        offset[k] = locate(source, group.problem[k]) - start
    for k in range(whole):
        for lane in range(0, WIDTH * WIDTH, 8):
            prefetch(later + k * WIDTH * WIDTH + lane)
        for lane in range(WIDTH):
            block[lane] = vload(start + offset[lane] + skip + k * WIDTH)
        vtranspose(block)
        for lane in range(WIDTH):
            target[k * WIDTH + lane] = block[lane]
    for k in range(whole * WIDTH, count):
        target[k] = vcollect(start + skip + k * step, offset)


cdef void lanes_read_matrix(Group* group, const Sources* sources) noexcept nogil:
    """Copy A and equilibrate it: the rows, then the columns."""
    cdef Index m = group.basic.count, n = group.nonbasic.count, i, j
    cdef Index upper_cells = group.settings.m_ub * n
    cdef vec* column_size = group.scale
    cdef vec most = vzero(), least = vset(INFINITY), poison = vzero()
    cdef vec size, row_size, row_least, row_total, factor
    cdef const vec* row
    read_lanes(group, &sources.A_ub, group.matrix, upper_cells)
    read_lanes(group, &sources.A_eq, group.matrix + upper_cells, m * n - upper_cells)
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
    group.finite = is_finite(poison)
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


cdef inline Ranges lanes_clean(Group* group, Index first, Index count) noexcept nogil:
    cdef Ranges found = Ranges(mnone(), mnone(), mnone())
    cdef vec* lower = group.lower + first
    cdef vec* upper = group.upper + first
    cdef vec low, high
    cdef Index k
    for k in range(count):
        low, high = clean_lower(lower[k]), clean_upper(upper[k])
        lower[k], upper[k] = low, high
        found.crossed = mor(found.crossed, are_crossed(low, high))
        found.boxed = mor(found.boxed, is_boxed(low, high))
        found.free = mor(found.free, is_free(low, high))
    return found


cdef void lanes_read_bounds(Group* group, const Sources* sources) noexcept nogil:
    cdef Index n = group.settings.n, step = group.settings.bounds_step
    read_lanes(group, &sources.lower, group.lower, n, 0, step)
    read_lanes(group, &sources.upper, group.upper, n, 0, step)
    group.columns = lanes_clean(group, 0, n)
    group.widest_bound = vmax(lanes_largest(group.lower, n), lanes_largest(group.upper, n))


cdef mask lanes_read_limits(Group* group, const Sources* sources) noexcept nogil:
    """Return the lanes where the rows' limits are finite, and no limits or bounds cross."""
    cdef const Settings* settings = group.settings
    cdef Index n = settings.n, m_ub = settings.m_ub, m_eq = settings.m - m_ub, k
    cdef vec poison = vzero()
    cdef Ranges rows
    read_lanes(group, &sources.b_ub, group.limit, m_ub)
    read_lanes(group, &sources.b_eq, group.limit + m_ub, m_eq)
    for k in range(settings.m):
        group.lower[n + k] = vset(-INFINITY) if k < m_ub else group.limit[k]
        group.upper[n + k] = group.limit[k]
        poison = vadd(poison, group.limit[k])
    if sources.b_lb.base:
        read_lanes(group, &sources.b_lb, group.lower + n, m_ub)
        poison = vzero()
    rows = lanes_clean(group, n, settings.m)
    group.boxed = any_lane(mor(rows.boxed, group.columns.boxed))
    return mbut(is_finite(poison), mor(rows.crossed, group.columns.crossed))


cdef inline Extent lanes_ordinary_extent(
    const vec* a, const vec* b, Index count, vec most
) noexcept nogil:
    """`most` is the largest finite size in the two arrays."""
    cdef vec dust = dust_level(most), least = vset(INFINITY)
    cdef Index k
    if any_lane(vge(most, vset(STAND_IN))):
        for k in range(count):
            least = least_above(a[k], dust, least_above(b[k], dust, least))
    return Extent(dust, stand_in_level(least))


cdef inline Extent widened(
    Extent extent, const vec* array, const vec* factor, Index count, Extent ordinary
) noexcept nogil:
    """Take in the scaled sizes of the ordinary entries."""
    cdef vec size
    cdef mask counted
    cdef Index k
    for k in range(count):
        counted = mand(vgt(vabs(array[k]), ordinary.least), vlt(vabs(array[k]), ordinary.most))
        size = vmul(vabs(array[k]), factor[k])
        extent.least = vmin(vselect(counted, size, vset(INFINITY)), extent.least)
        extent.most = vmax(vkeep(counted, size), extent.most)
    return extent


cdef inline vec unit_within(Extent extent) noexcept nogil:
    """The geometric middle, or nearer the low end if there are outliers."""
    cdef vec spread = vmin(vdiv(extent.most, extent.least), vset(OUTLIER_SPREAD))
    return vunit_of(vmul(extent.least, vsqrt(spread)))


cdef inline void scale_bounds(
    Group* group, Index first, Index count, vec inverse_unit, vec* lower, vec* upper
) noexcept nogil:
    cdef vec factor
    cdef Index k
    for k in range(count):
        factor = vmul(group.inverse_scale[first + k], inverse_unit)
        lower[k] = vmul(group.lower[first + k], factor)
        upper[k] = vmul(group.upper[first + k], factor)


cdef vec lanes_value_unit(Group* group) noexcept nogil:
    cdef Index m = group.basic.count, n = group.nonbasic.count
    cdef vec most = vmax(lanes_largest(group.lower + n, m), lanes_largest(group.upper + n, m))
    cdef Extent ordinary = lanes_ordinary_extent(
        group.lower, group.upper, n + m, vmax(most, group.widest_bound)
    )
    cdef Extent empty = Extent(vset(INFINITY), vzero()), columns
    cdef Extent rows = widened(empty, group.upper + n, group.inverse_scale + n, m, ordinary)
    cdef mask bare
    if group.ranged:
        rows = widened(rows, group.lower + n, group.inverse_scale + n, m, ordinary)
    bare = veq(rows.most, vzero())
    if not any_lane(bare):
        return unit_within(rows)
    columns = widened(empty, group.lower, group.inverse_scale, n, ordinary)
    columns = widened(columns, group.upper, group.inverse_scale, n, ordinary)
    return vselect(bare, unit_within(columns), unit_within(rows))


cdef void lanes_set_bounds(Group* group) noexcept nogil:
    cdef Index m = group.basic.count, n = group.nonbasic.count
    cdef vec inverse = vinverse_power(group.value_unit)
    if not group.warm:
        scale_bounds(group, 0, n, inverse, group.nonbasic.lower, group.nonbasic.upper)
        scale_bounds(group, n, m, inverse, group.basic.lower, group.basic.upper)
        return
    scale_bounds(group, 0, n + m, inverse, group.scaled_lower, group.scaled_upper)
    lanes_gather(&group.basic, group.basic.lower, group.scaled_lower)
    lanes_gather(&group.basic, group.basic.upper, group.scaled_upper)
    lanes_gather(&group.nonbasic, group.nonbasic.lower, group.scaled_lower)
    lanes_gather(&group.nonbasic, group.nonbasic.upper, group.scaled_upper)


cdef void lanes_set_costs(Group* group) noexcept nogil:
    cdef Index m = group.basic.count, n = group.nonbasic.count, k
    cdef vec most = lanes_largest(group.cost, n)
    cdef Extent ordinary = lanes_ordinary_extent(group.cost, group.cost, n, most)
    cdef vec* scaled = group.scaled_cost if group.warm else group.nonbasic.cost
    cdef vec inverse
    cdef Support used
    group.cost_unit = unit_within(
        widened(Extent(vset(INFINITY), vzero()), group.cost, group.scale, n, ordinary)
    )
    inverse = vinverse_power(group.cost_unit)
    for k in range(n + m if group.warm else n):
        scaled[k] = vmul(vmul(group.cost[k], group.scale[k]), inverse)
    if group.warm:
        lanes_gather(&group.nonbasic, group.nonbasic.cost, scaled)
        lanes_gather(&group.basic, group.basic.cost, scaled)
        used = lanes_support(group, group.basic.cost, m)
        add_products(group.nonbasic.cost, NULL, group.cells, n, 1, group.basic.cost, used, n)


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


cdef inline void lanes_place_all(Group* group, mask warm) noexcept nogil:
    cdef LaneSide* side = &group.nonbasic
    cdef vec lower, upper, value
    cdef double tied = group.settings.dual_pivoting
    cdef Index k
    for k in range(side.count):
        side.slice[k] = vkeep(warm, side_of(side.value[k], side.lower[k], side.upper[k]))
    lanes_set_bounds(group)
    for k in range(side.count):
        lower, upper = side.lower[k], side.upper[k]
        value = value_on(side.slice[k], lower, upper, FAR_BOUND)
        if group.boxed:
            value = vselect(warm, value, favoured_value(value, lower, upper, side.cost[k], tied))
        side.value[k] = value


cdef inline void lanes_place_rows(Group* group) noexcept nogil:
    """The same for warm lanes whose columns stay as they are. A logical may be on either side."""
    cdef double* lowers = D(group.nonbasic.lower)
    cdef double* uppers = D(group.nonbasic.upper)
    cdef Index n = group.nonbasic.count, k, lane
    cdef const Index* at
    cdef vec inverse = vinverse_power(group.value_unit), factor, lower, upper, value
    for k in range(n, n + group.basic.count):
        at, factor = group.position + k * WIDTH, vmul(group.inverse_scale[k], inverse)
        lower, upper = vmul(group.lower[k], factor), vmul(group.upper[k], factor)
        value = side_of(vcollect(D(group.value), at), vcollect(lowers, at), vcollect(uppers, at))
        value = value_on(value, lower, upper, FAR_BOUND)
        for lane in range(WIDTH):
            lowers[at[lane]], uppers[at[lane]] = D(&lower)[lane], D(&upper)[lane]
            D(group.value)[at[lane]] = D(&value)[lane]


cdef void lanes_place(Group* group, mask warm, bint keeps_columns) noexcept nogil:
    """Scale the limits, and find the first point. A warm lane's variables stay on their sides."""
    cdef Index m = group.basic.count, n = group.nonbasic.count
    cdef vec unit_before = group.value_unit
    cdef Support used
    group.value_unit = lanes_value_unit(group)
    if keeps_columns and not any_lane(vne(unit_before, group.value_unit)):
        lanes_place_rows(group)
    else:
        lanes_place_all(group, warm)
    fill(D(group.basic.value), m, 0)
    if group.warm or largest(D(group.value), n):
        used = lanes_support(group, group.value, n)
        add_products(group.basic.value, NULL, group.cells, m, n, group.value, used, 1)


cdef void lanes_load(Group* group, const Sources* sources, bint prefer_warm) noexcept nogil:
    """Set up the members. What they share with those before them is not read again."""
    cdef mask known = lanes_same_matrix(group, sources)
    cdef mask warm = mand(known, group.reusable) if prefer_warm else mnone()
    cdef bint all_warm = not any_lane(mnot(warm)), keeps_columns
    if any_lane(warm):
        lanes_flush(group)
    group.holds = 0
    if sources.lower.step or sources.upper.step or not group.is_loaded:
        lanes_read_bounds(group, sources)
    if any_lane(mnot(known)):
        lanes_read_matrix(group, sources)
    if not all_warm:
        lanes_reset(group, warm)
    group.is_loaded, group.warm, group.ranged = True, any_lane(warm), sources.b_lb.base != NULL
    group.live = mand(group.finite, vlt(vlane_numbers(), vset(group.members)))
    group.infeasible, group.unbounded, group.iterations = mnone(), mnone(), vzero()
    if sources.c.step or not all_warm:
        group.live = mand(group.live, lanes_read_costs(group, sources))
        lanes_set_costs(group)
    keeps_columns = all_warm and not (sources.lower.step or sources.upper.step) and (
        largest(D(group.value), group.nonbasic.count) < FAR_BOUND
    )
    if sources.b_lb.step or sources.b_ub.step or sources.b_eq.step or not keeps_columns:
        group.live = mand(group.live, lanes_read_limits(group, sources))
        lanes_place(group, warm, keeps_columns)
