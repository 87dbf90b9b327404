# The dual of a problem whose columns mostly have one entry, and the way back to a proposal.
#
# Variable i of the dual is row i's multiplier, which such a single column only bounds, by its
# price. The dual's rows are the other columns. Further variables stand for the lower limit of each
# ranged row, and then for each nonzero bound. A single column loses a bound that is not zero; the
# check shows whether that mattered. A column that is minus an earlier one, as the second part of a
# split free variable is, only gives that one's row its other limit.

cdef enum:  # the side from which a single column's price bounds its row's multiplier
    FROM_NEITHER, FROM_BELOW, FROM_ABOVE

cdef enum:
    SINGLE = -1
    MIRROR = -2

cdef struct Fold:
    Proposal* proposal  # its lp has the caller's costs and limits
    Index m, n         # of the dual
    double weight      # of the costs: 1, or 0 once any feasible point will do
    int* place         # by column: its row in the dual, or SINGLE, or MIRROR
    int* home          # its first row; of a mirror, the column that it mirrors
    double* entry      # of a single column; of another, a hash that has the sign of its entries
    int* seen          # by hash: one more than the latest column that has it
    double* row_lower  # these may have given way to a conflict
    double* row_upper
    char* wanted       # by row: the side of the single column that is to take up its residual


cdef struct Dual:
    double* c
    double* A
    double* b_lb
    double* b_ub
    double* lower
    double* upper


cdef Index count_long_columns(Fold* fold, const Settings* settings, const double* A) noexcept nogil:
    """`place` gets the columns' lengths. Return -1 if an entry is huge, or is NaN."""
    cdef Index count = 0, i, j, k
    cdef bint is_sound = True
    cdef double weight
    for i in range(settings.m):
        weight = 1 + scrambled(0, i)
        for k in range(settings.starts[i], settings.starts[i + 1]):
            j, is_sound = settings.columns[k], is_sound & (fabs(A[k]) < INFINITE_BOUND)
            if fold.place[j]:
                fold.entry[j] += weight * A[k]
            else:
                fold.home[j], fold.entry[j] = <int>i, A[k]
            fold.place[j] += 1
    for j in range(settings.n):
        count += fold.place[j] != 1
    return count if is_sound else -1


cdef inline bint is_ranged(const Fold* fold, Index i) noexcept nogil:
    return 0 < fold.row_upper[i] - fold.row_lower[i] < INFINITY


cdef inline bint is_limited(const Fold* fold, Index i) noexcept nogil:
    return fold.row_lower[i] > -INFINITY or fold.row_upper[i] < INFINITY


cdef inline double price_of(const Fold* fold, Index j) noexcept nogil:
    return fold.weight * fold.proposal.lp.cost[j] / fold.entry[j]


cdef inline bint caps(const Fold* fold, Index j, int side) noexcept nogil:
    cdef const Lp* lp = &fold.proposal.lp
    return lp.upper[j] > 0 if (fold.entry[j] > 0) == (side == FROM_ABOVE) else lp.lower[j] < 0


cdef bint is_mirror(Fold* fold, Index j) noexcept nogil:
    """By the hash alone: the check would refuse what came of a mistake."""
    cdef const Lp* lp = &fold.proposal.lp
    cdef double size = fabs(fold.entry[j])
    cdef uint64_t bits
    memcpy(&bits, &size, sizeof(double))
    cdef int* seen = fold.seen + <Index>(scrambled(bits >> 32, bits) * lp.nonbasic.count)
    cdef Index k = seen[0] - 1
    if not (size and lp.lower[j] == 0 and lp.upper[j] == INFINITY):
        return False
    if k < 0 or fold.entry[k] != -fold.entry[j] or fold.home[k] != fold.home[j]:
        seen[0] = <int>j + 1
    elif lp.cost[j] + lp.cost[k] >= 0:
        seen[0], fold.home[j] = 0, <int>k
        return True
    return False


