# The check of the rows or columns that a working set leaves out, made on A where it lies.
#
# An outside row has no dual and an outside column rests at zero, so the proof for the set holds for
# the whole problem if each of them clearly meets its own condition. Of those that do not, the worst
# in each stretch of A is reported, to be taken in.

cdef struct Scan:
    const Settings* settings  # of the whole problem
    const Data* data
    const double* outside     # 1 for each line that is outside the set, and else 0
    const double* vector      # x or a ray, for the rows; y, for the columns
    bint homogeneous          # it is a ray or a certificate, so that limits or costs count as zero
    double* sums              # if not null: gets the row outputs or the reduced costs
    Index stretch             # vectors of lines for each one that is reported
    int* found
    Index count
    bint finite


cdef struct Search:
    vec best, tags, poison


cdef inline void consider(
    Scan* scan, Search* search, Index k, vec shortfall, vec size
) noexcept nogil:
    """A line is clear if its shortfall is negative, by a share of its size."""
    cdef mask unclear = mnot(vle(shortfall, vmul(size, vset(-CLEAR_OUTSIDE))))
    cdef vec score
    search.poison = vadd(search.poison, size)
    if any_lane(unclear):
        unclear = mand(unclear, vne(V(scan.outside)[k], vzero()))
        score = vadd(vdiv(shortfall, size), vset(2 * CLEAR_OUTSIDE))
        score = tagged(vmax(score, vset(CLEAR_OUTSIDE)), vsub(search.tags, vset(k * WIDTH)))
        search.best = vmax(vkeep(unclear, score), search.best)


cdef inline void end_stretch(Scan* scan, Search* search) noexcept nogil:
    cdef Index worst = best_tag(search.best)
    if worst >= 0:
        scan.found[scan.count] = <int>worst
        scan.count += 1
    search.best = vzero()


cdef inline void sum_rows(
    const double* rows, Index count, const Scan* scan, vec* totals, vec* sizes
) noexcept nogil:
    """The activities of up to WIDTH rows, one in each lane. Spare lanes repeat the last."""
    cdef Index n = scan.settings.n, step = scan.settings.row_step, i, k
    cdef Index[WIDTH] offsets
    cdef vec total = vzero(), size = vzero(), term
    for i in range(WIDTH):
        offsets[i] = (i if count == WIDTH else min(i, count - 1)) * step
    if n < 3 * WIDTH:
        for k in range(n):
            term = vmul(vcollect(rows + k, offsets), vset(scan.vector[k]))
            total, size = vadd(total, term), vadd(size, vabs(term))
        totals[0], sizes[0] = total, size
        return
    for i in range(WIDTH):
        total = size = vzero()
        for k in range(vectors_for(n)):
            term = vmul(load_part(rows + offsets[i], n, k), V(scan.vector)[k])
            total, size = vadd(total, term), vadd(size, vabs(term))
        hsum_pair(total, size, D(totals) + i, D(sizes) + i)


cdef void scan_rows(Scan* request) noexcept nogil:
    """The equality rows are always in the set, so only those of A_ub are scanned."""
    cdef Scan scan = request[0]
    cdef Data data = scan.data[0]
    cdef Index m = scan.settings.m_ub, step = scan.settings.row_step, vectors = vectors_for(m)
    cdef Index start = 0, k
    cdef Search search = Search(vzero(), vfirst_tags(), vzero())
    cdef vec activity, size, limit, lower, upper, shortfall
    scan.count = 0
    while start < vectors:
        for k in range(start, min(start + scan.stretch, vectors)):
            if (k + 1) * WIDTH <= m:
                sum_rows(data.A_ub + k * WIDTH * step, WIDTH, &scan, &activity, &size)
            else:
                sum_rows(data.A_ub + k * WIDTH * step, m - k * WIDTH, &scan, &activity, &size)
            limit = load_part(data.b_ub, m, k)
            if scan.sums:
                store_part(scan.sums, m, k, activity if data.b_lb else vsub(limit, activity))
            upper = clean_upper(limit)
            lower = clean_lower(load_part(data.b_lb, m, k)) if data.b_lb else vset(-INFINITY)
            if not data.b_lb:
                search.poison = vfma(limit, vzero(), search.poison)
            if scan.homogeneous:
                lower = vselect(is_finite(lower), vzero(), lower)
                upper = vselect(is_finite(upper), vzero(), upper)
            shortfall = violation(activity, lower, upper)
            consider(&scan, &search, k, shortfall, vadd(size, finite_size(shortfall)))
        end_stretch(&scan, &search)
        start += scan.stretch
    request.count, request.finite = scan.count, fabs(hsum(search.poison)) < INFINITY


cdef inline vec bounds_at(const double* bounds, Index step, Index n, Index k) noexcept nogil:
    cdef Index[WIDTH] offsets
    cdef Index i
    if step == 1:
        return load_part(bounds, n, k)
    for i in range(WIDTH):
        offsets[i] = min(k * WIDTH + i, n - 1) * step
    return vcollect(bounds, offsets)


cdef inline vec column_shortfall(vec reduced, vec lower, vec upper) noexcept nogil:
    """Negative if zero is a bound that the reduced cost holds the column to."""
    cdef mask at_lower = veq(lower, vzero()), at_upper = veq(upper, vzero())
    cdef vec shortfall = vselect(at_lower, vneg(reduced), reduced)
    shortfall = vselect(mand(at_lower, at_upper), vset(-INFINITY), shortfall)
    return vselect(mbut(mor(at_lower, at_upper), vgt(lower, upper)), shortfall, vset(INFINITY))


cdef void scan_columns(Scan* request, const double** rows, double* times) noexcept nogil:
    """`rows` and `times` are room for an entry for each row."""
    cdef Scan scan = request[0]
    cdef Data data = scan.data[0]
    cdef Index n = scan.settings.n, step = scan.settings.bounds_step, vectors = vectors_for(n)
    cdef Index count = 0, start = 0, i, k
    cdef Search search = Search(vzero(), vfirst_tags(), vzero())
    cdef vec sense = vset(scan.settings.sense), reduced, size, term, shortfall
    cdef bint nonnegative = step == 0 and data.lower[0] == 0 and not data.upper[0] <= 0
    # A row with no dual is read only until the matrix is known to be finite.
    for i in range(scan.settings.m):
        rows[count], times[count] = dense_row(scan.settings, &data, i), -scan.vector[i]
        count += scan.vector[i] != 0 or not scan.finite
    scan.count = 0
    while start < vectors:
        for k in range(start, min(start + scan.stretch, vectors)):
            reduced = vmul(load_part(data.c, n, k), vzero() if scan.homogeneous else sense)
            size = vabs(reduced)
            if (k + 1) * WIDTH <= n:
                for i in range(count):
                    term = vmul(vload(rows[i] + k * WIDTH), vset(times[i]))
                    reduced, size = vadd(reduced, term), vadd(size, vabs(term))
            else:
                for i in range(count):
                    term = vmul(load_part(rows[i], n, k), vset(times[i]))
                    reduced, size = vadd(reduced, term), vadd(size, vabs(term))
            shortfall = vneg(reduced) if nonnegative else column_shortfall(
                reduced, bounds_at(data.lower, step, n, k), bounds_at(data.upper, step, n, k)
            )
            if scan.sums:
                store_part(scan.sums, n, k, vfma(reduced, sense, vzero()))
            consider(&scan, &search, k, shortfall, size)
        end_stretch(&scan, &search)
        start += scan.stretch
    request.count, request.finite = scan.count, fabs(hsum(search.poison)) < INFINITY
