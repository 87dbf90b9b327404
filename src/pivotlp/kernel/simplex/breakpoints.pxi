# Where a long step ends, among the candidates that ratio_test.pxi has written.

cdef enum:
    QUEUE_DEPTH = 4  # breakpoints that each lane keeps in order; most long steps end among them
    VECTORS_TO_SHED = 16  # with fewer, a round of bisection costs less than shedding candidates


cdef Index keep_between(
    BreakpointsScratch kept, const double* ratio, const double* drop, Index vectors, double low,
    double high,
) noexcept nogil:
    """Copy the candidates within those ratios, perhaps in place. Return how many vectors."""
    cdef Index count = 0, first = 0, k
    cdef uint64_t bits
    while first < vectors:
        bits = 0
        for k in range(min(64 // WIDTH, vectors - first)):
            bits |= <uint64_t>mbits(
                mand(vge(V(ratio)[first + k], vset(low)), vle(V(ratio)[first + k], vset(high)))
            ) << (k * WIDTH)
        while bits:
            k, bits = first * WIDTH + lowest_bit(bits), bits & (bits - 1)
            kept.ratio[count], kept.drop[count] = ratio[k], drop[k]
            count += 1
        first += 64 // WIDTH
    fill_between(kept.ratio, count, vectors_for(count) * WIDTH, INFINITY)
    return vectors_for(count)


cdef double bisect_ratios(
    Lp* lp, const RatioTestScratch* found, Index vectors, double slope, double low, double spent
) noexcept nogil:
    """As turning_point, from `low` up, where about `spent` has been. A round is one masked sum."""
    cdef const double* drop = found.drop
    cdef const double* ratio = found.ratio
    cdef BreakpointsScratch kept = lp.scratch.breakpoints
    cdef vec least, most, total
    cdef double high = INFINITY, reach = 1.25, trial, shed = 0  # the drops of those below `low`
    cdef Index below = 0, up_to_high = vectors * WIDTH, count, k
    cdef mask passed
    while low < high:
        if high < INFINITY:
            trial = sqrt(low) * sqrt(high)
        else:  # a guess, as if the breakpoints were evenly spaced
            trial, reach = min(low * reach * max(1.0, slope / spent), HIGHEST_MERIT), reach * reach
        trial = trial if low < trial < high else low
        least, most, total, count = vset(INFINITY), vzero(), vzero(), 0
        for k in range(vectors):
            passed = vle(V(ratio)[k], vset(trial))
            total, count = vadd(total, vkeep(passed, V(drop)[k])), count + mcount(passed)
            most = vmax(vkeep(passed, V(ratio)[k]), most)
            least = vmin(vselect(passed, vset(INFINITY), V(ratio)[k]), least)
        if hsum(total) >= slope or hmin(least) == INFINITY:
            high, up_to_high = hmax(most), count
        else:
            low, below, spent, shed = hmin(least), count, hsum(total), hsum(total)
        count = up_to_high - below if high < INFINITY else vectors * WIDTH
        if vectors >= VECTORS_TO_SHED and 3 * count < vectors * WIDTH:
            vectors = keep_between(kept, ratio, drop, vectors, low if below else 0, high)
            ratio, drop, slope = kept.ratio, kept.drop, slope - shed
            up_to_high, below, shed = count, 0, 0
    return min(low, high)


cdef inline double untagged_ratio(double key) noexcept nogil:
    """No candidate below this can have come after the key's own."""
    return hmax(vtag(vset(key), vzero())) if key > 2 * LOWEST_RATIO else 0


cdef inline double turning_point(
    Lp* lp, RatioTestScratch* found, Index vectors, double slope, double tolerance, Index* alone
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
        return bisect_ratios(lp, found, vectors, slope, untagged_ratio(last), slope - left)
    if chosen >= 0 and found.rate[chosen] >= LONG_STEP_PIVOT * strongest and (
        untagged_ratio(least) * found.rate[chosen] > max(found.gap[chosen], 0.0) + tolerance
    ):
        alone[0] = chosen
        return found.ratio[chosen]
    return untagged_ratio(last)
