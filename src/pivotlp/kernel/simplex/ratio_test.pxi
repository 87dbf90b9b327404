# Ratio tests. Primal and dual pivots measure their candidates differently, and share the search.
#
# A candidate is a breakpoint: it is reached after a step of gap / rate, and passing it takes `drop`
# off the objective's slope. Anything else has an infinite gap. Candidates are written only for the
# vectors in the support of the fetched slice, one after another.


cdef struct Fraction:
    vec gap, rate


cdef struct Candidate:
    vec gap, rate, tags


cdef inline Candidate sooner(Candidate best, Candidate other) noexcept nogil:
    """Cross-multiplying leaves the search a single division. A zero rate never wins."""
    cdef mask better = vlt(vmul(other.gap, best.rate), vmul(best.gap, other.rate))
    return Candidate(
        vselect(better, other.gap, best.gap), vselect(better, other.rate, best.rate),
        vselect(better, other.tags, best.tags),
    )


cdef inline vec room_ahead(const Side* side, Index k, vec speed) noexcept nogil:
    cdef vec bound = vselect_sign(speed, V(side.lower)[k], V(side.upper)[k])
    return vtimes_sign(vsub(bound, V(side.value)[k]), speed)


cdef inline Fraction basic_candidate(
    const Side* side, Index k, vec direction, vec smallest
) noexcept nogil:
    """Phase II: the bound that each basic variable moves toward, along the fetched column."""
    cdef vec speed = vtimes_sign(V(side.slice)[k], direction)
    cdef vec room = room_ahead(side, k, speed)
    return Fraction(vselect(vgt(vabs(speed), smallest), room, vset(INFINITY)), vabs(speed))


cdef inline Fraction nonbasic_candidate(
    const Side* side, Index k, vec direction, vec smallest, vec* drop
) noexcept nogil:
    """Dual: the reduced costs that move toward zero, along the fetched row."""
    cdef vec speed = vtimes_sign(V(side.slice)[k], direction), cost = V(side.cost)[k]
    cdef vec room = room_ahead(side, k, speed)
    cdef mask usable = mand(vgt(room, vzero()), vgt(vabs(speed), smallest))
    if drop:
        drop[0] = vmul(vabs(speed), room)
    return Fraction(vselect(usable, vtimes_sign(cost, speed), vset(INFINITY)), vabs(speed))


cdef inline Fraction candidate_of(
    const Side* side, const bint dual, Index k, vec direction, vec smallest, vec* drop
) noexcept nogil:
    if dual:
        return nonbasic_candidate(side, k, direction, smallest, drop)
    return basic_candidate(side, k, direction, smallest)


cdef inline void measure(Lp* lp, const bint dual, double lift, double direction) noexcept nogil:
    """Write the candidates, with each gap widened by the lift."""
    cdef Side side = lp.nonbasic if dual else lp.basic
    cdef RatioTestScratch found = lp.scratch.ratio_test
    cdef vec smallest = vset(lp.pivot_tolerance)
    cdef Fraction next
    cdef Index i
    for i in range(side.support.count):
        next = candidate_of(
            &side, dual, vector_of(side.support, i), vset(direction), smallest, V(found.drop) + i
        )
        V(found.gap)[i] = vadd(next.gap, vset(lift))
        V(found.rate)[i] = next.rate


cdef inline void measure_infeasible(Lp* lp, double direction) noexcept nogil:
    """Phase I: the next bound that each basic variable crosses, from either side.

    A variable that returns to a bounded range is charged at once for leaving its far end. That
    can only shorten the step, and keeps to one breakpoint each.
    """
    cdef Side side = lp.basic
    cdef vec* gap = V(lp.scratch.ratio_test.gap)
    cdef vec* rate = V(lp.scratch.ratio_test.rate)
    cdef vec* drop = V(lp.scratch.ratio_test.drop)
    cdef vec smallest = vset(lp.pivot_tolerance), speed, near, far, trend
    cdef mask returning
    cdef Index i, k
    for i in range(side.support.count):
        k = vector_of(side.support, i)
        speed = vtimes_sign(V(side.slice)[k], vset(direction))
        near = vselect_sign(speed, V(side.upper)[k], V(side.lower)[k])
        near, far = vtimes_sign(vsub(near, V(side.value)[k]), speed), room_ahead(&side, k, speed)
        trend = vtimes_sign(V(side.penalty)[k], speed)
        returning = vlt(trend, vzero())
        speed = rate[i] = vabs(speed)
        gap[i] = vselect(
            mand(vgt(speed, smallest), vle(trend, vzero())),
            vselect(returning, near, far), vset(INFINITY),
        )
        drop[i] = vadd(speed, vkeep(mand(returning, is_finite(far)), speed))


