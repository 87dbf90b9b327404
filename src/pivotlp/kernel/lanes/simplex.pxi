# Pivoting in lanes: dual pivots for phase I and primal pivots for phase II, by steepest edge.
# A lane with nothing to do has zero multipliers, so no lane's result depends on its neighbours.


cdef inline void lanes_flip(Group* group, mask active, Places* column, vec bound) noexcept nogil:
    """Move the variable of a column to a bound."""
    cdef LaneSide* basic = &group.basic
    cdef LaneSide* nonbasic = &group.nonbasic
    cdef vec change = vkeep(active, vsub(bound, pick(nonbasic.value, column)))
    cdef vec flipped = vkeep(active, column.tags), tags = vfirst_tags()
    cdef Slicer slicer = slicer_at(group, basic, column)
    cdef Index k
    for k in range(nonbasic.count):
        nonbasic.value[k] = vselect(veq(tags, flipped), bound, nonbasic.value[k])
        tags = vnext_tags(tags)
    for k in range(basic.count):
        basic.value[k] = vfma(change, entry_at(&slicer, k), basic.value[k])


cdef inline void lanes_exchange(
    Group* group, mask active, Places* row, Places* column, vec pivot, vec bound, const bint dual
) noexcept nogil:
    """Pivot; the leaving variable rests at `bound`. The ratio test has fetched one of the slices.

    With p + 1 and 1 / p - 1 in the pivot's places, the whole exchange is one rank-one update.
    """
    cdef LaneSide basic = group.basic, nonbasic = group.nonbasic
    cdef vec inverse = vkeep(active, vdiv(vset(1), pivot))
    cdef vec change = vmul(vkeep(active, vsub(bound, pick(basic.value, row))), inverse)
    cdef vec cost = pick(nonbasic.cost, column), entry
    cdef vec entered = vadd(pick(nonbasic.value, column), change)
    cdef Slicer slicer = (
        slicer_at(group, &group.basic, column) if dual else slicer_at(group, &group.nonbasic, row)
    )
    cdef Index* position = group.position
    cdef unsigned lanes = mbits(active)
    cdef Index leaving, entering, i, j, k
    cdef int lane
    # Only a Block can verify a small pivot.
    group.live = mand(group.live, vlt(vabs(inverse), vset(1 / SUSPECT_PIVOT)))
    for k in range(basic.count):
        if dual:
            basic.slice[k] = entry_at(&slicer, k)
        basic.value[k] = vfma(change, basic.slice[k], basic.value[k])
    for k in range(nonbasic.count):
        entry = nonbasic.slice[k] if dual else entry_at(&slicer, k)
        entry = nonbasic.slice[k] = vmul(entry, vneg(inverse))
        nonbasic.cost[k] = vfma(cost, entry, nonbasic.cost[k])
    # One entry of each array changes in a lane, which is cheaper than to select among them all.
    while lanes:
        lane = lowest_bit(lanes)
        lanes &= lanes - 1
        i, j = row.offset[lane], column.offset[lane]
        leaving, entering = basic.variable[i], nonbasic.variable[j]
        D(basic.value)[i], D(nonbasic.value)[j] = D(&entered)[lane], D(&bound)[lane]
        D(nonbasic.cost)[j] = D(&cost)[lane] * D(&inverse)[lane]
        D(basic.slice)[i], D(nonbasic.slice)[j] = D(basic.slice)[i] + 1, D(&inverse)[lane] - 1
        swap(D(basic.lower) + i, D(nonbasic.lower) + j)
        swap(D(basic.upper) + i, D(nonbasic.upper) + j)
        basic.variable[i], nonbasic.variable[j] = entering, leaving
        position[entering], position[leaving] = nonbasic.count * WIDTH + i, j
    group.iterations = vadd(group.iterations, vkeep(active, vset(1)))


cdef inline void lanes_retire(
    Group* group, mask lanes, mask* verdict, vec place, vec direction
) noexcept nogil:
    """These lanes have no optimum, as the row or column at `place` should prove."""
    group.live, verdict[0] = mbut(group.live, lanes), mor(verdict[0], lanes)
    group.proof_place = vselect(lanes, place, group.proof_place)
    group.proof_direction = vselect(lanes, direction, group.proof_direction)


