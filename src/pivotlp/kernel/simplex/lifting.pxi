# Dual pivots from a basis whose costs do not suit it.
#
# The ratio test sees every reduced cost lifted toward its right sign by one amount, which is found
# afresh at each pivot from the worst of them. A large lift favours large pivots, and as it fades
# the true costs take over. Nothing makes that finite, so the lifts are counted.


cdef inline vec free_merit(
    vec value, vec lower, vec upper, vec cost, double tolerance, mask* candidate
) noexcept nogil:
    candidate[0] = mand(is_inside(value, lower, upper), vgt(vabs(cost), vset(tolerance)))
    return vmin(vabs(cost), vset(HIGHEST_MERIT))


cdef inline Index dearest_free(Lp* lp) noexcept nogil:
    """The position of the free column with the largest reduced cost, or -1 if none has one."""
    cdef Side* side = &lp.nonbasic
    cdef vec best = vzero(), tags = vfirst_tags(), size
    cdef mask candidate
    cdef Index k
    for k in range(side.vectors):
        size = free_merit(
            V(side.value)[k], V(side.lower)[k], V(side.upper)[k], V(side.cost)[k],
            lp.dual_tolerance, &candidate,
        )
        best, tags = vmax(vkeep(candidate, vtag(size, tags)), best), vnext_tags(tags)
    return best_tag(best)


cdef inline double worst_cost(Lp* lp) noexcept nogil:
    """The largest reduced cost of the wrong sign."""
    cdef Side side = lp.nonbasic
    cdef vec worst = vzero(), gain
    cdef Index k
    for k in range(side.vectors):
        gain = usable_gain(V(side.value)[k], V(side.lower)[k], V(side.upper)[k], V(side.cost)[k])
        worst = vmax(gain, worst)
    return hmax(worst)


cdef inline Index lifts_allowed(Lp* lp) noexcept nogil:
    """A dense problem seldom uses them all. A large sparse one is apt to wander."""
    cdef Index short = min(lp.basic.count, lp.nonbasic.count)
    return 0 if lp.attempt or lp.bland else short // 4 if lp.settings.starts else 2 * short
