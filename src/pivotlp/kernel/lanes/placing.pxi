# From what a group has read to its first point: the units, the scaled vectors, and the values.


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
    Group* group, Index count, vec inverse_unit, vec* lower, vec* upper
) noexcept nogil:
    cdef vec factor
    cdef Index k
    for k in range(count):
        factor = vmul(group.inverse_scale[k], inverse_unit)
        lower[k] = vmul(group.lower[k], factor)
        upper[k] = vmul(group.upper[k], factor)


cdef vec lanes_value_unit(Group* group) noexcept nogil:
    cdef Index m = group.basic.count, n = group.nonbasic.count
    cdef bint has_own_lower = group.ranged or group.merges  # else it is the upper, or none
    cdef vec most = lanes_largest(group.upper + n, m)
    if has_own_lower:
        most = vmax(most, lanes_largest(group.lower + n, m))
    cdef Extent ordinary = lanes_ordinary_extent(
        group.lower, group.upper, n + m, vmax(most, group.widest_bound)
    )
    cdef Extent empty = Extent(vset(INFINITY), vzero()), columns
    cdef Extent rows = widened(empty, group.upper + n, group.inverse_scale + n, m, ordinary)
    cdef mask bare
    if has_own_lower:
        rows = widened(rows, group.lower + n, group.inverse_scale + n, m, ordinary)
    bare = veq(rows.most, vzero())
    if not any_lane(bare):
        return unit_within(rows)
    columns = widened(empty, group.lower, group.inverse_scale, n, ordinary)
    columns = widened(columns, group.upper, group.inverse_scale, n, ordinary)
    return vselect(bare, unit_within(columns), unit_within(rows))


cdef inline Extent limits_at(
    const Group* group, const LaneSide* side, Index k, const bint is_warm
) noexcept nogil:
    """A cold group's are in place already."""
    cdef const Index* variable = side.variable + k * WIDTH
    if is_warm:
        return Extent(
            vcollect(D(group.scaled_lower), variable), vcollect(D(group.scaled_upper), variable)
        )
    return Extent(side.lower[k], side.upper[k])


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


cdef inline void lanes_place_all(Group* group, mask warm, const bint is_warm) noexcept nogil:
    cdef LaneSide side = group.nonbasic
    cdef double tied = group.settings.dual_pivoting
    cdef mask inside = mnone()
    cdef Extent limits
    cdef vec value
    cdef Index k
    for k in range(side.count):
        limits = limits_at(group, &side, k, is_warm)
        if is_warm:
            value = vkeep(warm, side_of(side.value[k], side.lower[k], side.upper[k]))
            value = value_on(value, limits.least, limits.most, FAR_BOUND)
            side.lower[k] = limits.least
            side.upper[k] = limits.most
        else:
            value = anchor(limits.least, limits.most)
        if group.boxed:
            value = vselect(
                warm, value, favoured_value(value, limits.least, limits.most, side.cost[k], tied)
            )
        side.value[k] = value
        inside = mor(inside, is_inside(value, limits.least, limits.most))
    group.inside = inside
    side = group.basic
    for k in range(side.count if is_warm else 0):
        limits = limits_at(group, &side, k, True)
        side.lower[k] = limits.least
        side.upper[k] = limits.most


cdef void lanes_place(Group* group, mask warm) noexcept nogil:
    """Scale the limits, and find the first point. A warm lane's variables stay on their sides."""
    cdef Index m = group.basic.count, n = group.nonbasic.count
    cdef Support used
    cdef vec inverse
    group.value_unit = lanes_value_unit(group)
    inverse = vinverse_power(group.value_unit)
    if group.warm:
        scale_bounds(group, n + m, inverse, group.scaled_lower, group.scaled_upper)
        lanes_place_all(group, warm, True)
    else:  # the basic side follows the other in those arrays
        scale_bounds(group, n + m, inverse, group.nonbasic.lower, group.nonbasic.upper)
        lanes_place_all(group, warm, False)
    fill(D(group.basic.value), m, 0)
    if group.warm or largest(D(group.value), n):
        used = lanes_support(group, group.value, n)
        add_products(group.basic.value, NULL, group.cells, m, n, group.value, used, 1)