cdef void lanes_enter_free(Group* group, mask active) noexcept nogil:
    """As enter_free_columns."""
    cdef LaneSide* basic = &group.basic
    cdef vec lift = vzero(), direction, pivot, bound, change
    cdef Places row, column
    cdef Index k
    for k in range(basic.count):
        lift = vmax(violation(basic.value[k], basic.lower[k], basic.upper[k]), lift)
    lift = vmul(lift, vset(LIFT))
    while True:
        active = within_budget(group, mand(active, lanes_dearest_free(group, &column)))
        if not any_lane(active):
            return
        direction = vselect_sign(pick(group.nonbasic.cost, &column), vset(1), vset(-1))
        active = mand(active, lanes_ratio(group, basic, &column, direction, &row, lift))
        pivot = pick(basic.slice, &row)
        bound = vselect_sign(
            vtimes_sign(pivot, direction), pick(basic.lower, &row), pick(basic.upper, &row)
        )
        change = vabs(vsub(bound, pick(basic.value, &row)))
        active = mand(active, vlt(change, vmul(vabs(pivot), vset(FAR_BOUND))))
        lanes_exchange(group, active, &row, &column, pivot, bound, False)
        lanes_add_update(group, basic)


cdef void lanes_phase_one(Group* group) noexcept nogil:
    cdef LaneSide* basic = &group.basic
    cdef LaneSide* nonbasic = &group.nonbasic
    cdef mask active = lanes_in_need(group, basic), lifted = active, below, blocked, conflicting
    cdef Places row, column
    cdef vec lift = vzero(), direction, bound, lower
    if not any_lane(active):
        return
    if any_lane(group.inside):
        lanes_enter_free(group, active)
    lanes_weigh(group, basic)
    while True:
        active = within_budget(group, lanes_price(group, basic, &row))
        if not any_lane(active):
            break
        lower = pick(basic.lower, &row)
        below = vlt(pick(basic.value, &row), lower)
        direction = vselect(below, vset(1), vset(-1))
        bound = vselect(below, lower, pick(basic.upper, &row))
        if any_lane(lifted):
            lift = vkeep(mand(lifted, active), lanes_lift(group))
            lifted = vgt(lift, vzero())
        blocked = mbut(active, lanes_ratio(group, nonbasic, &row, direction, &column, lift))
        if any_lane(blocked):
            conflicting = lanes_give_way(group, blocked, &row, direction, bound)
            lanes_retire(group, conflicting, &group.infeasible, row.tags, direction)
        lanes_exchange(
            group, mbut(active, blocked), &row, &column, pick(nonbasic.slice, &column), bound, True
        )
        lanes_add_update(group, basic)


cdef void lanes_phase_two(Group* group) noexcept nogil:
    cdef LaneSide* basic = &group.basic
    cdef LaneSide* nonbasic = &group.nonbasic
    cdef Places row, column
    cdef vec direction, pivot, bound, far, reach, gap
    cdef mask active, blocked, flipped
    if not any_lane(lanes_in_need(group, nonbasic)):
        return
    lanes_weigh(group, nonbasic)
    while True:
        active = within_budget(group, lanes_price(group, nonbasic, &column))
        if not any_lane(active):
            return
        direction = vselect_sign(pick(nonbasic.cost, &column), vset(1), vset(-1))
        blocked = lanes_ratio(group, basic, &column, direction, &row, vzero())
        pivot = pick(basic.slice, &row)
        bound = vselect_sign(
            vtimes_sign(pivot, direction), pick(basic.lower, &row), pick(basic.upper, &row)
        )

        far = vselect_sign(direction, pick(nonbasic.lower, &column), pick(nonbasic.upper, &column))
        flipped = mand(active, is_finite(far))
        if any_lane(flipped):
            reach = vabs(vmul(pivot, vsub(far, pick(nonbasic.value, &column))))
            gap = vabs(vsub(bound, pick(basic.value, &row)))
            flipped = mbut(flipped, mand(blocked, vlt(gap, reach)))
            if any_lane(flipped):
                lanes_flip(group, flipped, &column, far)
            group.iterations = vadd(group.iterations, vkeep(flipped, vset(1)))
            active = mbut(active, flipped)
        if any_lane(mbut(active, blocked)):
            lanes_retire(group, mbut(active, blocked), &group.unbounded, column.tags, direction)
        # Even if no lane pivots, or the age of the weights would depend on the neighbours.
        lanes_exchange(group, mand(active, blocked), &row, &column, pivot, bound, False)
        lanes_add_update(group, nonbasic)