cdef bint find_singles(Fold* fold) noexcept nogil:
    """Set the places and the dual's shape. False if a cost or a price is too large for a limit."""
    cdef const Lp* lp = &fold.proposal.lp
    cdef double lower, upper, most = largest(lp.cost, lp.nonbasic.vectors)
    cdef Index i, j
    fold.m, fold.n, fold.weight = 0, lp.basic.count, 1
    for i in range(lp.basic.count):
        fold.n += is_ranged(fold, i)
    for j in range(lp.nonbasic.count):
        lower, upper, i = lp.lower[j], lp.upper[j], fold.home[j]
        if (
            fold.place[j] == 1 and fold.entry[j] and lower < upper
            and (lower == 0 or upper == 0 or (lower == -INFINITY and upper == INFINITY))
            and is_limited(fold, i) and not is_ranged(fold, i)
        ):
            fold.place[j], most = SINGLE, max(most, fabs(price_of(fold, j)))
        elif fold.place[j] > 1 and is_mirror(fold, j):
            fold.place[j] = MIRROR
        else:
            fold.place[j] = <int>fold.m
            fold.m += 1
            fold.n += (0 < fabs(lower) < INFINITY) + (0 < fabs(upper) < INFINITY)
    return most < INFINITE_BOUND


cdef void write_dual(const Fold* fold, Dual dual) noexcept nogil:
    """It is to be maximised, and starts as zeros. A row with no limit gets an empty column."""
    cdef const Lp* lp = &fold.proposal.lp
    cdef const Settings* settings = lp.settings
    cdef const double* values = lp.state.data.A_ub
    cdef Index extra = settings.m, n = fold.n, place, twin, i, j, k
    cdef double low, high
    for i in range(settings.m):
        low, high, twin = fold.row_lower[i], fold.row_upper[i], i
        if not is_limited(fold, i):
            continue
        if is_ranged(fold, i):
            twin, extra = extra, extra + 1
        if high < INFINITY:
            dual.c[i], dual.lower[i] = high, -INFINITY
        if low > -INFINITY:
            dual.c[twin], dual.upper[twin] = low, INFINITY
        for k in range(settings.starts[i], settings.starts[i + 1]):
            place = fold.place[settings.columns[k]]
            if place >= 0:
                dual.A[place * n + i] = dual.A[place * n + twin] = values[k]
    for j in range(settings.n):
        low, high, place, i = lp.lower[j], lp.upper[j], fold.place[j], fold.home[j]
        if place == MIRROR:
            dual.b_lb[fold.place[i]] = -fold.weight * lp.cost[j]
        if place == SINGLE and caps(fold, j, FROM_BELOW):
            dual.lower[i] = max(dual.lower[i], price_of(fold, j))
        if place == SINGLE and caps(fold, j, FROM_ABOVE):
            dual.upper[i] = min(dual.upper[i], price_of(fold, j))
        if place < 0:
            continue
        dual.b_lb[place] = fold.weight * lp.cost[j] if low else -INFINITY
        dual.b_ub[place] = fold.weight * lp.cost[j] if high else INFINITY
        if 0 < fabs(low) < INFINITY:
            dual.A[place * n + extra], dual.c[extra], dual.upper[extra] = 1, low, INFINITY
            extra += 1
        if 0 < fabs(high) < INFINITY:
            dual.A[place * n + extra], dual.c[extra], dual.lower[extra] = 1, high, -INFINITY
            extra += 1


cdef void unfold_multipliers(Fold* fold, const double* point) noexcept nogil:
    cdef Index extra = fold.proposal.lp.basic.count, i
    for i in range(fold.proposal.lp.basic.count):
        fold.proposal.multipliers[i] = point[i] + point[extra] if is_ranged(fold, i) else point[i]
        extra += is_ranged(fold, i)


cdef inline bint takes_up(Fold* fold, Index j, const double* prices) noexcept nogil:
    """Whether a single column is the first that its row wants, and has the row's price."""
    cdef Index i = fold.home[j]
    if not (fold.wanted[i] and caps(fold, j, fold.wanted[i]) and price_of(fold, j) == prices[i]):
        return False
    fold.wanted[i] = FROM_NEITHER
    return True


cdef inline signed char tight_side(const Fold* fold, Index i) noexcept nogil:
    return AT_UPPER if fold.row_upper[i] < INFINITY else AT_LOWER


