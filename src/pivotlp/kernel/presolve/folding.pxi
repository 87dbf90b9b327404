# The dual of a problem whose columns are mostly members of their rows; see members.pxi.
#
# Its rows are the long columns, each with its mirror. Its columns are the segments of each row's
# multiplier, which is their sum, and then one for each nonzero bound of a long column.

cdef struct Dual:
    double* c
    double* A
    double* b_lb
    double* b_ub
    double* lower
    double* upper


cdef inline Index variables_of(const Fold* fold) noexcept nogil:
    return fold.proposal.lp.nonbasic.count + fold.proposal.lp.basic.count


cdef inline double origin_of(const FoldRow* row) noexcept nogil:
    """The multiplier nearest to zero. The segments are measured outward from here."""
    return min(max(0.0, row.lowest), row.highest)


cdef inline double span_of(Member member) noexcept nogil:
    return member.entry * (member.high - member.low)


cdef inline bint is_cut(Member member) noexcept nogil:
    return span_of(member) > 0 and member.row.lowest < member.price < member.row.highest


cdef inline bint rests_high(Member member) noexcept nogil:
    """With its row's multiplier at the origin."""
    return fabs(member.high) < INFINITY and (
        member.price < origin_of(member.row) or member.price <= member.row.lowest
    )


cdef inline double* value_at(Fold* fold, double* x, Index v) noexcept nogil:
    cdef Index n = fold.proposal.lp.nonbasic.count
    return x + v if v < n else &fold.rows[v - n].activity


cdef inline double rest_member(Fold* fold, Index v, Member member, bint is_high) noexcept nogil:
    """Give it that place in the proposal, and return its value."""
    cdef double value = member.high if is_high else member.low
    cdef signed char side = AT_UPPER if is_high == (member.entry > 0) else AT_LOWER
    if fabs(value) == INFINITY:
        value, side = 0, AT_ZERO
    value_at(fold, fold.proposal.point, v)[0], fold.proposal.position[v] = value, side
    return value


cdef inline double cut_price(const Fold* fold, Index segment) noexcept nogil:
    return member_of(fold, fold.cuts[segment]).price


cdef inline void sort_cuts(Fold* fold, Index start, Index stop) noexcept nogil:
    """By price, as Shell does."""
    cdef Index gap = stop - start, i, k
    while gap > 1:
        gap = gap // 3 + 1
        for i in range(start + gap, stop):
            k = i
            while k - gap >= start and cut_price(fold, k - gap) > cut_price(fold, k):
                fold.cuts[k - gap], fold.cuts[k] = fold.cuts[k], fold.cuts[k - gap]
                k -= gap


cdef double bound_multipliers(Fold* fold, bint* may_cut) noexcept nogil:
    """Return the size of the largest price."""
    cdef double most = 0
    cdef FoldRow* row
    cdef Member member
    cdef Index i, v
    for i in range(fold.proposal.lp.basic.count):
        row = fold.rows + i
        row.lowest, row.highest, row.below, row.above, row.stop = -INFINITY, INFINITY, -1, -1, 0
    for v in range(variables_of(fold)):
        if is_member(fold, v):
            member = member_of(fold, v)
            row, most = member.row, max(most, fabs(member.price))
            may_cut[0] |= 0 < span_of(member) < INFINITY
            if fabs(member.low) == INFINITY and member.price >= row.lowest:
                row.lowest, row.below = member.price, <int>v
            if fabs(member.high) == INFINITY and member.price <= row.highest:
                row.highest, row.above = member.price, <int>v
    return most


cdef bint find_segments(Fold* fold) noexcept nogil:
    """Set the dual's width. False if a cost or a price is too large for a limit."""
    cdef const Lp* lp = &fold.proposal.lp
    cdef bint may_cut = False
    cdef double most = max(bound_multipliers(fold, &may_cut), largest(lp.cost, lp.nonbasic.vectors))
    cdef FoldRow* row
    cdef Index cuts, i, j, v
    if may_cut:
        for v in range(variables_of(fold)):
            if is_member(fold, v) and is_cut(member_of(fold, v)):
                member_of(fold, v).row.stop += 1
    fold.n = 0
    for i in range(lp.basic.count):
        row, cuts = fold.rows + i, fold.rows[i].stop
        row.start, row.stop = <int>fold.n, <int>fold.n + (row.host == i)
        fold.n = row.stop + cuts
    if may_cut:
        for v in range(variables_of(fold)):
            if is_member(fold, v) and is_cut(member_of(fold, v)):
                row = member_of(fold, v).row
                fold.cuts[row.stop], row.stop = <int>v, row.stop + 1
        for i in range(lp.basic.count):
            sort_cuts(fold, fold.rows[i].start + 1, fold.rows[i].stop)
    for j in range(lp.nonbasic.count):
        if fold.place[j] >= 0:
            fold.n += (0 < fabs(lp.lower[j]) < INFINITY) + (0 < fabs(lp.upper[j]) < INFINITY)
    return most < INFINITE_BOUND


