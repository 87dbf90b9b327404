# Ratio tests. Primal and dual pivots measure their candidates differently, and share the search.
#
# A candidate is a breakpoint: it is reached after a step of gap / rate, and passing it takes `drop`
# off the objective's slope. Anything else has an infinite gap.


cdef inline void measure_basic(Lp* lp, double direction) noexcept nogil:
    """Phase II: the bound that each basic variable moves toward, along the fetched column."""
    cdef Side side = lp.basic
    cdef vec* gap = V(lp.scratch.ratio_test.gap)
    cdef vec* rate = V(lp.scratch.ratio_test.rate)
    cdef vec smallest = vset(lp.pivot_tolerance), speed, value, room
    cdef Index k
    for k in range(side.vectors):
        speed, value = vmul(V(side.slice)[k], vset(direction)), V(side.value)[k]
        room = room_to_move(vgt(speed, vzero()), value, V(side.lower)[k], V(side.upper)[k])
        rate[k] = vabs(speed)
        gap[k] = vselect(vgt(vabs(speed), smallest), room, vset(INFINITY))


cdef inline void measure_infeasible(Lp* lp, double direction) noexcept nogil:
    """Phase I: the next bound that each basic variable crosses, from either side.

    A variable that returns to a bounded range is charged at once for leaving its far end. That
    can only shorten the step, and keeps to one breakpoint each.
    """
    cdef Side side = lp.basic
    cdef vec* gap = V(lp.scratch.ratio_test.gap)
    cdef vec* rate = V(lp.scratch.ratio_test.rate)
    cdef vec* drop = V(lp.scratch.ratio_test.drop)
    cdef vec smallest = vset(lp.pivot_tolerance), speed, above, below, near, far, trend
    cdef mask rising, returning
    cdef Index k
    for k in range(side.vectors):
        speed = vmul(V(side.slice)[k], vset(direction))
        above = vsub(V(side.upper)[k], V(side.value)[k])
        below = vsub(V(side.value)[k], V(side.lower)[k])
        rising, trend = vgt(speed, vzero()), vmul(speed, V(side.penalty)[k])
        near, far = vneg(vselect(rising, below, above)), vselect(rising, above, below)
        returning = vlt(trend, vzero())
        speed = rate[k] = vabs(speed)
        gap[k] = vselect(
            mand(vgt(speed, smallest), vle(trend, vzero())),
            vselect(returning, near, far), vset(INFINITY),
        )
        drop[k] = vadd(speed, vkeep(mand(returning, is_finite(far)), speed))


cdef inline void measure_nonbasic(Lp* lp, double direction) noexcept nogil:
    """Dual: the reduced costs that move toward zero, along the fetched row."""
    cdef Side side = lp.nonbasic
    cdef vec* gap = V(lp.scratch.ratio_test.gap)
    cdef vec* rate = V(lp.scratch.ratio_test.rate)
    cdef vec* drop = V(lp.scratch.ratio_test.drop)
    cdef vec smallest = vset(lp.pivot_tolerance), speed, value, room
    cdef mask rising
    cdef Index k
    for k in range(side.vectors):
        speed, value = vmul(V(side.slice)[k], vset(direction)), V(side.value)[k]
        rising = vgt(speed, vzero())
        room = room_to_move(rising, value, V(side.lower)[k], V(side.upper)[k])
        speed = rate[k] = vabs(speed)
        gap[k] = vselect(
            mand(vgt(speed, smallest), vgt(room, vzero())),
            vselect(rising, V(side.cost)[k], vneg(V(side.cost)[k])), vset(INFINITY),
        )
        drop[k] = vmul(speed, room)


cdef struct Fraction:
    vec gap, rate


cdef inline Fraction shorter(Fraction best, vec gap, vec rate) noexcept nogil:
    """Compare by cross-multiplying, which leaves the search a single division."""
    cdef mask is_shorter = vlt(vmul(gap, best.rate), vmul(best.gap, rate))
    return Fraction(vselect(is_shorter, gap, best.gap), vselect(is_shorter, rate, best.rate))


