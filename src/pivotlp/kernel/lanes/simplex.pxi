# Pivoting in lanes: dual pivots for phase I and primal pivots for phase II, by steepest edge.
# A lane with nothing to do has zero multipliers, so no lane's result depends on its neighbours.


cdef inline mask lanes_price(Group* group, LaneSide* side, Places* chosen) noexcept nogil:
    """Choose on the basic side a row to leave, or on the other a column to enter."""
    cdef const Settings* settings = group.settings
    cdef vec tags = vfirst_tags(), best = vtag(vset(LOWEST_RATIO), tags), value, lower, upper, score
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
        best, tags = vmax(vkeep(candidate, vtag(score, tags)), best), vnext_tags(tags)
    set_places(chosen, best)
    return mand(group.live, vgt(best, vset(2 * LOWEST_RATIO)))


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
    vec gap, rate, tags


cdef inline Candidate sooner(Candidate best, Candidate other) noexcept nogil:
    """Compare by cross-multiplying. A rate that is not positive never wins."""
    cdef mask better = vlt(vmul(other.gap, best.rate), vmul(best.gap, other.rate))
    return Candidate(
        vselect(better, other.gap, best.gap), vselect(better, other.rate, best.rate),
        vselect(better, other.tags, best.tags),
    )


cdef inline Candidate candidate_at(
    const LaneSide* side, Index k, const Slicer* slicer, vec direction, double tolerance, vec tags,
    const bint dual,
) noexcept nogil:
    cdef vec speed, ahead, gap, rate
    if slicer:
        side.slice[k] = entry_at(slicer, k)
    speed = vtimes_sign(side.slice[k], direction)
    ahead, rate = vselect_sign(speed, side.lower[k], side.upper[k]), vabs(speed)
    if dual:
        gap, rate = side.cost[k], vkeep(vne(ahead, side.value[k]), rate)
    else:
        gap = vsub(ahead, side.value[k])
    return Candidate(vadd(vabs(gap), vset(tolerance)), rate, tags)


cdef inline mask lanes_ratio(
    Group* group, LaneSide* side, const Places* fetched, vec direction, double tolerance,
    Places* chosen,
) noexcept nogil:
    """The candidate with the least (gap + tolerance) / rate: among ties, the largest pivot.

    The slice is fetched on the way, unless `fetched` is null. Neighbours meet first, so that only
    every other comparison waits for the one before.
    """
    cdef LaneSide own = side[0]
    cdef bint dual = side == &group.nonbasic
    cdef vec tags = vfirst_tags()
    cdef Candidate best = Candidate(vset(1), vzero(), tags), first, second
    cdef Slicer slicer
    cdef const Slicer* source = &slicer if fetched else NULL
    cdef Index k
    if fetched:
        slicer = slicer_at(group, side, fetched)
    if own.count % 2:
        best = sooner(best, candidate_at(&own, 0, source, direction, tolerance, tags, dual))
        tags = vnext_tags(tags)
    for k in range(own.count % 2, own.count, 2):
        first = candidate_at(&own, k, source, direction, tolerance, tags, dual)
        second = candidate_at(&own, k + 1, source, direction, tolerance, vnext_tags(tags), dual)
        best, tags = sooner(best, sooner(first, second)), vnext_tags(second.tags)
    set_places(chosen, best.tags)
    return vgt(best.rate, vset(PIVOT_TOLERANCE))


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
    Group* group, mask active, Places* row, Places* column, vec pivot, vec bound, vec* shift,
    const bint dual,
) noexcept nogil:
    """Pivot; the leaving variable rests at `bound`. The ratio test has fetched one of the slices.

    With p + 1 and 1 / p - 1 in the pivot's places, the whole exchange is one rank-one update.
    `shift`, unless null, is a second row of reduced costs.
    """
    cdef LaneSide basic = group.basic, nonbasic = group.nonbasic
    cdef vec inverse = vkeep(active, vdiv(vset(1), pivot))
    cdef vec change = vmul(vkeep(active, vsub(bound, pick(basic.value, row))), inverse)
    cdef vec cost = pick(nonbasic.cost, column), entry
    cdef vec shifted = pick(shift, column) if shift else vzero()
    cdef vec entered = vadd(pick(nonbasic.value, column), change)
    cdef Slicer slicer = (
        slicer_at(group, &group.basic, column) if dual else slicer_at(group, &group.nonbasic, row)
    )
    cdef Index* position = group.position
    cdef unsigned lanes = mbits(active)
    cdef Index i, j, k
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
        position[basic.variable[i]], position[nonbasic.variable[j]] = nonbasic.count * WIDTH + i, j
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
    cdef mask found = lanes_ratio(group, side, row, direction, settings.dual_pivoting, column)
    cdef mask passed
    while group.boxed:
        speed = vmul(pick(side.slice, column), direction)
        far = vselect_sign(speed, pick(side.lower, column), pick(side.upper, column))
        left = vsub(
            vmul(direction, vsub(bound, pick(group.basic.value, row))),
            vmul(speed, vsub(far, pick(side.value, column))),
        )
        passed = mand(mand(active, found), vgt(left, vset(settings.primal_pivoting)))
        if not any_lane(passed):
            break
        lanes_flip(group, passed, column, far)
        found = lanes_ratio(group, side, NULL, direction, settings.dual_pivoting, column)
    return found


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
        lower = pick(basic.lower, &row)
        below = vlt(pick(basic.value, &row), lower)
        direction = vselect(below, vset(1), vset(-1))
        bound = vselect(below, lower, pick(basic.upper, &row))
        blocked = mbut(active, lanes_long_step(group, active, &row, &column, direction, bound))
        if any_lane(blocked):
            lanes_retire(group, blocked, &group.infeasible, row.tags, direction)
        lanes_exchange(
            group, mbut(active, blocked), &row, &column, pick(nonbasic.slice, &column), bound,
            shift if shifted else NULL, True,
        )
        lanes_update_or_hold(group, basic, nonbasic)
    for k in range(nonbasic.count):
        nonbasic.cost[k] = vadd(nonbasic.cost[k], shift[k])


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
        blocked = lanes_ratio(
            group, basic, &column, direction, group.settings.primal_pivoting, &row
        )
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
        # Even if no lane pivots, or the turns of the held updates would depend on the neighbours.
        lanes_exchange(group, mand(active, blocked), &row, &column, pivot, bound, NULL, False)
        lanes_update_or_hold(group, nonbasic, basic)