cdef inline void write_segments(const Fold* fold, const FoldRow* row, Dual dual) noexcept nogil:
    """The first has the row's entries so far, and the cost of the one that holds the origin."""
    cdef Index middle = row.start, place, k
    cdef double low, high, base
    while middle + 1 < row.stop and cut_price(fold, middle + 1) < origin_of(row):
        middle += 1
    dual.c[middle] = dual.c[row.start]
    for k in range(middle + 1, row.stop):
        dual.c[k] = dual.c[k - 1] - span_of(member_of(fold, fold.cuts[k]))
    for k in range(middle, row.start, -1):
        dual.c[k - 1] = dual.c[k] + span_of(member_of(fold, fold.cuts[k]))
    for k in range(row.start, row.stop):
        low = cut_price(fold, k) if k > row.start else row.lowest
        high = cut_price(fold, k + 1) if k + 1 < row.stop else row.highest
        base = low if k > middle else high if k < middle else 0
        dual.lower[k], dual.upper[k] = low - base, high - base
    for k in range(row.start + 1, row.stop):
        for place in range(fold.m):
            dual.A[place * fold.n + k] = dual.A[place * fold.n + row.start]


cdef void write_long_columns(Fold* fold, Dual dual) noexcept nogil:
    """Each bears its share of the links' costs, summed exactly: a free one can go far."""
    cdef Lp* lp = &fold.proposal.lp
    cdef double* costs = fold.proposal.proof.dual
    cdef double* rest = fold.proposal.proof.size
    cdef Index extra = fold.rows[lp.basic.count - 1].stop if lp.basic.count else 0, place, i, j
    cdef double low, high, cost
    fill(costs, lp.nonbasic.vectors, 0)
    fill(rest, lp.nonbasic.vectors, 0)
    add_multiple(costs, fold.weight, lp.cost, lp.nonbasic.vectors)
    for i in range(lp.basic.count):
        if fold.rows[i].host != i:
            subtract_entries_exactly(lp, i, link_price(fold, fold.rows + i), 0, costs, rest)
    for j in range(lp.nonbasic.count):
        low, high, place, cost = lp.lower[j], lp.upper[j], fold.place[j], costs[j] + rest[j]
        if place == MIRROR:
            dual.b_lb[fold.place[fold.home[j]]] = -cost
        if place < 0:
            continue
        dual.b_lb[place], dual.b_ub[place] = cost if low else -INFINITY, cost if high else INFINITY
        if 0 < fabs(low) < INFINITY:
            dual.A[place * fold.n + extra], dual.c[extra], dual.upper[extra] = 1, low, INFINITY
            extra += 1
        if 0 < fabs(high) < INFINITY:
            dual.A[place * fold.n + extra], dual.c[extra], dual.lower[extra] = 1, high, -INFINITY
            extra += 1


cdef void write_dual(Fold* fold, Dual dual) noexcept nogil:
    """It is to be maximised, and starts as zeros. The members are left resting in the proposal."""
    cdef const Settings* settings = fold.proposal.lp.settings
    cdef const double* values = fold.proposal.lp.state.data.A_ub
    cdef double* column
    cdef double value
    cdef Member member
    cdef bint is_unrounded = True, is_host
    cdef Index place, i, k, v
    for v in range(variables_of(fold)):
        if is_member(fold, v):
            member = member_of(fold, v)
            value = rest_member(fold, v, member, rests_high(member))
            if value != 0 and (dual.c[member.row.start] != 0 or fabs(member.entry) != 1):
                is_unrounded = False
            dual.c[member.row.start] -= member.entry * value
    for i in range(settings.m):
        column = dual.A + fold.rows[fold.rows[i].host].start
        is_host = fold.rows[i].host == i
        for k in range(settings.starts[i], settings.starts[i + 1]):
            place = fold.place[settings.columns[k]]
            if place >= 0 and is_host:  # it comes before the rows that are linked to it
                column[place * fold.n] = values[k]
            elif place >= 0:
                value = -fold.rows[i].ratio * values[k]
                column[place * fold.n] = less_rounding(column[place * fold.n], -value, fabs(value))
    for i in range(settings.m):
        if fold.rows[i].host == i:
            write_segments(fold, fold.rows + i, dual)
        is_unrounded &= fold.rows[i].stop == fold.rows[i].start + 1
    fold.is_unrounded = is_unrounded
    write_long_columns(fold, dual)