cdef void unfold_vertex(
    Fold* fold, const double* residuals, const double* duals, const signed char* own
) noexcept nogil:
    """From the dual's reduced costs, duals and basis. What is basic there is at a limit here."""
    cdef const Lp* lp = &fold.proposal.lp
    cdef Index extra = lp.basic.count, i, j
    cdef double* x = fold.proposal.point
    cdef signed char* columns = fold.proposal.position
    cdef signed char* rows = columns + lp.nonbasic.count
    cdef bint is_above
    for i in range(lp.basic.count):
        is_above = residuals[i] > 0 if residuals[i] else own[i] == AT_UPPER
        fold.wanted[i] = FROM_NEITHER if own[i] == BASIC else FROM_ABOVE if is_above else FROM_BELOW
        rows[i] = tight_side(fold, i) if own[i] == BASIC else BASIC
        if is_ranged(fold, i):
            rows[i], extra = AT_LOWER if own[extra] == BASIC else rows[i], extra + 1
    for j in range(lp.nonbasic.count):
        x[j], i = 0, fold.home[j]
        columns[j] = AT_LOWER if lp.lower[j] == 0 else AT_UPPER if lp.upper[j] == 0 else AT_ZERO
        if fold.place[j] >= 0:
            x[j] = duals[fold.place[j]]
            columns[j] = columns[j] if own[fold.n + fold.place[j]] == BASIC else BASIC
            if 0 < fabs(lp.lower[j]) < INFINITY:
                if own[extra] == BASIC:
                    x[j], columns[j] = lp.lower[j], AT_LOWER
                extra += 1
            if 0 < fabs(lp.upper[j]) < INFINITY:
                if own[extra] == BASIC:
                    x[j], columns[j] = lp.upper[j], AT_UPPER
                extra += 1
        elif fold.place[j] == MIRROR:
            if x[i] < 0 or (x[i] == 0 and own[fold.n + fold.place[i]] == AT_LOWER):
                x[j], x[i], columns[j], columns[i] = -x[i], 0, columns[i], AT_LOWER
        elif takes_up(fold, j, fold.proposal.multipliers):
            x[j] = residuals[i] / fold.entry[j]
            if x[j] < lp.lower[j] < 0 or 0 < lp.upper[j] < x[j]:  # it stops at the bound it lost
                columns[j] = AT_LOWER if x[j] < 0 else AT_UPPER
            else:
                columns[j], rows[i] = BASIC, tight_side(fold, i)


cdef void unfold_ray(Fold* fold, const double* certificate, Dual dual) noexcept nogil:
    """From the dual's certificate; or, where a multiplier's bounds cross, from their columns."""
    cdef const Lp* lp = &fold.proposal.lp
    cdef double* ray = fold.proposal.ray
    cdef double* moves = fold.proposal.proof.primal
    cdef double* amounts = moves + lp.layout.first_logical
    cdef double* sizes = fold.proposal.proof.size
    cdef const double* prices
    cdef double sign
    cdef Index i, j
    cdef int side
    for j in range(lp.nonbasic.count):
        ray[j] = moves[j] = -certificate[fold.place[j]] if fold.place[j] >= 0 else 0
        if fold.place[j] == MIRROR and ray[fold.home[j]] < 0:
            ray[j], ray[fold.home[j]] = -ray[fold.home[j]], 0
    for side in range(FROM_BELOW, FROM_ABOVE + 1):
        sign = 1 if side == FROM_ABOVE else -1
        prices = dual.upper if side == FROM_ABOVE else dual.lower
        multiply_entries(<Lp*>lp, moves, amounts, sizes)
        for i in range(lp.basic.count):
            amounts[i] *= -sign if fabs(amounts[i]) > NOISE_FLOOR * sizes[i] else 0
            amounts[i] = sign * max(amounts[i], <double>(dual.lower[i] > dual.upper[i]))
            fold.wanted[i] = side if amounts[i] else FROM_NEITHER
        for j in range(lp.nonbasic.count):
            if fold.place[j] == SINGLE and takes_up(fold, j, prices):
                ray[j] += amounts[fold.home[j]] / fold.entry[j]
