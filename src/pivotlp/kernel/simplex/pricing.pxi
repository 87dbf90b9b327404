# Pricing: which variable enters (primal pivots) or leaves (dual pivots).
#
# Each rule ranks the same candidates: steepest edge by size / sqrt(weight), Dantzig by size, and
# Bland by the lowest variable number. That quotient is only a guide, so a rough one serves.


cdef inline vec leaving_merit(
    vec value, vec lower, vec upper, vec weight, double tolerance, bint steepest, mask* candidate
) noexcept nogil:
    cdef vec size = violation(value, lower, upper)
    candidate[0] = vgt(size, vset(tolerance))
    return vrough_root_div(size, weight) if steepest else vmin(size, vset(HIGHEST_MERIT))


cdef inline vec with_fixed_first(vec merit, vec lower, vec upper) noexcept nogil:
    return vfma(vkeep(veq(lower, upper), merit), vset(FIXED_PREFERENCE - 1), merit)


cdef inline vec entering_merit(
    vec value, vec lower, vec upper, vec cost, vec weight, double tolerance, bint steepest,
    mask* candidate,
) noexcept nogil:
    cdef vec size = usable_gain(value, lower, upper, cost), score = vrough_root_div(size, weight)
    cdef mask free = is_inside(value, lower, upper)
    candidate[0] = vgt(size, vset(tolerance))
    if steepest:
        return vfma(vkeep(free, score), vset(FREE_PREFERENCE - 1), score)
    return vmin(size, vset(HIGHEST_MERIT))


cdef Index lowest_numbered(Side* side, const double* is_candidate) noexcept nogil:
    cdef Index best = -1, i
    for i in range(side.count):
        if is_candidate[i] > 0 and (best < 0 or side.variable[i] < side.variable[best]):
            best = i
    return best


cdef inline Index best_entering(Lp* lp, const double* costs, bint steepest) noexcept nogil:
    cdef Side* side = &lp.nonbasic
    cdef vec best = vzero(), tags = vfirst_tags(), score
    cdef mask candidate
    cdef Index k
    for k in range(side.vectors):
        score = entering_merit(
            V(side.value)[k], V(side.lower)[k], V(side.upper)[k], V(costs)[k], V(side.weight)[k],
            lp.dual_tolerance, steepest, &candidate,
        )
        best, tags = vmax(vkeep(candidate, vtag(score, tags)), best), vnext_tags(tags)
    return best_tag(best)


cdef inline Index best_leaving(Lp* lp, bint steepest, bint prefers_fixed) noexcept nogil:
    cdef Side* side = &lp.basic
    cdef vec best = vzero(), tags = vfirst_tags(), score
    cdef mask candidate
    cdef Index k
    for k in range(side.vectors):
        score = leaving_merit(
            V(side.value)[k], V(side.lower)[k], V(side.upper)[k], V(side.weight)[k],
            lp.primal_tolerance, steepest, &candidate,
        )
        if prefers_fixed:
            score = with_fixed_first(score, V(side.lower)[k], V(side.upper)[k])
        best, tags = vmax(vkeep(candidate, vtag(score, tags)), best), vnext_tags(tags)
    return best_tag(best)


cdef Index choose_entering(Lp* lp, const double* cost) noexcept nogil:
    """The position of the entering column, or -1 if no reduced cost improves."""
    cdef Side* side = &lp.nonbasic
    cdef Index k
    if lp.bland:
        for k in range(side.vectors):
            V(lp.scratch.pricing.candidates)[k] = vkeep(
                improves(
                    V(side.value)[k], V(side.lower)[k], V(side.upper)[k], V(cost)[k],
                    lp.dual_tolerance,
                ),
                vset(1),
            )
        return lowest_numbered(side, lp.scratch.pricing.candidates)
    if lp.settings.pricing == DANTZIG:
        return best_entering(lp, cost, False)
    if not lp.state.columns_weighed:
        if best_entering(lp, cost, False) < 0:
            return -1
        weigh(lp, side)
    return best_entering(lp, cost, True)


cdef Index choose_leaving(Lp* lp) noexcept nogil:
    """The position of the leaving row, or -1 if the basis is feasible."""
    cdef Side* side = &lp.basic
    cdef Index k
    if lp.bland:
        for k in range(side.vectors):
            V(lp.scratch.pricing.candidates)[k] = vsub(
                violation(V(side.value)[k], V(side.lower)[k], V(side.upper)[k]),
                vset(lp.primal_tolerance),
            )
        return lowest_numbered(side, lp.scratch.pricing.candidates)
    if lp.settings.pricing == DANTZIG:
        return best_leaving(lp, False, False)
    if not lp.state.rows_weighed:
        if best_leaving(lp, False, False) < 0:
            return -1
        weigh(lp, side)
    return best_leaving(lp, True, not lp.settings.starts)
