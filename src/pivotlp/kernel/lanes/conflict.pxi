# Rows of a coarse type that conflict only by the rounding of their limits, as proof/conflict.pxi.
#
# Each limit moves by the same share of what its own rounding explains, and at most once. The check
# then runs as usual on those limits, so no row is off by more than the block would allow it.


cdef inline double bearable_move(const Group* group, Index variable, double limit) noexcept nogil:
    """Of a scaled limit. `variable` is a place in an array by variable, as in LaneSide."""
    cdef double given = limit * D(group.scale)[variable] * D(&group.value_unit)[variable % WIDTH]
    if variable < group.nonbasic.count * WIDTH:  # a bound never moves
        return 0
    return ROW_SPACINGS / 4 * rounding_of(given, group.settings.spacings.limits) * fabs(limit)


cdef inline void replace_limit(
    const Group* group, vec* limits, vec* given_limits, Index variable, double limit
) noexcept nogil:
    """If merges made it, the check still has the old ones, and leaves the lane to a Block."""
    cdef Index given = group.left[variable // WIDTH] * WIDTH + variable % WIDTH
    if D(given_limits)[given] == D(limits)[variable]:
        D(given_limits)[given] = limit
    D(limits)[variable] = limit


cdef inline void move_limit(
    Group* group, LaneSide* side, Index place, double limit, double move
) noexcept nogil:
    """Both limits of an equality move."""
    cdef Index variable = side.variable[place]
    cdef double moved = limit + move
    cdef double given = moved * D(group.scale)[variable] * D(&group.value_unit)[place % WIDTH]
    if D(side.lower)[place] == limit:
        D(side.lower)[place] = moved
        replace_limit(group, group.lower, group.given.lower, variable, given)
    if D(side.upper)[place] == limit:
        D(side.upper)[place] = moved
        replace_limit(group, group.upper, group.given.upper, variable, given)


cdef bint gives_way(
    Group* group, int lane, Index row, double direction, double bound
) noexcept nogil:
    """`row` is the place of one that no column can bring to its bound. Its slice is fetched.

    The moves of the nonbasic variables are left in group.error, for the basic ones to follow.
    """
    cdef LaneSide* side = &group.nonbasic
    cdef double* rate = D(side.slice)
    cdef double* value = D(side.value)
    cdef double own = bearable_move(group, group.basic.variable[row], bound), total = own
    cdef double share, move
    cdef Index place, k
    for k in range(side.count):
        place = k * WIDTH + lane
        move = bearable_move(group, side.variable[place], value[place])
        move = move if fabs(rate[place]) > SUSPECT_PIVOT else 0
        total += fabs(rate[place]) * move
        D(group.error)[place] = move if rate[place] * direction > 0 else -move
    share = fabs(bound - D(group.basic.value)[row]) / total
    for k in range(side.count):
        place = k * WIDTH + lane
        move = D(group.error)[place] = share * D(group.error)[place] if share <= 1 else 0
        if move:
            move_limit(group, side, place, value[place], move)
            value[place] += move
    if share <= 1 and own:
        move_limit(group, &group.basic, row, bound, -direction * share * own)
    return share <= 1


cdef mask lanes_give_way(
    Group* group, mask blocked, const Places* row, vec direction, vec bound
) noexcept nogil:
    """Return those of the blocked lanes whose rows cannot bear their conflict."""
    cdef Index m = group.basic.count, n = group.nonbasic.count, k
    cdef unsigned lanes = mbits(mbut(blocked, group.has_given_way))
    cdef vec gave = vzero(), overlap
    cdef Support used
    cdef int lane, update
    if not (group.settings.rows_by_entry and group.settings.spacings.limits):
        return blocked
    fill(D(group.error), n, 0)
    for lane in range(WIDTH):
        if lanes >> lane & 1:
            D(&gave)[lane] = gives_way(
                group, lane, row.offset[lane], D(&direction)[lane], D(&bound)[lane]
            )
    used = lanes_support(group, group.error, n)
    add_products(group.basic.value, NULL, group.cells, m, n, group.error, used, 1)
    for update in range(group.pending):  # a flush would renew the neighbours' weights
        overlap = vzero()
        add_products(&overlap, NULL, group.nonbasic.pending[update], 1, 0, group.error, used, 1)
        for k in range(m):
            group.basic.value[k] = vfma(
                overlap, group.basic.pending[update][k], group.basic.value[k]
            )
    group.has_given_way = mor(group.has_given_way, vne(gave, vzero()))
    return mand(blocked, veq(gave, vzero()))
