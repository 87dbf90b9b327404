# What folding finds in a problem whose columns mostly have one entry.
#
# A row's members are its single columns and its logical. Each has a price: its cost for each unit
# that it adds to the row. It adds the least that it can while the row's multiplier is below that
# price, and the most while it is above. So a member with no bound on one side only bounds the
# multiplier, and one with two bounds cuts the multiplier's range into segments.
#
# A column with two entries, such as an absolute value, links two inequalities. It is solved for
# from the second, whose members then join the first. A second row that is only the column's bound
# may join any first one. A link loses its bounds, and a single column its far one, until an answer
# breaks them. A column that is minus an earlier one, as the second part of a split free variable
# is, mirrors it. Every other column is long.

cdef enum:  # the places of the columns that are not long
    SINGLE = -1
    LOOSE = -2  # single, and without its far bound
    LINK = -3
    MIRROR = -4


cdef struct FoldRow:
    double lowest, highest  # multiplier
    int below, above        # the members whose prices those are, or -1
    int start, stop         # its segments, which are columns of the dual
    int host                # the row that its members belong to: itself, unless it is linked
    int link                # the column that links it, or the latest to join a row to it; or -1
    double ratio            # of the link's entry in the host to its entry here
    double activity


cdef struct Fold:
    # Column j is variable j, and the logical of row i is variable n + i.
    Proposal* proposal  # its lp has the caller's costs and limits
    Index m, n         # of the dual
    double weight      # of the costs: 1, or 0 once any feasible point will do
    bint is_unrounded  # whether the dual's costs are the caller's own limits
    int* place         # by column: its row in the dual, if it is long
    int* home          # its first row; of a link, its second; of a mirror, the other column
    double* entry      # in that row
    uint64_t* hash     # of all its entries: that of minus a column is minus its own
    int* seen          # by hash: one more than the latest column that has it
    double* row_lower  # these may have given way to a conflict
    double* row_upper
    FoldRow* rows
    int* cuts          # by segment, but for a row's first: the member whose price it starts at


cdef struct Member:
    FoldRow* row
    double entry, price
    double low, high  # the values at which it adds the least and the most


cdef inline bint is_member(const Fold* fold, Index v) noexcept nogil:
    return v >= fold.proposal.lp.nonbasic.count or fold.place[v] in (SINGLE, LOOSE)


cdef inline double link_price(const Fold* fold, const FoldRow* row) noexcept nogil:
    return fold.weight * fold.proposal.lp.cost[row.link] / fold.entry[row.link]


cdef inline Member member_of(const Fold* fold, Index v) noexcept nogil:
    cdef const Lp* lp = &fold.proposal.lp
    cdef Index i = v - lp.nonbasic.count
    cdef double entry = -1, cost = 0, low, high
    if i >= 0:
        low, high = fold.row_lower[i], fold.row_upper[i]
    else:
        i, entry, cost = fold.home[v], fold.entry[v], fold.weight * lp.cost[v]
        low, high = lp.lower[v], lp.upper[v]
        if fold.place[v] == LOOSE and low >= 0:
            high = INFINITY
        elif fold.place[v] == LOOSE:
            low = -INFINITY
    if fold.rows[i].host != i:
        cost, entry = cost - entry * link_price(fold, fold.rows + i), -entry * fold.rows[i].ratio
    if entry < 0:
        low, high = high, low
    return Member(fold.rows + fold.rows[i].host, entry, cost / entry, low, high)


cdef inline bint is_bound(const Settings* settings, Index i) noexcept nogil:
    return settings.starts[i + 1] - settings.starts[i] == 1


