# A pivot that changes few cells changes only those, and moves the weights by the difference.
# Updates commute, so it need not wait for those that are pending.

cdef enum:
    # The cost of changing a vector on its own, beside its share of a delayed update: while T is
    # within a typical L2 or L3 cache, and beyond that.
    NEAR_COST = 2
    DISTANT_COST = 7
    CACHED_CELLS = 500000
    SPARSE_SPREAD = 4  # a delayed update reaches about this many times the lines of one pivot


cdef inline vec squares_gained(vec old, vec new, vec total) noexcept nogil:
    return vfma(vsub(new, old), vadd(new, old), total)


cdef inline void reweigh_own_line(Lp* lp, Index own, double pivot) noexcept nogil:
    """For the cross weights: the pivot's line was the pivot times what it is now."""
    cdef const vec* cells = V(line(lp, own))
    cdef vec* weight = V(lp.cross.weight)
    cdef vec change = vset(1 - pivot * pivot)
    cdef Support support = lp.cross.support
    cdef Index i, k
    for i in range(support.count):
        k = vector_of(support, i)
        weight[k] = vmax(vfma(vmul(cells[k], cells[k]), change, weight[k]), vset(1))


cdef inline void update_supported_group(
    Lp* lp, const double* multiplier, const double* factor, const int* active, const int breadth,
    const bint weigh_cross,
) noexcept nogil:
    cdef Support support = lp.cross.support
    cdef vec* weight = V(lp.cross.weight)
    cdef (vec*)[2] cells
    cdef vec[2] times, change
    cdef vec source, old, new
    cdef Index i, k
    cdef int j
    for j in range(breadth):
        cells[j], times[j], change[j] = V(line(lp, active[j])), vset(multiplier[active[j]]), vzero()
    for i in range(support.count):
        k = vector_of(support, i)
        source = V(factor)[k]
        for j in range(breadth):
            old = cells[j][k]
            new = cells[j][k] = vfma(times[j], source, old)
            if weigh_cross:
                weight[k] = squares_gained(old, new, weight[k])
            else:
                change[j] = squares_gained(old, new, change[j])
    for j in range(0 if weigh_cross else breadth):
        lp.lines.weight[active[j]] = max(1.0, lp.lines.weight[active[j]] + hsum(change[j]))


cdef inline void update_supported(
    Lp* lp, const double* multiplier, const double* factor, const int* active, Index lines,
    const bint weigh_cross,
) noexcept nogil:
    """Two lines at a time, since each step of a line's sum of squares waits for the last."""
    cdef Index pair
    for pair in range(lines // 2):
        update_supported_group(lp, multiplier, factor, active + 2 * pair, 2, weigh_cross)
    if lines & 1:
        update_supported_group(lp, multiplier, factor, active + lines - 1, 1, weigh_cross)


cdef inline void update_mapped_lines(
    Lp* lp, const double* multiplier, const double* factor, const int* active, Index lines,
    const uint64_t* filled, Index count, const bint weigh_cross,
) noexcept nogil:
    """`filled` is the map of the factor, which has `count` vectors that are not zero."""
    cdef Index words = words_for(lp.cross.vectors), lead = 1 + 16 // (count + 1), word, i, j, k
    cdef vec* weight = V(lp.cross.weight)
    cdef vec* cells
    cdef const vec* ahead  # a line whose cells are asked for now, since each is a cache miss
    cdef vec noise = noise_level(lp), times, change, old, new
    cdef uint64_t bits, left
    cdef mask kept
    for j in range(lines):
        i, ahead = active[j], V(line(lp, active[min(j + lead, lines - 1)]))
        cells, times, change = V(line(lp, i)), vset(multiplier[i]), vzero()
        for word in range(words):
            bits = filled[word]
            if not bits:
                continue
            left = map_part(lp, word)[i] & ~bits
            while bits:
                k = next_vector(&bits, word)
                prefetch(ahead + k)
                old = cells[k]
                new = vfma(times, V(factor)[k], old)
                kept = mnot(vle(vabs(new), noise))
                cells[k] = vkeep(kept, new)
                left |= <uint64_t>any_lane(kept) << (k & 63)
                if weigh_cross:
                    weight[k] = squares_gained(old, new, weight[k])
                else:
                    change = squares_gained(old, new, change)
            map_part(lp, word)[i] = left
        if not weigh_cross:
            lp.lines.weight[i] = max(1.0, lp.lines.weight[i] + hsum(change))


cdef bint update_sparsely(
    Lp* lp, const double* multiplier, const double* factor, Index own, double pivot
) noexcept nogil:
    """Return whether the update was sparse enough to be made. The own line's multiplier is zero."""
    cdef int* active = lp.scratch.sparse_update.active
    cdef uint64_t* filled = lp.scratch.sparse_update.filled
    cdef Index lines = list_nonzeros(multiplier, lp.lines.count, active)
    cdef Index vectors = lp.cross.vectors, count = lp.cross.support.count
    cdef bint weigh_cross = is_weighed(lp, lp.cross)
    cdef bint is_cached = lp.lines.count * lp.layout.stride <= CACHED_CELLS
    cdef Index cost = NEAR_COST if is_cached else DISTANT_COST
    if lp.state.mapped:
        if cost * lines * count > (min(lp.lines.count, SPARSE_SPREAD * lines) + 8) * vectors:
            return False
        spend(lp.watch, 4 * WIDTH * lines * count)
        map_support(lp.cross.support, vectors, filled, 1)
        if weigh_cross:
            update_mapped_lines(lp, multiplier, factor, active, lines, filled, count, True)
        else:
            update_mapped_lines(lp, multiplier, factor, active, lines, filled, count, False)
    elif NEAR_COST * lines * count > lp.lines.count * vectors:
        return False
    elif weigh_cross:
        update_supported(lp, multiplier, factor, active, lines, True)
    else:
        update_supported(lp, multiplier, factor, active, lines, False)
    if weigh_cross:
        reweigh_own_line(lp, own, pivot)
    return True
