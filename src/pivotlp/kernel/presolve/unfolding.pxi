# The answer to a folded problem's dual, carried back into a proposal.


cdef void unfold_multipliers(Fold* fold, const double* segments, bint is_ray) noexcept nogil:
    cdef double* y = fold.proposal.multipliers
    cdef const FoldRow* row
    cdef double price
    cdef Index i, k
    for i in range(fold.proposal.lp.basic.count):
        row, y[i] = fold.rows + i, 0
        for k in range(row.start, row.stop):
            y[i] += segments[k]
        if row.host != i:
            price = 0 if is_ray else link_price(fold, row)
            y[i] = less_rounding(price, row.ratio * y[row.host], fabs(price))


cdef inline void unfold_row(
    Fold* fold, const FoldRow* row, const double* lacks, const signed char* own
) noexcept nogil:
    """Unless a segment is basic, the member at the multiplier's price is, and makes up the row.

    A segment's reduced cost is what the row lacks with its members where that segment has them.
    """
    cdef Index at = row.start, v, k
    cdef Member member
    while at < row.stop and own[at] != BASIC and (
        lacks[at] > 0 if lacks[at] else own[at] == AT_UPPER
    ):
        at += 1
    for k in range(row.start + 1, row.stop):
        rest_member(fold, fold.cuts[k], member_of(fold, fold.cuts[k]), k <= at)
    if at < row.stop and own[at] == BASIC:
        return
    v = row.above if at == row.stop else row.below if at == row.start else fold.cuts[at]
    if v < 0 or (at < row.stop and own[at] == AT_ZERO):
        fold.proposal.position[fold.proposal.lp.nonbasic.count + (row - fold.rows)] = BASIC
        return
    member = member_of(fold, v)
    if at == row.stop or (at > row.start and lacks[at - 1] < -lacks[at]):  # from the nearer bound
        at -= 1
        rest_member(fold, v, member, False)
    value_at(fold, fold.proposal.point, v)[0] += lacks[at] / member.entry
    fold.proposal.position[v] = BASIC


cdef void unfold_links(Fold* fold, double* x) noexcept nogil:
    """They start at zero, and every other variable has its value."""
    cdef const Lp* lp = &fold.proposal.lp
    cdef const FoldRow* row
    cdef double rest, size, term
    cdef Index i, k
    for i in range(lp.basic.count):
        row = fold.rows + i
        if row.host != i:
            rest, size = row.activity, 0
            for k in range(lp.settings.starts[i], lp.settings.starts[i + 1]):
                term = lp.state.data.A_ub[k] * x[lp.settings.columns[k]]
                rest, size = rest - term, size + fabs(term)
            x[row.link] = rest / fold.entry[row.link] if fabs(rest) > LAST_PLACES * size else 0


cdef void unfold_vertex(
    Fold* fold, const double* lacks, const double* duals, const signed char* own
) noexcept nogil:
    """From the dual's reduced costs, duals and basis, once after write_dual.

    What is basic there is at a limit here.
    """
    cdef const Lp* lp = &fold.proposal.lp
    cdef Index extra = 0, i, j
    cdef double* x = fold.proposal.point
    cdef signed char* columns = fold.proposal.position
    for i in range(lp.basic.count):
        extra = fold.rows[i].stop
        if fold.rows[i].host == i:
            unfold_row(fold, fold.rows + i, lacks, own)
    for j in range(lp.nonbasic.count):
        if is_member(fold, j):
            continue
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
        elif fold.place[j] == LINK:
            columns[j] = BASIC
        elif x[i] < 0 or (x[i] == 0 and own[fold.n + fold.place[i]] == AT_LOWER):
            x[j], x[i], columns[j], columns[i] = -x[i], 0, columns[i], AT_LOWER
    unfold_links(fold, x)


cdef inline void move_member(Fold* fold, Index v, double amount) noexcept nogil:
    if v >= 0:
        value_at(fold, fold.proposal.ray, v)[0] += amount / member_of(fold, v).entry


cdef void unfold_ray(Fold* fold, const double* certificate) noexcept nogil:
    """From the dual's certificate; or, where a multiplier's bounds cross, from their members."""
    cdef Lp* lp = &fold.proposal.lp
    cdef double* ray = fold.proposal.ray
    cdef double* amounts = fold.proposal.proof.primal
    cdef double* sizes = fold.proposal.proof.size
    cdef FoldRow* row
    cdef double lack
    cdef Index i, j
    for j in range(lp.nonbasic.count):
        ray[j] = -certificate[fold.place[j]] if fold.place[j] >= 0 else 0
        if fold.place[j] == MIRROR and ray[fold.home[j]] < 0:
            ray[j], ray[fold.home[j]] = -ray[fold.home[j]], 0
    multiply_entries(lp, ray, amounts, sizes)
    for i in range(lp.basic.count - 1, -1, -1):  # a host comes before its guest
        row = fold.rows + i
        row.activity = 0
        if row.host != i:
            amounts[row.host] -= row.ratio * amounts[i]
            sizes[row.host] += fabs(row.ratio) * sizes[i]
            continue
        lack = -amounts[i] if fabs(amounts[i]) > NOISE_FLOOR * sizes[i] else 0
        move_member(fold, row.above, max(lack, 0.0) + (row.lowest > row.highest))
        move_member(fold, row.below, min(lack, 0.0) - (row.lowest > row.highest))
    unfold_links(fold, ray)