cdef inline double relaxed_step(
    RatioTestScratch* found, Index vectors, double tolerance
) noexcept nogil:
    """Harris's first pass: the longest step that overshoots no candidate by over the tolerance."""
    cdef const vec* gap = V(found.gap)
    cdef const vec* rate = V(found.rate)
    cdef Fraction even = Fraction(vset(1), vzero()), odd = even
    cdef vec slack = vset(tolerance)
    cdef Index k
    # Two searches at once, since each comparison waits for the one before.
    for k in range(vectors // 2):
        even = shorter(even, vadd(gap[2 * k], slack), rate[2 * k])
        odd = shorter(odd, vadd(gap[2 * k + 1], slack), rate[2 * k + 1])
    if vectors & 1:
        even = shorter(even, vadd(gap[vectors - 1], slack), rate[vectors - 1])
    even = shorter(even, odd.gap, odd.rate)
    # The factor keeps the limiting candidate within the step, however the division rounded.
    return max(0.0, hmin(vdiv(even.gap, even.rate))) * (1 + LAST_PLACES)


cdef inline Index harris(Lp* lp, Side* side, double tolerance) noexcept nogil:
    """The largest pivot among the candidates within the relaxed step, or -1 if nothing blocks."""
    cdef RatioTestScratch* found = &lp.scratch.ratio_test
    cdef double step = relaxed_step(found, side.vectors, tolerance)
    cdef vec best = vzero(), tags = vfirst_tags(), rate
    cdef Index chosen, k
    if not step < INFINITY:
        return -1
    for k in range(side.vectors):
        rate = V(found.rate)[k]
        best = vmax(vkeep(vle(V(found.gap)[k], vmul(vset(step), rate)), vtag(rate, tags)), best)
        tags = vnext_tags(tags)
    chosen = best_tag(best)
    if lp.bland and chosen >= 0:
        for k in range(side.count):
            found.eligible[k] = (
                found.gap[k] <= step * found.rate[k]
                and found.rate[k] >= SUSPECT_PIVOT * found.rate[chosen]
            )
        return lowest_numbered(side, found.eligible)
    return chosen


cdef inline double turning_point(
    RatioTestScratch* found, Index vectors, double slope
) noexcept nogil:
    """The ratio of the breakpoint at which the drops use up the slope, or else of the last one.

    Bisection on the ratios, with a masked sum a round: no sorting, and no branch per candidate.
    """
    cdef const vec* drop = V(found.drop)
    cdef vec* ratio = V(found.ratio)
    cdef vec least = vset(INFINITY), most = vzero(), spent
    cdef double low, high, trial
    cdef mask passed
    cdef Index k
    cdef int rounds = 0
    for k in range(vectors):
        ratio[k] = vdiv(vmax(V(found.gap)[k], vzero()), V(found.rate)[k])
        least = vmin(ratio[k], least)
        most = vmax(vkeep(is_finite(ratio[k]), ratio[k]), most)
    low, high = hmin(least), hmax(most)
    while low < high:
        # Most steps end within the first few breakpoints, so those are tried in turn.
        trial = low if rounds < 2 else sqrt(low) * sqrt(high)
        trial = trial if low < trial < high else low
        rounds += 1
        least, most, spent = vset(INFINITY), vzero(), vzero()
        for k in range(vectors):
            passed = vle(ratio[k], vset(trial))
            spent = vadd(spent, vkeep(passed, drop[k]))
            most = vmax(vkeep(passed, ratio[k]), most)
            least = vmin(vselect(passed, vset(INFINITY), ratio[k]), least)
        if hsum(spent) >= slope:
            high = hmax(most)
        else:
            low = hmin(least)
    return low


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
    cdef Index chosen, k
    turn[0] = turning_point(found, side.vectors, slope)
    for k in range(side.vectors):
        passed = vlt(V(found.ratio)[k], vset(turn[0]))
        strongest = vmax(vkeep(passed, V(found.rate)[k]), strongest)
        V(found.gap)[k] = vselect(passed, vset(INFINITY), V(found.gap)[k])
    chosen = harris(lp, side, tolerance)
    enough = LONG_STEP_PIVOT * hmax(strongest)
    if chosen < 0 or found.rate[chosen] >= enough:
        return chosen
    for k in range(side.count):
        if earlier <= found.ratio[k] < turn[0] and found.rate[k] >= enough:
            chosen, earlier = k, found.ratio[k]
    found.gap[chosen] = earlier * found.rate[chosen]
    turn[0] = earlier
    return chosen


cdef struct Choice:
    Index position  # -1 if nothing blocks
    double gap, rate
    double turn     # the ratio up to which a long step passed breakpoints


cdef inline Choice choice_of(Lp* lp, Index position, double turn) noexcept nogil:
    cdef RatioTestScratch* found = &lp.scratch.ratio_test
    if position < 0:
        return Choice(-1, INFINITY, 1, 0)
    return Choice(position, found.gap[position], found.rate[position], turn)


cdef inline Choice phase_two_row(Lp* lp, double direction) noexcept nogil:
    """The row that ends a move along the fetched column."""
    measure_basic(lp, direction)
    return choice_of(lp, harris(lp, &lp.basic, lp.primal_tolerance), 0)


cdef inline Choice phase_one_row(Lp* lp, double direction, double slope) noexcept nogil:
    """The row at which the sum of the violations, falling at `slope`, stops falling."""
    cdef double turn = 0
    cdef Index row
    measure_infeasible(lp, direction)
    if lp.bland:
        row = harris(lp, &lp.basic, lp.primal_tolerance)
    else:
        row = long_step(lp, &lp.basic, slope * (1 - FLAT_SLOPE), lp.primal_tolerance, &turn)
    return choice_of(lp, row, turn)


cdef inline Choice dual_column(Lp* lp, double direction, double shortfall) noexcept nogil:
    """The column that enters so that the fetched row can make up its shortfall."""
    cdef Side* side = &lp.nonbasic
    cdef double turn = 0
    cdef Index column
    measure_nonbasic(lp, direction)
    if lp.state.boxed and not lp.bland:
        column = long_step(lp, side, shortfall - lp.primal_tolerance, lp.dual_tolerance, &turn)
    else:
        column = harris(lp, side, lp.dual_tolerance)
    return choice_of(lp, column, turn)


cdef inline void flip_passed(Lp* lp, double direction, double turn, double* move) noexcept nogil:
    """Send the variables that `dual_column` passed to their other bound, and write their moves."""
    cdef Side* side = &lp.nonbasic
    cdef const vec* ratio = V(lp.scratch.ratio_test.ratio)
    cdef vec value
    cdef Index k
    for k in range(side.vectors):
        value = vselect(
            vgt(vmul(V(side.slice)[k], vset(direction)), vzero()),
            V(side.upper)[k], V(side.lower)[k],
        )
        value = vselect(vlt(ratio[k], vset(turn)), value, V(side.value)[k])
        V(move)[k] = vsub(value, V(side.value)[k])
        V(side.value)[k] = value
