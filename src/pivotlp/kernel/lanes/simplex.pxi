# Pivoting in lanes: dual pivots for phase I and primal pivots for phase II, by steepest edge.
# A lane with nothing to do has zero multipliers, so no lane's result depends on its neighbours.


cdef inline mask lanes_price(Group* group, LaneSide* side, Places* chosen) noexcept nogil:
    """Choose on the basic side a row to leave, or on the other a column to enter."""
    cdef const Settings* settings = group.settings
    cdef vec best = vzero(), index = vzero(), place = vzero(), value, lower, upper, score
    cdef mask candidate
    cdef Index k
    for k in range(side.count):
        value, lower, upper = side.value[k], side.lower[k], side.upper[k]
        if side == &group.basic:
            score = leaving_merit(
                value, lower, upper, side.weight[k], settings.primal_pivoting, True, &candidate
            )
        else:
            score = entering_merit(
                value, lower, upper, side.cost[k], side.weight[k], settings.dual_pivoting, True,
                &candidate,
            )
        score = vkeep(candidate, score)
        index = vselect(vgt(score, best), place, index)
        best = vmax(score, best)
        place = vadd(place, vset(1))
    set_places(chosen, index)
    return mand(group.live, vgt(best, vzero()))


cdef inline mask lanes_in_need(Group* group, LaneSide* side) noexcept nogil:
    """The lanes in which pricing would find a candidate."""
    cdef const Settings* settings = group.settings
    cdef mask found = mnone()
    cdef vec value, lower, upper
    cdef Index k
    for k in range(side.count):
        value, lower, upper = side.value[k], side.lower[k], side.upper[k]
        if side == &group.basic:
            found = mor(found, vgt(violation(value, lower, upper), vset(settings.primal_pivoting)))
        else:
            found = mor(found, improves(value, lower, upper, side.cost[k], settings.dual_pivoting))
    return mand(group.live, found)


cdef inline mask within_budget(Group* group, mask active) noexcept nogil:
    """A lane that has stalled, or met the caller's limit, is left for the Block."""
    cdef const Settings* settings = group.settings
    cdef vec budget = vset(min(settings.maxiter, 2 * (settings.m + settings.n) + 8))
    group.live = mbut(group.live, mand(active, vge(group.iterations, budget)))
    return mand(active, group.live)


cdef struct Candidate:
    vec gap, rate, index


cdef inline Candidate sooner(Candidate best, Candidate other) noexcept nogil:
    """Compare by cross-multiplying. A rate that is not positive never wins."""
    cdef mask better = vlt(vmul(other.gap, best.rate), vmul(best.gap, other.rate))
    return Candidate(
        vselect(better, other.gap, best.gap), vselect(better, other.rate, best.rate),
        vselect(better, other.index, best.index),
    )


cdef inline Candidate candidate(
    LaneSide* side, Index k, vec index, vec direction, double tolerance, bint dual
) noexcept nogil:
    cdef vec speed = vmul(side.slice[k], direction), gap = side.cost[k], rate = vabs(speed)
    if dual:
        rate = usable_rate(side.value[k], side.lower[k], side.upper[k], speed)
    else:
        gap = vsub(vselect(vgt(speed, vzero()), side.upper[k], side.lower[k]), side.value[k])
    return Candidate(vadd(vabs(gap), vset(tolerance)), rate, index)


