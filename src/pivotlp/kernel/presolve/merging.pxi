# One problem's way through the merges, and its answer's way back into a proposal.

cdef struct Interval:
    double low, high


cdef struct Merger:
    const Merges* merges
    Proposal proposal  # its lp has the caller's problem
    double* factor     # by merge: this problem's,
    Interval* before   # and the limits that the host had until then
    double* lower      # by variable
    double* upper
    double* value
    double* rate       # its reduced cost, or a row's dual
    signed char* position


cdef void carve_merger(Merger* merger, Arena* arena) noexcept nogil:
    cdef const Merges* merges = merger.merges
    cdef Index vectors = vectors_for(merges.n) + vectors_for(merges.m)
    carve_proposal(&merger.proposal, merges.m, merges.n, arena)
    merger.factor = carve_vectors(arena, vectors_for(merges.count))
    merger.before = <Interval*>carve(arena, merges.count * sizeof(Interval))
    merger.lower = carve_vectors(arena, vectors)
    merger.upper = carve_vectors(arena, vectors)
    merger.value = carve_vectors(arena, vectors)
    merger.rate = carve_vectors(arena, vectors)
    merger.position = <signed char*>carve(arena, vectors * WIDTH)


cdef inline Interval ordered(double a, double b) noexcept nogil:
    return Interval(min(a, b), max(a, b))


cdef inline signed char side_through(signed char position, double factor) noexcept nogil:
    cdef bint is_turned = (factor < 0) & ((position == AT_LOWER) | (position == AT_UPPER))
    return position ^ (is_turned * (AT_LOWER ^ AT_UPPER))


cdef void read_factors(Merger* merger) noexcept nogil:
    """In a stack of matrices, a lone entry may differ from the first problem's."""
    cdef const Merges* merges = merger.merges
    cdef Lp* lp = &merger.proposal.lp
    cdef Index first = merges.first_logical, k
    cdef const Merge* merge
    for k in range(merges.count):
        merge = merges.merge + k
        if lp.settings.starts or not is_lone_merge(merges, merge):
            merger.factor[k] = merge.factor
        elif merge.gone < first:
            merger.factor[k] = -matrix_row(lp, merge.host - first)[merge.gone]
        else:
            merger.factor[k] = matrix_row(lp, merge.gone - first)[merge.host]


cdef Index merge_limits(Merger* merger) noexcept nogil:
    """Return the merge at which two limits cross, and stop there; or else their count."""
    cdef const Merges* merges = merger.merges
    cdef const Lp* lp = &merger.proposal.lp
    cdef double* lower = merger.lower
    cdef double* upper = merger.upper
    cdef Index gone, host, k
    cdef double factor
    cdef Interval own
    copy_vectors(lower, lp.lower, lp.layout.variable_vectors)
    copy_vectors(upper, lp.upper, lp.layout.variable_vectors)
    for k in range(merges.count):
        gone = merges.merge[k].gone
        host = merges.merge[k].host
        factor = merger.factor[k]
        merger.before[k] = Interval(lower[host], upper[host])
        if gone < merges.first_logical:
            own = ordered(lower[gone] * factor, upper[gone] * factor)
            lower[host] += own.low
            upper[host] += own.high
            continue
        own = ordered(lower[gone] / factor, upper[gone] / factor)
        if own.low > upper[host] or own.high < lower[host]:
            return k
        lower[host] = max(lower[host], own.low)
        upper[host] = min(upper[host], own.high)
    return merges.count


cdef void merge_basis(const Merges* merges, signed char* position) noexcept nogil:
    """By variable. Each host gets the place that it has once its line has been merged."""
    cdef const Merge* merge
    cdef signed char own
    cdef Index k
    for k in range(merges.count):
        merge = merges.merge + k
        own = side_through(position[merge.gone], merge.factor)
        if is_row_merge(merges, merge):
            position[merge.host] = position[merge.host] if own == BASIC else own
        elif BASIC in (own, position[merge.host]):
            position[merge.host] = BASIC
        elif own != position[merge.host]:  # a slack's row is mostly an equality, with no side
            position[merge.host] = own if merge.host >= merges.first_logical else AT_ZERO


# --- The way back

cdef inline signed char active_side(const Merger* merger, Index variable) noexcept nogil:
    """Where two limits are equal, only the rate says which of them holds."""
    cdef double rate = merger.rate[variable]
    return AT_LOWER * (rate > 0) + AT_UPPER * (rate < 0) + merger.position[variable] * (rate == 0)