cdef Index count_long_columns(Fold* fold, const Settings* settings, const double* A) noexcept nogil:
    """The fewest that there can be, or -1 for a huge or NaN entry. `place` counts up to 3."""
    cdef Index count = 0, pairs = 0, bounds = 0, i, j, k
    cdef const int* columns = settings.columns
    cdef int* place = fold.place
    cdef uint64_t* hashes = fold.hash
    cdef bint is_sound = True
    cdef uint64_t weight
    for i in range(settings.m):
        weight, bounds = mixed(mixed(i + 1)) | 1, bounds + is_bound(settings, i)
        for k in range(settings.starts[i], settings.starts[i + 1]):
            j, is_sound = columns[k], is_sound & (fabs(A[k]) < INFINITE_BOUND)
            hashes[j] += weight * signed_hash(A[k])
            if place[j] > 2:
                continue
            if not place[j]:
                fold.home[j], fold.entry[j] = <int>i, A[k]
            place[j] += 1
    for j in range(settings.n):
        count, pairs = count + (fold.place[j] != 1), pairs + (fold.place[j] == 2)
    return count - min(pairs, (settings.m + bounds) // 2) if is_sound else -1


cdef inline bint may_be_linked(const Fold* fold, Index i) noexcept nogil:
    return fold.row_lower[i] < fold.row_upper[i] and fold.rows[i].link < 0


cdef void seek_link(Fold* fold, Index i) noexcept nogil:
    """Link a row to an earlier one, if some column is in those two alone."""
    cdef const Lp* lp = &fold.proposal.lp
    cdef const Settings* settings = lp.settings
    cdef const double* values = lp.state.data.A_ub
    cdef Index other, k
    cdef int host, j
    for k in range(settings.starts[i], settings.starts[i + 1]):
        j = settings.columns[k]
        host = fold.home[j]
        if fold.place[j] == 2 and host < i and lp.lower[j] < lp.upper[j] and (
            fold.rows[host].host == host if is_bound(settings, i) else may_be_linked(fold, host)
        ):
            other = settings.starts[host]
            while settings.columns[other] != j:
                other += 1
            fold.rows[i].ratio = values[other] / values[k]
            if 1 / INFINITE_BOUND < fabs(fold.rows[i].ratio) < INFINITE_BOUND:
                fold.rows[i].host, fold.rows[i].link, fold.rows[host].link = host, j, j
                fold.place[j], fold.home[j], fold.entry[j] = LINK, <int>i, values[k]
            return


cdef bint is_mirror(Fold* fold, Index j) noexcept nogil:
    cdef const Lp* lp = &fold.proposal.lp
    cdef uint64_t size = min(fold.hash[j], 0 - fold.hash[j])
    cdef int* seen = fold.seen + mixed(size) % <uint64_t>lp.nonbasic.count
    cdef Index k = seen[0] - 1
    if not (size and lp.lower[j] == 0 and lp.upper[j] == INFINITY):
        return False
    if k < 0 or fold.hash[k] + fold.hash[j] or fold.home[k] != fold.home[j]:
        seen[0] = <int>j + 1
    elif lp.cost[j] + lp.cost[k] >= 0:
        seen[0], fold.home[j] = 0, <int>k
        return True
    return False


cdef inline void make_long(Fold* fold, Index j) noexcept nogil:
    fold.place[j] = <int>fold.m
    fold.m += 1


cdef void place_columns(Fold* fold) noexcept nogil:
    """After count_long_columns."""
    cdef const Lp* lp = &fold.proposal.lp
    cdef double low, high
    cdef Index i, j
    fold.m = 0
    for i in range(lp.basic.count):
        fold.rows[i].host, fold.rows[i].link = <int>i, -1
        if may_be_linked(fold, i):
            seek_link(fold, i)
    for j in range(lp.nonbasic.count):
        low, high = lp.lower[j], lp.upper[j]
        if fold.place[j] == 1 and fold.entry[j]:
            fold.place[j] = LOOSE if 0 < high - low < INFINITY and not low < 0 < high else SINGLE
        elif fold.place[j] > 1 and is_mirror(fold, j):
            fold.place[j] = MIRROR
        elif fold.place[j] != LINK:
            make_long(fold, j)


cdef bint regain_bounds(Fold* fold, const double* x) noexcept nogil:
    """Give back the lost bounds that x breaks, or all if it is null. Return whether any were."""
    cdef const Lp* lp = &fold.proposal.lp
    cdef bint found = False, is_broken
    cdef Index j
    for j in range(lp.nonbasic.count):
        if fold.place[j] not in (LOOSE, LINK):
            continue
        if x:
            is_broken = x[j] > lp.upper[j] or x[j] < lp.lower[j]
            if fold.place[j] == LOOSE:
                is_broken = fabs(x[j]) > max(-lp.lower[j], lp.upper[j])
        else:
            is_broken = lp.lower[j] > -INFINITY or lp.upper[j] < INFINITY
        if is_broken and fold.place[j] == LOOSE:
            fold.place[j] = SINGLE
        elif is_broken:
            fold.rows[fold.home[j]].host = fold.home[j]
            make_long(fold, j)
        found |= is_broken
    return found
