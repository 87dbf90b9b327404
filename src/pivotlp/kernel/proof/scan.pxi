# The check of the rows or columns that a working set leaves out, made on A where it lies.
#
# An outside row has no dual and an outside column rests at zero, so the proof for the set holds for
# the whole problem if each of them clearly meets its own condition. Of those that do not, the worst
# in each stretch of A is reported, to be taken in.

cdef enum:
    SCAN_BREADTH = 4  # vectors of columns that are summed side by side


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


cdef inline mask is_unclear(vec shortfall, vec size) noexcept nogil:
    """A line is clear if its shortfall is negative, by a share of its size."""
    return mnot(vle(shortfall, vmul(size, vset(-CLEAR_OUTSIDE))))


cdef inline void consider(
    Scan* scan, Search* search, Index first, const vec* shortfall, const vec* size,
    const int breadth,
) noexcept nogil:
    """That many vectors of lines share one branch, since it cannot be predicted."""
    cdef mask unclear = mnone()
    cdef vec score
    cdef int k
    for k in range(breadth):
        search.poison = vadd(search.poison, size[k])
        unclear = mor(unclear, is_unclear(shortfall[k], size[k]))
    if not any_lane(unclear):
        return
    for k in range(breadth):
        unclear = mand(is_unclear(shortfall[k], size[k]), vne(V(scan.outside)[first + k], vzero()))
        score = vadd(vdiv(shortfall[k], size[k]), vset(2 * CLEAR_OUTSIDE))
        score = vmin(vmax(score, vset(CLEAR_OUTSIDE)), vset(HIGHEST_MERIT))
        score = vtag(score, vsub(search.tags, vset((first + k) * WIDTH)))
        search.best = vmax(vkeep(unclear, score), search.best)


cdef inline void end_stretch(Scan* scan, Search* search) noexcept nogil:
    cdef Index worst = best_tag(search.best)
    if worst >= 0:
        scan.found[scan.count] = <int>worst
        scan.count += 1
    search.best = vzero()


cdef inline vec row_shortfall(const Scan* scan, Index k, vec activity, vec limit) noexcept nogil:
    """A stand-in for infinity counts here, so that the set's check sees one that is broken."""
    cdef const double* b_lb = scan.data.b_lb
    cdef vec upper = limit
    cdef vec lower = load_part(b_lb, scan.settings.m_ub, k) if b_lb else vset(-INFINITY)
    if scan.homogeneous:
        lower = vselect(is_finite(lower), vzero(), lower)
        upper = vselect(is_finite(upper), vzero(), upper)
    return violation(activity, lower, upper)


cdef void scan_rows(Scan* request) noexcept nogil:
    """The equality rows are always in the set, so only those of A_ub are scanned."""
    cdef Scan scan = request[0]
    cdef Data data = scan.data[0]
    cdef Index m = scan.settings.m_ub, n = scan.settings.n, step = scan.settings.row_step
    cdef Index vectors = vectors_for(m), start = 0, k
    cdef Search search = Search(vzero(), vfirst_tags(), vzero())
    cdef bint plain = not (data.b_lb or scan.homogeneous)
    cdef const double* rows
    cdef vec activity, size, limit, shortfall
    scan.count = 0
    while start < vectors:
        for k in range(start, min(start + scan.stretch, vectors)):
            rows, limit = data.A_ub + k * WIDTH * step, load_part(data.b_ub, m, k)
            if (k + 1) * WIDTH <= m:
                sum_rows(rows, WIDTH, n, step, scan.vector, &activity, &size)
            else:
                sum_rows(rows, m - k * WIDTH, n, step, scan.vector, &activity, &size)
            if scan.sums:
                store_part(scan.sums, m, k, activity if data.b_lb else vsub(limit, activity))
            if plain:  # an infinite limit is bad input here, and shows in the size
                shortfall, size = vsub(activity, limit), vadd(size, vabs(limit))
            else:
                shortfall = row_shortfall(&scan, k, activity, limit)
                size = vadd(size, finite_size(shortfall))
            consider(&scan, &search, k, &shortfall, &size, 1)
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


cdef inline vec panel_part(const double* array, Index n, Index k, const int breadth) noexcept nogil:
    return load_part(array, n, k) if breadth == 1 else vload(array + k * WIDTH)


cdef inline void scan_panel(
    Scan* scan, Search* search, const double** rows, const double* times, Index count, Index first,
    const int breadth,
) noexcept nogil:
    """`breadth` vectors of columns. Only a panel of one may run past the last column."""
    cdef const Data* data = scan.data
    cdef Index n = scan.settings.n, step = scan.settings.bounds_step, i
    cdef vec sense = vset(scan.settings.sense), entry, factor
    cdef vec[SCAN_BREADTH] reduced, size, shortfall
    cdef bint nonnegative = step == 0 and data.lower[0] == 0 and not data.upper[0] <= 0
    cdef int k
    for k in range(breadth):
        entry = panel_part(data.c, n, first + k, breadth)
        reduced[k] = vmul(entry, vzero() if scan.homogeneous else sense)
        size[k] = vabs(reduced[k])
    for i in range(count):
        factor = vset(times[i])
        for k in range(breadth):
            entry = panel_part(rows[i], n, first + k, breadth)
            reduced[k] = vfma(entry, factor, reduced[k])
            size[k] = vfma(vabs(entry), vabs(factor), size[k])
    if scan.sums:
        for k in range(breadth):
            entry = vfma(reduced[k], sense, vzero())
            if breadth == 1:
                store_part(scan.sums, n, first, entry)
            else:
                vstore(scan.sums + (first + k) * WIDTH, entry)
    for k in range(breadth):
        shortfall[k] = vneg(reduced[k])
    if not nonnegative:
        for k in range(breadth):
            shortfall[k] = column_shortfall(
                reduced[k], bounds_at(data.lower, step, n, first + k),
                bounds_at(data.upper, step, n, first + k),
            )
    consider(scan, search, first, shortfall, size, breadth)


cdef void scan_columns(Scan* request, const double** rows, double* times) noexcept nogil:
    """`rows` and `times` are room for an entry for each row."""
    cdef Scan scan = request[0]
    cdef Index n = scan.settings.n, vectors = vectors_for(n), count = 0, k = 0, stop, i
    cdef Search search = Search(vzero(), vfirst_tags(), vzero())
    # A row with no dual is read only until the matrix is known to be finite.
    for i in range(scan.settings.m):
        rows[count], times[count] = dense_row(scan.settings, scan.data, i), -scan.vector[i]
        count += scan.vector[i] != 0 or not scan.finite
    scan.count = 0
    while k < vectors:
        stop = min(k + scan.stretch, vectors)
        while k + SCAN_BREADTH <= min(stop, n // WIDTH):
            scan_panel(&scan, &search, rows, times, count, k, SCAN_BREADTH)
            k += SCAN_BREADTH
        while k < stop:
            scan_panel(&scan, &search, rows, times, count, k, 1)
            k += 1
        end_stretch(&scan, &search)
    request.count, request.finite = scan.count, fabs(hsum(search.poison)) < INFINITY