cdef inline void split_row(Merger* merger, Index k) noexcept nogil:
    """The rate goes to the row if it is the row's limit that holds. An equality comes first, so
    that a row which an earlier objective has pinned stays out of the basis."""
    cdef Index gone = merger.merges.merge[k].gone, host = merger.merges.merge[k].host
    cdef double factor = merger.factor[k]
    cdef signed char side = active_side(merger, host)
    cdef bint is_basic = merger.position[host] == BASIC
    cdef bint is_equality = merger.lower[gone] == merger.upper[gone]
    cdef bint holds = (
        (side == AT_LOWER) & (merger.lower[host] > merger.before[k].low)
        | (side == AT_UPPER) & (merger.upper[host] < merger.before[k].high)
        | is_equality & (merger.before[k].low < merger.before[k].high)
    )
    cdef double moved = merger.rate[host] * holds
    # Products stand for branches that no CPU could predict. BASIC is zero.
    side *= not is_basic
    merger.value[gone] = factor * merger.value[host]
    merger.rate[gone] = moved / factor
    merger.rate[host] -= moved
    merger.position[gone] = holds * side_through(side, factor)
    merger.position[host] = side * (not holds)


cdef struct Rest:
    # One of the two parts of a sum rests at a bound, and the other takes what remains.
    int part
    double value
    double excess  # by which the other then breaks its own bounds


