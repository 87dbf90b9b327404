# Where a long step ends, among the candidates that ratio_test.pxi has written.

cdef enum:
    QUEUE_DEPTH = 4  # breakpoints that each lane keeps in order; most long steps end among them


cdef double bisect_ratios(
    const RatioTestScratch* found, Index vectors, double slope, double low, double spent
) noexcept nogil:
    """As turning_point, from `low` up, where about `spent` has been. A round is one masked sum."""
    cdef const double* drop = found.drop
    cdef const double* ratio = found.ratio
    cdef vec least, most, total
    cdef double high = INFINITY, reach = 1.25, spent_at_high = 0, trial
    cdef Index turn = 0, k
    cdef mask passed
    while low < high:
        turn += high < INFINITY
        if turn % 3:  # a guess, as if the breakpoints were evenly spaced
            trial = low + (high - low) * ((slope - spent) / (spent_at_high - spent))
        elif turn:
            trial = sqrt(low) * sqrt(high)
        else:
            trial, reach = min(low * reach * max(1.0, slope / spent), HIGHEST_MERIT), reach * reach
        trial = trial if low < trial < high else low
        least, most, total = vset(INFINITY), vzero(), vzero()
        for k in range(vectors):
            passed = vle(V(ratio)[k], vset(trial))
            total = vadd(total, vkeep(passed, V(drop)[k]))
            most = vmax(vkeep(passed, V(ratio)[k]), most)
            least = vmin(vselect(passed, vset(INFINITY), V(ratio)[k]), least)
        if hsum(total) >= slope or hmin(least) == INFINITY:
            high, spent_at_high = hmax(most), hsum(total)
        else:
            low, spent = hmin(least), hsum(total)
    return min(low, high)


cdef inline double untagged_ratio(double key) noexcept nogil:
    """No candidate below this can have come after the key's own."""
    return hmax(vtag(vset(key), vzero())) if key > 2 * LOWEST_RATIO else 0


cdef inline double turning_point(
    RatioTestScratch* found, Index vectors, double slope, double tolerance, Index* alone
) noexcept nogil:
    """The ratio of the breakpoint at which the drops use up the slope, or else of the last one.

    Each lane keeps its least few ratios in order, and those queues are merged until one runs out.
    If the breakpoint has no rival within the tolerance, and a good pivot, it is put in `alone`.
    """
    cdef vec[QUEUE_DEPTH + 1] queue
    cdef vec tags = vfirst_tags(), key
    cdef double left = slope, last = 0, strongest = 0, least
    cdef mask taken
    cdef Index chosen = -1, k
    cdef int i
    for i in range(QUEUE_DEPTH + 1):
        queue[i] = vset(HIGHEST_MERIT if i < QUEUE_DEPTH else -1)
    for k in range(vectors):
        key = V(found.ratio)[k] = vdiv(vmax(V(found.gap)[k], vzero()), V(found.rate)[k])
        key = vtag(vmax(vmin(key, vset(HIGHEST_MERIT)), vset(LOWEST_RATIO)), tags)
        tags = vnext_tags(tags)
        for i in range(QUEUE_DEPTH):
            queue[i], key = vmin(key, queue[i]), vmax(key, queue[i])
    least = hmin(queue[0])
    while 0 < least < HIGHEST_MERIT / 2 and (left > 0 or chosen < 0):
        chosen, last, taken = tag_of(least), least, veq(queue[0], vset(least))
        left, strongest = left - found.drop[chosen], max(strongest, found.rate[chosen])
        for i in range(QUEUE_DEPTH):
            queue[i] = vselect(taken, queue[i + 1], queue[i])
        least = hmin(queue[0])
    if least < 0 and left > 0:
        return bisect_ratios(found, vectors, slope, untagged_ratio(last), slope - left)
    if chosen >= 0 and found.rate[chosen] >= LONG_STEP_PIVOT * strongest and (
        untagged_ratio(least) * found.rate[chosen] > max(found.gap[chosen], 0.0) + tolerance
    ):
        alone[0] = chosen
        return found.ratio[chosen]
    return untagged_ratio(last)
