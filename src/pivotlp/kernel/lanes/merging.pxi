# From the caller's problems to what the merges of presolve/merges.pxi leave, in each lane.
#
# Every entry of each lane's matrix is seen to be what the merges take it for. So a product with the
# lines that are left stands for one with the whole matrix.


cdef void list_stretches(Group* group) noexcept nogil:
    """Where the cells of the group's matrix lie in the caller's."""
    cdef Index m = group.basic.count, n = group.nonbasic.count, count = 0, i, j
    cdef Index width = group.given.n, top_cells = group.settings.m_ub * width, cell, end = -1
    for i in range(m):
        for j in range(n):
            cell = (group.left[n + i] - width) * width + group.left[j]
            if cell != end or cell == top_cells:
                group.stretch[count] = Stretch(cell, 0)
                count += 1
            group.stretch[count - 1].length += 1
            end = cell + 1
    group.stretches = count


cdef inline Index without_padding(const Merges* merges, Index variable) noexcept nogil:
    return variable if variable < merges.n else variable - merges.first_logical + merges.n


cdef void take_merges(Group* group, const Merges* merges) noexcept nogil:
    """They may be null."""
    cdef LaneMerge* merge
    cdef Index k
    group.pattern = merges
    for k in range(group.nonbasic.count + group.basic.count):
        group.left[k] = <int>(without_padding(merges, merges.left[k]) if merges else k)
    for k in range(group.merges):
        merge = group.merge + k
        merge.gone = without_padding(merges, merges.merge[k].gone)
        merge.host = without_padding(merges, merges.merge[k].host)
        merge.factor = vset(merges.merge[k].factor)
        merge.is_row = is_row_merge(merges, merges.merge + k)
        merge.is_lone = is_lone_merge(merges, merges.merge + k)
    list_stretches(group)


cdef mask lanes_read_merges(Group* group, const Matrices* matrices, vec nonzeros) noexcept nogil:
    """Return the lanes in which they hold. `nonzeros` counts those of the whole matrix."""
    cdef const Merges* merges = group.pattern
    cdef Index k
    for k in range(group.basic.count * group.nonbasic.count):
        nonzeros = vsub(nonzeros, ones_where_nonzero(group.matrix[k]))
    for k in range(group.merges):
        if group.merge[k].is_lone:
            group.merge[k].factor = lone_factor(merges, matrices, merges.merge + k)
    return merges_hold(merges, matrices, nonzeros)


cdef mask lanes_merge_costs(Group* group) noexcept nogil:
    """Return the lanes in which they part no columns."""
    cdef const vec* cost = group.given.cost
    cdef mask holds = mnot(mnone())
    cdef const LaneMerge* merge
    cdef vec expected
    cdef Index k
    for k in range(group.nonbasic.count):
        group.cost[k] = cost[group.left[k]]
    for k in range(group.merges):
        merge = group.merge + k
        if not merge.is_row:
            expected = vzero() if merge.is_lone else vmul(merge.factor, cost[merge.host])
            holds = mand(holds, veq(cost[merge.gone], expected))
    return holds


cdef mask lanes_merge_limits(Group* group) noexcept nogil:
    """As merge_limits. Return the lanes in which two limits cross on the way."""
    cdef Index variables = group.given.n + group.given.m, k
    cdef vec* lower = group.merged_lower
    cdef vec* upper = group.merged_upper
    cdef mask crossed = mnone()
    cdef LaneMerge* merge
    cdef vec one, other
    copy_vectors(D(lower), D(group.given.lower), variables)
    copy_vectors(D(upper), D(group.given.upper), variables)
    for k in range(group.merges):
        merge = group.merge + k
        merge.before = Extent(lower[merge.host], upper[merge.host])
        if merge.is_row:
            one = vdiv(lower[merge.gone], merge.factor)
            other = vdiv(upper[merge.gone], merge.factor)
            merge.own = Extent(vmin(one, other), vmax(one, other))
            lower[merge.host] = vmax(merge.own.least, merge.before.least)
            upper[merge.host] = vmin(merge.own.most, merge.before.most)
            crossed = mor(crossed, are_crossed(lower[merge.host], upper[merge.host]))
        else:
            one = vmul(lower[merge.gone], merge.factor)
            other = vmul(upper[merge.gone], merge.factor)
            merge.own = Extent(vmin(one, other), vmax(one, other))
            lower[merge.host] = vadd(merge.own.least, merge.before.least)
            upper[merge.host] = vadd(merge.own.most, merge.before.most)
    for k in range(group.nonbasic.count + group.basic.count):
        group.lower[k] = lower[group.left[k]]
        group.upper[k] = upper[group.left[k]]
    return crossed