cdef inline double relaxed_step(
    RatioTestScratch* found, Index vectors, double tolerance
) noexcept nogil:
    """Harris's first pass: the longest step that overshoots no candidate by over the tolerance."""
    cdef const vec* gap = V(found.gap)
    cdef const vec* rate = V(found.rate)
    cdef Candidate even = Candidate(vset(1), vzero(), vzero()), odd = even
    cdef vec slack = vset(tolerance)
    cdef Index k
    for k in range(vectors):
        even, odd = odd, sooner(even, Candidate(vadd(gap[k], slack), rate[k], vzero()))
    even = sooner(even, odd)
    # The factor keeps the limiting candidate within the step, however the division rounded.
    return max(0.0, hmin(vdiv(even.gap, even.rate))) * (1 + LAST_PLACES)


cdef inline Index position_in(const Side* side, size_t candidate) noexcept nogil:
    return vector_of(side.support, candidate // WIDTH) * WIDTH + candidate % WIDTH


cdef Index lowest_within(Lp* lp, Side* side, double step, Index chosen) noexcept nogil:
    """Bland's choice among the candidates within the step whose pivots are not far too small."""
    cdef RatioTestScratch* found = &lp.scratch.ratio_test
    cdef double least = SUSPECT_PIVOT * found.rate[chosen]
    cdef Index k
    for k in range(side.support.count * WIDTH):
        if found.gap[k] <= step * found.rate[k] and found.rate[k] >= least and (
            side.variable[position_in(side, k)] < side.variable[position_in(side, chosen)]
        ):
            chosen = k
    return chosen


cdef inline Index harris(Lp* lp, Side* side, double step) noexcept nogil:
    """The largest pivot among the candidates within the relaxed step, or -1 if nothing blocks."""
    cdef RatioTestScratch* found = &lp.scratch.ratio_test
    cdef vec best = vzero(), tags = vfirst_tags(), rate
    cdef Index chosen, k
    if not step < INFINITY:
        return -1
    for k in range(side.support.count):
        rate = V(found.rate)[k]
        best = vmax(vkeep(vle(V(found.gap)[k], vmul(vset(step), rate)), vtag(rate, tags)), best)
        tags = vnext_tags(tags)
    chosen = best_tag(best)
    return lowest_within(lp, side, step, chosen) if lp.bland and chosen >= 0 else chosen


cdef Index long_step(
    Lp* lp, Side* side, double slope, double tolerance, double* turn
) noexcept nogil:
    """Pass breakpoints while the objective improves, then choose as Harris does.

    The candidates that were passed are those with a ratio below `turn`.
    """
    cdef RatioTestScratch* found = &lp.scratch.ratio_test
    cdef vec strongest = vzero()
    cdef mask passed
    cdef double enough, earlier = 0
    cdef Index vectors = side.support.count, chosen = -1, k
    turn[0] = turning_point(found, vectors, slope, tolerance, &chosen)
    if chosen >= 0:
        return chosen
    for k in range(vectors):
        passed = vlt(V(found.ratio)[k], vset(turn[0]))
        strongest = vmax(vkeep(passed, V(found.rate)[k]), strongest)
        V(found.gap)[k] = vselect(passed, vset(INFINITY), V(found.gap)[k])
    chosen = harris(lp, side, relaxed_step(found, vectors, tolerance))
    enough = LONG_STEP_PIVOT * hmax(strongest)
    if chosen < 0 or found.rate[chosen] >= enough:
        return chosen
    for k in range(vectors * WIDTH):
        if earlier <= found.ratio[k] < turn[0] and found.rate[k] >= enough:
            chosen, earlier = k, found.ratio[k]
    found.gap[chosen] = earlier * found.rate[chosen]
    turn[0] = earlier
    return chosen


cdef struct Choice:
    Index position  # -1 if nothing blocks
    double gap, rate
    double turn     # the ratio up to which a long step passed breakpoints


cdef inline Choice choice_of(Lp* lp, Side* side, Index candidate, double turn) noexcept nogil:
    cdef RatioTestScratch* found = &lp.scratch.ratio_test
    if candidate < 0:
        return Choice(-1, INFINITY, 1, 0)
    return Choice(position_in(side, candidate), found.gap[candidate], found.rate[candidate], turn)


cdef inline Choice first_block(
    Lp* lp, const bint dual, double lift, double direction, double tolerance
) noexcept nogil:
    """The candidate with the least (gap + lift + tolerance) / rate: nearly always Harris's choice.

    It takes one pass, and stores nothing. If one has been passed by over the tolerance, the rule
    would favour small pivots, and Harris's own is used.
    """
    cdef Side* own = &lp.nonbasic if dual else &lp.basic
    cdef Side side = own[0]
    cdef vec smallest = vset(lp.pivot_tolerance), way = vset(direction)
    cdef vec slack = vset(lift + tolerance), tags = vfirst_tags(), ratios
    cdef Candidate even = Candidate(vset(1), vzero(), tags), odd = even
    cdef Fraction next
    cdef double least
    cdef Index i
    for i in range(0 if lp.bland else side.support.count):
        next = candidate_of(&side, dual, vector_of(side.support, i), way, smallest, NULL)
        # Two searches take turns, since each comparison waits for the last.
        even, odd = odd, sooner(even, Candidate(vadd(next.gap, slack), next.rate, tags))
        tags = vnext_tags(tags)
    even = sooner(even, odd)
    ratios = vdiv(even.gap, even.rate)
    least = hmin(ratios)
    if 0 < least < INFINITY:
        i = lowest_bit(mbits(veq(ratios, vset(least))))
        return Choice(
            position_in(own, tag_of(D(&even.tags)[i])), D(&even.gap)[i] - tolerance,
            D(&even.rate)[i], 0,
        )
    measure(lp, dual, lift, direction)
    least = relaxed_step(&lp.scratch.ratio_test, side.support.count, tolerance)
    return choice_of(lp, own, harris(lp, own, least), 0)


cdef inline Choice blocking_row(Lp* lp, double direction, double overshoot) noexcept nogil:
    """The row that ends a move along the fetched column, if each may be passed by so much."""
    return first_block(lp, False, 0, direction, overshoot)


cdef inline Choice phase_one_row(Lp* lp, double direction, double slope) noexcept nogil:
    """The row at which the sum of the violations, falling at `slope`, stops falling."""
    cdef double turn = 0
    cdef Index row
    measure_infeasible(lp, direction)
    if lp.bland:
        row = harris(
            lp, &lp.basic,
            relaxed_step(&lp.scratch.ratio_test, lp.basic.support.count, lp.primal_tolerance),
        )
    else:
        row = long_step(lp, &lp.basic, slope * (1 - FLAT_SLOPE), lp.primal_tolerance, &turn)
    return choice_of(lp, &lp.basic, row, turn)


cdef inline Choice dual_column(
    Lp* lp, double lift, double direction, double shortfall
) noexcept nogil:
    """The column that enters so that the fetched row can make up its shortfall."""
    cdef Side* side = &lp.nonbasic
    cdef double turn = 0
    cdef Index column
    if lp.bland or not lp.state.boxed:
        return first_block(lp, True, lift, direction, lp.dual_tolerance)
    measure(lp, True, lift, direction)
    column = long_step(lp, side, shortfall - lp.primal_tolerance, lp.dual_tolerance, &turn)
    return choice_of(lp, side, column, turn)


cdef inline void flip_passed(Lp* lp, double direction, double turn, double* move) noexcept nogil:
    """Send the variables that `dual_column` passed to their other bound, and write their moves."""
    cdef Side* side = &lp.nonbasic
    cdef const vec* ratio = V(lp.scratch.ratio_test.ratio)
    cdef vec value
    cdef Index i, k
    fill(move, side.vectors if side.support.listed else 0, 0)
    for i in range(side.support.count):
        k = vector_of(side.support, i)
        value = vselect(
            vgt(vmul(V(side.slice)[k], vset(direction)), vzero()),
            V(side.upper)[k], V(side.lower)[k],
        )
        value = vselect(vlt(ratio[i], vset(turn)), value, V(side.value)[k])
        V(move)[k] = vsub(value, V(side.value)[k])
        V(side.value)[k] = value