cdef inline mask lanes_ratio(
    Group* group, LaneSide* side, vec direction, double tolerance, Places* chosen
) noexcept nogil:
    """The candidate with the least (gap + tolerance) / rate: among ties, the largest pivot."""
    cdef Candidate even = Candidate(vset(1), vzero(), vzero()), odd = even
    cdef bint dual = side == &group.nonbasic
    cdef vec place = vzero()
    cdef Index k
    for k in range(side.count // 2):
        even = sooner(even, candidate(side, 2 * k, place, direction, tolerance, dual))
        place = vadd(place, vset(1))
        odd = sooner(odd, candidate(side, 2 * k + 1, place, direction, tolerance, dual))
        place = vadd(place, vset(1))
    if side.count & 1:
        even = sooner(even, candidate(side, side.count - 1, place, direction, tolerance, dual))
    even = sooner(even, odd)
    set_places(chosen, even.index)
    return vgt(even.rate, vset(PIVOT_TOLERANCE))


cdef inline void lanes_flip(Group* group, mask active, Places* column, vec bound) noexcept nogil:
    """Move the variable of the fetched column to a bound."""
    cdef LaneSide* basic = &group.basic
    cdef LaneSide* nonbasic = &group.nonbasic
    cdef vec change = vkeep(active, vsub(bound, pick(nonbasic.value, column))), place = vzero()
    cdef vec flipped = vselect(active, column.index, vset(-1))
    cdef Index k
    for k in range(basic.count):
        basic.value[k] = vfma(change, basic.slice[k], basic.value[k])
    for k in range(nonbasic.count):
        nonbasic.value[k] = vselect(veq(place, flipped), bound, nonbasic.value[k])
        place = vadd(place, vset(1))


cdef inline void lanes_exchange(
    Group* group, mask active, Places* row, Places* column, vec bound, vec* shift
) noexcept nogil:
    """Pivot on the fetched row and column; the leaving variable rests at `bound`.

    With p + 1 and 1 / p - 1 in the pivot's places, the whole exchange is one rank-one update.
    `shift`, unless null, is a second row of reduced costs.
    """
    cdef LaneSide basic = group.basic, nonbasic = group.nonbasic
    cdef vec inverse = vkeep(active, vdiv(vset(1), pick(basic.slice, row)))
    cdef vec change = vmul(vkeep(active, vsub(bound, pick(basic.value, row))), inverse)
    cdef vec cost = pick(nonbasic.cost, column), entry
    cdef vec shifted = pick(shift, column) if shift else vzero()
    cdef vec entered = vadd(pick(nonbasic.value, column), change)
    cdef unsigned lanes = mbits(active)
    cdef Index i, j, k
    cdef int lane
    # Only a Block can verify a small pivot.
    group.live = mand(group.live, vlt(vabs(inverse), vset(1 / SUSPECT_PIVOT)))
    for k in range(basic.count):
        basic.value[k] = vfma(change, basic.slice[k], basic.value[k])
    for k in range(nonbasic.count):
        entry = nonbasic.slice[k] = vmul(nonbasic.slice[k], vneg(inverse))
        nonbasic.cost[k] = vfma(cost, entry, nonbasic.cost[k])
        if shift:
            shift[k] = vfma(shifted, entry, shift[k])
    # One entry of each array changes in a lane, which is cheaper than to select among them all.
    while lanes:
        lane = lowest_bit(lanes)
        lanes &= lanes - 1
        i, j = row.offset[lane], column.offset[lane]
        D(basic.value)[i], D(nonbasic.value)[j] = D(&entered)[lane], D(&bound)[lane]
        D(nonbasic.cost)[j] = D(&cost)[lane] * D(&inverse)[lane]
        if shift:
            D(shift)[j] = D(&shifted)[lane] * D(&inverse)[lane]
        D(basic.slice)[i], D(nonbasic.slice)[j] = D(basic.slice)[i] + 1, D(&inverse)[lane] - 1
        swap(D(basic.lower) + i, D(nonbasic.lower) + j)
        swap(D(basic.upper) + i, D(nonbasic.upper) + j)
        basic.variable[i], nonbasic.variable[j] = nonbasic.variable[j], basic.variable[i]
    group.iterations = vadd(group.iterations, vkeep(active, vset(1)))


cdef inline mask lanes_shift_costs(Group* group, mask active) noexcept nogil:
    """Make the basis dual feasible, with no ties. Return the lanes whose costs were changed.

    What must be added to restore them is left in group.shift.
    """
    cdef LaneSide* side = &group.nonbasic
    cdef double tolerance = group.settings.dual_pivoting
    cdef vec value, lower, upper, cost, nudged
    cdef mask changed = mnone()
    cdef Index k
    for k in range(side.count):
        value, lower, upper, cost = side.value[k], side.lower[k], side.upper[k], side.cost[k]
        nudged = vset(-PERTURBATION * (1 + (k * 37 & 63) / 64.0))  # different for each column
        nudged = vmul(nudged, side_of(value, lower, upper))
        cost = vselect(
            improves(value, lower, upper, cost, tolerance),
            mirrored_cost(value, lower, upper, cost),
            vselect(vle(vabs(cost), vset(tolerance)), nudged, cost),
        )
        cost = vselect(active, cost, side.cost[k])
        group.shift[k] = vsub(side.cost[k], cost)
        changed = mor(changed, vne(cost, side.cost[k]))
        side.cost[k] = cost
    return changed


cdef inline mask lanes_long_step(
    Group* group, mask active, Places* row, Places* column, vec direction, vec bound
) noexcept nogil:
    """The dual ratio test, flipping boxed variables while the row stays violated."""
    cdef LaneSide* side = &group.nonbasic
    cdef const Settings* settings = group.settings
    cdef vec speed, far, left
    cdef mask found, passed
    while True:
        found = lanes_ratio(group, side, direction, settings.dual_pivoting, column)
        lanes_fetch(group, &group.basic, side, column)
        if not group.boxed:
            return found
        speed = vmul(pick(side.slice, column), direction)
        far = vselect(vgt(speed, vzero()), pick(side.upper, column), pick(side.lower, column))
        left = vsub(
            vmul(direction, vsub(bound, pick(group.basic.value, row))),
            vmul(speed, vsub(far, pick(side.value, column))),
        )
        passed = mand(mand(active, found), vgt(left, vset(settings.primal_pivoting)))
        if not any_lane(passed):
            return found
        lanes_flip(group, passed, column, far)


cdef inline void lanes_retire(
    Group* group, mask lanes, mask* verdict, vec place, vec direction
) noexcept nogil:
    """These lanes have no optimum, as the row or column at `place` should prove."""
    group.live, verdict[0] = mbut(group.live, lanes), mor(verdict[0], lanes)
    group.proof_place = vselect(lanes, place, group.proof_place)
    group.proof_direction = vselect(lanes, direction, group.proof_direction)


cdef void lanes_phase_one(Group* group) noexcept nogil:
    cdef LaneSide* basic = &group.basic
    cdef LaneSide* nonbasic = &group.nonbasic
    cdef vec* shift = group.shift
    cdef mask active = lanes_in_need(group, basic), below, blocked
    cdef Places row, column
    cdef vec direction, bound, lower
    cdef bint shifted
    cdef Index k
    if not any_lane(active):
        return
    shifted = any_lane(lanes_shift_costs(group, active))
    lanes_weigh(group, basic)
    while True:
        active = within_budget(group, lanes_price(group, basic, &row))
        if not any_lane(active):
            break
        lanes_fetch(group, nonbasic, basic, &row)
        lower = pick(basic.lower, &row)
        below = vlt(pick(basic.value, &row), lower)
        direction = vselect(below, vset(1), vset(-1))
        bound = vselect(below, lower, pick(basic.upper, &row))
        blocked = mbut(active, lanes_long_step(group, active, &row, &column, direction, bound))
        if any_lane(blocked):
            lanes_retire(group, blocked, &group.infeasible, row.index, direction)
        lanes_exchange(
            group, mbut(active, blocked), &row, &column, bound, shift if shifted else NULL
        )
        lanes_update_or_hold(group, basic, nonbasic)
    for k in range(nonbasic.count):
        nonbasic.cost[k] = vadd(nonbasic.cost[k], shift[k])


cdef void lanes_phase_two(Group* group) noexcept nogil:
    cdef LaneSide* basic = &group.basic
    cdef LaneSide* nonbasic = &group.nonbasic
    cdef Places row, column
    cdef vec direction, speed, bound, far, reach, gap
    cdef mask active, rising, blocked, flipped
    if not any_lane(lanes_in_need(group, nonbasic)):
        return
    lanes_weigh(group, nonbasic)
    while True:
        active = within_budget(group, lanes_price(group, nonbasic, &column))
        if not any_lane(active):
            return
        lanes_fetch(group, basic, nonbasic, &column)
        rising = vlt(pick(nonbasic.cost, &column), vzero())
        direction = vselect(rising, vset(1), vset(-1))
        blocked = lanes_ratio(group, basic, direction, group.settings.primal_pivoting, &row)
        speed = vmul(pick(basic.slice, &row), direction)
        bound = vselect(vgt(speed, vzero()), pick(basic.upper, &row), pick(basic.lower, &row))

        far = vselect(rising, pick(nonbasic.upper, &column), pick(nonbasic.lower, &column))
        flipped = mand(active, is_finite(far))
        if any_lane(flipped):
            reach = vabs(vmul(speed, vsub(far, pick(nonbasic.value, &column))))
            gap = vabs(vsub(bound, pick(basic.value, &row)))
            flipped = mbut(flipped, mand(blocked, vlt(gap, reach)))
            lanes_flip(group, flipped, &column, far)
            group.iterations = vadd(group.iterations, vkeep(flipped, vset(1)))
            active = mbut(active, flipped)
        if any_lane(mbut(active, blocked)):
            lanes_retire(group, mbut(active, blocked), &group.unbounded, column.index, direction)
        # Even if no lane pivots, or the turns of the held updates would depend on the neighbours.
        lanes_fetch(group, nonbasic, basic, &row)
        lanes_exchange(group, mand(active, blocked), &row, &column, bound, NULL)
        lanes_update_or_hold(group, nonbasic, basic)