cdef inline Rest best_rest(double total, const Interval* ranges) noexcept nogil:
    """Of those that leave the other part within its bounds, the nearest to zero loses no digits."""
    cdef Rest best = Rest(1, 0, INFINITY)
    cdef const Interval* other
    cdef double value, excess
    cdef int k
    if ranges[1].low == ranges[1].high:  # as is the reverse of a reaction that goes one way
        return Rest(1, ranges[1].low, 0)
    for k in range(4):
        other = ranges + 1 - k // 2
        value = ranges[k // 2].high if k % 2 else ranges[k // 2].low
        excess = max(0.0, other.low - (total - value), total - value - other.high)
        if fabs(value) < INFINITY and (
            excess < best.excess or (excess == best.excess and fabs(value) < fabs(best.value))
        ):
            best = Rest(k // 2, value, excess)
    return best


cdef inline signed char place_within(double value, Interval limits) noexcept nogil:
    cdef bint is_low = value == limits.low, is_high = (value == limits.high) & (not is_low)
    return AT_ZERO + is_low * (AT_LOWER - AT_ZERO) + is_high * (AT_UPPER - AT_ZERO)


cdef inline void split_column(Merger* merger, Index k) noexcept nogil:
    """The host's value is shared out. At most one of the two parts is basic."""
    cdef Index gone = merger.merges.merge[k].gone, host = merger.merges.merge[k].host
    cdef double factor = merger.factor[k], total = merger.value[host]
    cdef bint is_basic = merger.position[host] == BASIC
    cdef signed char side = BASIC if is_basic else active_side(merger, host)
    cdef Interval[2] ranges  # of the host, and of what the column adds to it
    cdef double[2] values
    cdef signed char[2] places
    cdef Rest rest
    cdef int part
    ranges[0] = merger.before[k]
    ranges[1] = ordered(merger.lower[gone] * factor, merger.upper[gone] * factor)
    if side == AT_LOWER or side == AT_UPPER:
        for part in range(2):
            values[part] = ranges[part].low if side == AT_LOWER else ranges[part].high
            places[part] = side
    else:
        rest = best_rest(total, ranges)
        values[rest.part] = rest.value
        values[1 - rest.part] = total - rest.value
        for part in range(2):
            places[part] = place_within(values[part], ranges[part])
        if is_basic:
            places[1 - rest.part] = BASIC
    merger.value[host] = values[0]
    merger.position[host] = places[0]
    merger.rate[gone] = factor * merger.rate[host]
    side = merger.position[gone] = side_through(places[1], factor)
    merger.value[gone] = (
        merger.lower[gone] if side == AT_LOWER
        else merger.upper[gone] if side == AT_UPPER else values[1] / factor
    )


cdef void undo_merges(Merger* merger, Index count) noexcept nogil:
    """The first so many. What they leave is the proposal's point, multipliers and basis."""
    cdef const Merges* merges = merger.merges
    cdef Proposal* proposal = &merger.proposal
    cdef Index first = merges.first_logical, k
    for k in range(count - 1, -1, -1):
        if is_row_merge(merges, merges.merge + k):
            split_row(merger, k)
        else:
            split_column(merger, k)
        merger.lower[merges.merge[k].host] = merger.before[k].low
        merger.upper[merges.merge[k].host] = merger.before[k].high
    copy_vectors(proposal.point, merger.value, vectors_for(merges.n))
    copy_vectors(proposal.multipliers, merger.rate + first, vectors_for(merges.m))
    memcpy(proposal.position, merger.position, merges.n)
    memcpy(proposal.position + merges.n, merger.position + first, merges.m)


cdef void clear_answer(Merger* merger) noexcept nogil:
    cdef Index vectors = merger.proposal.lp.layout.variable_vectors
    fill(merger.value, vectors, 0)
    fill(merger.rate, vectors, 0)
    memset(merger.position, BASIC, vectors * WIDTH)


cdef inline void spread_left(
    double* by_variable, const int* left, const double* numbers, Index count
) noexcept nogil:
    cdef Index k
    for k in range(count):
        by_variable[left[k]] = numbers[k]


cdef void spread_columns(Merger* merger, const double* numbers) noexcept nogil:
    """A point or a ray of the smaller problem becomes the values, with its activities."""
    fill(merger.value, merger.proposal.lp.nonbasic.vectors, 0)
    spread_left(merger.value, merger.merges.left, numbers, merger.merges.columns_left)
    multiply_rows(&merger.proposal.lp, merger.value, merger.proposal.proof.size)


cdef void propose_merged_ray(Merger* merger, const double* ray) noexcept nogil:
    """Each move goes to the part of its sum that has no bound on that side."""
    cdef const Merges* merges = merger.merges
    cdef double* move = merger.value
    cdef const Merge* merge
    cdef double ahead
    cdef Index k
    spread_columns(merger, ray)
    for k in range(merges.count - 1, -1, -1):
        merge = merges.merge + k
        if is_row_merge(merges, merge):
            move[merge.gone] = merger.factor[k] * move[merge.host]
            continue
        ahead = merger.before[k].high if move[merge.host] > 0 else merger.before[k].low
        if fabs(ahead) < INFINITY:
            move[merge.gone] = move[merge.host] / merger.factor[k]
            move[merge.host] = 0
    copy_vectors(merger.proposal.ray, move, vectors_for(merges.n))


cdef void take_crossing(Merger* merger, Index k) noexcept nogil:
    """The two limits that cross at that merge are the certificate."""
    cdef const Merge* merge = merger.merges.merge + k
    cdef double factor = merger.factor[k]
    cdef double least = min(merger.lower[merge.gone] / factor, merger.upper[merge.gone] / factor)
    merger.rate[merge.host] = -1 if least > merger.upper[merge.host] else 1
    merger.rate[merge.gone] = -merger.rate[merge.host] / factor


cdef void take_listed_basis(Merger* merger, const Targets* smaller, Index i) noexcept nogil:
    """Of a batch's optimum, which lists its basic columns and its tight rows."""
    cdef const Merges* merges = merger.merges
    cdef Index n = merges.columns_left, width = min(n, merges.rows_left), variable, k
    cdef double value
    cdef bint is_low
    for k in range(n):
        variable = merges.left[k]
        merger.position[variable] = place_within(
            merger.value[variable], Interval(merger.lower[variable], merger.upper[variable])
        )
    for k in range(i * width, (i + 1) * width):
        if smaller.basic[k] < 0:
            return
        merger.position[merges.left[smaller.basic[k]]] = BASIC
        variable = merges.left[n + smaller.tight[k]]
        value = merger.value[variable]
        is_low = value - merger.lower[variable] < merger.upper[variable] - value
        merger.position[variable] = AT_LOWER if is_low else AT_UPPER


cdef void take_merged_verdict(
    Merger* merger, const Targets* smaller, Index i, const signed char* positions, bint is_exact
) noexcept nogil:
    """From answer i of the smaller problems. `positions` is its basis, unless that is null.

    A reduced cost may become the dual of a bound's row, where the rounding of its sum would be an
    error. With `is_exact`, it has none.
    """
    cdef const Merges* merges = merger.merges
    cdef Lp* lp = &merger.proposal.lp
    cdef Index m = merges.rows_left, n = merges.columns_left, k
    cdef const int* rows = merges.left + n
    if lp.status == INFEASIBLE:
        spread_left(merger.rate, rows, smaller.duals + i * m, m)
        subtract_columns(lp, merger.rate, merger.proposal.proof.size)
        return
    for k in range(n + m if positions else 0):
        merger.position[merges.left[k]] = positions[k]
    if lp.status == UNBOUNDED:
        propose_merged_ray(merger, smaller.reduced_costs + i * n)
        spread_columns(merger, smaller.x + i * n)
        return
    spread_left(merger.value, merges.left, smaller.x + i * n, n)
    spread_left(merger.value, rows, smaller.rows + i * m, m)
    spread_left(merger.rate, merges.left, smaller.reduced_costs + i * n, n)
    spread_left(merger.rate, rows, smaller.duals + i * m, m)
    if not positions:
        take_listed_basis(merger, smaller, i)
    if is_exact:
        sum_reduced_costs_exactly(lp, merger.rate, &merger.proposal.proof)
    for k in range(n + m):  # a basic variable's rate is only rounding
        merger.rate[merges.left[k]] *= merger.position[merges.left[k]] != BASIC
