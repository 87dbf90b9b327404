# Choosing a pivot in each lane: pricing, lifts and ratio tests.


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


cdef inline Candidate candidate_at(
    const LaneSide* side, Index k, const Slicer* slicer, vec direction, double tolerance, vec tags,
    const bint dual, const vec* lift,
) noexcept nogil:
    cdef vec speed, ahead, gap, rate
    side.slice[k] = entry_at(slicer, k)
    speed = vtimes_sign(side.slice[k], direction)
    ahead, rate = vselect_sign(speed, side.lower[k], side.upper[k]), vabs(speed)
    if dual:
        gap, rate = side.cost[k], vkeep(vne(ahead, side.value[k]), rate)
    else:
        gap = vsub(ahead, side.value[k])
    if lift:
        gap = vadd(gap, vtimes_sign(lift[0], speed))
    return Candidate(vadd(vabs(gap), vset(tolerance)), rate, tags)


cdef inline mask lanes_ratio(
    Group* group, LaneSide* side, vec* costs, const Places* fetched, vec direction, Places* chosen,
    const vec* lift,
) noexcept nogil:
    """The candidate with the least (gap + tolerance) / rate: among ties, the largest pivot.

    The slice is fetched on the way. Neighbours meet first, so that only every other comparison
    waits for the one before. `costs` is for the nonbasic side, and `lift`, unless null, widens
    the bounds of the basic one.
    """
    cdef LaneSide own = side[0]
    cdef bint dual = side == &group.nonbasic
    cdef double tolerance = group.settings.dual_pivoting if dual else group.settings.primal_pivoting
    cdef vec tags = vfirst_tags()
    cdef Candidate best = Candidate(vset(1), vzero(), tags), first, second
    cdef Slicer slicer = slicer_at(group, side, fetched)
    cdef Index k
    own.cost = costs
    if own.count % 2:
        best = sooner(best, candidate_at(&own, 0, &slicer, direction, tolerance, tags, dual, lift))
        tags = vnext_tags(tags)
    for k in range(own.count % 2, own.count, 2):
        first = candidate_at(&own, k, &slicer, direction, tolerance, tags, dual, lift)
        tags = vnext_tags(tags)
        second = candidate_at(&own, k + 1, &slicer, direction, tolerance, tags, dual, lift)
        best, tags = sooner(best, sooner(first, second)), vnext_tags(tags)
    set_places(chosen, best.tags)
    return vgt(best.rate, vset(PIVOT_TOLERANCE))


cdef inline mask lanes_lift(Group* group, mask lanes) noexcept nogil:
    """Return those of the lanes whose costs need a lift. If any do, write group.lifted for all."""
    cdef LaneSide side = group.nonbasic
    cdef vec* lifted = group.lifted
    cdef vec worst = vzero(), lift, cost
    cdef Index k
    for k in range(side.count):
        worst = vmax(usable_gain(side.value[k], side.lower[k], side.upper[k], side.cost[k]), worst)
    lanes = mand(lanes, vgt(worst, vset(group.settings.dual_pivoting)))
    if any_lane(lanes):
        lift = vmul(worst, vset(LIFT))
        for k in range(side.count):
            cost = lifted_cost(side.value[k], side.lower[k], side.upper[k], side.cost[k], lift)
            lifted[k] = vselect(lanes, cost, side.cost[k])
    return lanes


cdef inline mask lanes_dearest_free(Group* group, Places* column) noexcept nogil:
    cdef LaneSide* side = &group.nonbasic
    cdef vec tags = vfirst_tags(), best = vtag(vset(LOWEST_RATIO), tags), size
    cdef mask candidate
    cdef Index k
    for k in range(side.count):
        size = free_merit(
            side.value[k], side.lower[k], side.upper[k], side.cost[k],
            group.settings.dual_pivoting, &candidate,
        )
        best, tags = vmax(vkeep(candidate, vtag(size, tags)), best), vnext_tags(tags)
    set_places(column, best)
    return vgt(best, vset(2 * LOWEST_RATIO))
