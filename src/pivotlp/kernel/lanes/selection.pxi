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
            score = with_fixed_first(score, lower, upper)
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
    cdef Index variables = group.basic.count + group.nonbasic.count
    cdef vec budget = vset(min(group.settings.maxiter, 2 * variables + 8))
    group.live = mbut(group.live, mand(active, vge(group.iterations, budget)))
    return mand(active, group.live)


cdef inline Candidate candidate_at(
    const LaneSide* side, Index k, const Slicer* slicer, vec direction, vec slack, vec tags,
    const bint dual,
) noexcept nogil:
    cdef vec speed, ahead, gap, rate
    side.slice[k] = entry_at(slicer, k)
    speed = vtimes_sign(side.slice[k], direction)
    ahead, rate = vselect_sign(speed, side.lower[k], side.upper[k]), vabs(speed)
    if dual:
        gap, rate = side.cost[k], vkeep(vne(ahead, side.value[k]), rate)
    else:
        gap = vsub(ahead, side.value[k])
    return Candidate(vabs(vadd(vtimes_sign(gap, speed), slack)), rate, tags)


cdef inline mask lanes_ratio(
    Group* group, LaneSide* side, const Places* fetched, vec direction, Places* chosen, vec lift
) noexcept nogil:
    """The candidate with the least (gap + tolerance) / rate: among ties, the largest pivot.

    The slice is fetched on the way. Neighbours meet first, so that only every other comparison
    waits for the one before. The lift widens every gap.
    """
    cdef LaneSide own = side[0]
    cdef bint dual = side == &group.nonbasic
    cdef double tolerance = group.settings.dual_pivoting if dual else group.settings.primal_pivoting
    cdef vec slack = vadd(lift, vset(tolerance)), tags = vfirst_tags()
    cdef Candidate best = Candidate(vset(1), vzero(), tags), first, second
    cdef Slicer slicer = slicer_at(group, side, fetched)
    cdef Index k
    if own.count % 2:
        best = sooner(best, candidate_at(&own, 0, &slicer, direction, slack, tags, dual))
        tags = vnext_tags(tags)
    for k in range(own.count % 2, own.count, 2):
        first = candidate_at(&own, k, &slicer, direction, slack, tags, dual)
        tags = vnext_tags(tags)
        second = candidate_at(&own, k + 1, &slicer, direction, slack, tags, dual)
        best, tags = sooner(best, sooner(first, second)), vnext_tags(tags)
    set_places(chosen, best.tags)
    return vgt(best.rate, vset(PIVOT_TOLERANCE))


cdef inline vec lanes_lift(Group* group) noexcept nogil:
    """For each lane's costs; zero if they need none."""
    cdef LaneSide side = group.nonbasic
    cdef vec even = vzero(), odd = even, gain
    cdef Index k
    for k in range(side.count):
        gain = usable_gain(side.value[k], side.lower[k], side.upper[k], side.cost[k])
        even, odd = odd, vmax(gain, even)
    gain = vmax(even, odd)
    return vkeep(vgt(gain, vset(group.settings.dual_pivoting)), vmul(gain, vset(LIFT)))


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
